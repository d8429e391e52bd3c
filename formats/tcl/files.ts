/** Runs a file of Tcl, with the commands that look at files and at the interpreter. Files are only ever read. */
import { existsSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { InputError } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { decodeText } from '../../core/support/text.js';
import { sourceOf } from '../content.js';
import { quoted, type Source } from '../source.js';
import { controlCommands, untilReturn } from './control.js';
import { expectArguments, type Handler, type Handlers, Interpreter, MAX_LENGTH } from './interpreter.js';
import { listCommands } from './lists.js';
import { stringCommands } from './strings.js';
import { locatorOf, Parser } from './syntax.js';
import { fail, formatBoolean, formatList, globExpression, TclError } from './values.js';

/** The steps inside a regular expression cannot be counted, so there is a limit on time as well. */
const MAX_SECONDS = 120;

const ON_PATHS: Readonly<Record<string, (...paths: string[]) => string>> = {
  dirname: (path) => dirname(path),
  tail: (path) => basename(path),
  extension: (path) => extname(path),
  rootname: (path) => path.slice(0, path.length - extname(path).length),
  normalize: (path) => resolve(path),
  join: (...paths) => join(...paths.slice(Math.max(paths.findLastIndex(isAbsolute), 0))),
  exists: (path) => formatBoolean(existsSync(path)),
};

export class TclFiles {
  readonly interpreter: Interpreter;
  /** Those that are being run, the innermost last. */
  private readonly open: string[] = [];

  /** `onSource` hears of each file that `source` has read, in order. */
  constructor(
    private readonly unknown: Handler,
    private readonly onSource?: (file: string) => void,
  ) {
    const tcl = (this.interpreter = new Interpreter(unknown));
    for (const commands of [controlCommands(tcl), listCommands(tcl), stringCommands(tcl), this.commands()])
      tcl.define(commands);
    tcl.variable('env').elements = new Map(Object.entries(process.env as Record<string, string>));
  }

  /** Returns the result of its last command. */
  run(source: Source): string {
    try {
      return runInNewContext('run()', { run: () => this.runFile(source) }, { timeout: 1000 * MAX_SECONDS }) as string;
    } catch (error) {
      const { file } = source;
      if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
        throw new InputError(`the constraints take more than ${MAX_SECONDS} seconds to evaluate`, { file });
      throw error instanceof TclError ? new InputError(error.message, { file }) : error;
    }
  }

  private runFile(source: Source): string {
    if (source.bytes.length > MAX_LENGTH) source.fail(0, `a file of constraints may have at most ${MAX_LENGTH} bytes`);
    const text = decodeText(source.bytes);
    this.open.push(source.file);
    try {
      return untilReturn(() => this.interpreter.run(new Parser(text, locatorOf(text, source.file)).script()));
    } finally {
      this.open.pop();
    }
  }

  private commands(): Handlers {
    const { interpreter: tcl, open, unknown } = this;
    return {
      // As in Tcl, a path is relative to the working directory. Failing that, it is relative to the file that names it.
      source: (call) => {
        expectArguments(call, 1, Infinity);
        const path = call.args[call.args.length - 1];
        const file = [path, resolve(dirname(open[open.length - 1]), path)].find((each) => existsSync(each)) ?? path;
        const source = sourceOf(readFile(file, call.command.where()), file);
        this.onSource?.(file);
        tcl.spend(source.bytes.length / 16, call.command.where);
        return this.runFile(source);
      },
      file(call) {
        expectArguments(call, 2, Infinity);
        const [action, ...paths] = call.args;
        return Object.hasOwn(ON_PATHS, action)
          ? ON_PATHS[action](...paths)
          : unknown({ ...call, name: `file ${action}` });
      },
      pwd: () => process.cwd(),
      puts: () => '',
      info({ args: [action, name = '*'] }) {
        if (action === 'exists')
          return formatBoolean(tcl.lookUp(name) !== undefined || tcl.variable(name).elements !== undefined);
        if (action === 'script') return open[open.length - 1];
        if (action !== 'commands' && action !== 'procs') fail(`'info' has no action ${quoted(action)} here`);
        const pattern = globExpression(name.replace(/^::/, ''));
        return formatList([...tcl.handlers.keys()].filter((each) => pattern.test(each)));
      },
    };
  }
}

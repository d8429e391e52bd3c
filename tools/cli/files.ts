/** Reading and writing on behalf of a command, with warnings on standard error. */
import { extname } from 'node:path';
import { extensionsOf, planFlow } from '../../api/planning.js';
import type { Design } from '../../core/ir/design.js';
import type { Registry } from '../../core/pass/registry.js';
import { statusOf } from '../../core/support/destinations.js';
import { InputError } from '../../core/support/errors.js';
import { type Content, onFile, readFile, readToEnd, watchReads } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import {
  type FileOptions,
  formatDesign,
  formatFor,
  parseDesign,
  readLibrary,
  type ReadOptions,
} from '../../formats/designs.js';
import { DASH, destinationOfOutput, Guard } from './guard.js';
import { reserveStandardOutput, STANDARD_OUTPUT, warn } from './terminal.js';

const FORMAT_OPTION = { file: '--format' };

const MAX_WARNINGS = 20;

export interface InputFlags {
  readonly lib?: readonly string[];
  readonly top?: string;
  readonly define?: ReadOptions['defines'];
  readonly format?: string;
  readonly plugin?: readonly string[];
}

function limitedWarnings(): (message: string) => void {
  let count = 0;
  return (message) => {
    if (++count <= MAX_WARNINGS + 1)
      warn(count <= MAX_WARNINGS ? message : 'there are more warnings, which are not shown');
  };
}

/** The options for readers. Without a registry, this function loads the plugins itself. */
export async function readOptions({ lib, top, define, plugin }: InputFlags, given?: Registry): Promise<ReadOptions> {
  const onWarning = limitedWarnings();
  const registry = given ?? (plugin && (await planFlow({ steps: '', plugins: plugin })).registry);
  const library = lib === undefined ? undefined : await readLibrary(lib, { onWarning, defines: define });
  return { ...(registry && extensionsOf(registry)), onWarning, top, defines: define, library };
}

/** AIGER's witness format, and a value change dump. */
export const WITNESS_FORMATS: readonly string[] = ['aiw', 'vcd'];

export function isVcd(file: string): boolean {
  return /\.vcd$/i.test(file);
}

type Names = readonly (string | undefined)[];

/** A file's `name` is the one that readers and writers see. Its extension tells the format, also for `-` and with `--format`. */
export interface Input {
  readonly name: string;
  readonly content: Buffer;
}

export interface OutputFile {
  readonly name: string;
  readonly write: (content: Content) => void;
}

export interface DesignFile {
  readonly name: string;
  write(design: Design): void;
}

/** All that one command reads and writes. Each command makes it first, so that the guard hears of every input. */
export class Files {
  readonly guard = new Guard();
  /** The output that `--format` is about. Without one, it is about standard input. */
  private formatted: string | undefined;
  private readonly readsDash: boolean;
  private standardInput: Buffer | undefined = undefined;

  /** `inputs` and `outputs` are those that may be `-`. The main output comes first. */
  constructor(
    private readonly flags: { readonly format?: string; readonly json?: boolean } = {},
    inputs: Names = [],
    outputs: Names = [],
  ) {
    for (const [stream, names] of Object.entries({ input: inputs, output: outputs })) {
      if (names.indexOf(DASH) !== names.lastIndexOf(DASH))
        throw new InputError(`only one ${stream} can be standard ${stream}`, { file: DASH });
    }
    const readsDash = (this.readsDash = inputs.includes(DASH));
    this.formatted = outputs.includes(DASH)
      ? DASH
      : outputs.find((file) => file !== undefined && (!readsDash || extname(file) === ''));
    if (flags.format !== undefined && this.formatted === undefined && !readsDash)
      throw new InputError(`it names the format of an output or of '-', and there is neither`, FORMAT_OPTION);
    if (outputs.includes(DASH)) this.reserveStandardOutput(DASH);
    watchReads((file) => this.guard.noteInput(file === DASH ? `./${file}` : file));
    for (const file of inputs) if (file !== undefined) this.guard.noteInput(file);
  }

  /** Reads a file. Standard input is kept, so that it can be read more than once. */
  read(file: string): Input {
    if (file !== DASH) return { name: file, content: readFile(file) };
    const { format } = this.flags;
    return {
      name: format === undefined || this.formatted !== undefined ? 'stdin' : `stdin.${format}`,
      content: (this.standardInput ??= onFile('read', 'standard input', () => readToEnd(0))),
    };
  }

  /** As `read`, for a circuit. */
  readCircuit(file: string, options: FileOptions): Input {
    const input = this.read(file);
    if (file === DASH && extname(input.name) !== '') this.expectDesignFormat(input.name, options);
    return input;
  }

  readDesign(file: string, options: ReadOptions): Design {
    const { name, content } = this.readCircuit(file, options);
    return parseDesign(content, name, options);
  }

  /** The name that the writer of an output sees. */
  nameOf(output: string): string {
    const format = output === this.formatted ? this.flags.format : undefined;
    const stem = output === DASH ? 'stdout' : output;
    return format === undefined || stem.endsWith(`.${format}`) ? stem : `${stem}.${format}`;
  }

  /** Claims a file before the work starts. `formats` are those that it can have; any other `--format` is about the input. */
  output(file: string, formats?: readonly string[], mayReplace?: readonly string[]): OutputFile {
    const format = file === this.formatted ? this.flags.format : undefined;
    if (format !== undefined && formats?.includes(format) === false) {
      if (!this.readsDash)
        throw new InputError(`cannot write '${file}' as '${format}'; ${suggestion(format, formats)}`, FORMAT_OPTION);
      this.formatted = undefined;
    }
    const claim = this.guard.claim(file, mayReplace);
    return { name: this.nameOf(file), write: (content) => this.guard.write(claim, content) };
  }

  /** As `output`, for a file whose format only its extension can tell. */
  typedOutput(file: string, formats?: readonly string[], mayReplace?: readonly string[]): OutputFile {
    if (file === DASH && this.flags.format === undefined)
      throw new InputError(`standard output has no extension; give one as in --format ${formats?.[0] ?? 'blif'}`);
    return this.output(file, formats, mayReplace);
  }

  designOutput(file: string, options: FileOptions, mayReplace?: readonly string[]): DesignFile {
    const { name, write } = this.typedOutput(file, undefined, mayReplace);
    if (name === file) formatFor(name, options);
    else this.expectDesignFormat(name, options);
    const destination = destinationOfOutput(file);
    if (destination === STANDARD_OUTPUT) this.reserveStandardOutput(file);
    return {
      name,
      write(design) {
        const bytes = formatDesign(design, name, { ...options, onWarning: limitedWarnings() });
        // Signals are ignored from the write on, since they would strand the temporary file.
        // Not so for a pipe, which may block for ever.
        if (statusOf(destination)?.isFile() !== false)
          for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
        write(bytes);
      },
    };
  }

  private expectDesignFormat(name: string, options: FileOptions): void {
    try {
      formatFor(name, options);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const advice = error.problems[0].message.replace(/^.*?; /, '');
      throw new InputError(`unknown format '${this.flags.format}'; ${advice}`, FORMAT_OPTION);
    }
  }

  private reserveStandardOutput(file: string): void {
    if (this.flags.json === true)
      throw new InputError('this output and --json cannot both go to standard output', { file });
    reserveStandardOutput();
  }
}

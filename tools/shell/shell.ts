/** The commands of the shell, on one design at a time. */
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import { planFlow } from '../../api/planning.js';
import { openSession, type Session } from '../../api/session/session.js';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import { CONTROL_STEPS, type Registry } from '../../core/pass/registry.js';
import { optionsOf } from '../../core/pass/step.js';
import { InputError } from '../../core/support/errors.js';
import { writeFileAtomically } from '../../core/support/files.js';
import { readDesign, type ReadOptions, writeDesign } from '../../formats/designs.js';
import type { Line } from '../abc/script.js';
import { describe } from '../cli/catalogue.js';
import { type InputFlags, readOptions } from '../cli/files.js';
import { summarizeDesign } from '../cli/stats.js';
import { columns, print, warn } from '../cli/terminal.js';
import { describeTiming, figure } from '../cli/timing-report.js';
import { drawingOf, TOO_LARGE } from '../report/drawing.js';
import { ABC_WORDS, abcLineOf, type Statement, stepsFor, unabbreviated, wordsOf } from './statements.js';

export interface ShellFlags extends ConstraintOptions, InputFlags {
  readonly seed: number;
  readonly threads?: number;
}

interface ShellCommand {
  /** One in brackets may be left out. */
  readonly operand?: string;
  readonly summary: string;
  readonly run: (shell: Shell, operand: string | undefined) => Promise<void> | void;
}

const COMMANDS: Readonly<Record<string, ShellCommand>> = {
  read: { operand: 'FILE', summary: 'begin on a circuit', run: (shell, file) => shell.read(file as string) },
  write: {
    operand: 'FILE',
    summary: 'write the circuit; the extension picks the format',
    run: (shell, file) => shell.write(file as string),
  },
  undo: {
    operand: '[COUNT]',
    summary: "take back the last steps, or a 'read'",
    run: (shell, count) => shell.undo(count),
  },
  stats: { summary: 'print the ports, the size and the timing', run: (shell) => shell.stats() },
  history: {
    summary: 'list the steps so far',
    run: (shell) => shell.session.history.forEach((text, i) => print(`${String(i + 1).padStart(3)}  ${text}`)),
  },
  save: {
    operand: 'FILE.yaml',
    summary: 'save those steps as a flow',
    run: (shell, file) => shell.save(file as string),
  },
  flow: { operand: 'FILE.yaml', summary: 'run a flow file as one step', run: (shell, flow) => shell.apply({ flow }) },
  draw: {
    operand: '[FILE.svg]',
    summary: 'draw a small circuit',
    run: (shell, file) => shell.draw(file ?? 'drawing.svg'),
  },
  help: {
    operand: '[NAME]',
    summary: "describe a pass or a flow; 'help passes' lists them",
    run: (shell, name) => shell.help(name),
  },
  quit: { summary: 'leave', run: (shell) => void (shell.hasQuit = true) },
};

const OTHER_NAMES: Readonly<Record<string, string>> = {
  exit: 'quit',
  show: 'draw',
  print_stats: 'stats',
  '&ps': 'stats',
  ...Object.fromEntries(
    ['read', 'write'].flatMap((verb) => ['aiger', 'blif', 'verilog'].map((format) => [`${verb}_${format}`, verb])),
  ),
};

const ON_STEPS = `
Anything else is a step as for 'gatefold run -p', such as rewrite{zero-gain=true} or
resyn2, or one of ABC's commands, such as rw -z or if -K 4. Tab completes. Ctrl-C
takes back the step that is running, as soon as its present pass has ended.`;

function describeFigures({ dialect, size, depth, area, delay }: Figures): string {
  const mapped = area === undefined ? '' : `  area ${figure(area)}  delay ${figure(delay ?? 0)}`;
  return `${dialect}  size ${size}  depth ${depth}${mapped}`;
}

function expectExtension(file: string, pattern: RegExp, extension: string): void {
  if (!pattern.test(file)) throw new InputError(`the name must end in ${extension}`, { file });
}

export class Shell {
  hasQuit = false;
  /** Aborts the step that is running. */
  signal: AbortSignal | undefined = undefined;
  private current: Session | undefined = undefined;
  /** The session before the last `read`. */
  private previous: Session | undefined = undefined;

  private constructor(
    private readonly flags: ShellFlags,
    private readonly options: ReadOptions,
    private readonly registry: Registry,
  ) {}

  static async open(flags: ShellFlags): Promise<Shell> {
    const { registry } = await planFlow({ steps: '', plugins: flags.plugin });
    return new Shell(flags, { ...(await readOptions(flags, registry)), onWarning: warn }, registry);
  }

  get session(): Session {
    if (this.current === undefined) throw new InputError("there is no circuit yet; begin with 'read FILE'");
    return this.current;
  }

  async execute(statement: Statement): Promise<void> {
    const line = unabbreviated(wordsOf(statement));
    const name = Object.hasOwn(OTHER_NAMES, line.name) ? OTHER_NAMES[line.name] : line.name;
    if (Object.hasOwn(COMMANDS, name) && !line.words.at(0)?.startsWith('{')) return this.command({ ...line, name });
    const abc = abcLineOf(statement);
    const steps = abc === undefined ? [statement.text] : await stepsFor(abc, (each) => this.isOwn(each));
    return steps.length === 0 ? undefined : this.apply({ steps: steps.join('; ') });
  }

  /** The words that may stand at the end of a statement's beginning, or undefined where a file may. */
  wordsAfter(start: string): string[] | undefined {
    const [, pass] = /([\w-]+)\s*\{[^}]*$/.exec(start) ?? [];
    const step = this.registry.passes.get(pass ?? '');
    if (step !== undefined) return Object.keys(optionsOf(step)).map((option) => `${option}=`);
    const steps = [...this.registry.passes.keys(), ...Object.keys(SHIPPED_FLOWS), ...CONTROL_STEPS];
    if (start.trim() === '') return [...Object.keys(COMMANDS), ...steps, ...ABC_WORDS];
    return /^\s*help\s|[(|]/.test(start) ? steps : undefined;
  }

  async read(file: string): Promise<void> {
    const { seed, threads, plugin } = this.flags;
    const { library } = this.options;
    const design = readDesign(file, this.options);
    const session = await openSession(design, { seed, threads, plugins: plugin, library, constraints: this.flags });
    await this.previous?.close();
    [this.previous, this.current] = [this.current, session];
    session.warnings.forEach((message) => warn(message));
    print(describeFigures(session.figures));
  }

  async apply(choice: Parameters<Session['apply']>[0]): Promise<void> {
    const result = await this.session.apply(choice, { signal: this.signal });
    result.warnings.forEach((message) => warn(message));
    print(`${describeFigures(result)}  ${result.seconds.toFixed(3)} s  ${this.session.history.at(-1)}`);
  }

  async undo(count = '1'): Promise<void> {
    const { session, previous } = this;
    if (!/^\d+$/.test(count)) throw new InputError(`expected a number of steps, found '${count}'`);
    if (session.history.length > 0 || previous === undefined || count !== '1') {
      await session.undo(Number(count));
    } else {
      await session.close();
      [this.current, this.previous] = [previous, undefined];
    }
    print(describeFigures(this.session.figures));
  }

  async write(file: string): Promise<void> {
    const { design, warnings } = await this.session.result();
    writeDesign(design, file, this.options);
    warnings.forEach((message) => warn(message));
  }

  async stats(): Promise<void> {
    const { design, timing } = await this.session.result();
    const rows = Object.entries(summarizeDesign(design, this.options)).filter(
      ([key]) => key !== 'area' || timing === undefined,
    );
    print(
      [...columns(rows.map((row) => row.map(String))), ...(timing === undefined ? [] : describeTiming(timing))].join(
        '\n',
      ),
    );
  }

  save(file: string): void {
    expectExtension(file, /\.ya?ml$/i, '.yaml');
    writeFileAtomically(file, this.session.flow());
  }

  async draw(file: string): Promise<void> {
    expectExtension(file, /\.svg$/i, '.svg');
    const svg = await drawingOf((await this.session.result()).design, this.options);
    if (svg === undefined) throw new InputError(`${TOO_LARGE.toLowerCase()}; 'write FILE.dot' takes any`);
    writeFileAtomically(file, svg);
    print(`wrote ${file}`);
  }

  async help(name: string | undefined): Promise<void> {
    const rows = Object.entries(COMMANDS)
      .filter(([own]) => (name ?? own) === own)
      .map(([own, { operand = '', summary }]) => [`${own} ${operand}`, summary]);
    if (rows.length === 0) return describe(name === 'passes' ? undefined : name, this.flags);
    return print([...columns(rows), ...(name === undefined ? [ON_STEPS] : [])].join('\n'));
  }

  async close(): Promise<void> {
    await this.previous?.close();
    await this.current?.close();
  }

  private isOwn(name: string): boolean {
    return this.registry.passes.has(name) || Object.hasOwn(SHIPPED_FLOWS, name);
  }

  private command({ name, words }: Line): Promise<void> | void {
    const { operand = '', run } = COMMANDS[name];
    if (words.length > Number(operand !== '') || (words.length === 0 && /^\w/.test(operand)))
      throw new InputError(`expected '${`${name} ${operand}`.trim()}'`);
    return run(this, words.at(0));
  }
}

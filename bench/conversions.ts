/** Converts circuits to every format, and has ABC, Yosys and Icarus Verilog judge the files. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import { readDesign, readLibrary, writeDesign } from '../formats/designs.js';
import { runAbc, type Verdict, verdictOf } from './abc.js';

const FORMATS = ['aig', 'blif', 'v', 'bench', 'pla'];
const CIRCUIT = /\.(a[ia]g|e?blif|v|bench|pla)$/;
const LIMIT_SECONDS = 120;
const TIMED_OUT = 124;

/** The libraries of the public netlists, by a pattern in their names. */
const LIBRARIES: readonly (readonly [RegExp, string])[] = [
  [/asap7/, 'liberty/asap7'],
  [/nangate45|hierclock/, 'liberty/nangate45_typ.lib.gz'],
  [/sky130/, 'liberty/sky130hd_tt.lib.gz'],
];

export function circuitsIn(data: string): string[] {
  return readdirSync(data, { recursive: true, encoding: 'utf8' })
    .filter((file) => CIRCUIT.test(file))
    .toSorted();
}

export function librariesFor(data: string, circuit: string): string[] {
  const path = LIBRARIES.find(([pattern]) => pattern.test(circuit))?.[1];
  if (path === undefined) return [];
  return path.endsWith('.gz')
    ? [join(data, path)]
    : readdirSync(join(data, path)).map((file) => join(data, path, file));
}

/** Unlike a time limit on the child, `timeout` also ends what that has started. */
function statusOf(program: string, args: readonly string[]): number | null {
  return spawnSync('timeout', [String(LIMIT_SECONDS), program, ...args], { stdio: 'ignore' }).status;
}

function succeeds(program: string, args: readonly string[]): boolean {
  return statusOf(program, args) === 0;
}

type CompileFailure = 'does not compile' | 'not compiled in time';

class Judges {
  private readonly libraryScript: string;

  constructor(
    private readonly directory: string,
    libraries: readonly string[],
  ) {
    const plain = libraries.map((file, i) => {
      const copy = join(directory, `library${i}.lib`);
      writeFileSync(copy, file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file));
      return copy;
    });
    this.libraryScript = plain
      .map((file) => `read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch "${file}"; `)
      .join('');
  }

  /** ABC's verdict on the files as it reads them, or else as Yosys reads them. Ports pair by name or by position. */
  compare(original: string, converted: string, addedClock: boolean): Verdict {
    const verdicts: Verdict[] = [];
    const attempt = (script: string): boolean =>
      verdicts.push(verdictOf(runAbc(script, LIMIT_SECONDS))) > 0 && verdicts.at(-1) === 'equivalent';
    const [a, b] = [original, converted].map((file, i) => this.byAbc(file, i));
    if (a !== undefined && b !== undefined && (attempt(`cec "${a}" "${b}"`) || attempt(`cec -n "${a}" "${b}"`)))
      return 'equivalent';
    const y = this.byYosys(converted, 1, addedClock) ?? b;
    if (a !== undefined && y !== undefined && y !== b && attempt(`cec "${a}" "${y}"`)) return 'equivalent';
    const x = this.byYosys(original, 0, addedClock) ?? a;
    if (
      x !== undefined &&
      y !== undefined &&
      ['cec', 'dsec', 'cec -n', 'dsec -n'].some((check) => attempt(`${check} "${x}" "${y}"`))
    )
      return 'equivalent';
    return verdicts.includes('different') ? 'different' : 'unchecked';
  }

  /** Icarus takes time in proportion to ports times nets. */
  compileFailure(verilog: string): CompileFailure | undefined {
    const models = join(this.directory, 'cells.v');
    if (this.libraryScript !== '' && !succeeds('yosys', ['-p', `${this.libraryScript}write_verilog "${models}"`]))
      return 'does not compile';
    const status = statusOf('iverilog', ['-tnull', verilog, ...(this.libraryScript === '' ? [] : [models])]);
    return status === 0 ? undefined : status === TIMED_OUT ? 'not compiled in time' : 'does not compile';
  }

  private scratch(name: string): string {
    const file = join(this.directory, name);
    rmSync(file, { force: true });
    return file;
  }

  private byAbc(file: string, side: number): string | undefined {
    if ((this.libraryScript !== '' && extname(file) === '.v') || extname(file) === '.aag') return undefined;
    const result = this.scratch(`abc${side}.aig`);
    runAbc(
      `${file.endsWith('blif') ? 'read_blif' : 'read'} "${file}"; strash; ${this.libraryScript === '' ? '' : 'init -z; '}write_aiger -s "${result}"`,
      LIMIT_SECONDS,
    );
    return existsSync(result) ? result : undefined;
  }

  private byYosys(file: string, side: number, addedClock: boolean): string | undefined {
    const read = {
      '.v': 'read_verilog',
      '.blif': 'read_blif',
      '.eblif': 'read_blif',
      '.aag': 'read_aiger',
      '.aig': 'read_aiger',
    }[extname(file)];
    if (read === undefined) return undefined;
    const result = this.scratch(`yosys${side}.blif`);
    const lower =
      'hierarchy -auto-top; proc; flatten; async2sync; techmap; dffunmap; setundef -undriven -zero -init; opt_clean -purge';
    const unclock = addedClock && side === 1 ? 'delete -port i:clock; ' : '';
    const libraries = extname(file) === '.v' ? `design -stash own; ${this.libraryScript}design -copy-from own *; ` : '';
    return succeeds('yosys', [
      '-p',
      `${read} "${file}"; ${libraries === '' ? '' : 'hierarchy -auto-top; '}${libraries}${lower}; ${unclock}write_blif -blackbox "${result}"`,
    ])
      ? result
      : undefined;
  }
}

export interface Conversions {
  /** Why the circuit was not read, if it was not. */
  readonly refusal?: string;
  /** By extension. */
  readonly outcomes: Readonly<Record<string, Verdict | 'cannot hold it' | CompileFailure>>;
}

export async function judgeConversions(
  file: string,
  libraries: readonly string[],
  directory: string,
): Promise<Conversions> {
  const onWarning = (): void => {};
  let design: Design;
  try {
    design = readDesign(file, { onWarning, library: await readLibrary(libraries, { onWarning }) });
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message, outcomes: {} };
    throw error;
  }
  const judges = new Judges(directory, libraries);
  const outcomes = FORMATS.map((format) => {
    const converted = join(directory, `converted.${format}`);
    const warnings: string[] = [];
    try {
      writeDesign(design, converted, { onWarning: (warning) => warnings.push(warning) });
    } catch (error) {
      if (error instanceof InputError) return [format, 'cannot hold it'] as const;
      throw error;
    }
    if (warnings.some((warning) => warning.includes('has no properties'))) return [format, 'cannot hold it'] as const;
    const addedClock = warnings.some((warning) => warning.includes("'clock' is added"));
    return [
      format,
      (format === 'v' ? judges.compileFailure(converted) : undefined) ?? judges.compare(file, converted, addedClock),
    ] as const;
  });
  return { outcomes: Object.fromEntries(outcomes) };
}

export async function checkConversions(data: string, pattern: RegExp, directory: string): Promise<string[]> {
  const counts = new Map<string, number>();
  for (const circuit of circuitsIn(data).filter((name) => pattern.test(name))) {
    const { refusal, outcomes } = await judgeConversions(join(data, circuit), librariesFor(data, circuit), directory);
    const odd = Object.entries(outcomes).filter(
      ([, outcome]) => outcome !== 'equivalent' && outcome !== 'cannot hold it',
    );
    for (const outcome of refusal === undefined ? ['circuits read', ...Object.values(outcomes)] : ['circuits refused'])
      counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    if (refusal !== undefined || odd.length > 0)
      console.log(refusal ?? `${circuit}: ${odd.map((entry) => entry.join(' ')).join(', ')}`);
  }
  if (counts.has('different') || counts.has('does not compile')) process.exitCode = 1;
  return [`conversions: ${[...counts].map(([outcome, count]) => `${count} ${outcome}`).join(', ')}`];
}

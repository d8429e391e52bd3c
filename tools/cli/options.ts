/** The options that several commands have, and the parsers of their values. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_FLOW, type FlowChoice } from '../../api/planning.js';
import { parseScalar, type Scalar } from '../../core/pass/options.js';

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function setting(text: string, earlier: Readonly<Record<string, Scalar>> = {}): Record<string, Scalar> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Expected NAME=VALUE.');
  return { ...earlier, [text.slice(0, split)]: parseScalar(text.slice(split + 1)) };
}

function macro(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, name, value = '1'] = /^([A-Za-z_][\w$]*)(?:=(.*))?$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Expected NAME or NAME=VALUE, where NAME is an identifier.');
  return { ...earlier, [name]: value };
}

/** The names of formats that are not their extensions. */
const FORMAT_NAMES: ReadonlyMap<string, string> = new Map([
  ['verilog', 'v'],
  ['aiger', 'aig'],
]);

/** An extension in lower case, without the first dot. */
function extension(text: string): string {
  const name = text.toLowerCase().replace(/^\./, '');
  if (!/^[^./\\]+(\.gz)?$/.test(name)) throw new InvalidArgumentError('Expected an extension, such as blif.');
  return FORMAT_NAMES.get(name) ?? name;
}

export function integerFrom(minimum: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= minimum && Number(text) < 2 ** 32) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${minimum} to ${2 ** 32 - 1}.`);
  };
}

export function seconds(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number' && value > 0) return value;
  throw new InvalidArgumentError('Expected a number of seconds above 0.');
}

export function shard(text: string): { index: number; count: number } {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected I/N, where I is from 1 to N.');
}

export const pluginOption = (): Option =>
  new Option('--plugin <module>', 'load a plugin: a .js or .ts file, or an installed package (repeatable)').argParser(
    collect,
  );
export const setOption = (): Option =>
  new Option('--set <name=value>', 'set a parameter (repeatable)').argParser(setting);
export const defineOption = (): Option =>
  new Option('--define <name[=value]>', 'define a Verilog macro, by default as 1 (repeatable)').argParser(macro);
export const formatOption = (): Option =>
  new Option('--format <extension>', "the format of '-' or of the output, as in blif").argParser(extension);
export const jsonOption = (): Option => new Option('--json', 'print the result as JSON');
export const quietOption = (): Option => new Option('-q, --quiet', 'print only warnings and errors');

export const seedOption = (): Option =>
  new Option('--seed <n>', 'the seed of all random choices').argParser(integerFrom(0)).default(0);
export const threadsOption = (): Option =>
  new Option('--threads <n>', 'the most threads to use (default: the number of cores)').argParser(integerFrom(1));

/** The options that follow one of the `with` functions are listed under this heading, unless they are given another. */
const USUAL_GROUP = 'Options:';

export function withInput(
  command: Command,
  name = 'input',
  description = "the circuit, or '-' for standard input",
): Command {
  return command
    .optionsGroup('Input:')
    .argument(`<${name}>`, description)
    .option('--lib <file>', 'a genlib or Liberty file of cells, or Verilog stubs (repeatable)', collect)
    .option('--top <module>', 'the module to read, where the file has several')
    .addOption(defineOption())
    .addOption(formatOption())
    .addOption(pluginOption())
    .optionsGroup(USUAL_GROUP);
}

function amount(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number') return value;
  throw new InvalidArgumentError('Expected a number.');
}

export function withConstraints(command: Command): Command {
  return command
    .optionsGroup('Constraints:')
    .option('--sdc <file>', 'timing constraints; the options below win over it')
    .option('--clock-period <time>', "in the library's unit, as all times and loads are", amount)
    .option('--input-delay <time>', 'when the inputs arrive', amount)
    .option('--output-delay <time>', "how long before the clock's edge the outputs are due", amount)
    .option('--driving-cell <cell>', 'the cell that drives each input')
    .option('--load <capacitance>', 'the load on each output', amount)
    .option('--wire-load <model>', "one of the library's wire-load models, or none")
    .option('--activity <file>', 'a VCD or SAIF file from a simulation, for the switching power')
    .option('--activity-scope <path>', "the design's instance in that file")
    .option('--dont-use <pattern>', 'cells not to use; * and ? are wildcards (repeatable)', collect)
    .optionsGroup(USUAL_GROUP);
}

export function withLuts(command: Command): Command {
  return command
    .optionsGroup('LUTs:')
    .option('--luts <file>', "a LUT library in ABC's format, with an area for each size and a delay for each pin")
    .option('--wire-delay <time>', 'what a wire adds to each LUT of that library', amount)
    .option('--boxes <file>', 'a box library, with the delays through the boxes of extended AIGER')
    .optionsGroup(USUAL_GROUP);
}

export function share(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number' && value > 0 && value <= 1) return value;
  throw new InvalidArgumentError('Expected a number above 0 and at most 1.');
}

export interface FlowFlags {
  readonly flow?: string;
  readonly passes?: string;
  readonly set?: Readonly<Record<string, Scalar>>;
  readonly plugin?: readonly string[];
  readonly seed: number;
  readonly compiled: boolean;
}

export function flowChoiceOf({ flow, passes, set, plugin }: FlowFlags): FlowChoice {
  return { flow, steps: passes, params: set, plugins: plugin };
}

/** `example` has steps that the command takes. */
export function withFlow(command: Command, usual = DEFAULT_FLOW, example = 'balance; lut-map{k=4}'): Command {
  return command
    .optionsGroup('Flow:')
    .option('-f, --flow <flow>', `a shipped flow or a YAML file (default: ${usual})`)
    .addOption(new Option('-p, --passes <steps>', `a flow on one line, as in '${example}'`).conflicts('flow'))
    .addOption(setOption())
    .addOption(seedOption())
    .option('--no-compiled', 'run all kernels as JavaScript: slower, but open to a debugger')
    .optionsGroup(USUAL_GROUP);
}

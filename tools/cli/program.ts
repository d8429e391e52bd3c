import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { parseScalar, type Scalar } from '../../core/pass/options.js';
import { readDesign } from '../../formats/designs.js';
import { DEFAULT_FLOW } from '../../pipelines/run.js';
import { describe, type PassesFlags } from './catalogue.js';
import { compare, type EquivFlags } from './equiv.js';
import { EXIT_BAD_INPUT, EXIT_DONE, reportFailure } from './exit-codes.js';
import { checkOutput, type InputFlags, readOptions, saveResult } from './files.js';
import { run, type RunFlags } from './run.js';
import { stats, type StatsFlags } from './stats.js';
import { trainModel } from './train.js';
import { VERSION } from './version.js';

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function setting(text: string, earlier: Readonly<Record<string, Scalar>> = {}): Record<string, Scalar> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Expected NAME=VALUE.');
  return { ...earlier, [text.slice(0, split)]: parseScalar(text.slice(split + 1)) };
}

function integerFrom(minimum: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= minimum && Number(text) < 2 ** 32) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${minimum} to ${2 ** 32 - 1}.`);
  };
}

function seconds(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number' && value > 0) return value;
  throw new InvalidArgumentError('Expected a number of seconds above 0.');
}

const pluginOption = (): Option =>
  new Option('--plugin <module>', 'load passes and dialects from a module (repeatable)').argParser(collect);
const jsonOption = (): Option => new Option('--json', 'print the result as JSON');
const quietOption = (): Option => new Option('-q, --quiet', 'print only warnings and errors');

const seedOption = (): Option =>
  new Option('--seed <n>', 'the seed of all random choices').argParser(integerFrom(0)).default(0);
const threadsOption = (): Option =>
  new Option('--threads <n>', 'the most threads to use (default: the number of cores)').argParser(integerFrom(1));

function withInput(command: Command, name = 'input', description = 'the circuit'): Command {
  return command
    .argument(`<${name}>`, description)
    .option('--lib <file>', 'a genlib or Liberty file of cells (repeatable)', collect)
    .option('--top <module>', 'the module to read, where the file has several');
}

function amount(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number') return value;
  throw new InvalidArgumentError('Expected a number.');
}

function withConstraints(command: Command): Command {
  return command
    .option('--sdc <file>', 'timing constraints; the options below win over it')
    .option('--clock-period <time>', "in the library's unit, as all times and loads are", amount)
    .option('--input-delay <time>', 'when the inputs arrive', amount)
    .option('--output-delay <time>', "how long before the clock's edge the outputs are due", amount)
    .option('--driving-cell <cell>', 'the cell that drives each input')
    .option('--load <capacitance>', 'the load on each output', amount)
    .option('--dont-use <pattern>', 'cells not to use; * and ? are wildcards (repeatable)', collect);
}

function addRun(program: Command, exit: (code: number) => void): void {
  withConstraints(withInput(program.command('run')))
    .description('optimise and map a circuit')
    .option('-f, --flow <flow>', `a shipped flow or a YAML file (default: ${DEFAULT_FLOW})`)
    .addOption(
      new Option('-p, --passes <steps>', "a flow on one line, as in 'balance; lut-map{k=4}'").conflicts('flow'),
    )
    .option('-o, --output <file>', 'where to write the result; the extension picks the format')
    .option('--set <name=value>', "set a flow's parameter (repeatable)", setting)
    .addOption(pluginOption())
    .addOption(threadsOption())
    .addOption(seedOption())
    .option(
      '--timeout <seconds>',
      'stop optimising after this time; a flow that ends in a search goes on until then',
      seconds,
    )
    .option('--keep-hierarchy', 'run the flow on each module, and keep the hierarchy')
    .option('--keep <pattern>', 'nets that are to stay (repeatable)', collect)
    .option('--dont-touch <pattern>', 'instances and modules that are to stay as they are (repeatable)', collect)
    .option('--check', 'prove the result equivalent to the input')
    .option('--verify-each', 'verify and simulate the network after every pass; with --check, prove each pass')
    .option('--no-compiled', 'run the built-in passes as JavaScript: slower, but open to a debugger')
    .option('--stats', 'also print the counters of passes and analyses')
    .option(
      '--dump-before <pass>',
      "write the design before a pass: its name, its number or 'all' (repeatable)",
      collect,
    )
    .option('--dump-after <pass>', 'likewise, after a pass', collect)
    .option('--dump-dir <directory>', 'where dumps go', 'gatefold-dumps')
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(async (input: string, flags: RunFlags) => exit(await run(input, flags)));
}

function addEquiv(program: Command, exit: (code: number) => void): void {
  withInput(program.command('equiv'), 'a', 'one circuit')
    .description('prove two circuits equivalent, or show a difference')
    .argument('<b>', 'the other')
    .option('--by-position', 'pair ports, registers and boxes by position even where they have names')
    .option('--witness <file>', 'where to write the input values of a difference, as JSON')
    .option('--timeout <seconds>', 'leave what remains after this time undecided', seconds)
    .addOption(
      new Option('--solver <program>', 'give hard outputs to this SAT solver on the PATH').choices([
        'cadical',
        'kissat',
      ]),
    )
    .addOption(threadsOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(async (a: string, b: string, flags: EquivFlags) => exit(await compare(a, b, flags)));
}

function share(text: string): number {
  const value = parseScalar(text);
  if (typeof value === 'number' && value > 0 && value <= 1) return value;
  throw new InvalidArgumentError('Expected a number above 0 and at most 1.');
}

function addTrain(program: Command): void {
  withInput(program.command('train'), 'circuits...', 'the circuits to learn from')
    .description(
      "train a model for 'filter: learned' and 'strategy: adaptive', and assess it on circuits that are left out",
    )
    .option('-o, --output <file>', 'where to write the model', 'model.json')
    .option('--leave-out <circuit>', 'assess on this circuit (repeatable; default: a random quarter)', collect)
    .addOption(new Option('--only <part>', 'train just this part of the model').choices(['filter', 'strategy']))
    .option('--recall <share>', 'how many of the gains the model is to find', share, 0.99)
    .addOption(seedOption())
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(trainModel);
}

function addOthers(program: Command): void {
  withInput(program.command('convert'))
    .description('change the format of a circuit, and nothing else')
    .argument('<output>', 'the file to write; the extension picks the format')
    .addOption(quietOption())
    .action(async (input: string, output: string, flags: InputFlags) => {
      checkOutput(output);
      saveResult(readDesign(input, await readOptions(flags)), output);
    });
  withConstraints(withInput(program.command('stats')))
    .description(
      'print the ports, size and depth of a circuit and the timing of a mapped one, or count the cells of a library',
    )
    .addOption(jsonOption())
    .action((input: string, flags: StatsFlags) => stats(input, flags));
  program
    .command('passes')
    .description('list the passes, flows and dialects, or describe one')
    .argument('[name]', 'a pass, flow or dialect')
    .addOption(pluginOption())
    .addOption(jsonOption())
    .action((name: string | undefined, flags: PassesFlags) => describe(name, flags));
}

/** Runs the command line, and returns the exit code. */
export async function main(args: readonly string[]): Promise<number> {
  let code = EXIT_DONE;
  const program = new Command('gatefold').description('A logic-synthesis compiler').version(VERSION).exitOverride();
  addRun(program, (result) => (code = result));
  addEquiv(program, (result) => (code = result));
  addTrain(program);
  addOthers(program);
  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_DONE : EXIT_BAD_INPUT;
    return reportFailure(error);
  }
}

import { Command, CommanderError, Option } from 'commander';
import { InputError } from '../../core/support/errors.js';
import { describe, type PassesFlags } from './catalogue.js';
import { addChecking } from './checking.js';
import { EXIT_BAD_INPUT, EXIT_DONE, reportFailure } from './exit-codes.js';
import { Files, type InputFlags, readOptions } from './files.js';
import {
  collect,
  jsonOption,
  pluginOption,
  quietOption,
  seconds,
  seedOption,
  share,
  threadsOption,
  withConstraints,
  withFlow,
  withInput,
  withLuts,
} from './options.js';
import { run, type RunFlags } from './run.js';
import { stats, type StatsFlags } from './stats.js';
import { addStepwise } from './stepwise.js';
import { printRaw } from './terminal.js';
import { trainModel } from './train.js';
import { VERSION } from '../version.js';
import { addWorkbench } from './workbench.js';

const EXAMPLES = `
Examples:
  gatefold run in.aig -o out.aig                         optimise with resyn2
  gatefold run in.v -f fpga --set k=4 -o out.blif        map to LUTs
  gatefold run in.v -f asic --lib cells.lib -o out.v     map to cells
  gatefold equiv in.v out.blif                           prove the result

'gatefold COMMAND --help' lists the options of a command, and 'gatefold passes'
the passes and flows.`;

function addRun(program: Command, exit: (code: number) => void): void {
  const command = program
    .command('run')
    .description('optimise and map a circuit')
    .optionsGroup('Output:')
    .option(
      '-o, --output <file>',
      "where to write the result, or '-' for standard output; the extension picks the format",
    )
    .option('--report <file>', 'write a report on the run, as one HTML file')
    .option('--placement <file>', 'write the relative placement of the datapath, as .json or .def')
    .addOption(jsonOption())
    .addOption(quietOption());
  withFlow(withInput(command))
    .optionsGroup('Flow:')
    .addOption(threadsOption())
    .option(
      '--timeout <seconds>',
      'stop optimising after this time; a flow that ends in a search goes on until then',
      seconds,
    )
    .optionsGroup('Netlists:')
    .option('--keep-hierarchy', 'run the flow on each module, and keep the hierarchy')
    .option('--keep <pattern>', 'nets that are to stay (repeatable)', collect)
    .option('--dont-touch <pattern>', 'instances and modules that are to stay as they are (repeatable)', collect)
    .option(
      '--logic-style <pattern=style>',
      'treat these modules as control, dataflow or direct logic (repeatable)',
      collect,
    );
  withLuts(withConstraints(command))
    .optionsGroup('Checking and debugging:')
    .option('--check', 'prove the result equivalent to the input, or else find the first wrong replacement')
    .option('--verify-each', 'verify and simulate the network after every pass; with --check, prove each pass')
    .option('--stats', 'also print the counters of passes and analyses')
    .option(
      '--dump-before <pass>',
      "write the design before a pass: its name, its number or 'all' (repeatable)",
      collect,
    )
    .option('--dump-after <pass>', 'likewise, after a pass', collect)
    .option('--dump-dir <directory>', 'where dumps go', 'gatefold-dumps')
    .allowExcessArguments()
    .action(async (input: string, flags: RunFlags) => {
      if (command.args.length > 1)
        throw new InputError(
          `'${command.args[1]}' is one argument too many; 'run' reads one circuit, and writes to -o`,
        );
      exit(await run(input, flags));
    });
}

function addTrain(program: Command): void {
  withInput(program.command('train'), 'circuits...', 'the circuits to learn from')
    .description(
      "train a model for 'filter: learned' and 'strategy: adaptive', and assess it on circuits that are left out",
    )
    .option('-o, --output <file>', 'where to write the model', 'model.json')
    .option('--leave-out <circuit>', 'assess on this circuit (repeatable; default: a random quarter)', collect)
    .addOption(new Option('--only <part>', 'train just this part of the model').choices(['filter', 'strategy']))
    .option(
      '--recall <share>',
      'how many of the gains a filter is to find (default: 0.99, and 0.6 for transduce)',
      share,
    )
    .option('--one-cone', "learn the strategy for refactor's option of that name")
    .addOption(seedOption())
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(trainModel);
}

function addBasics(program: Command): void {
  withInput(program.command('convert'))
    .description('change the format of a circuit, and nothing else')
    .argument('<output>', "the file to write, or '-' for standard output; the extension picks the format")
    .addOption(quietOption())
    .action(async (input: string, output: string, flags: InputFlags) => {
      const files = new Files(flags, [input], [output]);
      const options = await readOptions(flags);
      files.designOutput(output, options, [input]).write(files.readDesign(input, options));
    });
  withConstraints(withInput(program.command('stats')))
    .description(
      'print the ports, size and depth of a circuit and the timing of a mapped one, or count the cells of a library',
    )
    .option('--endpoints', 'list the slack of every endpoint')
    .option('--lines', 'list gates, area and slack by module and by source line')
    .addOption(jsonOption())
    .action((input: string, flags: StatsFlags) => stats(input, flags));
  program
    .command('passes')
    .description('list the passes, flows and dialects, or describe one')
    .argument('[name]', 'a pass, flow or dialect')
    .addOption(pluginOption())
    .option('--schema', 'print the JSON Schema of flows, with what the plugins add')
    .addOption(jsonOption())
    .action((name: string | undefined, flags: PassesFlags) => describe(name, flags));
}

/** A command with a verdict gives its code to `exit`. For the command `run`, which may be short, the others are left out. */
export function programFor(exit: (code: number) => void, command?: string): Command {
  const program = new Command('gatefold').description('A logic-synthesis compiler').version(VERSION).exitOverride();
  program.configureOutput({ writeOut: printRaw });
  addRun(program.commandsGroup('Synthesis:'), exit);
  if (command === 'run') return program;
  addBasics(program);
  addStepwise(program.commandsGroup('Step by step:'), exit);
  addChecking(program.commandsGroup('Proofs and patches:'), exit);
  addWorkbench(program.commandsGroup('Studies and new passes:'), exit);
  addTrain(program);
  return program.commandsGroup('Help:').helpCommand(true).addHelpText('after', EXAMPLES);
}

/** Runs the command line, and returns the exit code. */
export async function main(args: readonly string[]): Promise<number> {
  let code = EXIT_DONE;
  const program = programFor((result) => (code = result), args[0]);
  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_DONE : EXIT_BAD_INPUT;
    return reportFailure(error);
  }
}

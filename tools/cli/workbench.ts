/** The commands for those who write passes and run studies. */
import { type Command, Option } from 'commander';
import { compile } from './compile.js';
import { explore, type ExploreFlags } from './explore.js';
import {
  collect,
  defineOption,
  formatOption,
  jsonOption,
  pluginOption,
  quietOption,
  seconds,
  seedOption,
  setOption,
  shard,
  threadsOption,
  withConstraints,
  withFlow,
  withInput,
} from './options.js';
import { runTests, type TestFlags } from './pass-tests.js';
import { reduceFailure } from './reduce.js';
import { serve, type WorkerFlags } from './worker.js';

function addStudies(program: Command, exit: (code: number) => void): void {
  program
    .command('explore')
    .description('run a study: flows on circuits, with grids, ablations and seeds')
    .argument('<study>', 'a YAML file, or the .json results of one')
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write the results as .csv, .json, .md, .tex or .html (repeatable)', collect)
    .addOption(formatOption())
    .option('--report <file>', 'write a report on the study, as one HTML file')
    .addOption(jsonOption())
    .addOption(quietOption())
    .optionsGroup('Changes to the study:')
    .option('--circuits <glob>', "take these circuits in place of the study's (repeatable)", collect)
    .option('--lib <file>', "take this library in place of the study's (repeatable)", collect)
    .addOption(defineOption())
    .addOption(pluginOption())
    .addOption(setOption())
    .option('--check', 'prove each result equivalent to its input')
    .option('--timeout <seconds>', "the time limit of each job, in place of the study's", seconds)
    .optionsGroup('Jobs:')
    .option('--store <directory>', "where each job's result is kept (default: the study file's name with .results)")
    .option('--retry', 'run the jobs that failed before again')
    .addOption(threadsOption())
    .addOption(
      new Option('--shard <i/n>', 'run only this share of the jobs')
        .argParser(shard)
        .conflicts(['output', 'report', 'json']),
    )
    .addOption(
      new Option('--merge [stores...]', 'run nothing, but take the results of shards').conflicts([
        'shard',
        'queue',
        'retry',
      ]),
    )
    .option('--queue <url>', "have 'gatefold worker' run the jobs, through this Redis")
    .action(async (file: string, flags: ExploreFlags) => exit(await explore(file, flags)));
  program
    .command('worker')
    .description('run the jobs of studies and proofs from a queue, until it is stopped')
    .requiredOption('--queue <url>', 'the Redis, as in redis://localhost:6379')
    .addOption(pluginOption())
    .option('--allow-command <program>', 'let jobs run this program, with any arguments (repeatable)', collect)
    .addOption(threadsOption())
    .addOption(quietOption())
    .action((flags: WorkerFlags) => serve(flags));
}

export function addWorkbench(program: Command, exit: (code: number) => void): void {
  addStudies(program, exit);
  program
    .command('compile')
    .description('compile the kernels of plugins, so that their passes run as fast as the built-in ones')
    .argument('<plugins...>', 'the .ts files, or installed packages, that runs will load together')
    .option('--checked', 'make overflow, a bad index and a failed assertion throw; this build is slow')
    .addOption(quietOption())
    .action(compile);
  withConstraints(withFlow(withInput(program.command('reduce'))))
    .description('shrink a circuit and a flow that fails on it to a minimal pair')
    .option('-o, --output <directory>', 'where to write the pair', 'gatefold-reduced')
    .option('--check', 'prove each pass, where otherwise it is simulated')
    .option('--timeout <seconds>', 'stop after this time, with the smallest pair so far', seconds)
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(reduceFailure);
  withInput(program.command('test'), 'files...', 'text IR files with a flow and expectations in their comments')
    .description('run tests of passes')
    .addOption(seedOption())
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(async (files: string[], flags: TestFlags) => exit(await runTests(files, flags)));
}

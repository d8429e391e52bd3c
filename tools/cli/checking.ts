/** The commands that end in a verdict on circuits. */
import { type Command, Option } from 'commander';
import { ECO_FLOW } from '../../api/eco.js';
import { EQUIV_FLOW } from '../../api/miter-flow.js';
import { PROVE_FLOW } from '../../api/solving.js';
import { type EcoFlags, patchInput } from './eco.js';
import { compare, type EquivFlags } from './equiv.js';
import {
  collect,
  integerFrom,
  jsonOption,
  quietOption,
  seconds,
  shard,
  threadsOption,
  withConstraints,
  withFlow,
  withInput,
} from './options.js';
import { type ProveFlags, proveInput } from './prove.js';
import { explainTrace } from './trace.js';

const BY_POSITION = 'pair ports, registers and boxes by position even where they have names';

const PROVE_STEPS = 'cone; ic3';

function withLimits(command: Command): Command {
  return command
    .option('--timeout <seconds>', 'leave what remains after this time undecided', seconds)
    .option('--shortest', 'make each run to a failure as short as any can be')
    .option('--stats', 'tell what each step of the flow has left')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addOption(quietOption());
}

export function addChecking(program: Command, exit: (code: number) => void): void {
  withLimits(
    withFlow(
      withInput(program.command('equiv'), 'a', 'one circuit'),
      `${EQUIV_FLOW}, or ${PROVE_FLOW} with --sequential`,
      PROVE_STEPS,
    ),
  )
    .description('prove two circuits equivalent, or show a difference')
    .argument('<b>', 'the other')
    .option('--sequential', 'compare the outputs in every cycle from reset, whatever registers the circuits have')
    .option('--by-position', BY_POSITION)
    .option('--witness <file>', 'where to write the values of a difference: as JSON, or with --sequential also as .vcd')
    .addOption(
      new Option(
        '--explain',
        'insert cut points that isolate the differences, and write both circuits with them',
      ).conflicts('sequential'),
    )
    .option('-o, --output <directory>', 'where --explain writes a.v and b.v (default: gatefold-cuts)')
    .addOption(
      new Option('--solver <program>', 'give hard outputs to this SAT solver on the PATH').choices([
        'cadical',
        'kissat',
      ]),
    )
    .action(async (a: string, b: string, flags: EquivFlags) => exit(await compare(a, b, flags)));
  withLimits(withFlow(withInput(program.command('prove')), PROVE_FLOW, PROVE_STEPS))
    .description('prove that no bad state can be reached, or show a run to one')
    .option('--witness <file>', 'where to write the counterexamples: as AIGER witnesses, or the first as .vcd')
    .option('--certificate <file>', 'where to write a witness circuit for Certifaiger, as .aig or .aag')
    .addOption(
      new Option('--shard <i/n>', 'take only this share of the properties').argParser(shard).conflicts('certificate'),
    )
    .option('--queue <url>', "have 'gatefold worker' decide the properties, through this Redis")
    .option('--verify-each', 'verify and simulate the network after every combinational pass')
    .action(async (input: string, flags: ProveFlags) => exit(await proveInput(input, flags)));
  withConstraints(
    withFlow(withInput(program.command('eco'), 'old', 'the finished netlist'), ECO_FLOW, 'eco-cuts; eco-rewire'),
  )
    .description('change a netlist as little as possible so that it meets a new specification')
    .argument('<new>', 'the new specification')
    .option('-o, --output <file>', 'where to write the patched netlist; the extension picks the format')
    .option('--patch <file>', "where to write the patch alone, as a module 'patch'")
    .option('--weights <file>', 'the nets that the patch may read, each with its price')
    .option(
      '--relation',
      'the new specification is a relation of the inputs and outputs, with one output that has to be 1',
    )
    .option('--old-spec <file>', 'what the old netlist was made from')
    .option('--hints <file>', 'nets of the old netlist, each with the new net that is likely to take its place')
    .option('--spares <file>', 'the unused instances of which a patch of cells must be made')
    .option(
      '--dont-touch <pattern>',
      'instances and modules that are not to be removed, resized or replaced (repeatable)',
      collect,
    )
    .option('--by-position', BY_POSITION)
    .option('--timeout <seconds>', 'stop searching after this time', seconds)
    .option('--report <file>', 'write a report with a picture of the changed region, as one HTML file')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(async (old: string, revised: string, flags: EcoFlags) => exit(await patchInput(old, revised, flags)));
  withInput(program.command('trace'))
    .description('explain and minimise a counterexample')
    .argument('<witness>', 'an AIGER witness')
    .option('-o, --output <file>', 'where to write the justifying subset: as an AIGER witness, or as .vcd')
    .option('--property <n>', 'take the witness of this property (default: the first)', integerFrom(0))
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(explainTrace);
}

/** The commands that decide something about circuits. */
import { type Command, Option } from 'commander';
import { PROVE_FLOW } from '../../pipelines/solving.js';
import { compare, type EquivFlags } from './equiv.js';
import { integerFrom, jsonOption, quietOption, seconds, shard, threadsOption, withFlow, withInput } from './options.js';
import { type ProveFlags, proveInput } from './prove.js';
import { explainTrace } from './trace.js';

function withLimits(command: Command): Command {
  return command
    .option('--timeout <seconds>', 'leave what remains after this time undecided', seconds)
    .option('--stats', 'tell what each step of the flow has left')
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addOption(quietOption());
}

export function addChecking(program: Command, exit: (code: number) => void): void {
  withLimits(withFlow(withInput(program.command('equiv'), 'a', 'one circuit'), `${PROVE_FLOW}, with --sequential`))
    .description('prove two circuits equivalent, or show a difference')
    .argument('<b>', 'the other')
    .option('--sequential', 'compare the outputs in every cycle from reset, whatever registers the circuits have')
    .option('--by-position', 'pair ports, registers and boxes by position even where they have names')
    .option('--witness <file>', 'where to write the values of a difference: as JSON, or with --sequential also as .vcd')
    .addOption(
      new Option('--solver <program>', 'give hard outputs to this SAT solver on the PATH').choices([
        'cadical',
        'kissat',
      ]),
    )
    .action(async (a: string, b: string, flags: EquivFlags) => exit(await compare(a, b, flags)));
  withLimits(withFlow(withInput(program.command('prove')), PROVE_FLOW))
    .description('prove that no bad state can be reached, or show a run to one')
    .option('--witness <file>', 'where to write the counterexamples: as AIGER witnesses, or the first as .vcd')
    .option('--certificate <file>', 'where to write a witness circuit for Certifaiger, as .aig or .aag')
    .addOption(
      new Option('--shard <i/n>', 'take only this share of the properties').argParser(shard).conflicts('certificate'),
    )
    .option('--queue <url>', "have 'gatefold worker' decide the properties, through this Redis")
    .option('--verify-each', 'verify and simulate the network after every combinational pass')
    .action(async (input: string, flags: ProveFlags) => exit(await proveInput(input, flags)));
  withInput(program.command('trace'))
    .description('explain and minimise a counterexample')
    .argument('<witness>', 'an AIGER witness')
    .option('-o, --output <file>', 'where to write the justifying subset: as an AIGER witness, or as .vcd')
    .option('--property <n>', 'take the witness of this property (default: the first)', integerFrom(0))
    .addOption(jsonOption())
    .addOption(quietOption())
    .action(explainTrace);
}

/** A plugin whose kernel uses each class of the toolbox, and counts what they answer. Compiled, it must count the same. */
import {
  Answer,
  candidateGates,
  CnfEncoder,
  cutsOf,
  definePass,
  fanoutsAnalysis,
  Filter,
  IntList,
} from 'gatefold/toolbox';
import {
  hashedDialect,
  levelsAnalysis,
  Mffc,
  NpnCanonizer,
  orderAnalysis,
  requiredLevelsAnalysis,
} from 'gatefold/toolbox';
import {
  SatSolver,
  signaturesAnalysis,
  Simulation,
  SumOfProducts,
  Sweeper,
  TruthTable,
  Window,
} from 'gatefold/toolbox';
import type { Cost, Generator, KernelContext, NodeId, Real, Site, Trial } from 'gatefold/toolbox';

export const xmg = hashedDialect('probe-xmg', '', [0xe8, 0x96]);

class Counting implements Cost {
  private readonly gates = new IntList();

  gain(trial: Trial): Real {
    return trial.window.mffcSize - candidateGates(trial, this.gates).length;
  }

  budget(mffcSize: number, _gain: Real): number {
    return mffcSize;
  }
}

/** Proposes the XOR of the three leaves of a cut that has that function. */
class Parity implements Generator {
  private readonly leaves = new Int32Array(3);

  constructor(
    private readonly site: Site,
    private readonly context: KernelContext,
  ) {}

  propose(root: NodeId): void {
    const { site, leaves } = this;
    const { window, builder } = site;
    const cuts = this.context.get(cutsOf(3));
    for (let cut = 0; cut < cuts.count(root); cut++) {
      site.open(leaves, cuts.read(root, cut, leaves));
      const table = window.word(2 * window.root, 0) & 0xff;
      if (table === 0x96 || table === 0x69)
        site.addCandidate(builder.ownGate(table, window.literalOf(0), window.literalOf(2), window.literalOf(4)));
    }
  }
}

export function probeKernel(context: KernelContext): void {
  const { network, reporter } = context;
  const sweeper = new Sweeper(context, { cost: new Counting(), zeroGain: false, keepDepth: true });
  sweeper.run(new Parity(sweeper.site, context), new Filter());
  const gates = context.get(orderAnalysis).sorted();
  const cuts = context.get(cutsOf(5));
  const window = new Window(network);
  const leaves = new Int32Array(5);
  const table = new TruthTable();
  const npn = new NpnCanonizer();
  const sop = new SumOfProducts();
  const mffc = new Mffc(network);
  const simulation = new Simulation(network, 5);
  const solver = new SatSolver();
  const encoder = new CnfEncoder(network, solver);
  simulation.randomize(1);
  simulation.run();
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    window.open(gate, leaves, cuts.read(gate, cuts.count(gate) - 1, leaves));
    npn.canonize(window.functionOf(2 * window.root, table));
    table.copy(table.clone().setWidth(6).swap(0, 5).flip(1).cofactor(2, 1));
    reporter.count('functions', (table.hash() & 255) + table.countOnes() + npn.operand(0) + sop.cover(table));
    const levels = context.get(levelsAnalysis);
    reporter.count('structure', mffc.collect(gate) + context.get(requiredLevelsAnalysis).of(gate, levels.depth()));
    reporter.count('structure', context.get(fanoutsAnalysis).first[gate] & 7);
    reporter.count(
      'values',
      (simulation.word(window.literalOf(0), 4) ^ context.get(signaturesAnalysis).hash(gate)) & 255,
    );
    solver.assume(encoder.encode(window.literalOf(0)));
    solver.assume(encoder.encode(window.literalOf(2 * window.root)));
    reporter.count('models', Number(solver.solve(1000) === Answer.Satisfiable));
  }
}

const probe = definePass({
  name: 'probe',
  summary: '',
  accepts: ['probe-xmg'],
  statistics: { functions: '', structure: '', values: '', models: '' },
  run: (context) => context.kernel(probeKernel),
});

export default { dialects: [xmg], passes: [probe] };

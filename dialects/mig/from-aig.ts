import { CutCone } from '../../core/analysis/cut-cone.js';
import { CutMerger } from '../../core/analysis/cut-merger.js';
import { CutStore } from '../../core/analysis/cut-store.js';
import { Rebuild } from '../../core/ir/copy.js';
import { type Lit, NO_LIT, type NodeId } from '../../core/ir/literal.js';
import type { Dialect, Network } from '../../core/ir/network.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import { gateWord } from '../../core/logic/gate.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';

const CUTS = 8;
/** Logic over three signals can be any length, and simulating all such cones would take quadratic time. */
const MAX_SPAN = 8;
const VARIABLES = Int32Array.from([0, 2, 4]);

/** One gate for each AND: a majority where it is one over some cut, and else a majority with the constant. */
export function extractMajorities(source: Network, dialect: Dialect): Network {
  const rebuild = new Rebuild(source, dialect, source.size);
  const { editor, images } = rebuild;
  const store = new CutStore(source.size, source.gateCount, 12);
  const merger = new CutMerger(store, source.size, 3, CUTS, undefined);
  const cone = new CutCone(source);
  const leaves = new Int32Array(3);
  const gates = sortGates(source);
  const levels = new Int32Array(source.size);
  computeLevels(source, gates, levels);
  const tables = Array.from({ length: 8 }, (_, phases) =>
    gateWord(WORD_VARIABLES, 1, 0, phases & 1, 2 + ((phases >> 1) & 1), 4 + (phases >> 2)),
  );

  function majorityAt(gate: NodeId): Lit {
    for (let cut = 0; cut < store.cutCount(gate); cut++) {
      if (store.read(gate, cut, leaves) < 3 || leaves.every((leaf) => levels[gate] - levels[leaf] > MAX_SPAN)) continue;
      cone.open(gate, leaves, 3);
      cone.simulate(VARIABLES, 3);
      const phases = tables.indexOf(cone.tables[0]);
      const operand = (i: number): Lit => rebuild.imageOf(2 * leaves[i] + ((phases >> i) & 1));
      if (phases >= 0) return editor.majority(operand(0), operand(1), operand(2));
    }
    return NO_LIT;
  }

  for (const gate of gates.view()) {
    const [a, b] = [source.fanin(gate, 0), source.fanin(gate, 1)];
    merger.merge(gate, a >> 1, b >> 1, 0);
    const found = majorityAt(gate);
    images[gate] = found === NO_LIT ? editor.and(rebuild.imageOf(a), rebuild.imageOf(b)) : found;
  }
  return rebuild.finish();
}

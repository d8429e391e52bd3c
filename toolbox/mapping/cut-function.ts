import { CutCone } from '../../core/analysis/cut-cone.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { TruthTable } from '../../core/logic/truth-table.js';

const MAX_LEAVES = 30;

/** Works out the functions of gates over their cuts, in an AIG, its choices, an XAIG or a MIG. */
export class CutFunction {
  private readonly cone: CutCone;
  private readonly variables = new Int32Array(MAX_LEAVES);
  private readonly table = new TruthTable(0);

  /** One object serves all cuts of a network. */
  constructor(network: Network) {
    if (network.dialect.arity === 0) throw new TypeError(`the ${network.dialect.name} dialect has no cut functions`);
    this.cone = new CutCone(network);
    for (let i = 0; i < MAX_LEAVES; i++) this.variables[i] = 2 * i;
  }

  /**
   * The function of `root` over the first `count` of `leaves`, in which leaf i is variable i. The next call overwrites the
   * table. Throws unless the leaves are a cut; under a choice they need only cover one of its structures.
   */
  of(root: NodeId, leaves: Int32Array, count: number): TruthTable {
    const { cone } = this;
    if (count > MAX_LEAVES) throw new RangeError(`a function has at most ${MAX_LEAVES} variables`);
    for (let i = 0; i < count; i++) if (leaves[i] === root) return this.table.clear(count).setVariable(i);
    cone.open(root, leaves, count);
    cone.simulate(this.variables, count);
    return this.table.load(cone.tables, 0, count);
  }
}

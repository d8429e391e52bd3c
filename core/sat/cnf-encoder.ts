import type { Lit, NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { Covers } from '../logic/covers.js';
import { lowestBit } from '../support/bits.js';
import { Encoder } from './encoder.js';
import type { SatSolver } from './sat-solver.js';
import type { ClauseSink } from './solver.js';

/** An `Encoder` for every dialect, which gives each gate a variable of its own. */
class GateEncoder extends Encoder {
  private readonly onSets: Covers;
  private readonly offSets: Covers;

  constructor(network: Network, sink: ClauseSink) {
    super(network, sink);
    this.onSets = new Covers(network.functions, 0);
    this.offSets = new Covers(network.functions, 1);
  }

  addLeaf(node: NodeId): number {
    const result = this.mention((2 * node) as Lit);
    this.expanded = this.nodes.length;
    return result;
  }

  protected override encodeGate(gate: NodeId): void {
    const { network, operands, writer } = this;
    const op = network.op(gate);
    operands.clear();
    for (let i = 0; i < network.arity(gate); i++) operands.push(network.fanin(gate, i));
    if (op === Op.And || op === Op.Choice) {
      this.encodeAnd(gate);
      return;
    }
    const y = this.literalOf(2 * gate);
    const { items } = operands;
    for (let i = 0; i < operands.length; i++) items[i] = this.literalOf(items[i]);
    if (op === Op.Xor) {
      for (let row = 0; row < 4; row++)
        writer.add(items[0] ^ (row & 1), items[1] ^ (row >> 1), y ^ 1 ^ (row & 1) ^ (row >> 1));
    } else if (op === Op.Majority) {
      for (let i = 0; i < 6; i++)
        writer.add(items[i >> 1] ^ (i & 1), items[((i >> 1) + 1) % 3] ^ (i & 1), y ^ 1 ^ (i & 1));
    } else {
      this.addCover(this.onSets, network.functionOf(gate), y);
      this.addCover(this.offSets, network.functionOf(gate), y ^ 1);
    }
  }

  /** Each cube implies `y`. */
  private addCover(covers: Covers, id: number, y: number): void {
    const { operands, clause } = this;
    for (let cube = covers.start(id), end = covers.end(id); cube < end; cube++) {
      clause.clear();
      clause.push(y);
      for (let rest = covers.cubes.items[cube]; rest !== 0; rest &= ~(1 << lowestBit(rest)))
        clause.push(operands.items[lowestBit(rest) >> 1] ^ 1 ^ (lowestBit(rest) & 1));
      this.sink.addClause(clause);
    }
  }
}

/**
 * The Tseitin encoding of a network in any dialect, with one variable for each node, given to a solver cone by cone on
 * demand. It forgets its variables when the solver is reset. A sweep reuses the numbers of dead gates, so reset the solver
 * after a replacement.
 */
export class CnfEncoder {
  private readonly encoder: GateEncoder;
  private resets = 0;

  /** Encodes gates of `network` for `solver`. */
  constructor(
    network: Network,
    private readonly solver: SatSolver,
  ) {
    this.encoder = new GateEncoder(network, solver.engine);
  }

  /** The solver's literal for a literal of the network. It adds the clauses of the cone that the solver lacks. */
  encode(lit: Lit): number {
    return this.current().encode(lit);
  }

  /** Makes a node that is not encoded yet a free variable, so that cones end there. Returns its literal in the solver. */
  addLeaf(node: NodeId): number {
    return this.current().addLeaf(node);
  }

  /** Whether the solver has a variable for the node. An input that has none may take any value in a model. */
  has(node: NodeId): boolean {
    return this.current().knows((2 * node) as Lit);
  }

  private current(): GateEncoder {
    if (this.resets !== this.solver.resets) this.encoder.reset();
    this.resets = this.solver.resets;
    return this.encoder;
  }
}

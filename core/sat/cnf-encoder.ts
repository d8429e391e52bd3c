import type { Lit, NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { Covers } from '../logic/covers.js';
import { extended, IntList } from '../support/arrays.js';
import { lowestBit } from '../support/bits.js';
import type { SatSolver } from './sat-solver.js';

/**
 * The Tseitin encoding of a network in any dialect, with one variable for each node, given to a solver cone by cone on
 * demand. It forgets its variables when the solver is reset. A sweep reuses the numbers of dead gates, so reset the solver
 * after a replacement.
 */
export class CnfEncoder {
  /** For each node: one more than its literal in the solver, or 0. */
  private literals = new Int32Array(0);
  /** The nodes that have one. The first `expanded` have their clauses too, unless they are leaves. */
  private readonly nodes = new IntList();
  private expanded = 0;
  private resets = 0;
  private readonly operands = new IntList();
  private readonly clause = new IntList();
  private readonly onSets: Covers;
  private readonly offSets: Covers;

  /** Encodes gates of `network` for `solver`. */
  constructor(
    private readonly network: Network,
    private readonly solver: SatSolver,
  ) {
    this.onSets = new Covers(network.functions, 0);
    this.offSets = new Covers(network.functions, 1);
  }

  /** The solver's literal for a literal of the network. It adds the clauses of the cone that the solver lacks. */
  encode(lit: Lit): number {
    const { nodes } = this;
    this.prepare();
    const result = this.literalOf(lit);
    while (this.expanded < nodes.length) this.expand(nodes.items[this.expanded++]);
    return result;
  }

  /** Makes a node that is not encoded yet a free variable, so that cones end there. Returns its literal in the solver. */
  addLeaf(node: NodeId): number {
    this.prepare();
    const result = this.literalOf(2 * node);
    this.expanded = this.nodes.length;
    return result;
  }

  /** Whether the solver has a variable for the node. An input that has none may take any value in a model. */
  has(node: NodeId): boolean {
    this.prepare();
    return this.literals[node] !== 0;
  }

  private prepare(): void {
    this.literals = extended(this.literals, this.network.capacity);
    if (this.resets === this.solver.resets) return;
    this.resets = this.solver.resets;
    while (this.nodes.length > 0) this.literals[this.nodes.pop()] = 0;
    this.expanded = 0;
  }

  private literalOf(lit: number): number {
    const node = lit >> 1;
    if (this.literals[node] === 0) {
      this.literals[node] = 1 + this.solver.newLiteral();
      this.nodes.push(node);
    }
    return (this.literals[node] - 1) ^ (lit & 1);
  }

  private expand(node: NodeId): void {
    const { network, solver, operands } = this;
    const y = this.literalOf(2 * node);
    const op = network.op(node);
    if (op === Op.Constant) solver.add(y ^ 1);
    if (!network.isGate(node)) return;
    operands.clear();
    for (let i = 0; i < network.arity(node); i++) operands.push(this.literalOf(network.fanin(node, i)));
    const { items } = operands;
    if (op === Op.And || op === Op.Choice) {
      this.addAnd(y);
    } else if (op === Op.Xor) {
      for (let row = 0; row < 4; row++)
        solver.add(items[0] ^ (row & 1), items[1] ^ (row >> 1), y ^ 1 ^ (row & 1) ^ (row >> 1));
    } else if (op === Op.Majority) {
      for (let i = 0; i < 6; i++)
        solver.add(items[i >> 1] ^ (i & 1), items[((i >> 1) + 1) % 3] ^ (i & 1), y ^ 1 ^ (i & 1));
    } else {
      this.addCover(this.onSets, network.functionOf(node), y);
      this.addCover(this.offSets, network.functionOf(node), y ^ 1);
    }
  }

  private addAnd(y: number): void {
    const { operands, clause, solver } = this;
    for (let i = 0; i < operands.length; i++) solver.add(y ^ 1, operands.items[i]);
    clause.clear();
    clause.push(y);
    for (let i = 0; i < operands.length; i++) clause.push(operands.items[i] ^ 1);
    solver.addClause(clause);
  }

  /** Each cube implies `y`. */
  private addCover(covers: Covers, id: number, y: number): void {
    const { operands, clause } = this;
    for (let cube = covers.start(id), end = covers.end(id); cube < end; cube++) {
      clause.clear();
      clause.push(y);
      for (let rest = covers.cubes.items[cube]; rest !== 0; rest &= ~(1 << lowestBit(rest)))
        clause.push(operands.items[lowestBit(rest) >> 1] ^ 1 ^ (lowestBit(rest) & 1));
      this.solver.addClause(clause);
    }
  }
}

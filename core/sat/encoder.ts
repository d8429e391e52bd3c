import type { Lit, NodeId } from '../ir/literal.js';
import { MAX_NODES, type Network } from '../ir/network.js';
import { extended, IntList } from '../support/arrays.js';
import { ClauseWriter } from './clause-writer.js';
import type { ClauseSink } from './solver.js';

const MAX_AND_INPUTS = 64;

/**
 * The Tseitin encoding of an AIG, given to a solver cone by cone on demand. A multiplexer or XOR, and a fanout-free
 * tree of ANDs, each get one variable rather than one for every gate.
 */
export class Encoder {
  /** The nodes that have a variable, in the order in which they got it. The first `expanded` have their clauses too. */
  readonly nodes = new IntList();
  /** One more than each node's variable; 0 while it has none. */
  private variables = new Int32Array(0);
  protected expanded = 0;
  protected readonly operands = new IntList();
  protected readonly clause = new IntList();
  protected readonly writer: ClauseWriter;

  constructor(
    protected readonly network: Network,
    protected readonly sink: ClauseSink,
  ) {
    this.writer = new ClauseWriter(sink);
  }

  /** The solver's literal for `lit`, with the clauses of its whole cone added. */
  encode(lit: Lit): number {
    const result = this.mention(lit);
    this.expand(MAX_NODES);
    return result;
  }

  /** The solver's literal for `lit`. It is free until `expand` reaches it. */
  mention(lit: Lit): number {
    this.variables = extended(this.variables, this.network.capacity);
    return this.literalOf(lit);
  }

  /**
   * Goes on breadth first, until `limit` nodes in all have clauses. Returns whether the cones are complete. Before
   * that, an unsatisfiable answer holds for the network, but a satisfiable one may not.
   */
  expand(limit: number): boolean {
    const { network, nodes } = this;
    while (this.expanded < Math.min(nodes.length, limit)) {
      const node = nodes.items[this.expanded++];
      if (node === 0) this.writer.add(this.literalOf(1));
      else if (network.isGate(node)) this.encodeGate(node);
    }
    return this.expanded === nodes.length;
  }

  /** Whether the solver has a variable for the node of `lit`. */
  knows(lit: Lit): boolean {
    return lit >> 1 < this.variables.length && this.variables[lit >> 1] !== 0;
  }

  /** Forgets all variables. Call it when the sink has been reset. */
  reset(): void {
    while (this.nodes.length > 0) this.variables[this.nodes.pop()] = 0;
    this.expanded = 0;
  }

  protected encodeGate(gate: NodeId): void {
    if (!this.encodeMux(gate)) this.encodeTree(gate);
  }

  protected literalOf(lit: number): number {
    const node = lit >> 1;
    if (this.variables[node] === 0) {
      this.variables[node] = 1 + this.sink.newVariable();
      this.nodes.push(node);
    }
    return 2 * (this.variables[node] - 1) + (lit & 1);
  }

  /** The slot of `s` in the first fanin, if the gate is !(s & t) & !(!s & e); else 0. */
  private selectSlot(gate: NodeId): number {
    const { network } = this;
    const { fanins } = network;
    const a = fanins[gate << 1];
    const b = fanins[(gate << 1) + 1];
    if ((a & b & 1) === 0 || !network.isGate(a >> 1) || !network.isGate(b >> 1)) return 0;
    for (let slot = a - 1; slot <= a; slot++)
      if ((fanins[slot] ^ 1) === fanins[b - 1] || (fanins[slot] ^ 1) === fanins[b]) return slot;
    return 0;
  }

  private encodeMux(gate: NodeId): boolean {
    const slot = this.selectSlot(gate);
    if (slot === 0) return false;
    const { fanins } = this.network;
    const b = fanins[(gate << 1) + 1];
    const y = this.literalOf(2 * gate + 1);
    const s = this.literalOf(fanins[slot]);
    const t = this.literalOf(fanins[slot ^ 1]);
    const e = this.literalOf(fanins[b - 1] ^ fanins[b] ^ fanins[slot] ^ 1);
    for (let flip = 0; flip < 2; flip++) {
      this.writer.add(s ^ 1, t ^ flip ^ 1, y ^ flip);
      this.writer.add(s, e ^ flip ^ 1, y ^ flip);
      // Implied, but it lets equal data propagate before the select is known.
      if (t !== (e ^ 1)) this.writer.add(t ^ flip ^ 1, e ^ flip ^ 1, y ^ flip);
    }
    return true;
  }

  private encodeTree(gate: NodeId): void {
    const { network, operands } = this;
    const { fanins, refs } = network;
    operands.clear();
    operands.push(fanins[gate << 1]);
    operands.push(fanins[(gate << 1) + 1]);
    for (let i = 0; i < operands.length && operands.length < MAX_AND_INPUTS;) {
      const edge = operands.items[i];
      const inner = (edge & 1) === 0 && refs[edge >> 1] === 1 && network.isGate(edge >> 1);
      if (inner && this.variables[edge >> 1] === 0 && this.selectSlot(edge >> 1) === 0) {
        operands.items[i] = fanins[edge];
        operands.push(fanins[edge + 1]);
      } else {
        i++;
      }
    }
    this.encodeAnd(gate);
  }

  /** Makes the gate the AND of `operands`, which are literals of the network. */
  protected encodeAnd(gate: NodeId): void {
    const { operands, clause } = this;
    const y = this.literalOf(2 * gate);
    for (let i = 0; i < operands.length; i++) this.writer.add(y ^ 1, this.literalOf(operands.items[i]));
    clause.clear();
    clause.push(y);
    for (let i = 0; i < operands.length; i++) clause.push(this.literalOf(operands.items[i] ^ 1));
    this.sink.addClause(clause);
  }
}

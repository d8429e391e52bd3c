import { AND, OR, XOR } from '../logic/gate.js';
import {
  AND_TABLE,
  gateOfRecipe,
  type GateSet,
  MAJORITY_TABLE,
  MUX_TABLE,
  operandOfRecipe,
  phaseOfRecipe,
  XOR_TABLE,
} from '../logic/gate-set.js';
import { IntList } from '../support/arrays.js';
import { assert } from '../support/assert.js';
import type { EditListener } from './events.js';
import { Fanouts } from './fanouts.js';
import { FALSE, type Lit, literal, NO_LIT, nodeOf, type NodeId, not, notIf, phaseOf, TRUE } from './literal.js';
import { type Naming, type Network, Op } from './network.js';
import { StructuralHash } from './structural-hash.js';

/**
 * The one way to build or change a network. After each call, hashed gates are still unique and non-trivial,
 * reference counts are right, and every subscriber has heard of every change.
 */
export class Editor {
  /**
   * Rises with every change.
   * @internal
   */
  version = 0;
  /**
   * The names that the network had before it got this editor.
   * @internal
   */
  readonly droppedNaming: Naming | undefined;
  private readonly listeners: EditListener[] = [];
  private readonly hash: StructuralHash;
  private fanoutLists: Fanouts | undefined = undefined;
  /** Rewired gates that are out of the hash until it is known whether they duplicate another. */
  private readonly unhashed = new IntList();
  private readonly doomed = new IntList();
  private readonly dead = new IntList();
  private readonly free = new IntList();
  private readonly three = new Int32Array(3);

  /** Opens a network for building or editing. In a pass, use `context.editor` for the network at hand. */
  constructor(readonly network: Network) {
    this.hash = new StructuralHash(network);
    this.droppedNaming = network.naming;
    network.naming = undefined;
  }

  /** @internal */
  subscribe(listener: EditListener): void {
    this.listeners.push(listener);
  }

  /** @internal */
  unsubscribe(listener: EditListener): void {
    const index = this.listeners.indexOf(listener);
    if (index >= 0) this.listeners.splice(index, 1);
  }

  /**
   * The fanout lists, built on first use. They hear of an edit before any other subscriber.
   * @internal
   */
  fanouts(): Fanouts {
    let fanouts = this.fanoutLists;
    if (fanouts === undefined) {
      this.fanoutLists = fanouts = new Fanouts(this.network);
      this.listeners.unshift(fanouts);
    }
    return fanouts;
  }

  /** Adds an input after the others, and returns its literal. */
  addInput(): Lit {
    const node = this.allocate(Op.Input, 0);
    this.network.inputs.push(node);
    this.announce(node);
    return literal(node);
  }

  /** Adds an output after the others. */
  addOutput(driver: Lit): void {
    this.expectSignal(driver);
    const node = this.allocate(Op.Output, 1);
    this.connect(this.network.firstSlot(node), driver);
    this.network.outputs.push(node);
    this.announce(node);
  }

  /**
   * What `gate` would return if it need not create anything, else `NO_LIT`.
   * @internal
   */
  find(op: Op, a: Lit, b: Lit): Lit {
    return this.network.binary ? this.hash.find(op, a, b) : this.findMajority(a, b, FALSE);
  }

  /**
   * What `majority` would return if it need not create anything, else `NO_LIT`. Only for a dialect of majorities.
   * @internal
   */
  findMajority(a: Lit, b: Lit, c: Lit): Lit {
    return this.hash.findMajority(a, b, c);
  }

  /**
   * Copies to `target` the two-input gates that read `a` and `b` in any phases, and returns how many there are.
   * @internal
   */
  gatesOver(a: NodeId, b: NodeId, target: Int32Array): number {
    return this.hash.gatesOver(a, b, target);
  }

  /**
   * A literal for a two-input gate, which is created unless it is trivial or exists.
   * @internal
   */
  gate(op: Op, a: Lit, b: Lit): Lit {
    if (!this.network.binary) throw new TypeError(`the ${this.network.dialect.name} dialect has no two-input gates`);
    this.expectSignal(a);
    this.expectSignal(b);
    const found = this.find(op, a, b);
    if (found !== NO_LIT) return found;
    const node = this.allocate(op, 2);
    this.connect(node << 1, a < b ? a : b);
    this.connect((node << 1) + 1, a < b ? b : a);
    return this.admit(node);
  }

  /** The AND of two literals. Like the other gates it is created only if it is not trivial and does not exist. */
  and(a: Lit, b: Lit): Lit {
    if (this.network.binary) return this.gate(Op.And, a, b);
    if (this.network.gateSet !== undefined) return this.ownGate(AND_TABLE, a, b, FALSE);
    return this.network.dialect.arity === 3 ? this.majorityGate(a, b, FALSE) : this.gate(Op.And, a, b);
  }

  /** The OR of two literals. */
  or(a: Lit, b: Lit): Lit {
    return this.network.dialect.arity === 3 ? this.majorityGate(a, b, TRUE) : not(this.and(not(a), not(b)));
  }

  /** The XOR of two literals. Like the next two it is built from ANDs where the dialect has no gate for it. */
  xor(a: Lit, b: Lit): Lit {
    if (this.network.hasOwnGate(XOR_TABLE)) return this.ownGate(XOR_TABLE, a, b, FALSE);
    return this.network.dialect.xors === true ? this.gate(Op.Xor, a, b) : this.mux(a, not(b), b);
  }

  /** The majority of three literals. */
  majority(a: Lit, b: Lit, c: Lit): Lit {
    if (this.network.dialect.arity === 3) return this.majorityGate(a, b, c);
    if (this.network.hasOwnGate(MAJORITY_TABLE)) return this.ownGate(MAJORITY_TABLE, a, b, c);
    return this.or(this.and(a, b), this.and(c, this.or(a, b)));
  }

  /**
   * In a dialect from `hashedDialect`: the function `table` of three literals, as one gate. It must be that of one of the
   * dialect's gates, up to constants and the order and phases of its pins.
   */
  ownGate(table: number, a: Lit, b: Lit, c: Lit): Lit {
    const { network, three, hash } = this;
    this.expectSignal(a);
    this.expectSignal(b);
    this.expectSignal(c);
    const found = this.findOwn(table, a, b, c);
    if (found !== NO_LIT) return found;
    const recipe = (network.gateSet as GateSet).recipeFor(hash.query.table);
    three[0] = Math.imul(gateOfRecipe(recipe), 0x01010101);
    const op = Op.Table + network.functions.intern(three, 0, 3);
    for (let i = 0; i < 3; i++) three[i] = operandOfRecipe(recipe, i, hash.query.nodes);
    return notIf(this.wideGate(op, three, 3), phaseOfRecipe(recipe));
  }

  /**
   * What `ownGate` would return if it need not create anything, else `NO_LIT`.
   * @internal
   */
  findOwn(table: number, a: Lit, b: Lit, c: Lit): Lit {
    const { network } = this;
    if (network.gateSet === undefined)
      throw new TypeError(`the ${network.dialect.name} dialect has no gates of its own`);
    const found = this.hash.findOwn(table, a, b, c);
    if (found !== NO_LIT || network.hasOwnGate(this.hash.query.table)) return found;
    throw new RangeError(`the ${network.dialect.name} dialect has no gate with the truth table ${table & 0xff}`);
  }

  private majorityGate(a: Lit, b: Lit, c: Lit): Lit {
    const { three } = this;
    three[0] = a;
    three[1] = b;
    three[2] = c;
    for (let i = 0; i < 3; i++) this.expectSignal(three[i] as Lit);
    const found = this.findMajority(a, b, c);
    return found === NO_LIT ? this.wideGate(Op.Majority, three, 3) : found;
  }

  /**
   * Creates or finds a gate in the form of logic/gate.ts.
   * @internal
   */
  make(a: Lit, b: Lit, kind: number): Lit {
    if (kind === AND) return this.and(a, b);
    return kind === XOR ? this.xor(a, b) : kind === OR ? this.or(a, b) : this.majority(a, b, kind as Lit);
  }

  /** One of two literals, as `select` says. */
  mux(select: Lit, whenTrue: Lit, whenFalse: Lit): Lit {
    if (whenTrue === whenFalse) return whenTrue;
    if (this.network.hasOwnGate(MUX_TABLE)) return this.ownGate(MUX_TABLE, select, whenTrue, whenFalse);
    return this.or(this.and(select, whenTrue), this.and(not(select), whenFalse));
  }

  /** Creates a gate that computes the truth table at `start` of `table` over the first `arity` of `operands`. */
  tableGate(operands: ArrayLike<number>, arity: number, table: Int32Array, start = 0, tag = 0): Lit {
    const { network } = this;
    if (network.hashed) throw new TypeError(`the ${network.dialect.name} dialect has no table gates`);
    if (network.gateSet !== undefined) {
      if (arity > 3) throw new RangeError(`a gate of the ${network.dialect.name} dialect has at most three operands`);
      const a = arity > 0 ? (operands[0] as Lit) : FALSE;
      return this.ownGate(
        table[start],
        a,
        arity > 1 ? (operands[1] as Lit) : FALSE,
        arity > 2 ? (operands[2] as Lit) : FALSE,
      );
    }
    return this.wideGate(Op.Table + network.functions.intern(table, start, arity, tag), operands, arity);
  }

  /**
   * Creates a gate of any arity, without looking whether it exists.
   * @internal
   */
  wideGate(op: Op, operands: ArrayLike<number>, arity: number): Lit {
    for (let i = 0; i < arity; i++) this.expectSignal(operands[i] as Lit);
    const node = this.allocate(op, arity);
    for (let i = 0; i < arity; i++) this.connect(this.network.firstSlot(node) + i, operands[i] as Lit);
    return this.admit(node);
  }

  /** Drives output number `index` from `driver`, and removes the logic that this leaves dangling. */
  setOutput(index: number, driver: Lit): void {
    this.expectSignal(driver);
    const previous = this.network.driver(index);
    this.rewire(this.network.firstSlot(this.network.outputs.items[index]), driver);
    this.discard(nodeOf(previous));
  }

  /**
   * Makes everything that reads the gate `node` read `replacement`, which must not depend on `node`. Gates that become
   * trivial or duplicates are replaced in turn, and dangling logic is removed.
   *
   *      f   g                  f = g
   *     / \ / \       ==>       / \          f now duplicates g, so f's fanouts move to g
   *   node  x  r               r   x
   */
  replace(node: NodeId, replacement: Lit): void {
    const { network, unhashed } = this;
    if (!network.isGate(node)) throw new RangeError(`node ${node} is not a gate`);
    if (nodeOf(replacement) === node) throw new RangeError(`node ${node} cannot replace itself`);
    this.expectSignal(replacement);
    this.moveFanouts(node, replacement);
    while (unhashed.length > 0) {
      const gate = unhashed.pop();
      if (network.isDead(gate)) continue;
      const same = this.hash.findLike(gate);
      if (same === NO_LIT) this.hash.insert(gate);
      else this.moveFanouts(gate, same);
    }
  }

  /** If `node` is a gate without fanouts, removes it and the rest of its MFFC. */
  discard(node: NodeId): void {
    const { network, doomed, listeners } = this;
    if (network.refs[node] !== 0 || !network.isGate(node)) return;
    doomed.push(node);
    while (doomed.length > 0) {
      const gate = doomed.pop();
      this.version++;
      for (let i = 0; i < listeners.length; i++) listeners[i].removed(gate);
      if (network.unique) this.hash.remove(gate);
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
        const source = network.fanins[slot] >> 1;
        if (--network.refs[source] === 0 && network.isGate(source)) doomed.push(source);
      }
      network.ops[gate] = Op.Dead;
      network.gateCount--;
      if (network.unique) this.dead.push(gate);
    }
  }

  /** Removes every gate that no output depends on. */
  removeDangling(): void {
    const { refs, size } = this.network;
    for (let node = 1; node < size; node++) if (refs[node] === 0) this.discard(node);
  }

  /**
   * Lets new gates take the numbers of those that have died so far, so that side tables stay as small as the network.
   * Until this is called, a number that the caller holds means the same node or a dead one.
   * @internal
   */
  recycle(): void {
    while (this.dead.length > 0) this.free.push(this.dead.pop());
  }

  /**
   * Takes back the latest node, a table gate without fanouts, and its number with it.
   * @internal
   */
  retract(): void {
    const { network, listeners } = this;
    const gate = network.size - 1;
    this.version++;
    for (let i = 0; i < listeners.length; i++) listeners[i].removed(gate);
    for (let slot = network.firstSlot(gate); slot < network.endSlot(gate); slot++)
      network.refs[network.fanins[slot] >> 1]--;
    network.ops[gate] = Op.Dead;
    network.gateCount--;
    network.size--;
  }

  /**
   * Brings back a dead table gate, whose fanins are alive.
   * @internal
   */
  revive(gate: NodeId, op: Op): void {
    const { network } = this;
    network.ops[gate] = op;
    for (let slot = network.firstSlot(gate); slot < network.endSlot(gate); slot++)
      network.refs[network.fanins[slot] >> 1]++;
    network.gateCount++;
    this.announce(gate);
  }

  private moveFanouts(node: NodeId, target: Lit): void {
    const { network } = this;
    const fanouts = this.fanouts();
    for (let slot = fanouts.first[node]; slot !== 0; slot = fanouts.first[node]) {
      const fanout = network.ownerOf(slot);
      if (network.unique && network.isGate(fanout) && this.hash.remove(fanout)) this.unhashed.push(fanout);
      this.rewire(slot, notIf(target, phaseOf(network.fanins[slot] as Lit)));
    }
    this.discard(node);
  }

  /**
   * Points one slot of a table gate or an output elsewhere. What that leaves dangling stays until it is discarded.
   * @internal
   */
  rewire(slot: number, source: Lit): void {
    const { network, listeners } = this;
    const previous = network.fanins[slot] as Lit;
    const node = network.ownerOf(slot);
    assert(network.refs[nodeOf(previous)] > 0, 'a node with a fanout has no reference');
    network.refs[nodeOf(previous)]--;
    this.connect(slot, source);
    this.version++;
    for (let i = 0; i < listeners.length; i++) listeners[i].rewired(node, slot, previous);
  }

  private connect(slot: number, source: Lit): void {
    this.network.fanins[slot] = source;
    this.network.refs[nodeOf(source)]++;
  }

  private allocate(op: Op, arity: number): NodeId {
    const { network, listeners } = this;
    const { ops, fanins } = network;
    const node = op >= Op.And && this.free.length > 0 ? this.free.pop() : network.append(arity);
    if (ops !== network.ops || fanins !== network.fanins) {
      this.hash.grown();
      for (let i = 0; i < listeners.length; i++) listeners[i].grown();
    }
    network.ops[node] = op;
    return node;
  }

  private admit(gate: NodeId): Lit {
    if (this.network.unique) this.hash.insert(gate);
    this.network.gateCount++;
    this.announce(gate);
    return literal(gate);
  }

  private announce(node: NodeId): void {
    const { listeners } = this;
    this.version++;
    for (let i = 0; i < listeners.length; i++) listeners[i].added(node);
  }

  private expectSignal(lit: Lit): void {
    const { network } = this;
    const node = nodeOf(lit);
    if (lit >= 0 && node < network.size && !network.isDead(node) && network.op(node) !== Op.Output) return;
    throw new RangeError(`literal ${lit} is not a signal of this network`);
  }
}

import { GateView } from '../../core/ir/gate-view.js';
import { type Lit, type NodeId, TRUE } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { sortCones } from '../../core/ir/traverse.js';
import { extended, IntList } from '../../core/support/arrays.js';

const OPEN = 1;
const PLACED = 2;

/** What a circuit has beyond the one without a patch. Each point has its former and its driver. */
export interface PatchImage extends Pick<Circuit, 'lefts' | 'rights' | 'xors'> {
  readonly points: readonly (readonly [point: NodeId, former: NodeId, driver: number])[];
}

/**
 * The old netlist, the new specification and a patch as one graph of ANDs and XORs. It is not hashed, so every net has a
 * node to itself, and can be driven anew without touching its equals. A buffer is an AND with 1.
 *
 *     0 | 1 ... sources | ... oldEnd | ... newEnd | ...
 *         shared inputs   old netlist  new logic    the patch's gates, and former drivers
 *
 * A (rectification) *point* is an old node that the patch drives. Its old gate moves to a node of its own, the *former*:
 *
 *     a --[ n ]-- fanouts    =>    a --[ former ]--[ patch ]--[ n ]-- fanouts
 *
 * Searches edit a copy and call `endEdit`, so there is nothing to undo.
 */
export class Circuit {
  lefts: Int32Array = new Int32Array(0);
  rights: Int32Array = new Int32Array(0);
  xors: Uint8Array = new Uint8Array(0);
  size: number;
  oldEnd = 0;
  newEnd = 0;
  /** The former of each point. */
  formers = new Map<NodeId, NodeId>();
  /** The point of each former. */
  points = new Map<NodeId, NodeId>();
  /** The old gates, the formers and the gates that the points read, fanins first. */
  order: Int32Array = new Int32Array(0);
  private unused: number[] = [];

  constructor(readonly sources: number) {
    this.size = 1 + sources;
    this.reserve();
  }

  copy(): Circuit {
    const { lefts, rights, xors, formers, points, unused } = this;
    return Object.assign(new Circuit(0), this, {
      lefts: lefts.slice(),
      rights: rights.slice(),
      xors: xors.slice(),
      formers: new Map(formers),
      points: new Map(points),
      unused: [...unused],
    });
  }

  patchImage(): PatchImage {
    const { lefts, rights, xors, newEnd, size } = this;
    return {
      points: Array.from(this.formers, ([point, former]) => [point, former, lefts[point]]),
      lefts: lefts.slice(newEnd, size),
      rights: rights.slice(newEnd, size),
      xors: xors.slice(newEnd, size),
    };
  }

  /** For a circuit without a patch. */
  withPatch({ points, lefts, rights, xors }: PatchImage): Circuit {
    const next = this.copy();
    lefts.forEach((left, i) => next.add(left, rights[i], xors[i]));
    for (const [point, former, driver] of points) {
      next.formers.set(point, former);
      next.points.set(former, point);
      next.define(point, driver, TRUE, 0);
    }
    next.arrange();
    return next;
  }

  isNew(node: NodeId): boolean {
    return node >= this.oldEnd && node < this.newEnd;
  }

  isPatchGate(node: NodeId): boolean {
    return node >= this.newEnd && !this.points.has(node);
  }

  /** Whether the patch decides a node's function: the node is a point or a gate of the patch. */
  isInPatch(node: NodeId): boolean {
    return node >= this.newEnd ? !this.points.has(node) : this.rights[node] === TRUE && this.formers.has(node);
  }

  isBuffer(node: NodeId): boolean {
    return this.rights[node] === TRUE && this.xors[node] === 0;
  }

  /** Adds a gate, without structural hashing. */
  add(left: number, right: number = TRUE, xor = 0): Lit {
    const node = this.unused.pop() ?? this.size++;
    this.reserve();
    this.define(node, left, right, xor);
    return (2 * node) as Lit;
  }

  /** Adds the cones of an AIG or XAIG over `leaves`. Returns the literal of each output. */
  graft(network: Network, leaves: ArrayLike<number>): Lit[] {
    const images = new Int32Array(network.size);
    const imageOf = (lit: number): Lit => (images[lit >> 1] ^ (lit & 1)) as Lit;
    const view = new GateView(network);
    network.inputs.view().forEach((node, i) => (images[node] = leaves[i]));
    for (const gate of sortCones(network).view()) {
      view.read(gate);
      images[gate] = this.add(imageOf(view.a), imageOf(view.b), Number(network.op(gate) === Op.Xor));
    }
    return Array.from(network.outputs.view(), (_, i) => imageOf(network.driver(i)));
  }

  /** Makes an old node a point, which for now passes its former on. */
  formerOf(point: NodeId): NodeId {
    let former = this.formers.get(point);
    if (former === undefined) {
      former = this.add(this.lefts[point], this.rights[point], this.xors[point]) >> 1;
      this.formers.set(point, former);
      this.points.set(former, point);
      this.define(point, 2 * former, TRUE, 0);
    }
    return former;
  }

  /** Makes an old node or a gate of the patch a buffer of `lit`. */
  drive(node: NodeId, lit: number): void {
    if (node < this.oldEnd) this.formerOf(node);
    this.define(node, lit, TRUE, 0);
  }

  /** Gives a point its old gate back. Gates of the patch that read the point read what drove it. */
  restore(point: NodeId): void {
    const former = this.formerOf(point);
    const driver = this.lefts[point];
    this.substitute((lit) => (lit >> 1 === point ? driver ^ (lit & 1) : lit));
    this.substitute((lit) => (lit >> 1 === former ? 2 * point + (lit & 1) : lit));
    this.define(point, this.lefts[former], this.rights[former], this.xors[former]);
    this.formers.delete(point);
    this.points.delete(former);
  }

  /** The gates of the patch, fanins first. */
  patchGates(): NodeId[] {
    const gates: NodeId[] = [];
    for (const node of this.order) if (node >= this.newEnd && !this.points.has(node)) gates.push(node);
    return gates;
  }

  /** Sorts the gates and simplifies those of the patch. Returns false if the edit has made a loop. */
  endEdit(): boolean {
    if (!this.arrange()) return false;
    const { lefts, rights, xors } = this;
    let isSimpler = false;
    const bypassed = (lit: number): number => {
      if (!this.isPatchGate(lit >> 1) || !this.isBuffer(lit >> 1)) return lit;
      isSimpler = true;
      return lefts[lit >> 1] ^ (lit & 1);
    };
    for (const gate of this.patchGates()) {
      const [a, b] = [bypassed(lefts[gate]), bypassed(rights[gate])];
      const [low, high] = a < b ? [a, b] : [b, a];
      if (low > 1 && low >> 1 !== high >> 1) this.define(gate, high, low, xors[gate]);
      else if (xors[gate] === 1) this.define(gate, low ^ high, TRUE, 0);
      else this.define(gate, low === TRUE || low === high ? high : 0, TRUE, 0);
    }
    for (const point of this.formers.keys()) lefts[point] = bypassed(lefts[point]);
    return !isSimpler || this.arrange();
  }

  /** 1 for `roots` and all that depends on them. */
  fanoutCone(roots: Iterable<NodeId>): Uint8Array {
    const { lefts, rights, order } = this;
    const marks = new Uint8Array(this.size);
    for (const root of roots) marks[root] = 1;
    for (let i = 0; i < order.length; i++)
      marks[order[i]] |= marks[lefts[order[i]] >> 1] | marks[rights[order[i]] >> 1];
    return marks;
  }

  private define(node: NodeId, left: number, right: number, xor: number): void {
    this.lefts[node] = left;
    this.rights[node] = right;
    this.xors[node] = xor;
  }

  private reserve(): void {
    if (this.size <= this.lefts.length) return;
    const capacity = this.size + (this.size >> 2) + 16;
    this.lefts = extended(this.lefts, capacity);
    this.rights = extended(this.rights, capacity);
    this.xors = extended(this.xors, capacity);
  }

  /** Applies `image` to the fanins of the patch. */
  private substitute(image: (lit: number) => number): void {
    const { lefts, rights } = this;
    for (const point of this.formers.keys()) lefts[point] = image(lefts[point]);
    for (let node = this.newEnd; node < this.size; node++)
      if (!this.points.has(node)) this.define(node, image(lefts[node]), image(rights[node]), this.xors[node]);
  }

  private arrange(): boolean {
    const { lefts, rights, sources } = this;
    const states = new Uint8Array(this.size).fill(PLACED, 0, 1 + sources);
    const order = new IntList(this.oldEnd + this.size - this.newEnd);
    const path = new IntList();
    const place = (root: NodeId): boolean => {
      if (states[root] === 0) path.push(root);
      while (path.length > 0) {
        const node = path.top();
        const missing = states[lefts[node] >> 1] === PLACED ? rights[node] >> 1 : lefts[node] >> 1;
        states[node] = OPEN;
        if (states[missing] === OPEN) return false;
        if (states[missing] === 0) {
          path.push(missing);
        } else {
          states[node] = PLACED;
          order.push(path.pop());
        }
      }
      return true;
    };
    for (let node = 1 + sources; node < this.oldEnd; node++) if (!place(node)) return false;
    for (const former of this.points.keys()) if (!place(former)) return false;
    while (this.size > this.newEnd && states[this.size - 1] === 0) this.size--;
    this.unused = [];
    for (let node = this.size - 1; node >= this.newEnd; node--) if (states[node] === 0) this.unused.push(node);
    this.order = order.view();
    return true;
  }
}

import type { Reducer } from '../../../analyses/equivalence/sat-sweep.js';
import { imageIn } from '../../../core/ir/copy.js';
import { Editor } from '../../../core/ir/editor.js';
import type { Fanouts } from '../../../core/ir/fanouts.js';
import { type Lit, NO_LIT, type NodeId, notIf } from '../../../core/ir/literal.js';
import { Network, Op } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { choice } from '../../../dialects/choice/choice.js';

const DROPPED = -1;

/**
 * Joins each class of gates that a sweep proved equal by choices. A member may depend on its own class, so not all can
 * stay. A class is built once the fanins of all its members are. If none is that far, the earliest is built from the
 * members that are ready, among which is always the one that the sweep kept.
 */
export class ChoiceBuilder {
  private readonly swept: Network;
  private readonly fanouts: Fanouts;
  private readonly editor: Editor;
  /** For each class, by the gate that stands for it: its literal, once it is built. */
  private readonly images: Int32Array;
  /** The members of a class form a list, which begins with the gate that stands for it. */
  private readonly nextMembers: Int32Array;
  /** For each member: how many of its fanins are not built. For each class: how many members are not ready. */
  private readonly missing: Int32Array;
  private readonly unready: Int32Array;
  private readonly complete = new IntList();

  constructor(private readonly reducer: Reducer) {
    const swept = reducer.editor.network;
    const { size } = swept;
    this.swept = swept;
    this.fanouts = reducer.editor.fanouts();
    this.editor = new Editor(new Network(choice, size + (size >> 1)));
    this.images = new Int32Array(size);
    this.nextMembers = new Int32Array(size);
    this.missing = new Int32Array(size);
    this.unready = new Int32Array(size);
  }

  /** Keeps the first `outputs` outputs. */
  build(outputs: number): Network {
    const { swept, editor, images, complete } = this;
    for (let node = 1; node < swept.size; node++) if (swept.isGate(node)) this.enrol(node);
    for (let i = 0; i < swept.inputs.length; i++) this.finish(swept.inputs.items[i], editor.addInput());
    for (let earliest = 1; earliest < swept.size; earliest++) {
      complete.push(earliest);
      while (complete.length > 0) {
        const head = complete.pop();
        if (images[head] === NO_LIT) this.finish(head, this.join(head));
      }
    }
    for (let i = 0; i < outputs; i++) editor.addOutput(imageIn(images, swept.driver(i)));
    return editor.network;
  }

  private enrol(gate: NodeId): void {
    const { swept, nextMembers } = this;
    const head = this.reducer.forwards[gate] >> 1;
    const readsOwnClass = swept.fanin(gate, 0) >> 1 === head || swept.fanin(gate, 1) >> 1 === head;
    this.missing[gate] = readsOwnClass || !swept.isGate(head) ? DROPPED : 2;
    if (this.missing[gate] === DROPPED) return;
    this.unready[head]++;
    if (head === gate) {
      this.images[head] = NO_LIT;
    } else {
      nextMembers[gate] = nextMembers[head];
      nextMembers[head] = gate;
    }
  }

  /** The member from the earliest snapshot becomes the first structure. */
  private join(head: NodeId): Lit {
    const { nextMembers, missing } = this;
    const { origins } = this.reducer;
    let first = head;
    for (let member = head; member !== 0; member = nextMembers[member])
      if (missing[member] === 0 && origins[member] < origins[first]) first = member;
    let joined = this.copy(first);
    for (let member = head; member !== 0; member = nextMembers[member])
      if (missing[member] === 0 && member !== first) joined = this.editor.gate(Op.Choice, joined, this.copy(member));
    return joined;
  }

  /** In the phase of its class. */
  private copy(member: NodeId): Lit {
    const { swept, images } = this;
    const gate = this.editor.and(imageIn(images, swept.fanin(member, 0)), imageIn(images, swept.fanin(member, 1)));
    return notIf(gate, this.reducer.forwards[member] & 1);
  }

  private finish(head: NodeId, image: Lit): void {
    const { missing, unready } = this;
    const { first, next } = this.fanouts;
    this.images[head] = image;
    for (let slot = first[head]; slot !== 0; slot = next[slot]) {
      const reader = slot >> 1;
      if (missing[reader] <= 0 || --missing[reader] > 0) continue;
      const fanoutHead = this.reducer.forwards[reader] >> 1;
      if (--unready[fanoutHead] === 0) this.complete.push(fanoutHead);
    }
  }
}

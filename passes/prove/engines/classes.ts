import { IntList } from '../../../core/support/arrays.js';
import { mix, powerOfTwoAbove } from '../../../core/support/bits.js';
import type { States } from './states.js';

/** Candidate equivalence classes: nodes that no simulation has told apart, up to their phase. */
export class Classes {
  /** The nodes that have another as their leader, in order. */
  private readonly members = new IntList();
  /**
   * A hash table of the classes that `split` is making. A slot is:
   *
   *     old leader + 1 | hash of the difference from it | literal of the new leader
   */
  private readonly table: Int32Array;
  private readonly slots: number = 0;
  private readonly used = new IntList();

  /** `leaders` has for each node the literal of the first node of its class. It is changed in place. */
  constructor(readonly leaders: Int32Array) {
    for (let node = 1; node < leaders.length; node++) if (this.isMember(node)) this.members.push(node);
    this.slots = powerOfTwoAbove(2 * this.members.length);
    this.table = new Int32Array(3 * this.slots);
  }

  get memberCount(): number {
    return this.members.length;
  }

  isMember(node: number): boolean {
    return this.leaders[node] !== 2 * node;
  }

  release(node: number): void {
    this.leaders[node] = 2 * node;
  }

  /** Refines the classes by the present values. Returns whether any was split. */
  split(states: States): boolean {
    const { members, leaders, used } = this;
    let kept = 0;
    for (let i = 0; i < members.length; i++) {
      const node = members.items[i];
      let differs = 0;
      let hash = 0;
      for (let w = 0; w < states.stride; w++) {
        const difference = states.word(2 * node, w) ^ states.word(leaders[node], w);
        differs |= difference;
        hash = mix(hash, difference);
      }
      if (differs !== 0) this.regroup(node, hash);
      if (this.isMember(node)) members.items[kept++] = node;
    }
    members.length = kept;
    const hasSplit = used.length > 0;
    while (used.length > 0) this.table[used.pop()] = 0;
    return hasSplit;
  }

  private regroup(node: number, hash: number): void {
    const { table, leaders } = this;
    const key = 1 + (leaders[node] >> 1);
    const phase = leaders[node] & 1;
    let slot = mix(hash, key) & (this.slots - 1);
    while (table[3 * slot] !== 0 && (table[3 * slot] !== key || table[3 * slot + 1] !== hash))
      slot = (slot + 1) & (this.slots - 1);
    if (table[3 * slot] === 0) {
      table[3 * slot] = key;
      table[3 * slot + 1] = hash;
      table[3 * slot + 2] = 2 * node + phase;
      this.used.push(3 * slot);
    }
    leaders[node] = table[3 * slot + 2] ^ phase;
  }
}

/** The facts that each member equals its leader. */
export function factsOf(leaders: Int32Array): Int32Array {
  const facts = new IntList();
  for (let node = 1; node < leaders.length; node++) {
    if (leaders[node] === 2 * node) continue;
    facts.push(leaders[node]);
    facts.push(2 * node);
  }
  return facts.view();
}

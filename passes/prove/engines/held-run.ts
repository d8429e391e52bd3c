/**
 * Refines classes by runs from reset in which the inputs never change. A shift register or a pipeline is told apart only as a value
 * travels through it, one stage in each cycle. With held inputs that front is all that moves, and event-driven simulation follows it
 * in time that does not depend on the size of the machine. Plain simulation, or induction, would take time in the square of the length.
 */
import type { Meter } from '../../../core/sat/cone/meter.js';
import { IntList } from '../../../core/support/arrays.js';
import { mix, powerOfTwoAbove, randomWord } from '../../../core/support/bits.js';
import { MinHeap } from '../../../core/support/heap.js';
import { type Machine, UNKNOWN } from '../machine.js';
import type { Classes } from './classes.js';
import { States } from './states.js';

/** It ends after so many cycles without a split, or after so many events for each node. */
const PATIENCE = 32;
const EVENTS_PER_NODE = 32;
const TICKS_PER_EVENT = 8;

/** Classes by number, so that a split takes no time for the members that stay. */
class NumberedClasses {
  private readonly numbers: Int32Array;
  private readonly sizes = new IntList();
  /** The groups of the split at hand, by hash. Each is the place of its first node among the changed ones, plus 1. */
  private readonly table: Int32Array;
  // By that place: the size of the group, and then its number.
  private readonly counts: Int32Array;
  private readonly groups: Int32Array;

  constructor(private readonly leaders: Int32Array) {
    this.numbers = new Int32Array(leaders.length);
    this.table = new Int32Array(powerOfTwoAbove(2 * leaders.length));
    this.counts = new Int32Array(leaders.length);
    this.groups = new Int32Array(leaders.length);
    for (let node = 0; node < leaders.length; node++) {
      if (leaders[node] >> 1 === node) this.sizes.push(0);
      this.numbers[node] = leaders[node] >> 1 === node ? this.sizes.length - 1 : this.numbers[leaders[node] >> 1];
      this.sizes.items[this.numbers[node]]++;
    }
  }

  /** Members of a class stay together if the same runs have changed their values. Returns whether any class was split. */
  split(nodes: IntList, changes: IntList): boolean {
    const { numbers, sizes, table, counts, groups } = this;
    const mask = powerOfTwoAbove(2 * nodes.length) - 1;
    const before = sizes.length;
    table.fill(0, 0, mask + 1);
    for (let i = 0; i < nodes.length; i++) {
      const number = numbers[nodes.items[i]];
      let slot = mix(number, changes.items[i]) & mask;
      while (
        table[slot] !== 0 &&
        (numbers[nodes.items[table[slot] - 1]] !== number || changes.items[table[slot] - 1] !== changes.items[i])
      )
        slot = (slot + 1) & mask;
      if (table[slot] === 0) table[slot] = i + 1;
      counts[i] = 0;
      groups[i] = table[slot] - 1;
      counts[groups[i]]++;
    }
    for (let i = 0; i < nodes.length; i++) {
      const number = numbers[nodes.items[i]];
      if (groups[i] === i && counts[i] < sizes.items[number]) {
        sizes.items[number] -= counts[i];
        sizes.push(counts[i]);
        numbers[nodes.items[i]] = sizes.length - 1;
      }
      numbers[nodes.items[i]] = numbers[nodes.items[groups[i]]];
    }
    return sizes.length > before;
  }

  writeLeaders(): void {
    const { leaders, numbers } = this;
    const firsts = new Int32Array(this.sizes.length);
    firsts.fill(-1);
    for (let node = 0; node < leaders.length; node++) {
      const phase = leaders[node] & 1;
      if (firsts[numbers[node]] < 0) firsts[numbers[node]] = 2 * node + phase;
      leaders[node] = firsts[numbers[node]] ^ phase;
    }
  }
}

export class HeldRun {
  private readonly states: States;
  private readonly numbered: NumberedClasses;
  /** The gates and the registers that read node n are those of `readers` from `starts[n]` up to `starts[n + 1]`. */
  private readonly starts: Int32Array;
  private readonly readers: Int32Array;
  /** The registers whose next values may have changed, and the gates to evaluate. */
  private readonly due = new IntList();
  private readonly gates = new MinHeap();
  // The nodes that have changed in the cycle at hand, and the runs in which they have.
  private readonly changed = new IntList();
  private readonly changes = new IntList();
  private idleCycles = 0;
  private events = 0;

  constructor(
    private readonly machine: Machine,
    private readonly meter: Meter,
    classes: Classes,
    seed: number,
  ) {
    const { firstRegister, firstGate, size, resets } = machine;
    const states = new States(machine, 1);
    for (let node = 1; node < firstGate; node++) {
      const isFree = node < firstRegister || resets[node - firstRegister] === UNKNOWN;
      states.values[node] = isFree ? randomWord(seed, node, 0) : -resets[node - firstRegister];
      if (node >= firstRegister) this.due.push(node);
    }
    states.evaluate();
    classes.split(states);
    this.states = states;
    this.numbered = new NumberedClasses(classes.leaders);
    this.starts = new Int32Array(size + 1);
    this.readers = new Int32Array(2 * size);
    this.listReaders();
    meter.spend(8 * size);
  }

  /** Returns false once it has ended, and has written the classes back. */
  nextCycle(): boolean {
    const { machine, states, due, gates, changed, changes } = this;
    const { values } = states;
    const moves = states.word(machine.constraint, 0);
    changed.clear();
    changes.clear();
    while (due.length > 0) {
      const register = due.pop();
      this.note(register, (states.word(machine.nextOf(2 * register), 0) ^ values[register]) & moves);
    }
    for (let i = 0; i < changed.length || gates.size > 0;) {
      if (i < changed.length) {
        this.apply(changed.items[i], changes.items[i++]);
        continue;
      }
      const gate = gates.pop();
      const value = states.word(machine.fanins[2 * gate], 0) & states.word(machine.fanins[2 * gate + 1], 0);
      this.note(gate, value ^ values[gate]);
    }
    this.idleCycles = this.numbered.split(changed, changes) ? 0 : this.idleCycles + 1;
    this.events += changed.length;
    this.meter.spend(TICKS_PER_EVENT * changed.length);
    if (due.length > 0 && this.idleCycles < PATIENCE && this.events / EVENTS_PER_NODE < machine.size) return true;
    this.numbered.writeLeaders();
    return false;
  }

  private note(node: number, change: number): void {
    if (change === 0) return;
    this.changed.push(node);
    this.changes.push(change);
  }

  private apply(node: number, change: number): void {
    const { starts, readers } = this;
    this.states.values[node] ^= change;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (readers[i] < this.machine.firstGate) this.due.push(readers[i]);
      else this.gates.push(readers[i], readers[i]);
    }
  }

  /** The node that one side of a gate reads, or on side 0 a register. Otherwise 0. */
  private faninOf(node: number, side: number): number {
    const { machine } = this;
    if (node >= machine.firstGate) return machine.fanins[2 * node + side] >> 1;
    return side === 0 ? machine.nextOf(2 * node) >> 1 : 0;
  }

  private listReaders(): void {
    const { starts, readers } = this;
    const { firstRegister, size } = this.machine;
    for (let i = 2 * firstRegister; i < 2 * size; i++) starts[this.faninOf(i >> 1, i & 1)]++;
    for (let node = 1; node <= size; node++) starts[node] += starts[node - 1];
    for (let i = 2 * firstRegister; i < 2 * size; i++) readers[--starts[this.faninOf(i >> 1, i & 1)]] = i >> 1;
  }
}

/** Which inputs and registers each property depends on. Those of one cycle in the logic always go together, and share a bit. */
import { positions } from '../../../core/ir/copy.js';
import { IntList } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';

/** Beyond this, neighbours among the lightest share a bit, which keeps time and memory linear. */
const MAX_BITS = 2048;

export class Supports {
  /** The number of all inputs and registers. */
  readonly total: number;

  constructor(
    /** How many of them each bit stands for, heaviest first. */
    readonly weights: Int32Array,
    /** The bits of each property. */
    readonly rows: readonly Int32Array[],
  ) {
    this.total = weights.reduce((sum, weight) => sum + weight, 0);
  }

  weigh(word: number, bits: number): number {
    let sum = 0;
    for (let rest = bits; rest !== 0; rest &= rest - 1) sum += this.weights[32 * word + lowestBit(rest)];
    return sum;
  }

  sizeOf(property: number): number {
    return this.rows[property].reduce((sum, bits, word) => sum + this.weigh(word, bits), 0);
  }

  /** The share of all inputs and registers on which two properties agree. */
  affinity(a: number, b: number): number {
    const distance = this.rows[a].reduce((sum, bits, word) => sum + this.weigh(word, bits ^ this.rows[b][word]), 0);
    return 1 - distance / Math.max(1, this.total);
  }
}

/** The node that another reads in the same cycle or the one before; -1 after the last. */
function sourceOf(machine: Machine, node: number, index: number): number {
  if (node >= machine.firstGate) return index < 2 ? machine.fanins[2 * node + index] >> 1 : -1;
  return node >= machine.firstRegister && index === 0 ? machine.nextOf(2 * node) >> 1 : -1;
}

/** Tarjan's strongly connected components. Each is named by one of its nodes, and comes after those that it reads. */
function componentsOf(machine: Machine): { names: Int32Array; order: Int32Array } {
  const [numbers, lows, visited] = [0, 0, 0].map(() => new Int32Array(machine.size));
  const names = new Int32Array(machine.size).fill(-1);
  const [path, waiting, order] = [new IntList(), new IntList(), new IntList()];
  let count = 0;
  const enter = (node: number): void => {
    numbers[node] = lows[node] = ++count;
    path.push(node);
    waiting.push(node);
  };
  for (let root = 0; root < machine.size; root++) {
    if (numbers[root] === 0) enter(root);
    while (path.length > 0) {
      const node = path.top();
      const source = sourceOf(machine, node, visited[node]);
      if (source < 0) {
        path.pop();
        while (lows[node] === numbers[node] && names[node] < 0) {
          names[waiting.top()] = node;
          order.push(waiting.pop());
        }
      } else if (numbers[source] === 0) {
        enter(source);
      } else {
        if (names[source] < 0) lows[node] = Math.min(lows[node], lows[source]);
        visited[node]++;
      }
    }
  }
  return { names, order: order.view() };
}

/** Pairs of a component and one that it reads, in an order in which values can flow. */
function edgesOf(machine: Machine, names: Int32Array, order: Int32Array): Int32Array {
  const edges = new IntList();
  for (const node of order) {
    for (let i = 0, source; (source = sourceOf(machine, node, i)) >= 0; i++) {
      if (names[source] === names[node]) continue;
      edges.push(names[node]);
      edges.push(names[source]);
    }
  }
  return edges.view();
}

/** It takes one sweep for each 32 bits. */
export function supportsOf(machine: Machine): Supports {
  const { names, order } = componentsOf(machine);
  const sizes = new Int32Array(machine.size);
  for (let node = 1; node < machine.firstGate; node++) sizes[names[node]]++;
  const units = positions(machine.size)
    .filter((name) => sizes[name] > 0)
    .toSorted((a, b) => sizes[b] - sizes[a] || a - b);
  const half = MAX_BITS / 2;
  const bits = units.map((_, i) =>
    i < half ? i : half + Math.floor((i - half) * Math.min(1, half / (units.length - half))),
  );
  const weights = new Int32Array((bits.at(-1) ?? -1) + 1);
  units.forEach((name, i) => (weights[bits[i]] += sizes[name]));

  const edges = edgesOf(machine, names, order);
  const words = (weights.length + 31) >> 5;
  const table = new Int32Array(words * machine.bads.length);
  const masks = new Int32Array(machine.size);
  for (let word = 0, unit = 0; word < words; word++) {
    masks.fill(0);
    for (; unit < units.length && bits[unit] >> 5 === word; unit++) masks[units[unit]] = 1 << bits[unit];
    for (let at = 0; at < edges.length; at += 2) masks[edges[at]] |= masks[edges[at + 1]];
    machine.bads.forEach((bad, property) => (table[words * property + word] = masks[names[bad >> 1]]));
  }
  return new Supports(
    weights,
    Array.from(machine.bads, (_, property) => table.subarray(words * property, words * (property + 1))),
  );
}

/** From a 0 or 1 for each of some registers, property after property. */
export function supportsFrom(flags: Int32Array, properties: number): Supports {
  const registers = flags.length / properties;
  const rows = Array.from({ length: properties }, () => new Int32Array((registers + 31) >> 5));
  rows.forEach((row, property) => {
    for (let i = 0; i < registers; i++) row[i >> 5] |= flags[property * registers + i] << i;
  });
  return new Supports(new Int32Array(registers).fill(1), rows);
}

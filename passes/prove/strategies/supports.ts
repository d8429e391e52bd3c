/** Which inputs and registers each property depends on. Those of one cycle in the logic always go together, and share a bit. */
import { positions } from '../../../core/ir/copy.js';
import { IntList } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';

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

/** It takes one sweep for each 32 properties. */
export function supportsOf(machine: Machine): Supports {
  const { names, order } = componentsOf(machine);
  const weights = new Int32Array(machine.size);
  for (let node = 1; node < machine.firstGate; node++) weights[names[node]]++;
  const units = positions(machine.size)
    .filter((name) => weights[name] > 0)
    .toSorted((a, b) => weights[b] - weights[a] || a - b);
  const rows = Array.from(machine.bads, () => new Int32Array((units.length + 31) >> 5));
  const masks = new Int32Array(machine.size);
  for (let first = 0; first < rows.length; first += 32) {
    masks.fill(0);
    machine.bads.subarray(first, first + 32).forEach((bad, bit) => (masks[names[bad >> 1]] |= 1 << bit));
    for (let at = order.length - 1; at >= 0; at--) {
      const mask = masks[names[order[at]]];
      for (let i = 0, source; mask !== 0 && (source = sourceOf(machine, order[at], i)) >= 0; i++)
        masks[names[source]] |= mask;
    }
    units.forEach((name, unit) => {
      for (let rest = masks[name]; rest !== 0; rest &= rest - 1) rows[first + lowestBit(rest)][unit >> 5] |= 1 << unit;
    });
  }
  return new Supports(
    units.map((name) => weights[name]),
    rows,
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

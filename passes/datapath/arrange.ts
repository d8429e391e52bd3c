import { MinHeap } from '../../core/support/heap.js';

const MAX_SWEEPS = 20;

/**
 * Puts items in a row so that the wires between them are short. The row begins at the item that most wires leave, and goes on with
 * the one most tied to those before it. Neighbours then swap while that helps.
 */
export function arrange(items: readonly number[], wires: readonly (readonly [from: number, to: number])[]): number[] {
  const ties = new Map(items.map((item) => [item, new Map<number, number>()]));
  const waiting = new Map(items.map((item) => [item, 0]));
  const add = (counts: Map<number, number> | undefined, key: number, amount: number): unknown =>
    counts?.set(key, (counts.get(key) ?? 0) + amount);
  const tiesOf = (item: number): Map<number, number> => ties.get(item) as Map<number, number>;
  for (const [from, to] of wires.filter(([a, b]) => a !== b)) {
    add(ties.get(from), to, 1);
    add(ties.get(to), from, 1);
    add(waiting, from, -1);
    add(waiting, to, 2);
  }
  const heap = new MinHeap();
  for (const [item, key] of waiting) heap.push(key, item);
  const places = new Map<number, number>();
  while (heap.size > 0) {
    const item = heap.pop();
    if (places.has(item)) continue;
    places.set(item, places.size);
    for (const [other, count] of tiesOf(item)) {
      add(waiting, other, -4 * count);
      if (!places.has(other)) heap.push(waiting.get(other) as number, other);
    }
  }
  const row = [...places.keys()];
  const pull = (item: number, at: number): number =>
    [...tiesOf(item)].reduce((sum, [other, count]) => {
      const place = places.get(other) as number;
      return sum + (place > at + 1 ? count : place < at ? -count : 0);
    }, 0);
  for (let sweep = 0, swapped = true; sweep < MAX_SWEEPS && swapped; sweep++) {
    swapped = false;
    for (let at = 0; at + 1 < row.length; at++) {
      if (pull(row[at], at) <= pull(row[at + 1], at)) continue;
      [row[at], row[at + 1], swapped] = [row[at + 1], row[at], true];
      places.set(row[at], at).set(row[at + 1], at + 1);
    }
  }
  return row;
}

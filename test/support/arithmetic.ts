/** Adders in the structures that elaboration gives them. Words are literals, the least significant first. */
import { not } from '../../index.js';

/** For each bit: the generate of all bits up to it. */
const PREFIX_NETWORKS = {
  ripple: (pairs, join) =>
    pairs.reduce((done, pair) => [...done, done.length === 0 ? pair : join(pair, done.at(-1))], []),
  koggeStone(pairs, join) {
    let row = pairs;
    for (let span = 1; span < row.length; span *= 2)
      row = row.map((pair, i, before) => (i < span ? pair : join(pair, before[i - span])));
    return row;
  },
  sklansky(pairs, join) {
    if (pairs.length === 1) return pairs;
    const [low, high] = [pairs.slice(0, pairs.length >> 1), pairs.slice(pairs.length >> 1)].map((half) =>
      PREFIX_NETWORKS.sklansky(half, join),
    );
    return [...low, ...high.map((pair) => join(pair, low.at(-1)))];
  },
};
export const NETWORKS = Object.keys(PREFIX_NETWORKS);

/** The result has the carry as a last bit. */
export function add(b, x, y, network = 'ripple', carry = 0) {
  const pairs = x.map((bit, i) => [b.and(bit, y[i]), b.xor(bit, y[i])]);
  const join = ([g, p], [lowG, lowP]) => [b.or(g, b.and(p, lowG)), b.and(p, lowP)];
  const carries = [
    carry,
    ...PREFIX_NETWORKS[network]([join(pairs[0], [carry, 0]), ...pairs.slice(1)], join).map(([g]) => g),
  ];
  return carries.map((each, i) => (i < x.length ? b.xor(pairs[i][1], each) : each));
}

export const subtract = (b, x, y, network) =>
  add(
    b,
    x,
    y.map((bit) => not(bit)),
    network,
    1,
  );

/** Adds rows of one width by a tree of full adders, modulo that width. */
export function sumOf(b, rows, network) {
  const queue = [...rows];
  while (queue.length > 2) {
    const [x, y, z] = queue.splice(0, 3);
    const halves = x.map((bit, i) => b.xor(bit, y[i]));
    const carries = x.map((bit, i) => b.or(b.and(bit, y[i]), b.and(halves[i], z[i])));
    queue.push(
      halves.map((half, i) => b.xor(half, z[i])),
      [0, ...carries.slice(0, -1)],
    );
  }
  return add(b, queue[0], queue[1], network).slice(0, -1);
}

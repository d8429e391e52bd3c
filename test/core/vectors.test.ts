import { beforeAll, expect, it } from 'vitest';
import { COSTS, HIGHS, LANES, LOWS, SECOND, TIMES } from '../../core/analysis/cut-lanes.js';
import { AND, OR, XOR } from '../../core/logic/gate.js';
import { BATCH } from '../../core/logic/vectors.js';
import { compileEngine } from '../../tools/engine/compile.js';
import { dice } from '../support/networks.js';
import * as plain from '../support/vector-exports.js';

const PLAIN = new Map(Object.entries(plain));
let simd;
beforeAll(async () => {
  const binary = await compileEngine(false, false, ['test/support/vector-exports.ts']);
  simd = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { abort() {} } }).exports;
}, 180_000);

/** Like a call of the plain version, it changes the arrays in place. */
function callSimd(name, args) {
  const values = args.map((arg) =>
    typeof arg === 'object' ? simd.newWords(Math.max(arg.length, arg.byteLength >> 2)) : arg,
  );
  const views = args.map(
    (arg, i) => typeof arg === 'object' && new arg.constructor(simd.memory.buffer, values[i], arg.length),
  );
  views.forEach((view, i) => view && view.set(args[i]));
  const result = simd[name](...values);
  views.forEach((view, i) => view && args[i].set(view));
  return result;
}

const roll = dice(7);
const word = () => (roll(1 << 16) << 16) | roll(1 << 16);
const sparse = () => word() & word() & word() & word();
const ints = (length, draw = word) => Int32Array.from({ length }, draw);
const reals = (length) => Float32Array.from({ length }, () => word() / 2 ** 29);
const rowsOf = (array, starts, count) => starts.map((start) => array.slice(start, start + count));
const ROW = 200;

/** Each draws arguments, and may say which part of them the function answers for. */
const CASES = {
  copy: () => [[ints(24), ints(24), roll(20)]],
  find: () => [[Uint8Array.from({ length: 64 }, () => 8 * roll(32)), 8 * roll(32), roll(20), roll(49)]],
  gate() {
    const stride = 1 << roll(6);
    const words = ints(8 * stride, roll(4) === 0 ? () => 0 : word);
    return [[words, stride, 7, roll(14), roll(14), [AND, OR, XOR, roll(14)][roll(4)]]];
  },
  cover: () => [[ints(32, roll(4) === 0 ? () => 0 : word), ints(17, () => roll(14)), ints(9, sparse), 2, 2 + roll(8)]],
  divisors() {
    const masks = Int32Array.of(sparse(), roll(2) * sparse(), word(), word());
    const samples = ints(128, (_, i) => masks[2 + (i & 1)] ^ [0, -1, sparse()][roll(3)]);
    return [[samples, 32 * roll(2), 1 + roll(32), masks]];
  },
  spread() {
    const places = Int32Array.from([0, 1, 2, 3, 4, 5].filter(() => roll(2) === 0));
    return [[ints(2), places, places.length]];
  },
  weigh: () => [[reals(BATCH * 14), 1 + roll(12), reals(16), roll(2) === 0 ? 0 : -1000]],
  read() {
    const count = roll(65);
    return [
      [ints(LANES, () => roll(1 << 20)), ints(70), count, roll(32)],
      ([lanes]) => rowsOf(lanes, [LOWS, TIMES, COSTS], count),
    ];
  },
  split() {
    const count = 1 + roll(65);
    return [
      [ints(LANES), count, word(), ints(32, () => 1 << roll(32))],
      ([lanes]) => rowsOf(lanes, [LOWS + SECOND, HIGHS + SECOND], count),
    ];
  },
  pair() {
    const lanes = ints(LANES, (_, i) => (i < TIMES ? sparse() : roll(1 << 20)));
    return [
      [lanes, 1 + roll(13), 1 + roll(13), word(), 2 + roll(8), ints(4 * ROW)],
      (args, found) => rowsOf(args[5], [0, ROW, 2 * ROW], found),
    ];
  },
  choose() {
    const pairs = ints(4 * ROW, (_, i) => (i < 2 * ROW ? sparse() : roll(12)));
    return [[pairs, roll(60), 1 + roll(64), roll(12), ints(3 * SECOND)], (args) => args[4]];
  },
  group() {
    // Every match reads the first leaf.
    const rows = reals(56).map((value, i) => (i >= 12 && roll(2) === 0 ? -Infinity : value));
    const arrivals = Float64Array.from({ length: 16 }, () => 1000 + word() / 3e8);
    const refs = ints(16, () => roll(3));
    return [[rows, ints(7, () => roll(8)), 1 + roll(6), arrivals, reals(16), refs, -roll(2), reals(16)]];
  },
  least() {
    const lanes = Float32Array.from({ length: 64 }, () => (roll(8) === 0 ? Infinity : roll(6) / 10));
    return [[lanes, 8 * roll(9), roll(2), roll(6) / 10, [Infinity, roll(6) / 10][roll(2)]]];
  },
  pack() {
    const count = roll(65);
    return [[ints(2 * SECOND), count, word() & word(), sparse(), ints(64)], (args) => args[4].slice(0, count)];
  },
};

it.each(Object.entries(CASES))('the SIMD version of %s gives what the plain one does', (name, draw) => {
  for (let round = 0; round < 500; round++) {
    const [args, promised = (all) => all] = draw();
    const copies = structuredClone(args);
    const [expected, result] = [PLAIN.get(name)(...args), callSimd(name, copies)];
    expect([result, promised(copies, result)]).toEqual([expected, promised(args, expected)]);
  }
});

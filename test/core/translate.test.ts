import { beforeAll, expect, it } from 'vitest';
import { PREAMBLE } from '../support/random-programs.js';
import { compareRandom, functionsOf, outcomeOf, randomBodies, threeWays } from '../support/translated.js';

const LEAST = -(2 ** 31);
const MOST = 2 ** 31 - 1;

/** A body, its arguments `a`, `b` and `r`, and its result. */
const VALUES = [
  ['return Number(a >>> 0 > 5);', [-1], 1],
  ['return (a >>> 0) % b;', [-1, 10], 5],
  ['return Number(a === 0xffffffff) + 2 * Number(a < 0x80000000);', [-1], 2],
  ['return (a * a) / 2;', [65536], 2 ** 31],
  ['return (a * a + 1) | 0;', [65536], 1],
  ['return (31 * a + b) | 0;', [MOST, 5], 2147483622],
  ['return Math.imul(a, 0x9e3779b1);', [MOST], -506952113],
  ['return Math.abs(a) + Math.floor(r);', [LEAST, 0, 1e10], 2 ** 31 + 1e10],
  ['return Number(0 < 1 << a);', [8], 1],
  ['ints[0] = r; bytes[0] = -r; return ints[0] + bytes[0];', [0, 0, 2 ** 32 + 3.5], 256],
  ['return (bytes[0] = a);', [300], 300],
  ['ints[tick()] += 5; return ticks;', [], 1],
  ['ints.fill(1, -3, -1); return ints[4] + ints[5] + ints[6] + ints[7];', [], 49],
  ['return r ? 1 : Math.max(a, r) > 0 ? 2 : 3;', [1, 0, NaN], 3],
  ["const text = a > 0 ? 'x' : ''; return text ? 1 : `${a}${a < b}`.length;", [-12, 0], 7],
  ['return Math.round(r) + a ** b;', [2, 10, -2.5], 1022],
  ["return Number(`n${a}` === 'n' + a) + 'a b'.indexOf(' ');", [4], 2],
  ['const max = a, min = b, abs = 1, i32 = 2; return Math.min(max, min) + Math.abs(-abs) + i32;', [3, 4], 6],
  ['return popCount(a);', [7], -7],
  ['new Noisy(); const { low }: Odd = { low: 1, unread: tick() }; return ticks + low;', [], 3],
  ['return apply((n) => n / 2, a) + apply(() => 1, a);', [3], 2.5],
  ['return pick()(tick());', [], 2],
  ['const shape: Shape = new Square(); return shape.area(a);', [3], 9],
  ['const made = new Late(a); return made.twice + made.early;', [4], 9],
  ['return sum({ low: a, high: r }) + Uint8Array.of(a, 257)[1] + new Int32Array([0xffffffff])[0];', [1, 0, 0.5], 1.5],
  ['return new Implied().more + new Implied(a).more;', [5], 10],
  ['return Number(isEven(a));', [10], 1],
  [
    'const all = [new Base(a)]; let n = 0; for (let x = all.pop(); x !== undefined; x = all.pop()) n += x.n; return n;',
    [4],
    4,
  ],
  ["const texts: string[] = []; return (texts.shift() ?? 'none').length;", [], 4],
  ["const text = a > 0 ? 'x' : undefined; return `${text}`.length;", [0], 9],
  ["return 'abc'.indexOf('', a) + 10 * 'abc'.indexOf('', b) + 100 * 'abc'.indexOf('c', b);", [2, 7], -68],
  [
    'const odd: Odd = { low: 1, unread: 0, on: (tick(), undefined) }; idle(); return ticks + Number(odd.on === true);',
    [],
    2,
  ],
  ['new Watcher(); const odd: Odd = { low: 1, unread: new Clock().now }; return ticks + odd.low;', [], 3],
];

const DECLARATIONS = `
function popCount(word: number): number { return -word; }
class Noisy { unread = tick(); }
interface Odd { low: number; unread: number; on?: boolean }
function apply(map: (n: number) => Real, n: number): Real { return map(n); }
function same(n: number): number { return n; }
function pick(): (n: number) => number { tick(); return same; }
interface Shape { area(side: number): number }
class Squarer implements Shape { area(side: number): number { return side * side; } }
class Square extends Squarer {}
class Early { early = tick(); }
class Base { constructor(readonly n = 3) {} }
class Implied extends Base { more = this.n + 1; }
class Late extends Early { twice = this.n * (this.early + 1); constructor(readonly n: number) { super(); } }
function idle(): void { return (tick(), undefined); }
class Clock { get now(): number { return tick(); } }
class Watcher { clock = new Clock(); unread = this.clock.now; }
function sum({ low, high }: Pair): Real { return low + high; }
function isEven(n: number): boolean { return n === 0 || isOdd(n - 1); }
function isOdd(n: number): boolean { return n !== 0 && isEven(n - 1); }
`;

/** A body, its arguments, and what the checked build says. */
const TRAPS = [
  ['const x = a * a; return x;', [65536], 'integer overflow: 4294967296 does not fit 32 bits'],
  ['return Number(a + b > 0);', [MOST, 1], 'integer overflow'],
  ['a -= b; return a;', [LEAST, 1], 'integer overflow'],
  ['a++; return a;', [MOST], 'integer overflow'],
  ['box.count = a; return --box.count;', [LEAST], 'integer overflow'],
  ['a = -a; return a;', [LEAST], 'integer overflow'],
  ['a = Math.abs(a); return a;', [LEAST], 'integer overflow'],
  ['a = Math.floor(r); return a;', [0, 0, 3e9], 'integer overflow'],
  ['a = Math.round(r); return a;', [0, 0, NaN], 'integer overflow: NaN'],
  ['return (a * b) | 0;', [MOST, MOST], 'use Math.imul'],
  ['return a % b;', [1, 0], 'division by zero'],
  ['return ints[a];', [8], 'the index 8 is outside an array of length 8'],
  ['reals[a] = 1; return 0;', [-1], 'the index -1'],
  ['return list[a];', [4], 'the index 4'],
  ['list[a] = 1; return 0;', [5], 'the index 5'],
  ['list.length = a; return 0;', [5], 'can only shorten'],
  ['list.length = 0; return list.pop()!;', [], 'the array is empty'],
  ['ints.fill(1, 0, a); return 0;', [9], 'the index 9'],
  ['copyInts(ints, 0, box.items, a, 4); return 0;', [5], 'the index 8'],
  ['copyFew(ints, a, box.items, 0, 4); return 0;', [5], 'the index 8'],
  ["return 'abc'.charCodeAt(a);", [3], 'the index 3'],
  ['return lowestBit(a);', [0], 'zero has no lowest bit'],
  ['return maybe(a)!.count;', [0], 'this is undefined'],
  ['assert(a > 0, `${a} is not positive`); return 7;', [0], '0 is not positive'],
];

const random = randomBodies(0, 120);
const bodies = [...random, ...[...VALUES, ...TRAPS].map(([body]) => body)];
const nameOf = (body) => `f${bodies.indexOf(body)}`;
const padded = (args) => [...args, 0, 0, 0].slice(0, 3);

let builds;
beforeAll(async () => {
  builds = await threeWays(functionsOf(bodies) + PREAMBLE + DECLARATIONS);
}, 300_000);

it('gives what JavaScript does for random programs, unless it refuses them or the checked build stops them', () => {
  const { refused, agreed, trapped, wrong } = compareRandom(builds, random, 20);
  expect(wrong).toEqual([]);
  expect(refused).toBeLessThan(random.length / 5);
  expect(trapped).toBeLessThan(agreed / 5);
});

it.each(VALUES)('computes %s', (body, args, result) => {
  const [script, plain, checked] = Object.values(builds).map((build) => outcomeOf(build, nameOf(body), padded(args)));
  expect([script[0], plain, checked]).toEqual([result, script, script]);
});

it.each(TRAPS)('in the checked build, stops %s', (body, args, message) => {
  const run = () => outcomeOf(builds.checked, nameOf(body), padded(args));
  expect(run).toThrow(message);
  expect(run).toThrow(`program.ts:${bodies.indexOf(body) + 1})`);
});

it('in the plain build, ends a fill at the end of its array', () => {
  const name = nameOf('ints.fill(1, 0, a); return 0;');
  expect(outcomeOf(builds.plain, name, [100, 0, 0])).toEqual(outcomeOf(builds.script, name, [100, 0, 0]));
});

it('asserts as JavaScript, and not in the plain build', () => {
  const name = nameOf(TRAPS.at(-1)[0]);
  expect(() => builds.script[name](0)).toThrow('0 is not positive');
  expect(builds.plain[name](0, 0, 0)).toBe(7);
});

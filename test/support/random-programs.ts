/** Seeded random functions in and near the subset of kernels. */
import { dice } from './networks.js';

/** What every function may use. `observe` shows the state that a call leaves. */
export const PREAMBLE = `
enum Kind { A, B = 5, C }
const MASK = 0xffff0000;
const HALF = 0.5;
const WHOLE: Real = 3;
const ints = new Int32Array(8);
const bytes = new Uint8Array(8);
const reals = new Float64Array(8);
const floats = new Float32Array(8);
let list: number[] = [];
let ticks = 0;
interface Pair { low: number; high: Real }
class Box {
  count = 1;
  share: Real = 2;
  items = new Int32Array(8);
  private hidden = 0;
  get next(): number { return tick() & 7; }
  get level(): number { return this.hidden; }
  set level(value: number) { this.hidden = value & 255; }
  step(by: number, times = 2): number { this.count = (this.count + Math.imul(by, times)) & 1023; return this.count; }
}
class Crate extends Box {
  override step(by: number, times = 2): number { return super.step(by, times) ^ tick(); }
}
const boxes: Box[] = [new Box(), new Crate()];
let box = boxes[0];
function tick(): number { return ++ticks; }
function swap(): number { box = boxes[tick() & 1]; ints[ticks & 7] = ticks; return ticks & 7; }
function some(): Box { return boxes[tick() & 1]; }
function maybe(n: number): Box | undefined { return (n & 2) === 0 ? undefined : boxes[n & 1]; }
function less(a: number, b: Real): Real { return a - b; }
function first<T>(a: T, _b: T): T { return a; }
function pair(low: number, high: Real): Pair { return { high: high + tick(), low: low ^ tick() }; }
export function reset(): void {
  for (let i = 0; i < 8; i++) { ints[i] = i * i - 9; bytes[i] = 37 * i; reals[i] = i / 4 - 1; floats[i] = i / 3; }
  for (const each of boxes) { each.count = 1; each.share = 2; each.level = 3; each.items.fill(4); }
  list = [3, 1, 2, 0];
  ticks = 0;
  box = boxes[0];
}
export function observe(i: number): Real {
  if (i < 32) return i < 16 ? (i < 8 ? ints[i] : bytes[i - 8]) : i < 24 ? reals[i - 16] : floats[i - 24];
  if (i < 48) return boxes[i & 1].items[(i >> 1) & 7];
  if (i < 54) return i < 50 ? boxes[i & 1].count : i < 52 ? boxes[i & 1].share : boxes[i & 1].level;
  if (i < 56) return i === 54 ? ticks : list.length;
  return i - 56 < list.length ? list[i - 56] : 0;
}
`;
export const OBSERVED = 64;

const SMALL = ['0', '1', '2', '3', '5', '7', '8', '31', '32', '33', '255', '256', '(-1)', '(-7)', 'Kind.C'];
const LARGE = ['65536', '46341', '0x7fffffff', '(-2147483648)', '1_000_000', '(1 << 30)'];
const WIDE = ['0x80000000', '0xffffffff', '0x9e3779b9', 'MASK', '4294967296', '9007199254740991'];
const FRACTIONS = [
  '0.5',
  '(-0.5)',
  '2.5',
  '1e3',
  '1e10',
  '1e300',
  '0.1',
  'HALF',
  'WHOLE',
  'Infinity',
  'NaN',
  '(2 ** 31)',
];

/**
 * The body of a function of `a` and `b`, which are integers, and the Real `r`. Now and then a part has the wrong type.
 * A divisor gets `+ 0`, since an integer has no negative zero.
 */
export function randomBody(seed: number) {
  const roll = dice(Math.imul(seed, 0x9e3779b1));
  const pick = (...choices) => {
    const choice = choices[roll(choices.length)];
    return typeof choice === 'function' ? choice() : choice;
  };
  const index = (d) =>
    roll(25) === 0 ? integer(d) : pick(`${roll(8)}`, 'swap()', 'box.next', () => `${number(d)} & 7`);
  const integerPlace = (d) =>
    pick(
      'x',
      'y',
      'a',
      'box.count',
      'some().count',
      'box.level',
      () => `list[(${index(d)}) & 1]`,
      () => element(d),
    );
  const element = (d) => `${pick('ints', 'bytes', 'box.items', 'some().items')}[${index(d)}]`;
  const realPlace = (d) => pick('s', 'r', 'box.share', 'some().share', () => `${pick('reals', 'floats')}[${index(d)}]`);
  const number = (d) => [integer, integer, real, wide][roll(4)](d);
  const assignment = (d) =>
    pick(
      () => `${integerPlace(d)} ${pick('=', '+=', '-=', '*=', '%=')} ${integer(d)}`,
      () => `${integerPlace(d)} ${pick('&=', '|=', '^=', '<<=', '>>=')} ${number(d)}`,
      () => `${integerPlace(d)} >>>= ${roll(8) === 0 ? integer(d) : 1 + roll(31)}`,
      () => `${integerPlace(d)}${pick('++', '--')}`,
      () => `${pick('++', '--')}${integerPlace(d)}`,
    );
  const realAssignment = (d) =>
    pick(
      () => `${realPlace(d)} ${pick('=', '+=', '-=', '*=', '%=')} ${number(d)}`,
      () => `${roll(12) === 0 ? integerPlace(d) : pick(realPlace(d), element(d))} /= ${number(d)} + 0`,
      () => `${element(d)} ${pick('=', '+=', '*=', '>>>=')} ${number(d)}`,
      () => `${realPlace(d)}${pick('++', '--')}`,
    );

  function integer(depth = 0) {
    const d = depth - 1;
    if (roll(150) === 0) return pick(real, wide, flag);
    if (depth <= 0) return pick('a', 'b', 'x', 'y', 'box.count', 'tick()', pick(...SMALL), pick(...SMALL, ...LARGE));
    return pick(
      () => `(${integer(d)} ${pick('+', '-', '*', '+', '-', '%', '||', '&&')} ${integer(d)})`,
      () => `(${number(d)} ${pick('&', '|', '^', '<<', '>>')} ${number(d)})`,
      () => `((${integer(d)} ${pick('+', '-', '*')} ${pick(integer(d), wide(d))}) ${pick('| 0', '>>> 3', '& 255')})`,
      () => pick(`(-${integer(d)})`, `(~${number(d)})`, `(${wide(d)} % ${integer(d)})`),
      () => `(${condition(d)} ? ${integer(d)} : ${integer(d)})`,
      () => `Math.${pick('min', 'max')}(${integer(d)}, ${integer(d)})`,
      () => pick(`Math.imul(${number(d)}, ${number(d)})`, `Math.clz32(${number(d)})`, `Number(${flag(d)})`),
      () => `Math.${pick('abs', 'sign')}(${integer(d)})`,
      () => `Math.${pick('floor', 'ceil', 'round', 'trunc')}(${number(d)})`,
      () => `(${assignment(d)})`,
      () => integerPlace(d),
      () =>
        pick(`some().step(${integer(d)})`, `box.step(${integer(d)}, swap())`, `first(${integer(d)}, ${integer(d)})`),
      () => pick(`list.indexOf(${integer(d)})`, `(maybe(${integer(d)}) ?? box).count`, `pair(${integer(d)}, r).low`),
    );
  }

  function wide(depth = 0) {
    const d = depth - 1;
    if (depth <= 0) return pick(...WIDE, '(a >>> 0)', '(x >>> b)');
    return pick(
      () => `(${number(d)} >>> ${pick('0', '32', () => integer(d))})`,
      () => `(${wide(d)} ${pick('+', '-', '*')} ${pick(integer(d), wide(d))})`,
      () => pick(`(-${wide(d)})`, `(${condition(d)} ? ${wide(d)} : ${integer(d)})`),
    );
  }

  function real(depth = 0) {
    const d = depth - 1;
    if (depth <= 0) return pick('r', 's', 'box.share', pick(...FRACTIONS));
    return pick(
      () => `(${real(d)} ${pick('+', '-', '*', '%')} ${number(d)})`,
      () => `(${number(d)} ${pick('+', '-', '*', '%')} ${real(d)})`,
      () => `(${number(d)} / (${number(d)} + 0))`,
      () => `(${condition(d)} ? ${number(d)} : ${real(d)})`,
      () => `Math.${pick('min', 'max')}(${number(d)}, ${real(d)}, ${number(d)})`,
      () => `Math.${pick('abs', 'sqrt', 'fround', 'sign')}(${real(d)})`,
      () => pick(`(-${real(d)})`, `(${integer(d)} as Real)`, `less(${integer(d)}, ${number(d)})`),
      () => `(${realAssignment(d)})`,
      () => realPlace(d),
    );
  }

  function flag(depth = 0) {
    const d = depth - 1;
    if (depth <= 0) return pick('p', 'true', 'false', '(a < b)');
    return pick(
      () => `(${number(d)} ${pick('<', '<=', '>', '>=', '===', '!==')} ${number(d)})`,
      () => `(${integer(d)} ${pick('<', '<=', '>', '>=', '===', '!==')} ${integer(d)})`,
      () => `(${flag(d)} ${pick('&&', '||', '===', '!==')} ${flag(d)})`,
      () => `(!${condition(d)})`,
      () => pick(`Number.${pick('isNaN', 'isFinite', 'isInteger')}(${number(d)})`, 'some() instanceof Crate'),
      () => `(maybe(${integer(d)}) ${pick('===', '!==')} ${pick('undefined', 'box')})`,
    ).replace(/^some.*/, '($&)');
  }

  function condition(d) {
    return pick(
      flag(d),
      flag(d),
      number(d),
      `maybe(${integer(d)})`,
      () => `(${number(d)} ${pick('&&', '||')} ${flag(d)})`,
    );
  }

  let names = 0;
  function statement(depth, inLoop) {
    const d = 1 + roll(2);
    const name = `v${names++}`;
    const inner = (looping = inLoop) => `{ ${statement(depth - 1, looping)} ${statement(depth - 1, looping)} }`;
    const bound = () => pick(`${roll(17) - 8}`, `${roll(9)}`, `${roll(9)}`, () => integer(0));
    const simple = [
      () => `${assignment(d)};`,
      () => `${assignment(d)};`,
      () => `${realAssignment(d)};`,
      () => `p ${pick('=', '||=', '&&=')} ${flag(d)};`,
      () => `{ ${pick('const', 'let')} ${name} = ${pick(integer(d), real(d))}; s += ${name}; y ^= ${name}; }`,
      () => `{ const { low, high: ${name} } = pair(${integer(d)}, ${number(d)}); x = low; s = ${name}; }`,
      () =>
        `${pick('ints', 'bytes', 'floats')}.fill(${number(d)}${pick('', `, ${bound()}`, `, ${bound()}, ${bound()}`)});`,
      () =>
        pick(`list.push(${integer(d)});`, 'x = list.pop()!;', `list[list.length] = ${integer(d)};`, 'list.reverse();'),
      () => pick(`list = list.slice(${bound()}, ${bound()}).concat([a, b]);`, `list.splice(${bound()}, ${bound()});`),
      () => `if (${condition(d)}) ${inLoop ? pick('break', 'continue') : `return ${number(d)}`};`,
    ];
    if (depth <= 0 || roll(3) > 0) return pick(...simple);
    return pick(
      () => `if (${condition(d)}) ${inner()} else ${inner()}`,
      () => `for (let ${name} = 0; ${name} < 3; ${name}++, y ^= ${name}) ${inner(true)}`,
      () => `{ let ${name} = 0; do ${inner(true)} while (++${name} < 2); }`,
      () => `for (const ${name} of ${pick('ints', 'bytes', 'reals', 'some().items')}) { s += ${name}; ${inner(true)} }`,
      () =>
        `switch (${integer(d)} & 7) { case 0: ${inner()} case 1: ${inner()} break; default: ${inner()} case Kind.B: y = 9; }`,
    );
  }

  const body = Array.from({ length: 1 + roll(3) }, () => statement(1, false)).join(' ');
  return `let x = a, y = 3, s: Real = 1, p = b > 0; ${body} reals[0] = s; ints[0] ^= x; ints[1] ^= y + Number(p); return ${number(2)};`;
}

/** Arguments for such a function: mostly small, and now and then at an edge. */
export function randomArguments(seed: number, count: number) {
  const roll = dice(seed);
  const edges = [0, -1, 65536, 2 ** 31 - 1, -(2 ** 31), 46341, 1 << 30, 123456789];
  const integer = () => (roll(4) === 0 ? edges[roll(edges.length)] : roll(40) - 12);
  const real = () =>
    roll(5) === 0 ? [NaN, Infinity, -2.5, 2 ** 31, 0.49999999999999994, -1e20][roll(6)] : roll(99) / 8 - 4;
  return Array.from({ length: count }, () => [integer(), integer(), real()]);
}

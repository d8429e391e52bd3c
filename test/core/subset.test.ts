import { expect, it } from 'vitest';
import { problemsOf } from '../support/translated.js';

const inBody = (body) => `export function f(a: number, r: Real, p: boolean, ints: Int32Array): void {\n${body}\n}`;
const USED = '\nexport function f(): void { use(); }';

/** In each, `»` stands where the problem is. */
const BODIES = [
  ['»a /= 2;', 'this is a Real, and an integer is needed'],
  ['»a **= 2;', 'this is a Real'],
  ['let x = 0; »x += r;', 'declare what receives it as `Real`'],
  ['»a %= r;', 'this is a Real'],
  ['a = »r as number;', 'this is a Real'],
  ['a = »Math.max(a, r);', 'this is a Real'],
  ['a = »p ? 1 : 0.5;', 'this is a Real'],
  ['a = ints[»a / 2];', 'this is a Real'],
  ['const list = [1]; list.push(»r);', 'this is a Real'],
  ['a = »a >>> 0;', 'write `(…) | 0`'],
  ['const x = »a >>> a;', 'may not fit an integer'],
  ['let x = »0x80000000;', 'may not fit an integer'],
  ['a = »3_000_000_000;', 'may not fit an integer'],
  ['r = »r || 1;', 'needs two booleans or two integers'],
  ['p = »a && p;', 'needs two booleans or two integers'],
  ['a = »p & p;', 'makes a number of booleans'],
  ['a = »a + p;', 'convert it with `Number`'],
  ['p = »a == p;', 'cannot be compared'],
  ["p = »'a' < 'b';", 'can compare only numbers'],
  ['p = »ints[a] === undefined;', 'test the index or the length'],
  ['a = »ints[a] ?? 0;', 'test the index or the length'],
  ['let x: »number | undefined;', 'a number cannot be undefined'],
  ['const text = `${»r}`;', 'cannot be turned into text'],
  ['»ints.sort();', 'write a loop'],
  ['»[10, 9].sort();', 'write a loop'],
  ['»[1].push(2, 3);', 'with 2 arguments'],
  ['const x = »new Array<number>(3);', 'use a typed array'],
  ['const x = »new Map<number, number>();', '`Map` cannot be compiled'],
  ['const x = »new Uint32Array(1);', 'use Int32Array'],
  ['r = »Math.random();', 'from the seed'],
  ['»console.log(a);', 'context.reporter.count'],
  ['const g = (): number => »a;', 'cannot capture `a`'],
  ['a = »ints?.length;', '`?.` cannot be compiled'],
  ['const »[x, y] = [1, 2]; a = x + y;', 'only the fields of an object'],
  ['const x = »null;', 'use `undefined`'],
  ['const x = »{ a };', 'needs the annotation of an interface'],
  ['»var x = 1;', 'use `let` or `const`'],
  ['»try { a++; } finally { a--; }', '`try` cannot be compiled'],
  ['»outer: for (;;) break outer;', 'a label'],
  ['g(); »function g(): void {}', 'a nested function'],
  ['switch (»r) { case 1: }', 'this is a Real'],
  ['switch (a) { case »ints[0]: }', 'must be a constant integer'],
  ["for (const c of »'abc') a += c.length;", 'needs an array'],
  ["»assert(a++ > 0, 'positive');", 'must not assign'],
  ["const anything: unknown = »'a';", 'an unknown value is needed'],
  ['»return a;', 'needs a return type'],
];

const MODULES = [
  [
    'interface I { m(): void }\nclass A { m(): void {} }\n»class B extends A implements I {}\nfunction use(i: I = new B()): void { i.m(); }',
    'add `implements I` to `A`',
  ],
  ['function use(x = 1, »...rest: number[]): void {}', 'a rest parameter'],
  ['function g(»x): void {}\nfunction use(): void { g(1); }', 'needs a type annotation'],
  ['class A { »n!: number; }\nfunction use(): void { new A().n++; }', 'would start as undefined'],
  ['class A { static n = 1; }\nfunction use(): void { »A.n++; }', 'a static member'],
  ['class A { #n = 1; m(): void { »this.#n++; } }\nfunction use(): void { new A().m(); }', 'use `private`'],
  ['class A { m(): void {} }\nfunction use(): void { const g = »new A().m; }', 'cannot be a value'],
  [
    'class A { m(x = 1): void {} }\nclass B extends A { »m(x = 2): void {} }\nfunction use(): void { const a: A = new B(); a.m(); }',
    'with the same defaults',
  ],
  [
    'interface I { m(x: Real): void }\nclass B implements I { »m(x: number): void {} }\nfunction use(): void { const i: I = new B(); i.m(1); }',
    'must be declared as in `I`',
  ],
  [
    'interface I { n: number }\nconst i: I = { »get n() { return 1; } };\nfunction use(): void { i.n; }',
    'accessor of a literal',
  ],
  [
    'interface I { on?: boolean }\nfunction use(i: I = {}): void { if (»i.on === false) return; }',
    'compare it with `true`',
  ],
  ['class A {}\nfunction g(a = new A()): void {}\nfunction use(a?: A): void { g(»a); }', 'does not select the default'],
  [
    'const table = new Int32Array(2);\n»table[0] = 1;\nfunction use(): void { table[1]++; }',
    'which compiled code would skip',
  ],
  ['let n = 0;\nfunction use(): void { n++; }\n»use();', 'which compiled code would skip'],
  ['let n = 0;\nclass A { static { »n = 1; } }\nfunction use(): void { n++; }', 'which compiled code would skip'],
  ['let n = 0;\nfunction run(k: number): void { »n = k; }\nfunction use(): void { n++; }', 'its own copy of `n`'],
  ['let n = 0;\nconst report = (): number => »n;\nfunction use(): void { n++; }', 'its own copy of `n`'],
  ['const list = [1];\nfunction run(): void { »list.push(2); }\nfunction use(): void { list[0]++; }', 'its own copy'],
  [
    'const t = new Int32Array(2);\nfunction fill(u: Int32Array) { u[0] = 1; }\nconst done = fill(»t);\nfunction use(): void { t[0]++; }',
    'its own copy of `t`',
  ],
  [
    'const t = new Int32Array(2);\nfunction run() { const u = »t; u[0] = 1; }\nfunction use(): void { t[0]++; }',
    'its own copy',
  ],
  ['const t = [1];\nfunction run() { »(t as number[])[0] = 2; }\nfunction use(): void { t[0]++; }', 'its own copy'],
  ['const t = [1];\nfunction run() { »[t[0]] = [2]; }\nfunction use(): void { t[0]++; }', 'its own copy'],
  ['const t = [1];\nfunction run() { »Object.assign(t, [2]); }\nfunction use(): void { t[0]++; }', 'its own copy'],
  [
    'class A { n = 1; }\nclass B extends A { constructor(»override n: number) { super(); } }\nfunction use(): void { new B(2).n++; }',
    'assign it after `super`',
  ],
  ['»let m = 0, n = 1;\nfunction use(): void { n++; }', 'a statement of its own'],
  ["enum E { A = »'a' }\nfunction use(): void { const e = E.A; }", 'constant integers'],
];

it.each([
  ...BODIES.map(([body, says]) => [body, says, inBody(body)]),
  ...MODULES.map(([text, says]) => [text, says, `\n${text}${USED}`]),
])('refuses %s', (_, says, text) => {
  const before = text.slice(0, text.indexOf('»')).split('\n');
  const location = { line: before.length, column: before.at(-1).length + 1 };
  expect(problemsOf(text.replace('»', ''))).toMatchObject([{ location, message: expect.stringContaining(says) }]);
});

it('names every line at once, and none in the words of the compiler', () => {
  const problems = problemsOf(inBody(BODIES.map(([body]) => `{ ${body.replace('»', '')} }`).join('\n')));
  expect(problems.map(({ location }) => location.line)).toEqual(BODIES.map((_, i) => i + 2));
  expect(problems.filter(({ message }) => /i32|f64|Ints|AS\d/.test(message))).toEqual([]);
});

it('leaves alone what no kernel reaches', () => {
  const text = `
    const cache = new Map();
    let n = 0;
    const table = new Int32Array(2);
    const first = () => { for (const x of table) return x + table[0] + table.length; };
    function report(n: number) { return [...cache.keys(), n / 2]; }
    class A { names = new Set(); size(): number { return this.names.size; } count(): number { return 1; } }
    class B { size(): number { return 2; } }
    export function f(): number { return new A().count() + new B().size() + n++ + table[0]; }`;
  expect(problemsOf(text)).toEqual([]);
});

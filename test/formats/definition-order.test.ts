import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { equiv, readDesign, runFlow, summarize } from '../../index.js';
import { libraryFrom } from '../support/cells.js';
import { EXAMPLE, ROOT } from '../support/files.js';
import { read, write } from '../support/formats.js';
import { dice } from '../support/networks.js';

const library = await libraryFrom(readFileSync(join(ROOT, 'examples/cells.genlib')));
const run = async (design, steps, options = {}) =>
  (await runFlow(design, { steps, library, threads: 1, ...options })).design;
const textOf = (design, format) => Buffer.from(write(design, format).bytes).toString();
const parsed = (text) => read(Buffer.from(text), { library }).design;
const namesOf = (design) => design.interface.registers.map(({ name }) => name);

function shuffled(items, roll) {
  const result = [...items];
  for (let i = result.length - 1; i > 0; i--) {
    const other = roll(i + 1);
    [result[i], result[other]] = [result[other], result[i]];
  }
  return result;
}

/** What `pattern` matches changes places. */
function shuffleMatches(text, pattern, roll) {
  const items = shuffled(text.match(pattern) ?? [], roll);
  return text.replace(pattern, () => items.pop());
}

function shuffleJson(text, roll) {
  const file = JSON.parse(text);
  const mixed = (object) => Object.fromEntries(shuffled(Object.entries(object), roll));
  for (const module of Object.values<{ cells: object; netnames: object }>(file.modules))
    Object.assign(module, { cells: mixed(module.cells), netnames: mixed(module.netnames) });
  return JSON.stringify({ ...file, modules: mixed(file.modules) });
}

const SHUFFLES = {
  blif: (text, roll) => shuffleMatches(text, /^\.(names|latch|gate|subckt).*\n([01-].*\n)*/gm, roll),
  bench: (text, roll) => shuffleMatches(text, /^.* = .*\n/gm, roll),
  v: (text, roll) =>
    shuffleMatches(shuffleMatches(text, /^ {2}(wire|reg) .*\n/gm, roll), /^ {2}(?!wire|reg|input|output).*;\n/gm, roll),
  gfir: (text, roll) => shuffleMatches(shuffleMatches(text, /^ {2}net .*\n/gm, roll), /^ {2}%.* = .*\n/gm, roll),
  json: shuffleJson,
};

/** Random logic around registers, with gates and a register that nothing reads. */
function machine(seed) {
  const roll = dice(seed);
  const nets = [...Array.from({ length: 8 }, (_, i) => `i${i}`), ...Array.from({ length: 9 }, (_, i) => `q${i}`)];
  const lines = nets.slice(0, 8).map((net) => `INPUT(${net})`);
  for (let gate = 0; gate < 240; gate++) {
    const operands = Array.from({ length: 2 + roll(2) }, () => nets.at(-1 - roll(Math.min(nets.length, 60))));
    lines.push(`g${gate} = ${['AND', 'OR', 'NAND', 'NOR', 'XOR'][roll(5)]}(${operands.join(', ')})`);
    nets.push(`g${gate}`);
  }
  for (let i = 0; i < 10; i++) lines.push(`q${i} = DFF(g${239 - 3 * i})`, `OUTPUT(g${238 - 3 * i})`);
  return parsed(`${lines.join('\n')}\n`);
}

async function expectSameResults(text, shuffle, steps, options = {}) {
  const first = summarize(await run(parsed(text), steps, options));
  for (const seed of [1, 2]) {
    const other = shuffle(text, dice(seed));
    expect(other).not.toBe(text);
    const input = parsed(other);
    const result = await run(input, steps, options);
    expect(summarize(result)).toEqual(first);
    expect(result.interface.registers.length).toBe(input.interface.registers.length);
    expect((await equiv(input, result, { byPosition: true, threads: 1 })).verdict).toBe('equivalent');
  }
  return first;
}

describe('the order of definitions', () => {
  const flows = ['resyn2', 'choices; lut-map{k=4}; lut-resub', 'resub; choices; cell-map'];

  it.each(Object.keys(SHUFFLES))('plays no part in a flow on %s', async (format) => {
    const text = textOf(machine(1), format);
    for (const steps of flows)
      expect((await expectSameResults(text, SHUFFLES[format], steps)).size).toBeGreaterThan(50);
  });

  it.each([
    ['LUTs', 'lut-map{k=5}', 'lut-resub{keep-depth=false}'],
    ['cells', 'cell-map{objective=area}', 'correct-timing'],
  ])('plays no part in a flow that begins on %s', async (_, mapping, steps) => {
    const text = textOf(await run(machine(2), mapping), 'blif');
    expect((await expectSameResults(text, SHUFFLES.blif, steps)).size).toBeGreaterThan(20);
  });

  it.each([false, true])('of modules and instances plays no part, with keepHierarchy %s', async (keepHierarchy) => {
    const parts = [3, 4].map((seed) => textOf(machine(seed), 'blif').replace(/\.model .*/, `.model part${seed}`));
    const use = (type, from, to) =>
      `.subckt ${type} ${Array.from({ length: 8 }, (_, i) => `i${i}=${from}${i} g${238 - 3 * i}=${to}${i}`).join(' ')}\n`;
    const bus = (name) => Array.from({ length: 8 }, (_, i) => name + i).join(' ');
    const uses = [
      use('part3', 'a', 'b'),
      use('part4', 'b', 'c'),
      use('part3', 'c', 'd'),
      '.subckt box p=c0\n',
      '.subckt box p=b1\n',
    ];
    const file = (instances, models) =>
      `.model top\n.inputs ${bus('a')}\n.outputs ${bus('d')}\n${instances.join('')}.end\n${models.join('')}.model box\n.inputs p\n.blackbox\n.end\n`;
    const shuffle = (_, roll) =>
      file(
        shuffled(uses, roll),
        parts.toReversed().map((part) => SHUFFLES.blif(part, roll)),
      );
    const { registers } = await expectSameResults(file(uses, parts), shuffle, 'resyn2; lut-map', { keepHierarchy });
    expect(registers).toBe(30);
  });

  it('of tri-state drivers and boxes is kept, with their wiring', async () => {
    const { design } = read(`module m (input a, b, e, f, output y, z, w); wire bus, p;
      box second (.i(bus), .o(z)); bufif1 t2 (bus, a & b, f); box first (.i(a ^ b), .o(p)); bufif1 t1 (bus, p, e);
      assign y = p | a, w = bus & b; endmodule module box (input i, output o); endmodule`);
    const result = await run(design, 'resyn2');
    const [before, after] = [design, result].map((each) => each.interface.boxes.map(({ label }) => label.name));
    expect(after).toEqual(before);
    for (const each of [result, parsed(textOf(result, 'v'))])
      expect((await equiv(design, each, { threads: 1 })).verdict).toBe('equivalent');
  });

  it('of gates leaves even the network the same', async () => {
    const alu = readDesign(EXAMPLE);
    const ands = /^\d+ \d+ \d+\n/gm;
    for (const [format, shuffle] of [
      ['blif', (text, roll) => shuffleMatches(text, /^\.names.*\n([01-].*\n)*/gm, roll)],
      ['aag', (text, roll) => shuffleMatches(text, ands, roll)],
    ] as const) {
      const text = textOf(alu, format);
      const [a, b] = await Promise.all([text, shuffle(text, dice(1))].map((each) => run(parsed(each), 'resyn2')));
      expect(textOf(b, 'aag')).toBe(textOf(a, 'aag'));
    }
  });

  it('of the latches of ASCII AIGER plays no part', async () => {
    const text = textOf(machine(5), 'aag').replace(/^l\d+ .*\n/gm, '');
    const shuffle = (given, roll) => shuffleMatches(given, /^\d+ \d+\n/gm, roll);
    for (const steps of flows) expect((await expectSameResults(text, shuffle, steps)).registers).toBe(10);
  });

  it.each(['resyn2', 'choices', 'sequential-sweep', 'cell-map; recover-names'])(
    'of registers is kept by %s',
    async (steps) => {
      const input = parsed(SHUFFLES.blif(textOf(machine(6), 'blif'), dice(1)));
      const result = await run(input, steps);
      expect(namesOf(result).length).toBeGreaterThan(2);
      expect(namesOf(result)).toEqual(namesOf(input).filter((name) => namesOf(result).includes(name)));
      expect((await equiv(input, result, { sequential: steps === 'sequential-sweep', threads: 1 })).verdict).toBe(
        'equivalent',
      );
    },
  );
});

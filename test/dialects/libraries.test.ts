import { describe, expect, it } from 'vitest';
import { AND, XOR } from '../../core/logic/gate.js';
import { NpnTable } from '../../core/logic/npn.js';
import { Basis } from '../../core/sat/chain-solver.js';
import { ExactSynthesis } from '../../core/sat/exact-synthesis.js';
import { AIG_STRUCTURES } from '../../toolbox/rewriting/libraries/aig.generated.js';
import { MIG_STRUCTURES } from '../../toolbox/rewriting/libraries/mig.generated.js';
import { XAIG_STRUCTURES } from '../../toolbox/rewriting/libraries/xaig.generated.js';
import { keyOf, RewriteLibrary } from '../../toolbox/rewriting/rewrite-library.js';
import { dice } from '../support/networks.js';

const npn = new NpnTable();
const CLASSES = [...new Set(Array.from({ length: 1 << 16 }, (_, table) => npn.representativeOf(table)))];
const VARIABLES = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000].map((word) => word | 0);
const BASES = [
  ['aig', new RewriteLibrary(AIG_STRUCTURES, 2), Basis.And, (kind) => kind === AND || kind === 0 || kind === 1],
  ['xaig', new RewriteLibrary(XAIG_STRUCTURES, 3), Basis.AndXor, (kind) => kind < 2],
  ['mig', new RewriteLibrary(MIG_STRUCTURES, 3), Basis.Majority, (kind) => kind !== XOR],
] as const;

/** The value of the last node. */
function evaluate(nodes, gates) {
  const values = [...nodes];
  const of = (lit) => values[lit >> 1] ^ -(lit & 1);
  for (const [a, b, kind] of gates) {
    const c = kind < 0 ? 0 : of(kind);
    values.push(kind === XOR ? of(a) ^ of(b) : (of(a) & of(b)) | (of(a) & c) | (of(b) & c));
  }
  return values.at(-1);
}

function structuresOf(library, table) {
  const { count, starts, operands, kinds } = library.classOf(table);
  return Array.from({ length: count }, (_, s) =>
    Array.from(kinds.subarray(starts[s], starts[s + 1]), (kind, i) => [
      ...operands.subarray(2 * (starts[s] + i), 2 * (starts[s] + i + 1)),
      kind,
    ]),
  );
}

const sizeIn = (library, table) => structuresOf(library, table).at(0)?.length ?? 0;

function synthesised(synthesis, word, maxGates, allows) {
  const size = synthesis.find(word, maxGates);
  const { inputs, inputCount, chains, start, complement } = synthesis;
  const gates = Array.from({ length: size }, (_, gate) => [
    ...chains.items.subarray(start + 3 * gate, start + 3 * gate + 3),
  ]);
  const nodes = [0, ...Array.from(inputs.subarray(0, inputCount), (lit) => VARIABLES[lit >> 1] ^ -(lit & 1))];
  expect(gates.filter((gate) => !allows(gate[2]))).toEqual([]);
  expect(evaluate(nodes, gates) ^ -complement).toBe(word);
  return size;
}

describe.each(BASES)('%s', (_name, library, basis, allows) => {
  it('has a library in which every entry computes its class with gates of the dialect', () => {
    const entries = CLASSES.flatMap((table) => structuresOf(library, table).map((gates) => ({ table, gates })));
    expect(
      entries.filter(({ table, gates }) => keyOf(evaluate(VARIABLES.slice(0, 4), gates)) !== keyOf(table)),
    ).toEqual([]);
    expect(entries.filter(({ gates }) => !gates.every((gate) => allows(gate[2])))).toEqual([]);
    // Only the constant and the wire need no gate.
    expect(new Set(entries.map(({ table }) => table)).size).toBe(220);
    expect(entries.length).toBeGreaterThan(10 * 220);
  });

  it('has the sizes that exact synthesis proves, up to four gates', () => {
    const synthesis = new ExactSynthesis(basis, 1e6);
    const small = CLASSES.filter((table) => sizeIn(library, table) <= 4);
    expect(small.map((table) => synthesised(synthesis, table | (table << 16), 4, allows))).toEqual(
      small.map((table) => sizeIn(library, table)),
    );
    expect(synthesis.undecided).toBe(0);
  });

  it('synthesises any chain over five inputs in no more gates', () => {
    const roll = dice(basis);
    const synthesis = new ExactSynthesis(basis, 1e6);
    for (let i = 0; i < 40; i++) {
      const gates = [0, 1, 2, 3].map((gate) => {
        const kind = basis === Basis.Majority ? roll(10 + 2 * gate) : [AND, XOR][roll(1 + basis)];
        return [2 * (4 + gate) + roll(2), roll(8 + 2 * gate), kind];
      });
      expect(synthesised(synthesis, evaluate(VARIABLES, gates), 4, allows)).toBeLessThanOrEqual(4);
    }
  });
});

// Knuth, "The Art of Computer Programming", 7.1.2, and Soeken et al., "Optimizing Majority-Inverter Graphs with Functional Hashing".
it.each([
  ['xaig', BASES[1][1], [2, 2, 5, 20, 34, 75, 72, 12]],
  ['mig', BASES[2][1], [2, 2, 5, 18, 42, 117, 35, 1]],
])('the %s library has as many classes of each size as are known to be optimal', (_name, library, counts) => {
  expect(counts.map((_, size) => CLASSES.filter((table) => sizeIn(library, table) === size).length)).toEqual(counts);
});

it('exact synthesis keeps to its budget and asks nothing twice', () => {
  const [a, b, c, d, e] = VARIABLES;
  const synthesis = new ExactSynthesis(Basis.And, 5);
  expect(synthesis.find(a ^ b ^ c ^ d ^ e, 8)).toBe(-1);
  expect(synthesis.undecided).toBeGreaterThan(0);
  const patient = new ExactSynthesis(Basis.And, 1e6);
  expect(patient.find((a & b) | c, 5)).toBe(2);
  const { calls } = patient;
  expect([patient.find(~e & (~b | d), 5), patient.find((a & b) | c, 1), patient.calls]).toEqual([2, -1, calls]);
});

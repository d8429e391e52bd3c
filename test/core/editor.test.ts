import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cloneNetwork } from '../../core/ir/image.js';
import { Op } from '../../core/ir/network.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { aig } from '../../dialects/aig/aig.js';
import { lut } from '../../dialects/lut/lut.js';
import { Editor, FALSE, Network, not, TRUE } from '../../index.js';
import { designs, dice, gatesOf, outputTables, randomEdit, runs, tablesOf } from '../support/networks.js';

/** Inputs a, b, c are nodes 1 to 3; node 4 is a & b, node 5 is 4 & c, and node 6 is the output. */
function small(dialect = aig) {
  const editor = new Editor(new Network(dialect));
  const [a, b, c] = [editor.addInput(), editor.addInput(), editor.addInput()];
  const and = (x, y) => (dialect === aig ? editor.and(x, y) : editor.tableGate([x, y], 2, Int32Array.of(0x88888888)));
  const ab = and(a, b);
  editor.addOutput(and(ab, c));
  return { editor, network: editor.network, a, b, c, ab };
}

describe('the editor', () => {
  it('folds trivial gates and shares equal ones', () => {
    const { editor, network, a, b, ab } = small();
    expect([
      editor.and(a, a),
      editor.and(a, not(a)),
      editor.and(TRUE, b),
      editor.and(b, FALSE),
      editor.and(b, a),
    ]).toEqual([a, FALSE, b, FALSE, ab]);
    expect(network.gateCount).toBe(2);
  });

  it('merges the fanouts that a replacement makes equal, and removes what is left dangling', () => {
    const { editor, network, a, c, ab } = small();
    editor.addOutput(not(editor.and(a, c)));
    editor.replace(ab >> 1, a);
    expect(network.gateCount).toBe(1);
    expect(network.driver(0)).toBe(not(network.driver(1)));
  });

  it('reuses the number of a dead gate only after recycle', () => {
    const { editor, a, b, c, ab } = small();
    editor.replace(ab >> 1, a);
    expect(editor.and(b, c)).not.toBe(ab);
    editor.recycle();
    expect(editor.and(not(b), c)).toBe(ab);
  });

  it('refuses literals that are not signals', () => {
    const { editor, a } = small();
    for (const lit of [-1, 12, 9999])
      expect(() => editor.and(a, lit as never)).toThrow(`literal ${lit} is not a signal`);
    expect(() => editor.replace(1, TRUE)).toThrow('node 1 is not a gate');
  });

  it('keeps every rule of the IR through random edits', () => {
    fc.assert(
      fc.property(designs, fc.nat(), (design, seed) => {
        const editor = new Editor(cloneNetwork(design.network));
        const roll = dice(seed);
        for (let i = 0; i < 40; i++) {
          randomEdit(editor, roll);
          expect(() => verifyNetwork(editor.network)).not.toThrow();
        }
      }),
      runs(100),
    );
  });

  it('keeps the function when a gate is replaced by an equal one', () => {
    fc.assert(
      fc.property(designs, (design) => {
        const editor = new Editor(cloneNetwork(design.network));
        const tableOf = tablesOf(design.network);
        const first = new Map([FALSE, TRUE].map((lit) => [tableOf(lit), lit as number]));
        for (const gate of gatesOf(design.network)) {
          const twin = first.get(tableOf(2 * gate));
          if (!editor.network.isGate(gate)) continue;
          if (twin !== undefined && !editor.network.isDead(twin >> 1)) editor.replace(gate, twin as never);
          else first.set(tableOf(2 * gate), 2 * gate);
        }
        expect(outputTables(editor.network)).toEqual(outputTables(design.network));
      }),
      runs(100),
    );
  });
});

describe('the verifier names the node and the rule', () => {
  const point = (node, index, lit) => (network) => {
    network.refs[network.fanin(node, index) >> 1]--;
    network.refs[lit >> 1]++;
    network.fanins[network.firstSlot(node) + index] = lit;
  };
  it.each([
    [aig, point(4, 0, 1), 'node 4: an AND must read two different nodes, and not the constant (aig dialect)'],
    [aig, point(4, 0, 5), 'node 4: an AND must read two different nodes'],
    [aig, point(4, 0, 10), 'node 4: a gate must not depend on itself'],
    [aig, point(4, 0, 12), 'node 4: fanin 0 must be the constant, an input or a live gate, but is node 6'],
    [
      aig,
      (n) => [point(5, 0, 2), point(5, 1, 4)].map((edit) => edit(n)),
      'node 4: gates must be unique, but node 5 has',
    ],
    [aig, (n) => n.refs[2]++, 'node 2: the reference count must equal the number of fanouts: 2 recorded, 1 found'],
    [aig, (n) => (n.ops[4] = Op.Table), 'node 4: every gate must be an AND'],
    [aig, (n) => n.inputs.pop(), 'node 3: every input must be listed'],
    [lut, point(5, 1, 7), 'node 5: input 1 of a LUT must not be complemented (lut dialect)'],
    [lut, point(4, 0, 0), 'node 4: input 0 of a LUT must not be constant'],
    [lut, point(6, 0, 11), 'node 6: an output must not be complemented'],
    [lut, (n) => (n.ops[4] = Op.And), 'node 4: every gate must have a truth table'],
    [
      lut,
      (n) => (n.ops[4] = Op.Table + n.functions.intern(Int32Array.of(0x80808080), 0, 3)),
      'node 4: a truth table must have one variable',
    ],
  ])('%#', (dialect, damage, message) => {
    const { network } = small(dialect);
    verifyNetwork(network);
    damage(network);
    expect(() => verifyNetwork(network)).toThrow(message);
  });
});

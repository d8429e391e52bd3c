import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { Editor } from '../../core/ir/editor.js';
import { Journal } from '../../core/ir/journal.js';
import { runFlow } from '../../index.js';
import { designs, dice, gatesOf, runs } from '../support/networks.js';

function fanoutLists({ network }, { first, next }) {
  return Array.from({ length: network.size }, (_, node) => {
    const slots = [];
    for (let slot = first[node]; slot !== 0; slot = next[slot]) slots.push(slot);
    return slots;
  });
}

it('undoes edits to the order of the fanout lists', async () => {
  await fc.assert(
    fc.asyncProperty(designs, fc.nat(), async (design, seed) => {
      const editor = new Editor((await runFlow(design, { steps: 'lut-map{k=3}' })).design.network);
      const { network } = editor;
      const journal = new Journal(editor);
      const before = fanoutLists(editor, editor.fanouts());
      const roll = dice(seed);
      const input = () => 2 * network.inputs.items[roll(network.inputs.length)];
      editor.subscribe(journal);
      for (let gates = gatesOf(network), edits = 0; gates.length > 0 && edits < 5; gates = gatesOf(network), edits++)
        editor.replace(gates[roll(gates.length)], editor.tableGate([input(), input()], 2, Int32Array.of(0x66666666)));
      journal.undo(0);
      expect(fanoutLists(editor, editor.fanouts())).toEqual(before);
    }),
    runs(40),
  );
});

/** Drops the boxes of extended AIGER that no port or register depends on, with the logic that only they read. */
import { copyLogic } from '../../core/ir/copy.js';
import { type Delays, delaysOf } from '../../core/ir/delays.js';
import type { Design } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { IntList } from '../../core/support/arrays.js';
import { defineDesignStep, type DesignStep } from '../../core/pass/design-step.js';

/** For each box: 1 if it is needed. */
function neededBoxes(network: Network, { firstPins, firstSources }: Delays): Uint8Array {
  const needed = new Uint8Array(firstPins.length - 1);
  const boxOf = new Int32Array(network.size).fill(-1);
  needed.forEach((_, box) => {
    for (let i = firstSources[box]; i < firstSources[box + 1]; i++) boxOf[network.inputs.items[i]] = box;
  });
  const seen = new Uint8Array(network.size);
  const stack = new IntList();
  const need = (first: number, end: number): void => {
    for (let i = first; i < end; i++) stack.push(network.driver(i) >> 1);
  };
  for (need(0, firstPins[0]); stack.length > 0;) {
    const node = stack.pop();
    if (seen[node] === 1) continue;
    seen[node] = 1;
    for (let i = 0; i < network.arity(node); i++) stack.push(network.fanin(node, i) >> 1);
    const box = boxOf[node];
    if (box < 0 || needed[box] === 1) continue;
    needed[box] = 1;
    need(firstPins[box], firstPins[box + 1]);
  }
  return needed;
}

/** The positions before the first box, and those of the needed boxes. */
function keptPositions(firsts: Int32Array, needed: Uint8Array): number[] {
  const kept = Array.from({ length: firsts[0] }, (_, i) => i);
  needed.forEach((isNeeded, box) => {
    for (let i = firsts[box]; isNeeded === 1 && i < firsts[box + 1]; i++) kept.push(i);
  });
  return kept;
}

export const removeBoxes: DesignStep = defineDesignStep({
  name: 'remove-boxes',
  summary: 'Remove the boxes of extended AIGER that nothing depends on',
  accepts: ['aig'],
  statistics: { removed: 'Boxes that were removed.' },
  changesRegisters: true,
  provesResult: true,
  appliesTo: ({ times, boxes }) => times !== undefined && boxes.length > 0,
  transform({ design, statistics }): Design {
    const { interface: boundary, network } = design;
    const delays = delaysOf(boundary) as Delays;
    const needed = neededBoxes(network, delays);
    const boxes = boundary.boxes.filter((_, box) => needed[box] === 1);
    statistics.removed = needed.length - boxes.length;
    if (statistics.removed === 0) return design;
    const editor = new Editor(new Network(network.dialect, network.size));
    // Only logic that is dropped reads the other inputs, so any input can stand for them.
    const inputs = new Int32Array(network.inputs.length);
    for (const position of keptPositions(delays.firstSources, needed)) {
      inputs[position] = editor.network.inputs.length;
      editor.addInput();
    }
    const drivers = copyLogic(editor, network, inputs);
    for (const position of keptPositions(delays.firstPins, needed)) editor.addOutput(drivers[position] as Lit);
    editor.removeDangling();
    return { interface: { ...boundary, boxes }, network: editor.network };
  },
});

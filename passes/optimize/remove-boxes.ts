/** Drops the boxes of extended AIGER that no port or register depends on, with the logic that only they read. */
import { copyCones } from '../../core/ir/cones.js';
import { positions } from '../../core/ir/copy.js';
import type { Design } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { Network } from '../../core/ir/network.js';
import { placesOf } from '../../core/ir/rearrange.js';
import { defineDesignStep, type DesignStep } from '../../core/pass/design-step.js';
import { IntList } from '../../core/support/arrays.js';

type Places = ReturnType<typeof placesOf>;

/** For each register and then each box: 1 if a port depends on it, or on one of the first `kept`. */
function neededAmong(places: Places, { network, interface: boundary }: Design, kept: number): Uint8Array {
  const needed = new Uint8Array(places.length);
  const owners = new Int32Array(network.size).fill(-1);
  places.forEach(({ sources }, owner) => sources.forEach((source) => (owners[network.inputs.items[source]] = owner)));
  const seen = new Uint8Array(network.size);
  const stack = new IntList();
  const need = (owner: number): void => {
    needed[owner] = 1;
    for (const sink of places[owner].sinks) stack.push(network.driver(sink) >> 1);
  };
  boundary.outputs.forEach((_, i) => stack.push(network.driver(i) >> 1));
  for (let owner = 0; owner < kept; owner++) need(owner);
  while (stack.length > 0) {
    const node = stack.pop();
    if (seen[node] === 1) continue;
    seen[node] = 1;
    for (let i = 0; i < network.arity(node); i++) stack.push(network.fanin(node, i) >> 1);
    if (owners[node] >= 0 && needed[owners[node]] === 0) need(owners[node]);
  }
  return needed;
}

/** A design with times, without the boxes that nothing depends on, and if so told without such registers. */
export function withoutDangling(design: Design, { dropsRegisters }: { readonly dropsRegisters: boolean }): Design {
  const { interface: boundary, network } = design;
  const places = placesOf(boundary);
  const needed = neededAmong(places, design, dropsRegisters ? 0 : boundary.registers.length);
  if (!needed.includes(0)) return design;
  const kept = places.filter((_, owner) => needed[owner] === 1);
  const editor = new Editor(new Network(network.dialect, network.size));
  const leaves = new Int32Array(network.inputs.length);
  for (const source of [...positions(boundary.inputs.length), ...kept.flatMap(({ sources }) => sources)])
    leaves[source] = editor.addInput();
  const keptSinks = [...positions(boundary.outputs.length), ...kept.flatMap(({ sinks }) => sinks)];
  const drivers = keptSinks.map((sink) => network.driver(sink));
  for (const driver of copyCones(editor, network, drivers, leaves)) editor.addOutput(driver);
  editor.removeDangling();
  const registers = boundary.registers.filter((_, i) => needed[i] === 1);
  const boxes = boundary.boxes.filter((_, i) => needed[boundary.registers.length + i] === 1);
  return { interface: { ...boundary, registers, boxes }, network: editor.network };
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
    const result = withoutDangling(design, { dropsRegisters: false });
    statistics.removed = design.interface.boxes.length - result.interface.boxes.length;
    return result;
  },
});

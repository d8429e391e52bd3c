import { copyLogic } from '../../core/ir/copy.js';
import type { Delays } from '../../core/ir/delays.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { withOpenBoxes } from '../../core/ir/through-boxes.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { aig } from './aig.js';
import { gatesFromTables } from './from-tables.js';

/**
 * `withOpenBoxes` as an AIG of `count` inputs, among which the network's own are at `inputs`. It has only the `outputs` that are
 * listed. Tables are lowered first, so that the logic of a box has the same structure in every network.
 */
export function openBoxesKernel(
  context: KernelContext,
  delays: Delays,
  count: number,
  inputs: Int32Array,
  outputs: Int32Array,
): void {
  const { network } = context;
  const opened = withOpenBoxes(network.hashed ? network : gatesFromTables(network), delays);
  const editor = new Editor(new Network(aig, opened.size + count));
  for (let i = 0; i < count; i++) editor.addInput();
  const drivers = copyLogic(editor, opened, inputs);
  for (let i = 0; i < outputs.length; i++) editor.addOutput(drivers[outputs[i]] as Lit);
  context.result = editor.network;
}

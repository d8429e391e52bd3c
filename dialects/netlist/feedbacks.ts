import type { Design } from '../../core/ir/design.js';
import type { Feedback } from '../../core/pass/false-paths.js';
import { Module } from './module.js';

function positionsFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => first + i);
}

/**
 * One feedback for each box with logic inside: a kept net, an untouched instance or another module. With `isEnclosed`,
 * another from the design's outputs to its inputs stands for the module around it.
 */
export function feedbacksOf({ interface: boundary, network }: Design, isEnclosed: boolean): Feedback[] {
  const feedbacks: Feedback[] = [];
  let [input, output] = [network.inputs.length, network.outputs.length];
  for (const { type, inputs, outputs } of boundary.boxes.toReversed()) {
    [input, output] = [input - outputs.length, output - inputs.length];
    if (type instanceof Module && !type.isOpaque)
      feedbacks.push({ outputs: positionsFrom(output, inputs.length), inputs: positionsFrom(input, outputs.length) });
  }
  // With external don't-cares an output may change its function, so a new path to it need not be false.
  if (isEnclosed && boundary.dontCares === undefined)
    feedbacks.push({
      outputs: positionsFrom(0, boundary.outputs.length),
      inputs: positionsFrom(0, boundary.inputs.length),
    });
  return feedbacks;
}

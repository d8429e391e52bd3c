/**
 * Turns the times and boxes of a boundary into the `margins` of a network, so that a pass which keeps or lowers the depth does so
 * for the delay of the whole design.
 */
import { BoxTimer } from '../analysis/box-timer.js';
import { type Delays, type LutLibrary, unitLuts } from '../ir/delays.js';
import type { Network } from '../ir/network.js';
import { BoxOrder } from '../ir/through-boxes.js';
import { computeLevels, sortGates } from '../ir/traverse.js';
import type { IntList } from '../support/arrays.js';
import type { Real } from '../support/bits.js';
import type { KernelContext } from './kernel.js';

/** No margin is greater, whatever the unit of the times. */
const MAX_MARGIN = 1 << 24;
/** How many levels of gates a LUT of four inputs usually covers. */
const LEVELS_IN_LUT: Real = 2.5;

/** What a level of gates is likely to add to the delay once it is mapped. */
export function levelDelayOf({ widest, delays }: LutLibrary = unitLuts(2)): number {
  const size = Math.min(widest, 4);
  return delays[widest * size + (size >> 1)] / LEVELS_IN_LUT;
}

function levelsIn(time: Real, levelDelay: Real): number {
  return Math.round(Math.min(Math.max(time / levelDelay, 0), MAX_MARGIN));
}

/** The times of a network in which each gate takes `levelDelay`, such that its delay is the required one. */
export function timeGates(network: Network, delays: Delays, order: IntList, levelDelay: Real): BoxTimer {
  const timer = new BoxTimer(network, delays, 0, network.size);
  const { arrivals, required } = timer;
  for (let i = 0; i < order.length; i++) {
    const item = order.items[i];
    if (item < 0) timer.forward(~item);
    for (let j = 0; item >= 0 && j < network.arity(item); j++)
      arrivals[item] = Math.max(arrivals[item], arrivals[network.fanin(item, j) >> 1] + levelDelay);
  }
  timer.requireEnds(timer.lateness());
  for (let i = order.length - 1; i >= 0; i--) {
    const item = order.items[i];
    if (item < 0) timer.backward(~item);
    for (let j = 0; item >= 0 && j < network.arity(item); j++)
      timer.require(network.fanin(item, j) >> 1, required[item] - levelDelay);
  }
  return timer;
}

/** 1 for each node from which a path leads to a gate, if only through boxes. */
function nodesBeforeGates(network: Network, delays: Delays, order: IntList): Uint8Array {
  const { firstPins, firstSources } = delays;
  const marks = new Uint8Array(network.size);
  for (let i = order.length - 1; i >= 0; i--) {
    const item = order.items[i];
    for (let j = 0; item >= 0 && j < network.arity(item); j++) marks[network.fanin(item, j) >> 1] = 1;
    if (item >= 0) continue;
    let mark = 0;
    for (let j = firstSources[~item]; j < firstSources[~item + 1]; j++) mark |= marks[network.inputs.items[j]];
    for (let pin = firstPins[~item]; pin < firstPins[~item + 1]; pin++) marks[network.driver(pin) >> 1] |= mark;
  }
  return marks;
}

/** The logic before a box and the logic after it share their slack evenly, since a pass may spend all that it is given on both. */
export function boxLevelsKernel(context: KernelContext, delays: Delays, levelDelay: Real): void {
  const { network } = context;
  const { inputs, outputs } = network;
  const { firstPins, firstSources } = delays;
  const order = new BoxOrder(network, delays).items;
  const timer = timeGates(network, delays, order, levelDelay);
  const { arrivals, required, sources } = timer;
  const lateness = timer.lateness();
  const leadsToGates = nodesBeforeGates(network, delays, order);
  const margins = new Int32Array(inputs.length + outputs.length + 1);
  let end: Real = 0;
  for (let i = 0; i < firstPins[0]; i++) end = Math.max(end, delays.required[i] + lateness);
  for (let i = 0; i < inputs.length; i++) {
    const node = sources[i];
    if (i >= firstSources[0] && leadsToGates[node] === 1 && required[node] < Infinity)
      arrivals[node] = required[node] = (arrivals[node] + required[node]) / 2;
    margins[i] = levelsIn(arrivals[node], levelDelay);
  }
  for (let i = 0; i < firstPins[0]; i++)
    margins[inputs.length + i] = levelsIn(end - delays.required[i] - lateness, levelDelay);
  for (let box = 0; box + 1 < firstPins.length; box++)
    for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++)
      margins[inputs.length + pin] = levelsIn(end - timer.dueAt(box, pin), levelDelay);

  // Rounding must not make an output late.
  const levels = new Int32Array(network.size);
  for (let i = 0; i < inputs.length; i++) levels[sources[i]] = margins[i];
  const depth = Math.max(computeLevels(network, sortGates(network), levels), levelsIn(end, levelDelay));
  for (let i = 0; i < outputs.length; i++)
    margins[inputs.length + i] = Math.min(margins[inputs.length + i], depth - levels[network.driver(i) >> 1]);
  margins[margins.length - 1] = depth;
  context.setMargins(margins);
}

export function noMarginsKernel(context: KernelContext): void {
  context.setMargins(new Int32Array(0));
}

/**
 * What large fanouts will cost once there are cells. A tree of buffers takes time in the logarithm of its sinks, which the levels of
 * a network do not show. That time is put at the boundary, where every pass that knows levels or arrival times can see it.
 */
import { type Network, Op } from '../../../core/ir/network.js';
import type { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { estimateFanouts } from '../../../toolbox/mapping/fanout-estimates.js';
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';

/** An XOR or a multiplexer reads a signal twice, so this many fanouts are one pin. */
const FREE_FANOUTS: Real = 2;
/** Driving four times the sinks takes one more stage. */
const LEVELS_PER_DOUBLING: Real = 0.5;

function delayOf(fanouts: Real, levelDelay: Real): Real {
  return fanouts <= FREE_FANOUTS
    ? 0
    : (levelDelay * LEVELS_PER_DOUBLING * Math.log(fanouts / FREE_FANOUTS)) / Math.log(2);
}

/**
 * Delays each input of `times` by its own fanouts, and makes each output due earlier by those on its longest path. `gates` has all
 * gates, fanins first.
 */
export function addFanoutDelays(network: Network, gates: IntList, times: UsualTimes): void {
  const { arrivals, margins, levelDelay } = times;
  const fanouts = new Float32Array(network.size);
  const bare = new Float64Array(network.size);
  const loaded = new Float64Array(network.size);
  estimateFanouts(network, gates, fanouts);
  for (let i = 0; i < network.inputs.length; i++) {
    const input = network.inputs.items[i];
    arrivals[i] += delayOf(fanouts[input], levelDelay);
    bare[input] = loaded[input] = arrivals[i];
  }
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    const isChoice = network.op(gate) === Op.Choice;
    const a = network.fanin(gate, 0) >> 1;
    const b = isChoice ? a : network.fanin(gate, 1) >> 1;
    const own: Real = isChoice ? 0 : levelDelay;
    bare[gate] = Math.max(bare[a], bare[b]) + own;
    loaded[gate] = Math.max(loaded[a], loaded[b]) + own + delayOf(fanouts[gate], levelDelay);
  }
  for (let i = 0; i < network.outputs.length; i++)
    margins[i] += loaded[network.driver(i) >> 1] - bare[network.driver(i) >> 1];
}

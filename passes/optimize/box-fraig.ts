/**
 * SAT sweeping through white boxes. The equalities are proved on a copy with the logic of the boxes, and then a gate or an output
 * of a box gives way to an equal signal that comes before it. The last output of a box may be dedicated: a carry, which has no
 * way to a LUT, or the next state of a flip-flop, which Yosys takes for the flip-flop itself. So a box or a register that reads one
 * directly goes on doing so, and nothing else comes to read it.
 */
import { Reducer, type SweepLimits } from '../../analyses/equivalence/sat-sweep.js';
import { Rebuild } from '../../core/ir/copy.js';
import type { Delays } from '../../core/ir/delays.js';
import { type Lit, literal } from '../../core/ir/literal.js';
import { BoxOrder, OpenedBoxes } from '../../core/ir/through-boxes.js';
import { timeGates } from '../../core/pass/box-levels.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';

const NONE = -1;

export function boxFraigKernel(context: KernelContext, limits: SweepLimits, delays: Delays, levelDelay: Real): void {
  const { network, reporter } = context;
  const { firstRegister, firstSources } = delays;
  const order = new BoxOrder(network, delays).items;
  const opened = new OpenedBoxes(network, delays, order);
  const reducer = new Reducer(opened.editor.network, reporter, limits, true);
  reducer.run();
  const { arrivals, required, sources } = timeGates(network, delays, order, levelDelay);

  const rebuild = new Rebuild(network, network.dialect, network.size);
  const { editor, images } = rebuild;

  const nodes = new IntList(network.size);
  const isRead = new Uint8Array(network.size);
  for (let i = 0; i < firstSources[0]; i++) nodes.push(sources[i]);
  for (let i = 0; i < firstSources[0]; i++) isRead[sources[i]] = 1;
  for (let i = 0; i < order.length; i++) {
    const item = order.items[i];
    if (item < 0) {
      nodes.append(sources, firstSources[~item], firstSources[~item + 1] - firstSources[~item]);
    } else {
      nodes.push(item);
      isRead[item] = isRead[network.fanin(item, 0) >> 1] = isRead[network.fanin(item, 1) >> 1] = 1;
    }
  }
  const isDedicated = new Uint8Array(network.size);
  for (let box = 1; box < firstSources.length; box++)
    if (firstSources[box] > firstSources[box - 1]) isDedicated[sources[firstSources[box] - 1]] = 1;
  // For each output of the network: the dedicated signal that it keeps, or 0.
  const chained = new Int32Array(network.outputs.length);
  for (let i = 0; i < chained.length; i++) {
    const driver = network.driver(i);
    if (i >= firstRegister && (driver & 1) === 0 && isDedicated[driver >> 1] === 1) chained[i] = images[driver >> 1];
    else isRead[driver >> 1] = 1;
  }

  // For each node of the swept copy: a literal of the network that has its function.
  const equals = new Int32Array(reducer.editor.network.size);
  equals.fill(NONE, 1);
  for (let i = 0; i < nodes.length; i++) {
    const node = nodes.items[i];
    const swept = reducer.imageOf(opened.images[node] as Lit);
    const equal = equals[swept >> 1];
    // An equal signal that arrives later may use up half of the slack.
    if (equal !== NONE && 2 * arrivals[equal >> 1] <= arrivals[node] + required[node]) {
      images[node] = rebuild.imageOf(equal ^ (swept & 1));
      continue;
    }
    if (network.isGate(node))
      images[node] = editor.and(rebuild.imageOf(network.fanin(node, 0)), rebuild.imageOf(network.fanin(node, 1)));
    if (isRead[node] === 1) equals[swept >> 1] = literal(node) ^ (swept & 1);
  }

  for (let i = 0; i < chained.length; i++)
    editor.addOutput(chained[i] === 0 ? rebuild.imageOf(network.driver(i)) : (chained[i] as Lit));
  editor.removeDangling();
  context.result = editor.network;
}

/**
 * The scheme of Stok et al., "BooleDozer: Logic Synthesis for ASICs", section 5.12. Bisection gives a partition that fits. The
 * improvement loop then takes its devices as the nodes of a graph, joins some of those, and cuts what they hold anew: into one
 * device fewer if that fits, and else for fewer pins. Nets to the other devices need their pins anyway, so each such step
 * looks only at its own devices.
 */
import { Assignment, type Limits } from './assignment.js';
import type { Effort } from './effort.js';
import { type Hypergraph, listAt, type Lists } from './hypergraph.js';
import { Multilevel } from './multilevel.js';
import { leastPinsFor, peel } from './peel.js';

const SPLITS = 4;
const MORE_DEVICES = [1, 2, 3, 4, 6];
const MAX_GROUP = 8;
/** A net on more devices does not make them neighbours. */
const MAX_SPAN = 16;
/** The loop ends after this many sweeps without a gain. */
const PATIENCE = 4;
/** The share of the work that goes to removing devices. The rest lowers the pins, which each removal raises. */
const SHRINKING_SHARE = 0.7;

function joined(lists: Lists, indices: readonly number[]): Int32Array {
  const parts = indices.map((index) => listAt(lists, index));
  const all = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all.toSorted();
}

export class PartitionSearch {
  private readonly multilevel: Multilevel;
  /** A lower bound on the number of devices. */
  readonly fewest: number;

  constructor(
    private readonly graph: Hypergraph,
    private readonly limits: Limits,
    private readonly effort: Effort,
  ) {
    this.multilevel = new Multilevel(limits, effort);
    const ports = graph.wireCount(true);
    this.fewest = Math.max(Math.ceil(graph.luts / limits.luts), Math.ceil(ports / limits.pins), 1);
  }

  /** A partition that fits, or else a node for which it finds no device. */
  first(): Assignment | number {
    const { graph, limits, multilevel } = this;
    const whole = new Assignment(graph, new Int32Array(graph.nodeCount), 1);
    if (whole.fits(limits)) return whole;
    const hasWideNode = graph.weights.some((_, node) => graph.degreeOf(node) > limits.pins);
    const peeled = hasWideNode ? peel(graph, limits) : undefined;
    if (peeled !== undefined && (typeof peeled !== 'number' || this.isHopeless(peeled))) return peeled;
    let assignment = multilevel.cut(graph, this.fewest, true);
    const { count } = assignment;
    for (let round = 0; round < SPLITS && !assignment.fits(limits); round++) assignment = multilevel.split(assignment);
    // Dense clusters, once cut, need ever more pins. A few more devices from the start may keep them whole.
    for (const more of MORE_DEVICES) {
      if (count > this.fewest || assignment.count <= 2 * (count + more)) break;
      assignment = this.better(assignment, multilevel.cut(graph, count + more, false));
    }
    return this.repaired(assignment) ?? (peeled as number);
  }

  /** Goes on while it gains, for about `budget` of work. `inTime` is told the share of that which is used. */
  improve(start: Assignment, budget: number, inTime: (share: number) => boolean): Assignment {
    const { effort } = this;
    const first = effort.work;
    const until = (share: number) => (): boolean =>
      effort.work - first < share * budget && inTime((effort.work - first) / budget);
    const fewer = this.loop(start, this.fewest, until(SHRINKING_SHARE));
    return this.loop(fewer, fewer.count, until(1));
  }

  private loop(start: Assignment, fewest: number, mayGoOn: () => boolean): Assignment {
    const { graph, multilevel } = this;
    let best = start;
    for (let idle = 0; idle < PATIENCE && best.count > 1 && mayGoOn(); idle++) {
      let next = best;
      if (next.count > fewest) next = this.sweep(next, true, mayGoOn);
      if (next.count === best.count && mayGoOn()) next = this.better(next, multilevel.cycle(next));
      if (next.count === best.count) next = this.sweep(next, false, mayGoOn);
      if (next.count === best.count && mayGoOn())
        next = this.better(next, multilevel.cut(graph, Math.max(next.count - (idle & 1), fewest), false));
      if (next.count < best.count || next.totalPins < 0.998 * best.totalPins) idle = -1;
      best = next;
    }
    return best;
  }

  private isHopeless(node: number): boolean {
    return leastPinsFor(this.graph, node) > this.limits.pins;
  }

  private better(known: Assignment, other: Assignment): Assignment {
    return other.fits(this.limits) && other.beats(known) ? other : known;
  }

  /** Peels the devices that do not fit. */
  private repaired(assignment: Assignment): Assignment | undefined {
    const { graph, limits } = this;
    const contents = assignment.contents();
    const devices = assignment.devices.slice();
    let { count } = assignment;
    for (let device = 0; device < assignment.count; device++) {
      if (assignment.fitsOn(device, limits)) continue;
      const nodes = listAt(contents, device);
      const peeled = peel(graph.induced(nodes), limits);
      if (typeof peeled === 'number') return undefined;
      nodes.forEach((node, i) => (devices[node] = count + peeled.devices[i]));
      count += peeled.count;
    }
    return count === assignment.count ? assignment : new Assignment(graph, devices, count).compacted();
  }

  /** Takes each device into at most one group. With `shrinks` the emptiest begin, and a group is to lose a device. */
  private sweep(assignment: Assignment, shrinks: boolean, mayGoOn: () => boolean): Assignment {
    const { graph, limits, effort, multilevel } = this;
    const { luts, pins, count } = assignment;
    const coarse = graph.contracted(assignment.devices, count);
    const [contents, devices] = [assignment.contents(), assignment.devices.slice()];
    const fullness = Array.from(luts, (_, i) => Math.max(luts[i] / limits.luts, pins[i] / limits.pins));
    const order = effort.random.shuffle(luts.map((_, device) => device));
    const free = new Set(shrinks ? order.toSorted((a, b) => fullness[a] - fullness[b]) : order);
    effort.work += 4 * graph.size;
    for (const seed of free) {
      if (!mayGoOn()) break;
      const group = this.groupAround(seed, coarse, free, shrinks ? fullness : undefined);
      free.delete(seed);
      if (group === undefined) continue;
      const nodes = joined(contents, group);
      const result = multilevel.cut(graph.induced(nodes), group.length - Number(shrinks), false);
      const before = group.reduce((sum, device) => sum + pins[device], 0);
      if (!result.fits(limits) || (result.count === group.length && result.totalPins >= before)) continue;
      nodes.forEach((node, i) => (devices[node] = group[result.devices[i]]));
      for (const device of group) free.delete(device);
    }
    return new Assignment(graph, devices, count).compacted();
  }

  /** The closest neighbours join. Given each device's `fullness`, they do so until the group might do with a device fewer. */
  private groupAround(
    seed: number,
    coarse: Hypergraph,
    free: ReadonlySet<number>,
    fullness: readonly number[] | undefined,
  ): number[] | undefined {
    const { limits, effort } = this;
    const group = [seed];
    const ties = new Map<number, number>();
    const size = fullness === undefined ? 2 + effort.random.below(3) : MAX_GROUP;
    while (group.length < size) {
      for (const net of listAt(coarse.nets, group[group.length - 1])) {
        const span = coarse.sizeOf(net);
        for (const other of span > MAX_SPAN ? [] : listAt(coarse.members, net))
          ties.set(other, (ties.get(other) ?? 0) + coarse.wires[net] / span);
      }
      // The emptiest device is worth a try even if no net leads there.
      for (const other of free) if (!group.includes(other) && ties.set(other, ties.get(other) ?? 1)) break;
      let [best, highest] = [-1, 0];
      for (const [other, tie] of ties) {
        const rating = tie * (0.5 + effort.random.share()) * (1.1 - (fullness?.[other] ?? 0));
        if (rating > highest && free.has(other) && !group.includes(other)) [best, highest] = [other, rating];
      }
      if (best < 0) break;
      group.push(best);
      if (fullness === undefined) continue;
      const merged = coarse.induced(Int32Array.from(group));
      const pins = new Assignment(
        merged,
        merged.weights.map((_, i) => Math.max(i - 1, 0)),
        group.length - 1,
      ).totalPins;
      const room = group.length - 1;
      if (merged.luts <= room * limits.luts && pins <= room * limits.pins * (room === 1 ? 1 : 0.97)) return group;
    }
    return fullness === undefined && group.length > 1 ? group : undefined;
  }
}

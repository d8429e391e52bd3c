/** Multilevel partitioning: the coarsest graph is cut by recursive bisection, and the cut is refined on each finer graph. */
import { Assignment, type Limits } from './assignment.js';
import { coarsen, type Level, restricted } from './coarsen.js';
import type { Effort } from './effort.js';
import { type Hypergraph, listAt } from './hypergraph.js';
import { Refiner, type SoftLimits } from './refine.js';

const NODES_PER_DEVICE = 40;
const BISECTION_NODES = 100;
const BISECTION_TRIES = 4;
const PASSES = 4;
/** How often the prices may rise on the finest graph. They do not, once there are `HOPELESS` times the pins that the devices have. */
const RAISES = 8;
const HOPELESS = 1.25;
/** The most by which one side of a bisection may exceed its share. */
const MAX_IMBALANCE = 1.25;

/** Raises the price of what some device has too much of. Returns whether there is any. */
function raisePrices({ luts, pins }: Assignment, softLimits: SoftLimits, factor: number): boolean {
  const lacksLuts = luts.some((count, device) => count > softLimits.luts[device]);
  const lacksPins = pins.some((count) => count > softLimits.pins);
  if (lacksLuts) softLimits.lutPrice *= factor;
  if (lacksPins) softLimits.pinPrice *= factor;
  return lacksLuts || lacksPins;
}

export class Multilevel {
  constructor(
    readonly limits: Limits,
    readonly effort: Effort,
  ) {}

  /** Partitions onto `count` devices or, with `mayGrow`, onto as many more as the pins seem to need. The result need not fit. */
  cut(graph: Hypergraph, count: number, mayGrow: boolean): Assignment {
    const expected = mayGrow ? Math.max(count, graph.nodeCount / (4 * this.limits.pins)) : count;
    const levels = coarsen(graph, NODES_PER_DEVICE * expected, this.effort);
    const coarsest = levels.at(-1)?.graph ?? graph;
    const devices = new Int32Array(coarsest.nodeCount);
    const made = { count: 0 };
    // If clusters hide few nets, a coarse cut has far more pins than it will have when refined, and says nothing about the fit.
    const isTelling = levels.length < 2 || coarsest.wireCount(false) < graph.wireCount(false) / 2;
    const tolerance = mayGrow && isTelling ? 1 + Math.min(levels.length, 3) / 8 : Infinity;
    this.divide(
      coarsest,
      devices.map((_, node) => node),
      count,
      tolerance,
      devices,
      made,
    );
    return this.polish(graph, levels, new Assignment(coarsest, devices, made.count));
  }

  /** A V-cycle: refines an assignment once more from coarse to fine, with other clusters. */
  cycle({ graph, devices, count }: Assignment): Assignment {
    const levels = coarsen(graph, NODES_PER_DEVICE * count, this.effort, devices);
    const coarse = levels.reduce(restricted, devices.slice());
    return this.polish(graph, levels, new Assignment(levels.at(-1)?.graph ?? graph, coarse, count));
  }

  /** Each device that does not fit becomes two or more. */
  split(assignment: Assignment): Assignment {
    const { graph } = assignment;
    const [contents, devices, made] = [assignment.contents(), assignment.devices.slice(), { count: assignment.count }];
    for (let device = 0; device < assignment.count; device++) {
      if (assignment.fitsOn(device, this.limits)) continue;
      const nodes = listAt(contents, device);
      this.divide(graph.induced(nodes), nodes, 2, 1.05, devices, made);
    }
    return this.polish(graph, [], new Assignment(graph, devices, made.count).compacted());
  }

  private polish(graph: Hypergraph, levels: readonly Level[], start: Assignment): Assignment {
    const luts = new Float64Array(start.count).fill(this.limits.luts);
    const lutPrice = (start.totalPins + 1) / (graph.luts + 1);
    return this.uncoarsen(graph, levels, start, { luts, pins: this.limits.pins, lutPrice, pinPrice: 1 }).compacted();
  }

  private uncoarsen(
    graph: Hypergraph,
    levels: readonly Level[],
    start: Assignment,
    softLimits: SoftLimits,
  ): Assignment {
    let assignment = start;
    for (let level = levels.length - 1; level >= 0; level--) {
      new Refiner(assignment, softLimits, this.effort).run(PASSES);
      raisePrices(assignment, softLimits, 1.5);
      const { devices, count } = assignment;
      const finer = level === 0 ? graph : levels[level - 1].graph;
      assignment = new Assignment(
        finer,
        levels[level].clusters.map((node) => devices[node]),
        count,
      );
      this.effort.work += finer.size;
    }
    const refiner = new Refiner(assignment, softLimits, this.effort);
    refiner.run(PASSES);
    const mayFit = (): boolean => assignment.totalPins <= HOPELESS * assignment.count * softLimits.pins;
    for (let raise = 0; raise < RAISES && mayFit() && raisePrices(assignment, softLimits, 3); raise++) refiner.run(1);
    return assignment;
  }

  /** Writes to `devices` at `nodes`, which are those of `graph`. A piece is cut further while it has `tolerance` times too many pins. */
  private divide(
    graph: Hypergraph,
    nodes: Int32Array,
    wanted: number,
    tolerance: number,
    devices: Int32Array,
    made: { count: number },
  ): void {
    const pins = graph.wireCount(true);
    const count = wanted === 1 && pins > tolerance * this.limits.pins ? 2 : wanted;
    const halves = count === 1 || graph.nodeCount < 2 ? undefined : this.bisect(graph, count).contents();
    if (halves === undefined || halves.starts[1] % graph.nodeCount === 0) {
      for (const node of nodes) devices[node] = made.count;
      made.count++;
      return;
    }
    for (const side of [0, 1]) {
      const own = listAt(halves, side);
      const places = own.map((node) => nodes[node]);
      this.divide(graph.induced(own), places, (count + side) >> 1, tolerance, devices, made);
    }
  }

  /** Bisects a graph for `count` devices, of which the first side gets the lesser half. Each bisection takes its share of the spare room. */
  private bisect(whole: Hypergraph, count: number): Assignment {
    const { effort } = this;
    const graph = whole.luts > 1 ? whole : whole.unweighted();
    const room = Math.max((count * this.limits.luts) / Math.max(whole.luts, 1), 1);
    const imbalance = Math.min(room ** (1 / Math.ceil(Math.log2(count))), MAX_IMBALANCE);
    const luts = Float64Array.of(0, 1).map((side) =>
      Math.min(Math.ceil((imbalance * graph.luts * ((count + side) >> 1)) / count - 1e-6), graph.luts - 1),
    );
    const levels = coarsen(graph, BISECTION_NODES, effort);
    const coarsest = levels.at(-1)?.graph ?? graph;
    const wires = coarsest.wires.reduce((sum, each) => sum + each, 0);
    const softLimits = { luts, pins: Infinity, lutPrice: (4 * wires + 1) / graph.luts, pinPrice: 0 };
    const length = Math.min(BISECTION_TRIES, coarsest.nodeCount >> 2, Math.floor(graph.size / coarsest.size)) || 1;
    const tries = Array.from({ length }, () => {
      const assignment = new Assignment(coarsest, new Int32Array(coarsest.nodeCount).fill(1), 2);
      assignment.move(effort.random.below(coarsest.nodeCount), 0);
      const refiner = new Refiner(assignment, softLimits, effort);
      refiner.run(2);
      return { assignment, cost: refiner.cost() };
    });
    const best = tries.reduce((a, b) => (b.cost < a.cost ? b : a)).assignment;
    return this.uncoarsen(graph, levels, best, { ...softLimits, lutPrice: softLimits.lutPrice / 4 });
  }
}

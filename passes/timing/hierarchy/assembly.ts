import type { Design } from '../../../core/ir/design.js';
import { sortGates } from '../../../core/ir/traverse.js';
import type { PassContext } from '../../../core/pass/definition.js';
import type { Figures } from '../../../core/pass/instrumentation.js';
import type { Module } from '../../../dialects/netlist/module.js';
import type { Technology } from '../../cells/technology.js';
import type { View } from '../view.js';
import { Probe, probeKernel } from './probe.js';
import { pathAt, Surroundings, type Use } from './surroundings.js';

/** How many ends of paths tell how much work a module needs. */
const WORST_POINTS = 32;

/** How a module stands in the whole, over all its uses. */
export interface Standing {
  /** The longest path through it, and the mean of those through its worst outputs. */
  readonly path: number;
  readonly worstPaths: number;
}

/** A version of each module, put together and timed across their boundaries. It never changes. */
export class Assembly {
  /** In nanoseconds. */
  readonly delay: number;
  readonly area: number;
  /** By how much the cells exceed their loads, summed. */
  readonly excess: number;
  /** Without the boxes. */
  private readonly cellArea: number;
  private readonly view: View;
  private readonly uses = new Map<Design, Use[]>();

  constructor(
    readonly designs: ReadonlyMap<Module, Design>,
    private readonly top: Module,
    private readonly technology: Technology,
    private readonly kernelOn: PassContext['kernelOn'],
    /** As a share of the delay. */
    readonly softness: number,
  ) {
    const view = (this.view = technology.viewOf(designs.get(top) as Design, new Map(designs)));
    const own = new Set(designs.values());
    const placed = view.placed.filter(({ design }) => own.has(design));
    const nodes = Int32Array.from(placed.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]));
    const [found, totals] = [new Float64Array(Probe.Count * nodes.length), new Float64Array(3)];
    kernelOn(
      view.network,
      probeKernel,
      technology.kit(),
      technology.pack(view),
      view.flags,
      nodes,
      softness,
      found,
      totals,
    );
    [this.delay, this.area, this.cellArea] = [totals[0], totals[1] + view.boxArea, totals[1]];
    this.excess = totals[2];
    let at = 0;
    const next = (): Float64Array => found.subarray(at, (at += Probe.Count));
    for (const { design, inputs, outputs } of placed) {
      const use = { inputs: Array.from(inputs, next), outputs: Array.from(outputs, next) };
      if (this.uses.get(design)?.push(use) === undefined) this.uses.set(design, [use]);
    }
  }

  with(changes: Iterable<readonly [Module, Design]>, softness = this.softness): Assembly {
    return new Assembly(new Map([...this.designs, ...changes]), this.top, this.technology, this.kernelOn, softness);
  }

  designOf(module: Module): Design {
    return this.designs.get(module) as Design;
  }

  standingOf(module: Module): Standing {
    const design = this.designOf(module);
    const uses = this.uses.get(design) ?? [];
    const outputs = uses.flatMap((use) => use.outputs);
    const paths = outputs
      .map((found) => Math.max(pathAt(found), 0))
      .toSorted((a, b) => b - a)
      .slice(0, WORST_POINTS);
    return {
      path: paths.at(0) ?? 0,
      worstPaths: paths.reduce((sum, path) => sum + path, 0) / Math.max(paths.length, 1),
    };
  }

  /** The area in each use of a module that is worth losing a weight of 1, at so many percent of delay for one of area. */
  worthIn(module: Module, price: number): number {
    return (this.softness * this.cellArea) / price / Math.max(this.uses.get(this.designOf(module))?.length ?? 0, 1);
  }

  /** The module alone, with all its boxes closed. See `Surroundings` for the softness. */
  viewOf(module: Module, softness: number): View {
    const design = this.designOf(module);
    const { network, placed } = this.view;
    const { inputs, outputs } = placed.find((each) => each.design === design) as (typeof placed)[number];
    const [isInput, isOutput] = [inputs, outputs].map((nodes) => Array.from(nodes, (node) => network.isGate(node)));
    return this.technology.viewAmid(design, (points) =>
      new Surroundings(
        points,
        { inputs: isInput, outputs: isOutput },
        this.uses.get(design) as Use[],
        softness,
      ).toPoints(),
    );
  }

  figures(): Figures {
    const { network } = this.view;
    const { table, library } = this.technology;
    const levels = new Int32Array(network.size);
    for (const gate of sortGates(network).view()) {
      for (let i = 0; i < network.arity(gate); i++)
        levels[gate] = Math.max(levels[gate], levels[network.fanin(gate, i) >> 1]);
      if (table.outputAt(network, gate) !== undefined) levels[gate]++;
    }
    const [area, delay] = [this.area, this.delay / library.electrical.timeUnit].map((value) =>
      Number(value.toPrecision(9)),
    );
    return {
      dialect: network.dialect.name,
      size: this.cellCount(),
      depth: levels.reduce((a, b) => Math.max(a, b)),
      area,
      delay,
    };
  }

  private cellCount(): number {
    return this.view.placed.reduce((sum, { design }) => sum + design.network.gateCount, 0);
  }
}

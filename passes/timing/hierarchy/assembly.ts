import type { Technology, TimingArguments } from '../../../analyses/cells/technology.js';
import type { TimedView } from '../../../analyses/timing/timed-view.js';
import type { View } from '../../../analyses/timing/view.js';
import type { Design } from '../../../core/ir/design.js';
import { sortGates } from '../../../core/ir/traverse.js';
import type { PassContext } from '../../../core/pass/definition.js';
import type { Figures } from '../../../core/pass/instrumentation.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { Probe, probeKernel, ProbeTotal } from './probe.js';
import { pathAt, Surroundings, type Use } from './surroundings.js';

/** How many ends of paths tell how much work a module needs. */
const WORST_POINTS = 32;

/** The longest path through a module in any of its uses, and the mean of those through its worst outputs. */
export interface Criticality {
  readonly path: number;
  readonly worstPaths: number;
}

/** A version of each module, put together and timed across their boundaries. Most are only judged, so pins are probed on demand. */
export class Assembly {
  /** The delay of the whole, in nanoseconds. */
  readonly delay: number;
  /** By how much the nets exceed their limits, summed. */
  readonly excess: number;
  /** The area of the cells, without that of boxes. */
  readonly cellArea: number;
  private readonly view: View;
  private readonly args: TimingArguments;
  private probed: { readonly softness: number; readonly uses: ReadonlyMap<Design, Use[]> } | undefined = undefined;

  constructor(
    readonly designs: ReadonlyMap<Module, Design>,
    private readonly top: Module,
    private readonly technology: Technology,
    private readonly kernelOn: PassContext['kernelOn'],
  ) {
    const timed = technology.viewOf(designs.get(top) as Design, new Map(designs));
    this.view = timed.view;
    this.args = technology.argumentsFor(timed);
    const totals = this.time(new Int32Array(0), 0, new Float64Array(0));
    this.delay = totals[ProbeTotal.Delay];
    this.cellArea = totals[ProbeTotal.Area];
    this.excess = totals[ProbeTotal.Excess];
  }

  with(changes: Iterable<readonly [Module, Design]>): Assembly {
    return new Assembly(new Map([...this.designs, ...changes]), this.top, this.technology, this.kernelOn);
  }

  designOf(module: Module): Design {
    return this.designs.get(module) as Design;
  }

  /** The timing at the pins of each instance of a module. `softness` is that of the weights, as a share of the delay; by default, the last one. */
  usesOf(module: Module, softness = this.probed?.softness ?? 0): Use[] {
    if (this.probed?.softness !== softness) this.probed = { softness, uses: this.probe(softness) };
    return this.probed.uses.get(this.designOf(module)) ?? [];
  }

  criticalityOf(module: Module): Criticality {
    const paths = this.usesOf(module)
      .flatMap((use) => use.outputs.map((found) => Math.max(pathAt(found), 0)))
      .toSorted((a, b) => b - a)
      .slice(0, WORST_POINTS);
    return {
      path: paths.at(0) ?? 0,
      worstPaths: paths.reduce((sum, path) => sum + path, 0) / Math.max(paths.length, 1),
    };
  }

  /** The module alone, with all its boxes closed. Without a softness the worst use counts; see `Surroundings`. */
  viewOf(module: Module, softness?: number): TimedView {
    const [design, uses] = [this.designOf(module), this.usesOf(module, softness)];
    const { network, placed } = this.view;
    const { inputs, outputs } = placed.find((each) => each.design === design) as (typeof placed)[number];
    const [isInput, isOutput] = [inputs, outputs].map((nodes) => Array.from(nodes, (node) => network.isGate(node)));
    return this.technology.viewAmid(design, (terminals) =>
      new Surroundings(
        terminals,
        { inputs: isInput, outputs: isOutput },
        uses,
        (softness ?? 0) * this.delay,
      ).toTerminals(),
    );
  }

  figures(): Figures {
    const { network, placed, boxArea } = this.view;
    const { table, library } = this.technology;
    const levels = new Int32Array(network.size);
    for (const gate of sortGates(network).view()) {
      for (let i = 0; i < network.arity(gate); i++)
        levels[gate] = Math.max(levels[gate], levels[network.fanin(gate, i) >> 1]);
      if (table.outputAt(network, gate) !== undefined) levels[gate]++;
    }
    const [area, delay] = [this.cellArea + boxArea, this.delay / library.electrical.timeUnit].map((value) =>
      Number(value.toPrecision(9)),
    );
    return {
      dialect: network.dialect.name,
      size: placed.reduce((sum, { design }) => sum + design.network.gateCount, 0),
      depth: levels.reduce((a, b) => Math.max(a, b)),
      area,
      delay,
    };
  }

  private probe(softness: number): Map<Design, Use[]> {
    const own = new Set(this.designs.values());
    const placed = this.view.placed.filter(({ design }) => own.has(design));
    const nodes = Int32Array.from(placed.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]));
    const found = new Float64Array(Probe.Count * nodes.length);
    this.time(nodes, softness, found);
    const uses = new Map<Design, Use[]>();
    let at = 0;
    const next = (): Float64Array => found.subarray(at, (at += Probe.Count));
    for (const { design, inputs, outputs } of placed) {
      const use = { inputs: Array.from(inputs, next), outputs: Array.from(outputs, next) };
      if (uses.get(design)?.push(use) === undefined) uses.set(design, [use]);
    }
    return uses;
  }

  private time(nodes: Int32Array, softness: number, found: Float64Array): Float64Array {
    const totals = new Float64Array(ProbeTotal.Count);
    this.kernelOn(this.view.network, probeKernel, ...this.args, nodes, softness, found, totals);
    return totals;
  }
}

/**
 * Finds the clocks at each clock pin of a view. A clock passes wires, buffers, inverters, gates and the combinational arcs of macros,
 * such as a clock gate, unless constants stop it. It ends where another clock is defined.
 */
import type { NodeId } from '../../core/ir/literal.js';
import { GateSorter } from '../../core/ir/traverse.js';
import { InputError } from '../../core/support/errors.js';
import type { Clock, Corners, Place, TimingRules } from '../../dialects/library/timing-rules.js';
import { quoted } from '../../formats/source.js';
import { inversionsOf } from '../cells/arcs.js';
import { Restriction } from '../cells/restriction.js';
import { generatedShape } from './clock-shapes.js';
import { type Instance, placeOf } from './terminals.js';
import { tableOfGate, type View } from './view.js';

/** A clock as it comes to a place. */
export interface ClockArrival {
  /** Its position in `ClockNetwork.clocks`. */
  readonly clock: number;
  /** 1 if its rising edge is a falling one here. */
  readonly inversion: number;
  /** In place of the clock's network latency. */
  readonly latency?: Corners;
}

/** Equal lists are one object. */
export type Arrivals = readonly ClockArrival[];

/** An input of a gate that stops a clock. It may only change while the clock is inactive. */
export interface GatingPin {
  readonly gate: NodeId;
  readonly pin: number;
  readonly clocks: Arrivals;
  /** The edge at the clock's pin with which a pulse begins. */
  readonly edge: number;
}

const NONE: Arrivals = [];

export class ClockNetwork {
  /** Generated clocks have their waveforms here. */
  readonly clocks: Clock[];
  /** The clocks that are defined at each input or wire. */
  readonly definitions = new Map<NodeId, readonly number[]>();
  readonly gatingPins: GatingPin[] = [];
  /** The clocks of each node that has any, and that leads to a clock pin. */
  readonly arrivals = new Map<NodeId, Arrivals>();
  /** What a register without a clock pin gets. */
  readonly implicit: Arrivals;
  /** For each instance: the output of the view at each of its inputs. */
  readonly sinksOf = new Map<Instance, number[]>();
  private readonly lists = new Map<string, Arrivals>();
  private readonly byPlace = new Map<Place, number[]>();
  private readonly constants = new Map<NodeId, number>([[0, 0]]);
  private readonly restriction = new Restriction();
  private readonly sourceAt = new Map<NodeId, number>();
  /** The inputs and the gates before the clock pins, fanins first. */
  private readonly cone: NodeId[] = [];
  /** The outputs of the view that are clock pins. */
  private readonly pins: number[] = [];

  /** With `isImplicit`, the first clock is at the root of every clock network. */
  constructor(
    private readonly view: View,
    private readonly rules: TimingRules,
    isImplicit: boolean,
  ) {
    this.clocks = [...rules.clocks];
    this.implicit = this.clocks.length === 0 ? NONE : this.interned([{ clock: 0, inversion: 0 }]);
    const { pins } = this;
    view.sinks.forEach(({ instance, pin = 0 }, sink) => {
      if (instance === undefined) return;
      const sinks = this.sinksOf.get(instance) ?? [];
      sinks[pin] = sink;
      this.sinksOf.set(instance, sinks);
      if (instance.model.clockPins.has(pin)) pins.push(sink);
    });
    this.clocks.forEach(({ sources }, clock) =>
      sources.forEach((place) => this.byPlace.set(place, [...(this.byPlace.get(place) ?? []), clock])),
    );
    if (pins.length + this.byPlace.size === 0) return;
    view.network.inputs.view().forEach((node, i) => this.sourceAt.set(node, i));
    const drivers = [...new Set(pins.map((sink) => view.network.driver(sink) >> 1))];
    const masters = this.clocks.flatMap(({ generation }) =>
      generation === undefined ? [] : this.nodeAt(generation.source),
    );
    this.findCone([...drivers, ...masters]);
    if (isImplicit) this.defineAtRoots(drivers);
    else this.defineAtPlaces();
    // A macro's output may come before the gates at its inputs.
    while (
      this.cone.filter((node) => this.update(node)).length > 0 &&
      this.cone.some((node) => this.throughsOf(node).length > 0)
    );
    this.clocks.forEach((_, clock) => this.generate(clock, []));
    const live = this.nodesBefore(drivers, (node) => !this.constants.has(node));
    for (const node of this.cone)
      if (view.network.arity(node) > 1 && this.arrivals.has(node) && live.has(node)) this.findGating(node);
  }

  /** The clocks at an output of the view. */
  at(sink: number | undefined): Arrivals {
    if (sink === undefined) return NONE;
    const { byPlace, rules, view } = this;
    const arrivals = this.ofLiteral(view.network.driver(sink));
    if (byPlace.size + rules.latencies.size + rules.disabled.size + rules.constants.size === 0) return arrivals;
    const place = placeOf(view.sinks[sink], 'inputs');
    return this.atPlace(place, byPlace.get(place), arrivals);
  }

  /** The clock pins that no clock reaches, as outputs of the view. */
  unclockedPins(): number[] {
    return this.pins.filter((sink) => this.at(sink).length === 0);
  }

  /** Whether constants hold a clock pin at one level. */
  isConstant(sink: number | undefined): boolean {
    return sink !== undefined && this.constants.has(this.view.network.driver(sink) >> 1);
  }

  private interned(arrivals: Arrivals): Arrivals {
    if (arrivals.length === 0) return NONE;
    const distinct = new Map(arrivals.map((each) => [JSON.stringify(each), each]));
    const key = [...distinct.keys()].toSorted().join();
    return this.lists.get(key) ?? (this.lists.set(key, [...distinct.values()]).get(key) as Arrivals);
  }

  private inverted(arrivals: Arrivals, inversions: readonly number[]): Arrivals {
    return inversions.flatMap((flip) => arrivals.map((each) => ({ ...each, inversion: each.inversion ^ flip })));
  }

  private ofLiteral(lit: number): Arrivals {
    const arrivals = this.arrivals.get(lit >> 1) ?? NONE;
    return (lit & 1) === 0 ? arrivals : this.interned(this.inverted(arrivals, [1]));
  }

  private placeAt(node: NodeId): Place {
    const source = this.sourceAt.get(node);
    return source === undefined ? (this.view.places.get(node) ?? '') : placeOf(this.view.sources[source], 'outputs');
  }

  /** The node that drives a place, if the view has it. */
  private nodeAt(place: Place): NodeId[] {
    const { network, sinks, places } = this.view;
    const sink = sinks.findIndex((terminal) => placeOf(terminal, 'inputs') === place);
    if (sink >= 0) return [network.driver(sink) >> 1];
    return [...this.sourceAt.keys(), ...places.keys()].filter((node) => this.placeAt(node) === place);
  }

  /** For the output of a macro: the outputs of the view from which it has combinational arcs. */
  private throughsOf(node: NodeId): { sink: number; inversions: number[] }[] {
    const { instance, pin = 0 } = this.view.sources[this.sourceAt.get(node) ?? -1] ?? {};
    if (instance === undefined || instance.model.isLatch) return [];
    return instance.model.outputs[pin].throughs.flatMap(({ from, arc }) => {
      const sink = this.sinksOf.get(instance)?.[from];
      return sink === undefined ? [] : { sink, inversions: inversionsOf(arc.sense ?? 'positive') };
    });
  }

  /** The roots, and what leads to them through nodes that `passes` accepts. */
  private nodesBefore(roots: readonly NodeId[], passes?: (node: NodeId) => boolean): Set<NodeId> {
    const { network } = this.view;
    const nodes = new Set(roots);
    for (const node of nodes) {
      if (passes?.(node) === false) continue;
      for (let i = 0; i < network.arity(node); i++) nodes.add(network.fanin(node, i) >> 1);
      for (const { sink } of this.throughsOf(node)) nodes.add(network.driver(sink) >> 1);
    }
    return nodes;
  }

  private findCone(roots: readonly NodeId[]): void {
    const { network } = this.view;
    const sorter = new GateSorter(network);
    for (const node of this.nodesBefore(roots)) {
      if (network.isGate(node)) sorter.place(node);
      else if (node !== 0) this.cone.push(node);
    }
    for (const gate of sorter.sorted.view()) this.cone.push(gate);
  }

  private defineAtPlaces(): void {
    for (const node of [...this.sourceAt.keys(), ...this.view.places.keys()]) {
      const clocks = this.byPlace.get(this.placeAt(node));
      if (clocks !== undefined) this.definitions.set(node, clocks);
    }
  }

  /** A root is what drives a clock pin through buffers and inverters. A gate is none if another root is among its fanins. */
  private defineAtRoots(drivers: readonly NodeId[]): void {
    const { network } = this.view;
    const rootOf = (start: NodeId): NodeId => {
      let node = start;
      for (let left = network.size; left > 0; left--) {
        const through = this.throughsOf(node).at(0);
        if (through === undefined && network.arity(node) !== 1) break;
        node = (through === undefined ? network.fanin(node, 0) : network.driver(through.sink)) >> 1;
      }
      return node;
    };
    const roots = new Set(drivers.map(rootOf));
    for (const root of roots) {
      const fanins = Array.from({ length: network.arity(root) }, (_, i) => rootOf(network.fanin(root, i) >> 1));
      if (root !== 0 && !fanins.some((fanin) => roots.has(fanin))) this.definitions.set(root, [0]);
    }
  }

  private atPlace(place: Place, defined: readonly number[] | undefined, before: Arrivals): Arrivals {
    const { latencies, disabled, constants } = this.rules;
    if (disabled.has(place) || constants.has(place)) return NONE;
    const arrivals = defined?.map((clock): ClockArrival => ({ clock, inversion: 0 })) ?? before;
    if (arrivals === before && !latencies.has(place)) return before;
    return this.interned(
      arrivals.map((arrival) => {
        const { name, networkLatency } = this.clocks[arrival.clock];
        const own = latencies.get(place)?.filter(({ clock = name }) => clock === name) ?? [];
        const latency = [0, 1, 2, 3].map(
          (at) =>
            own.findLast(({ values }) => values[at] !== undefined)?.values[at] ??
            (arrival.latency ?? networkLatency)[at],
        );
        return own.length === 0 ? arrival : { ...arrival, latency };
      }),
    );
  }

  /** Leaves the gate's function in `restriction`, with the constants at its inputs. */
  private restrict(gate: NodeId): void {
    const { network } = this.view;
    this.restriction.reset(tableOfGate(network, gate), network.arity(gate));
    for (let pin = 0; pin < network.arity(gate); pin++) {
      const value = this.constants.get(network.fanin(gate, pin) >> 1);
      if (value !== undefined) this.restriction.fix(pin, value ^ (network.fanin(gate, pin) & 1));
    }
  }

  /** Returns whether the node's clocks have changed. */
  private update(node: NodeId): boolean {
    const { restriction, view } = this;
    const { network } = view;
    const place = this.placeAt(node);
    const before: ClockArrival[] = this.throughsOf(node).flatMap(({ sink, inversions }) =>
      this.inverted(this.at(sink), inversions),
    );
    if (network.isGate(node)) this.restrict(node);
    const constant = this.rules.constants.get(place) ?? (network.isGate(node) ? restriction.constant() : -1);
    if (constant >= 0) this.constants.set(node, constant);
    for (let pin = 0; pin < network.arity(node); pin++) {
      const clocks = this.ofLiteral(network.fanin(node, pin));
      if (clocks.length > 0)
        before.push(
          ...this.inverted(
            clocks,
            [0, 1].filter((inversion) => restriction.passes(pin, inversion)),
          ),
        );
    }
    const isStopped = constant >= 0 && this.byPlace.has(place);
    const arrivals = isStopped ? NONE : this.atPlace(place, this.definitions.get(node), this.interned(before));
    if (arrivals === (this.arrivals.get(node) ?? NONE)) return false;
    this.arrivals.set(node, arrivals);
    return true;
  }

  /** Gives a generated clock its waveform. `open` are the clocks that are waiting for it. */
  private generate(index: number, open: readonly number[]): Clock {
    const { clocks, view } = this;
    const { name, generation, period, location } = clocks[index];
    if (generation === undefined || !Number.isNaN(period)) return clocks[index];
    const sink = view.sinks.findIndex((terminal) => placeOf(terminal, 'inputs') === generation.source);
    const arrivals =
      sink >= 0 ? this.at(sink) : this.nodeAt(generation.source).flatMap((node) => this.arrivals.get(node) ?? []);
    const master =
      generation.master === undefined
        ? arrivals.find(({ clock }) => clock !== index)?.clock
        : clocks.findIndex((each) => each.name === generation.master);
    if (master === undefined || master < 0 || open.includes(master))
      throw new InputError(`no clock reaches the source of the generated clock ${quoted(name)}`, location);
    return (clocks[index] = {
      ...clocks[index],
      ...generatedShape(this.generate(master, [...open, index]), generation),
    });
  }

  /** A gate stops a clock if one level of the clock decides its output. */
  private findGating(gate: NodeId): void {
    const { restriction, view } = this;
    const fanins = Array.from({ length: view.network.arity(gate) }, (_, pin) => view.network.fanin(gate, pin));
    const clockPin = fanins.findIndex((lit) => this.ofLiteral(lit).length > 0);
    const edge = [0, 1].find((level) => {
      restriction.reset(tableOfGate(view.network, gate), fanins.length);
      if (clockPin >= 0) restriction.fix(clockPin, level);
      return restriction.constant() >= 0;
    });
    if (edge === undefined) return;
    fanins.forEach((lit, pin) => {
      if (this.ofLiteral(lit).length === 0 && !this.constants.has(lit >> 1))
        this.gatingPins.push({ gate, pin, clocks: this.ofLiteral(fanins[clockPin]), edge });
    });
  }
}

/** What SDC says about the timing of one design. Times are in nanoseconds and loads in picofarads. */
import type { Location } from '../../core/support/errors.js';
import type { Limits, WireLoad } from './library.js';
import type { Stimulus } from './stimulus.js';

/**
 * Names a port, a pin, an instance or a net of the flattened design, in a way that lasts through a flow. The pins of a register go
 * by their `RegisterPin`, since mapping may give it another cell.
 */
export type Place = string;

export const portPlace = (name: string): Place => `port ${name}`;
export const netPlace = (name: string): Place => `net ${name}`;
export const cellPlace = (instance: string): Place => `cell ${instance}`;
export const pinPlace = (instance: string, pin: string): Place => `pin ${instance}/${pin}`;

export type RegisterPin =
  `(${'data' | 'clock' | 'value' | 'complement' | 'enable' | 'reset' | 'set' | 'load' | 'loaded'})`;

export type RuleKind =
  | 'input-delay'
  | 'input-transition'
  | 'driving-cell'
  | 'output-delay'
  | 'load'
  | 'clock'
  | 'exception'
  | 'case-analysis'
  | 'limit'
  | 'other';

/** One command or option, as the report lists it. */
export interface Rule {
  readonly kind: RuleKind;
  readonly text: string;
  readonly location: Location;
  /** Whether it names nothing that the design has. */
  readonly isVoid?: boolean;
}

/** Setup checks are `Late`, and hold checks `Early`. */
export enum Corner {
  Late,
  Early,
}

/** A value for each corner and each edge, at 2 * corner + edge, where 0 is the rising edge. */
export type Corners<T = number> = (T | undefined)[];

export interface Clock {
  readonly name: string;
  /** For a generated clock, these two follow from its master. */
  readonly period: number;
  readonly edges: readonly [rise: number, fall: number];
  /** None for a virtual clock. */
  sources: readonly Place[];
  readonly generation?: Generation;
  readonly sourceLatency: Corners;
  readonly networkLatency: Corners;
  readonly transition: Corners;
  /** By corner. */
  readonly uncertainty: (number | undefined)[];
  readonly location: Location;
}

/** The options of `create_generated_clock`. */
export interface Generation {
  readonly source: Place;
  readonly master?: string;
  readonly divideBy?: number;
  readonly multiplyBy?: number;
  readonly dutyCycle?: number;
  readonly edges?: readonly number[];
  readonly shifts: readonly number[];
  readonly inverts: boolean;
}

/** The uncertainty from one clock to another. Without an edge it holds for both. */
export interface PairUncertainty {
  readonly from: string;
  readonly fromEdge?: number;
  readonly to: string;
  readonly toEdge?: number;
  readonly corners: readonly Corner[];
  readonly value: number;
}

/** The input or output delays of a port against one edge of one clock. */
export interface PortDelay {
  /** Absent for the first clock. */
  readonly clock?: string;
  readonly edge: number;
  readonly values: Corners<{ readonly value: number; readonly rule?: Rule }>;
  includesSourceLatency?: boolean;
  includesNetworkLatency?: boolean;
}

export interface DrivingCell {
  readonly cell: string;
  readonly pin?: string;
  readonly fromPin?: string;
  /** At the cell's input, for each edge there. */
  readonly transitions: readonly [rise: number, fall: number];
  /** Whether the cell's limits hold for the port's net. */
  readonly hasLimits: boolean;
  readonly location: Location;
}

export interface PortSettings {
  inputDelays?: PortDelay[];
  outputDelays?: PortDelay[];
  /** Where an edge has a driving cell, its transition and resistance do not count. */
  drivers?: Corners<DrivingCell>;
  transitions?: Corners;
  resistances?: Corners;
  pinLoads?: Corners;
  wireLoads?: Corners;
  /** What an output counts for in its net's fanout, beside itself. */
  fanoutLoad?: number;
  limits?: Limits;
}

/** What `-from`, `-through` or `-to` names. A clock's edge is that at its source. */
export interface PathPoints {
  readonly places: ReadonlySet<Place>;
  /** For `-through`: the drivers of the nets that it names. A path comes to a net just after its driver. */
  readonly nets?: ReadonlySet<Place>;
  readonly clocks: ReadonlySet<string>;
  readonly edge?: number;
}

export interface Exception {
  /** From the weakest to the strongest. */
  readonly kind: 'multicycle' | 'delay' | 'false';
  /** Absent for both. */
  readonly corner?: Corner;
  /** The number of cycles, or the delay. */
  readonly value: number;
  readonly from?: PathPoints;
  readonly throughs: readonly PathPoints[];
  readonly to?: PathPoints;
  /** The edge of the data at the endpoint, if only one is meant. */
  readonly edge?: number;
  /** Whether the cycles are those of the launching clock. */
  readonly countsAtStart?: boolean;
  readonly ignoresLatency?: boolean;
  /** Whether it cancels the earlier exceptions between the same points. */
  readonly resets?: boolean;
}

/** Arcs that are not timed. A pin that is absent stands for any. */
export interface DisabledArcs {
  readonly from?: Place;
  readonly to?: Place;
}

export class TimingRules {
  /** The name of the design that the places are in. */
  top: string | undefined = undefined;
  readonly rules: Rule[] = [];
  clocks: Clock[] = [];
  /** The groups of each `set_clock_groups`. A lone group is apart from all other clocks. */
  readonly clockGroups: (readonly ReadonlySet<string>[])[] = [];
  readonly uncertainties: PairUncertainty[] = [];
  /** Network latencies that replace those of the clocks behind a place, or of one clock. */
  readonly latencies = new Map<Place, { readonly clock?: string; readonly values: Corners }[]>();
  readonly ports = new Map<Place, PortSettings>();
  /** What options give all ports. It wins over `ports`. */
  readonly allPorts: PortSettings = {};
  /** Likewise the load on each output. */
  outputLoad: number | undefined = undefined;
  readonly exceptions: Exception[] = [];
  readonly constants = new Map<Place, 0 | 1>();
  /** Places through which nothing is timed. */
  readonly disabled = new Set<Place>();
  /** By the place of a register or a macro. */
  readonly disabledArcs = new Map<Place, DisabledArcs[]>();
  /** By corner: the setup and the hold time of the gates in clock networks. */
  readonly gatingMargins = [0, 0];
  /** By corner: the factors on the delays of cells, on those of wires, and on setup and hold times. */
  readonly derates = { cell: [1, 1], wire: [1, 1], check: [1, 1] };
  limits: Limits = {};
  /** In place of the library's default. */
  wireLoad: WireLoad | 'none' | undefined = undefined;
  /** In place of random vectors, for the switching power. */
  stimulus: Stimulus | undefined = undefined;
}

/** What one correction is to do: as its callers say it, and as the kernel reads it. */
import type { View } from '../../../analyses/timing/view.js';
import { option } from '../../../core/pass/options.js';
import type { Real } from '../../../core/support/bits.js';
import { Packer, Unpacker } from '../../../core/support/packing.js';
import type { LogicStyle } from '../../../dialects/library/constraints.js';

/** BooleDozer calls a strategy a driver, and so does the option. In this code a driver is what drives a net. */
export const STRATEGIES = ['quick', 'critical', 'non-critical'] as const;
export enum Strategy {
  Quick,
  Critical,
  NonCritical,
}

export const COSTS = ['area', 'power', 'neighborhood'] as const;
export enum CostKind {
  Area,
  Power,
  Neighbourhood,
}

/** In the order of the flags of `CorrectionSettings`. */
export const TRANSFORMS = {
  sizing: option.flag('Try other sizes of a cell.', true),
  'pin-swapping': option.flag('Try equivalent pins in other orders.', true),
  buffering: option.flag('Try adding and removing buffers.', true),
  cloning: option.flag('Try copying a gate for some of its sinks, and joining copies.', true),
  'inverter-motion': option.flag('Try moving inverters through a gate.', true),
  decomposition: option.flag('Try splitting a cell in two, and merging two into one.', true),
  rewiring: option.flag('Try a gate as another function of other nearby signals.', true),
};

type TransformName = keyof typeof TRANSFORMS;

/** A transform that is not named is on. */
export type Settings = Partial<Readonly<Record<TransformName, boolean>>> & {
  readonly driver: (typeof STRATEGIES)[number];
  readonly cost?: (typeof COSTS)[number];
  readonly rounds: number;
  /** The clock period; 0 for the least delay, and infinite if the delay does not count. */
  readonly period: number;
  readonly price: number;
  /** Above 0, the strategy is `Corrector.weighted`, which takes `price` as its `worth`. */
  readonly softness?: number;
};

/** The transforms that would change the structure that a style keeps. */
export function transformsOff(style: LogicStyle): Partial<Record<TransformName, false>> {
  if (style === 'control') return {};
  return style === 'dataflow'
    ? { rewiring: false }
    : { rewiring: false, decomposition: false, 'inverter-motion': false };
}

/** For `CorrectionSettings`. */
export function packSettings(settings: Settings, view: View): Float64Array {
  const { driver, cost = 'area', rounds, period, price, softness = 0 } = settings;
  const data = new Packer();
  data.put(STRATEGIES.indexOf(driver), COSTS.indexOf(cost), rounds, period, price, softness);
  data.reals(softness > 0 ? view.sinks.map(({ kind }) => kind.weight ?? 0) : []);
  for (const name of Object.keys(TRANSFORMS) as TransformName[]) data.put(settings[name] ?? true);
  return data.finish();
}

/** `Settings` inside the kernel. */
export class CorrectionSettings {
  readonly strategy: Strategy;
  readonly cost: CostKind;
  readonly rounds: number;
  readonly period: Real;
  readonly price: Real;
  readonly softness: Real;
  /** With a softness, the weight of each output. */
  readonly weights: Float64Array;
  readonly sizing: boolean;
  readonly pinSwapping: boolean;
  readonly buffering: boolean;
  readonly cloning: boolean;
  readonly inverterMotion: boolean;
  readonly decomposition: boolean;
  readonly rewiring: boolean;

  constructor(packed: Float64Array) {
    const data = new Unpacker(packed);
    this.strategy = data.int();
    this.cost = data.int();
    this.rounds = data.int();
    this.period = data.real();
    this.price = data.real();
    this.softness = data.real();
    this.weights = data.reals();
    this.sizing = data.flag();
    this.pinSwapping = data.flag();
    this.buffering = data.flag();
    this.cloning = data.flag();
    this.inverterMotion = data.flag();
    this.decomposition = data.flag();
    this.rewiring = data.flag();
  }
}

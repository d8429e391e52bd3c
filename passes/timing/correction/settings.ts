/** What one correction is to do: as its callers say it, and as the kernel reads it. */
import type { View } from '../../../analyses/timing/view.js';
import { option } from '../../../core/pass/options.js';
import type { Real } from '../../../core/support/bits.js';
import type { LogicStyle } from '../../../dialects/library/constraints.js';

/** BooleDozer calls a strategy a driver, and so does the option. In this code a driver is what drives a net. */
export const STRATEGIES = ['quick', 'critical', 'non-critical', 'limits'] as const;
export enum Strategy {
  Quick,
  Critical,
  NonCritical,
  Limits,
}

export const COSTS = ['area', 'power', 'neighborhood'] as const;
export enum CostKind {
  Area,
  Power,
  Neighbourhood,
}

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
  readonly 'wide-rewiring'?: boolean;
};

/** The transforms that would change the structure that a style keeps. */
export function transformsOff(style: LogicStyle): Partial<Record<TransformName, false>> {
  if (style === 'control') return {};
  return style === 'dataflow'
    ? { rewiring: false }
    : { rewiring: false, decomposition: false, 'inverter-motion': false };
}

/** `Settings` as the kernel takes them. */
export interface CorrectionSettings {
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
  readonly wideRewiring: boolean;
}

export function correctionSettingsOf(settings: Settings, view: View): CorrectionSettings {
  const { driver, cost = 'area', rounds, period, price, softness = 0 } = settings;
  const isOn = (name: TransformName): boolean => settings[name] ?? true;
  return {
    strategy: STRATEGIES.indexOf(driver),
    cost: COSTS.indexOf(cost),
    rounds,
    period,
    price,
    softness,
    weights: Float64Array.from(softness > 0 ? view.sinks : [], ({ weight }) => weight ?? 0),
    sizing: isOn('sizing'),
    pinSwapping: isOn('pin-swapping'),
    buffering: isOn('buffering'),
    cloning: isOn('cloning'),
    inverterMotion: isOn('inverter-motion'),
    decomposition: isOn('decomposition'),
    rewiring: isOn('rewiring'),
    wideRewiring: settings['wide-rewiring'] ?? false,
  };
}

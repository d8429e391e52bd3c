/** Timing correction of a mapped design, after Stok et al., "BooleDozer: Logic Synthesis for ASICs", sections 4 and 5. */
import { MatchLibrary } from '../../../analyses/cells/match-library.js';
import { MatchTable } from '../../../analyses/cells/match-table.js';
import { type Technology, technologyOf } from '../../../analyses/cells/technology.js';
import { Boundary } from '../../../analyses/timing/boundary.js';
import { RequiredTimes } from '../../../analyses/timing/required-times.js';
import { timingAnalysis } from '../../../analyses/timing/timing.js';
import type { View } from '../../../analyses/timing/view.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { type Option, option } from '../../../core/pass/options.js';
import type { Real } from '../../../core/support/bits.js';
import type { LogicStyle } from '../../../dialects/library/constraints.js';
import { CellCost, NeighbourhoodCost, PowerCost } from './costs.js';
import { Drivers } from './drivers.js';
import { Decomposition } from './transforms/decomposition.js';
import { Buffering, Cloning } from './transforms/fanout.js';
import { Remapper, type Transform } from './transforms/remapper.js';
import { Rewiring } from './transforms/rewiring.js';
import { InverterMotion, PinSwapping, Sizing } from './transforms/sizing.js';
import { Trials } from './trials.js';

const DRIVERS = ['quick', 'critical', 'non-critical'] as const;
const COSTS = ['area', 'power', 'neighborhood'] as const;

/** In the order of `transformsFor`. */
const TRANSFORMS = {
  sizing: option.flag('Try other sizes of a cell.', true),
  'pin-swapping': option.flag('Try equivalent pins in other orders.', true),
  buffering: option.flag('Try adding and removing buffers.', true),
  cloning: option.flag('Try copying a gate for some of its sinks, and joining copies.', true),
  'inverter-motion': option.flag('Try moving inverters through a gate.', true),
  decomposition: option.flag('Try splitting a cell in two, and merging two into one.', true),
  rewiring: option.flag('Try a gate as another function of other nearby signals.', true),
};

export const PRICE_OPTION: Option<number> = option.number(
  'The percent of delay that one percent of the cost has to buy.',
  { default: 0.6, minimum: 0.001, maximum: 1000 },
);

/** A transform that is not named is on. */
export type Settings = Partial<Readonly<Record<keyof typeof TRANSFORMS, boolean>>> & {
  readonly driver: (typeof DRIVERS)[number];
  readonly cost?: (typeof COSTS)[number];
  readonly rounds: number;
  readonly price: number;
  /** With it the quick driver is `Drivers.weighted`, and the price is the worth. */
  readonly softness?: number;
};

/** The transforms that would change the structure that a style keeps. */
export function transformsOff(style: LogicStyle): Partial<Record<keyof typeof TRANSFORMS, false>> {
  if (style === 'control') return {};
  return style === 'dataflow'
    ? { rewiring: false }
    : { rewiring: false, decomposition: false, 'inverter-motion': false };
}

/** Those of the kernel, but for the last. */
export type CorrectionArguments = [
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  driver: number,
  costKind: number,
  transforms: number,
  rounds: number,
  period: number,
  price: number,
  softness: number,
  weights: Float64Array,
];

export function argumentsOf(
  technology: Technology,
  view: View,
  settings: Settings,
  period: number,
): CorrectionArguments {
  const { driver, cost = 'area', rounds, price, softness = 0 } = settings;
  const names = Object.keys(TRANSFORMS) as (keyof typeof TRANSFORMS)[];
  const chosen = names.reduce((mask, name, i) => mask | (Number(settings[name] ?? true) << i), 0);
  const weights = Float64Array.from(softness > 0 ? view.sinks : [], ({ kind }) => kind.weight ?? 0);
  const [library, boundary] = [technology.matchLibrary(), technology.pack(view)];
  return [
    library,
    boundary,
    view.flags,
    DRIVERS.indexOf(driver),
    COSTS.indexOf(cost),
    chosen,
    rounds,
    period,
    price,
    softness,
    weights,
  ];
}

function transformsFor(trials: Trials, chosen: number): Transform[] {
  const remapper = new Remapper(trials, new MatchTable(trials.loads.library.patterns));
  const transforms: Transform[] = [];
  if ((chosen & 1) !== 0) transforms.push(new Sizing(trials, remapper));
  if ((chosen & 2) !== 0) transforms.push(new PinSwapping(trials, remapper));
  if ((chosen & 4) !== 0) transforms.push(new Buffering(trials, remapper));
  if ((chosen & 8) !== 0) transforms.push(new Cloning(trials, remapper));
  if ((chosen & 16) !== 0) transforms.push(new InverterMotion(trials, remapper));
  if ((chosen & 32) !== 0) transforms.push(new Decomposition(trials, remapper));
  if ((chosen & 64) !== 0) transforms.push(new Rewiring(trials, remapper));
  return transforms;
}

/** It leaves in `successors`, for each gate as it came, the gate that has its names now. */
export function correctTimingKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  driver: number,
  costKind: number,
  transforms: number,
  rounds: number,
  period: Real,
  price: Real,
  softness: Real,
  weights: Float64Array,
  successors: Int32Array,
): void {
  const { network, editor, reporter } = context;
  const timing = context
    .get(timingAnalysis)
    .under(new MatchLibrary(packedLibrary), new Boundary(packedBoundary), flags);
  let cost = new CellCost(timing.loads);
  if (costKind === 1) cost = new PowerCost(timing.loads, timing.gates);
  if (costKind === 2) cost = new NeighbourhoodCost(timing.loads);
  const trials = new Trials(editor, timing, new RequiredTimes(timing), cost);
  const drivers = new Drivers(trials, transformsFor(trials, transforms), reporter, period, price);
  if (softness > 0) drivers.weighted(rounds, weights, softness, price);
  else if (driver === 0) drivers.quick(rounds);
  else if (driver === 1) drivers.critical(rounds);
  else drivers.nonCritical(rounds);
  editor.unsubscribe(trials.journal);
  for (let node = 1; node < network.size; node++) {
    const origin = node < successors.length ? node : trials.origins[node];
    if (network.isGate(node) && origin < successors.length) successors[origin] = node;
  }
  reporter.count('tried', trials.count);
  reporter.count('applied', drivers.applied);
}

export const correctTiming: Pass = definePass({
  name: 'correct-timing',
  summary: 'Try transforms on a mapped design, and keep those that pay under static timing',
  description:
    'The quick and the critical driver lower the delay until it meets the clock period, if there is one. ' +
    'The non-critical driver lowers the cost, within the clock period or the present delay, whichever is longer.',
  accepts: ['cell'],
  needsLibrary: true,
  options: {
    driver: option.choice(
      'With quick, the best transform at every gate. With critical, the one best on the critical path. ' +
        'With non-critical, those that fit in the slack.',
      DRIVERS,
    ),
    cost: option.choice('What is paid for delay, or saved.', COSTS),
    price: PRICE_OPTION,
    rounds: option.integer('The most rounds.', { default: 10, minimum: 1, maximum: 1000 }),
    'least-delay': option.flag(
      'Without a clock period: aim at the least delay. If false, the delay does not count.',
      true,
    ),
    ...TRANSFORMS,
  },
  statistics: { tried: 'Transforms that were measured.', applied: 'Those that paid where they were tried.' },
  run(context, options) {
    const technology = technologyOf(context);
    const view = technology.viewOf({ interface: context.surroundings.boundary, network: context.network });
    const args = argumentsOf(technology, view, options, technology.period ?? (options['least-delay'] ? 0 : Infinity));
    const successors = new Int32Array(view.network.size);
    const edited = context.kernelOn(view.network, correctTimingKernel, ...args, successors);
    return view.extract(edited(), successors);
  },
});

/** Timing correction of a mapped design, after Stok et al., "BooleDozer: Logic Synthesis for ASICs", sections 4 and 5. */
import { MatchTable } from '../../../analyses/cells/match-table.js';
import { type Technology, technologyOf, type TimingArguments } from '../../../analyses/cells/technology.js';
import { timingAnalysis } from '../../../analyses/timing/analysis.js';
import { RequiredTimes } from '../../../analyses/timing/required-times.js';
import type { TimedView } from '../../../analyses/timing/timed-view.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { type Option, option } from '../../../core/pass/options.js';
import { GOAL_OPTIONS, goalOf } from '../goal.js';
import { Corrector } from './corrector.js';
import { CellCost, NeighbourhoodCost, PowerCost } from './costs.js';
import {
  type CorrectionSettings,
  correctionSettingsOf,
  CostKind,
  COSTS,
  type Settings,
  STRATEGIES,
  Strategy,
  TRANSFORMS,
  transformsOff,
} from './settings.js';
import { Decomposition } from './transforms/decomposition.js';
import { Buffering, Cloning } from './transforms/fanout.js';
import { Remapper, type Transform } from './transforms/remapper.js';
import { Rewiring } from './transforms/rewiring.js';
import { AdderSizing, InverterMotion, PinSwapping, Sizing } from './transforms/sizing.js';
import { Trials } from './trials.js';
import { Visitor } from './visitor.js';

export const PRICE_OPTION: Option<number> = option.number(
  'The percent of delay that one percent of the cost has to buy.',
  { default: 0.6, minimum: 0.001, maximum: 1000 },
);

/** The kernel's parameters. */
type CorrectionArguments = [...TimingArguments, settings: CorrectionSettings, successors: Int32Array];

export function argumentsOf(
  technology: Technology,
  timed: TimedView,
  settings: Settings,
  successors: Int32Array,
): CorrectionArguments {
  return [...technology.argumentsFor(timed), correctionSettingsOf(settings, timed.view), successors];
}

function transformsFor(trials: Trials, settings: CorrectionSettings): Transform[] {
  const remapper = new Remapper(trials, new MatchTable(trials.loads.library.patterns));
  const transforms: Transform[] = [];
  if (settings.sizing) transforms.push(new Sizing(trials, remapper));
  if (settings.sizing) transforms.push(new AdderSizing(trials, remapper));
  if (settings.pinSwapping) transforms.push(new PinSwapping(trials, remapper));
  if (settings.buffering) transforms.push(new Buffering(trials, remapper));
  if (settings.cloning) transforms.push(new Cloning(trials, remapper));
  if (settings.inverterMotion) transforms.push(new InverterMotion(trials, remapper));
  if (settings.decomposition) transforms.push(new Decomposition(trials, remapper));
  if (settings.rewiring) transforms.push(new Rewiring(trials, remapper, settings.wideRewiring));
  return transforms;
}

/** For each gate of the network as it came, `successors` gets the gate that has its names now. */
export function correctTimingKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  settings: CorrectionSettings,
  successors: Int32Array,
): void {
  const { network, editor, reporter } = context;
  const { strategy, rounds, softness, price } = settings;
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  let cost = new CellCost(timing.loads);
  if (settings.cost === CostKind.Power) cost = new PowerCost(timing.loads, timing.gates);
  if (settings.cost === CostKind.Neighbourhood) cost = new NeighbourhoodCost(timing.loads);
  const trials = new Trials(editor, timing, new RequiredTimes(timing), cost);
  const transforms = transformsFor(trials, settings);
  const visitor = new Visitor(
    trials,
    transforms,
    settings.rewiring ? transforms.length - 1 : -1,
    context,
    softness === 0,
  );
  const corrector = new Corrector(trials, visitor, reporter, settings.period, price);
  if (softness > 0) corrector.weighted(rounds, settings.weights, softness, price);
  else if (strategy === Strategy.Quick) corrector.quick(rounds);
  else if (strategy === Strategy.Critical) corrector.critical(rounds);
  else if (strategy === Strategy.Limits) corrector.limits(rounds);
  else corrector.nonCritical(rounds);
  editor.unsubscribe(trials.journal);
  for (let node = 1; node < network.size; node++) {
    const origin = node < successors.length ? node : trials.origins[node];
    if (network.isGate(node) && origin < successors.length) successors[origin] = node;
  }
  reporter.count('tried', trials.count);
  reporter.count('applied', visitor.applied);
}

export const correctTiming: Pass = definePass({
  name: 'correct-timing',
  summary: 'Try transforms on a mapped design, and keep those that pay under static timing',
  description:
    'The quick and the critical driver lower the delay until it meets the clock period, if there is one. ' +
    'The non-critical driver lowers the cost, within the clock period or the present delay, whichever is longer. ' +
    'All drivers count the limits on load, transition and fanout before delay and cost.',
  accepts: ['cell'],
  needsLibrary: true,
  optionsInStyle: transformsOff,
  options: {
    driver: option.choice(
      'With quick, the best transform at every gate. With critical, the one best on the critical path. ' +
        'With non-critical, those that fit in the slack. With limits, those that bring a net within its limits.',
      STRATEGIES,
    ),
    cost: option.choice('What is paid for delay, or saved.', COSTS),
    price: PRICE_OPTION,
    rounds: option.integer('The most rounds.', { default: 10, minimum: 1, maximum: 1000 }),
    'least-delay': GOAL_OPTIONS['least-delay'],
    ...TRANSFORMS,
    'wide-rewiring': option.flag(
      'Rewire among more signals, and onto two cells as well as one. The pass then takes several times as long.',
      true,
    ),
  },
  statistics: { tried: 'Transforms that were measured.', applied: 'Those that paid where they were tried.' },
  async run(context, options) {
    const technology = technologyOf(context);
    const timed = technology.viewOf({ interface: context.boundary, network: context.network });
    const { view } = timed;
    const period = goalOf(technology, options);
    const successors = new Int32Array(view.network.size);
    const args = argumentsOf(technology, timed, { ...options, period }, successors);
    // Each move of the critical driver depends on the one before.
    const edited =
      options.driver === 'critical'
        ? context.kernelOn(view.network, correctTimingKernel, ...args)()
        : await context.teamKernelOn(view.network, correctTimingKernel, ...args);
    return view.extract(edited, successors);
  },
});

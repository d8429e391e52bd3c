/** A view under its constraints. */
import type { Library } from '../../dialects/library/library.js';
import type { Corner } from '../../dialects/library/timing-rules.js';
import { ClockNetwork } from './clock-network.js';
import { pointsOf } from './path-classes.js';
import { PointContext } from './point-context.js';
import type { Points } from './points.js';
import type { Scenario } from './scenario.js';
import type { View } from './view.js';

export interface TimedView {
  readonly view: View;
  readonly scenario: Scenario;
  readonly points: Points;
  readonly clockNetwork: ClockNetwork;
}

/** `open` makes the view. It is asked for a copy of the network if outputs have to be added, for the checks of clock gates. */
export function timedView(
  open: (isCopy: boolean) => View,
  scenario: Scenario,
  library: Library,
  corner: Corner,
): TimedView {
  const trace = (own: View): ClockNetwork => new ClockNetwork(own, scenario.rules, scenario.hasImplicitClock);
  let view = open(false);
  let network = trace(view);
  if (network.gatingPins.length > 0 && !view.isCopy) network = trace((view = open(true)));
  for (const { gate, pin } of network.gatingPins) view.watch(gate, pin);
  return {
    view,
    scenario,
    clockNetwork: network,
    points: pointsOf(new PointContext(view, network, scenario, library, corner)),
  };
}

/** Whether a delay exception may end at a register that no clock reaches. Its setup and hold times depend on `Scenario.pinSlews`. */
export function needsPinSlews({ scenario, clockNetwork }: TimedView): boolean {
  return scenario.rules.exceptions.some(({ kind }) => kind === 'delay') && clockNetwork.unclockedPins().length > 0;
}

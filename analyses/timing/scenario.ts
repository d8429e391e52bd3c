/** The rules under which one design is timed, with what stands in for those that are not given. */
import type { Electrical, WireLoad } from '../../dialects/library/library.js';
import { type Clock, TimingRules } from '../../dialects/library/timing-rules.js';

export interface Scenario {
  readonly rules: TimingRules;
  /** The shortest period of the given clocks, in nanoseconds. Without one, the only clock has a period of 1. */
  readonly period: number | undefined;
  /** Whether the first clock is at every register. That is so unless some clock has a source. */
  readonly hasImplicitClock: boolean;
  /** Whether a port that has no such delay is not timed. Otherwise its delay is 0. */
  readonly hasInputDelays: boolean;
  readonly hasOutputDelays: boolean;
  readonly wire: WireLoad | undefined;
  /** Whether it is for a report. To save time, passes merge arcs that differ only in their condition, and take the slew at an unclocked clock pin as 0. */
  readonly isExact?: boolean;
  /** `Measures.slews` of the other corner, for the checks against clock pins that no clock reaches. Without them the slew there is 0. */
  readonly pinSlews?: Float64Array;
}

export function idealClock(period: number, location: Clock['location']): Clock {
  const corners = { sourceLatency: [], networkLatency: [], transition: [], uncertainty: [] };
  return { name: 'clock', period, edges: [0, period / 2], sources: [], ...corners, location };
}

/** Without a clock it is the shortest delay exception. */
export function shortestPeriod({ clocks, exceptions }: TimingRules): number | undefined {
  const periods = clocks.flatMap(({ period, generation }) => (generation === undefined ? period : []));
  const delays = exceptions.flatMap(({ kind, value }) => (kind === 'delay' && value > 0 ? value : []));
  const candidates = periods.length > 0 ? periods : delays;
  return candidates.length === 0 ? undefined : Math.min(...candidates);
}

/** What holds for a module by itself: the limits, the wires and the options, with one clock of the shortest period. */
function forModule(given: TimingRules, period: number | undefined): TimingRules {
  const { limits, derates, allPorts, outputLoad } = given;
  return Object.assign(new TimingRules(), {
    limits,
    derates,
    allPorts,
    outputLoad,
    clocks: period === undefined ? [] : [idealClock(period, { file: '' })],
  });
}

/** `name` is that of the design. The places of the rules are in one design, and say nothing of its modules. */
export function scenarioOf(given: TimingRules, electrical: Electrical, name: string): Scenario {
  const period = shortestPeriod(given);
  const own = name === (given.top ?? name) ? given : forModule(given, period);
  const rules =
    period === undefined ? Object.assign(new TimingRules(), own, { clocks: [idealClock(1, { file: '' })] }) : own;
  const hasImplicitClock = rules.clocks.length > 0 && rules.clocks.every(({ sources }) => sources.length === 0);
  const isExplicit = !hasImplicitClock || rules.exceptions.some(({ kind }) => kind === 'delay');
  const isGiven = (key: 'inputDelays' | 'outputDelays'): boolean =>
    isExplicit || (period !== undefined && [...rules.ports.values()].some((port) => port[key] !== undefined));
  const wire = given.wireLoad === 'none' ? undefined : (given.wireLoad ?? electrical.wire);
  return {
    rules,
    period,
    hasImplicitClock,
    hasInputDelays: isGiven('inputDelays'),
    hasOutputDelays: isGiven('outputDelays'),
    wire,
  };
}

/** The constraints of a run, from its options and its SDC file. */
import type { Design } from '../../core/ir/design.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import {
  type Constraints,
  type LogicStyle,
  logicStyleNamed,
  matches,
  type Pattern,
} from '../../dialects/library/constraints.js';
import { type Library, UNITLESS } from '../../dialects/library/library.js';
import { type Corners, type Rule, type RuleKind, TimingRules } from '../../dialects/library/timing-rules.js';
import { asNetlist } from '../../formats/adapt.js';
import { sourceOf } from '../../formats/content.js';
import { readSdc } from '../../formats/sdc/read.js';
import { quoted, type Warn } from '../../formats/source.js';
import { readStimulus } from '../power/stimulus.js';
import { idealClock, shortestPeriod } from './scenario.js';

/** Times and loads are in the library's own units. What is given here wins over the SDC file. */
export interface ConstraintOptions {
  /** The name of an SDC file. */
  readonly sdc?: string;
  /** Of the clocks in an SDC file, those with the shortest period get it. */
  readonly clockPeriod?: number;
  /** This option and the next three apply to all inputs or all outputs. */
  readonly inputDelay?: number;
  readonly outputDelay?: number;
  readonly drivingCell?: string;
  readonly load?: number;
  /** The name of one of the library's wire-load models, or `none`. */
  readonly wireLoad?: string;
  /** The name of a VCD or SAIF file, whose activity takes the place of random vectors in the switching power. */
  readonly activity?: string;
  /** The path of the design's instance in that file. By default it is the one with most of the design's signals. */
  readonly activityScope?: string;
  /** Patterns of the nets that are to stay. */
  readonly keep?: readonly string[];
  /** Patterns of the instances and modules that are to stay as they are. */
  readonly dontTouch?: readonly string[];
  /** Patterns of the cells that are not to be used. */
  readonly dontUse?: readonly string[];
  /** Each is a pattern of modules, '=', and `control`, `dataflow` or `direct`. */
  readonly logicStyle?: readonly string[];
  /**
   * Limits on every net of the design.
   * @internal
   */
  readonly maxFanout?: number;
  /** @internal */
  readonly maxTransition?: number;
}

/** What constraints are about. The files of SDC and of activity are left out without a design. */
export interface ConstraintScope {
  readonly design?: Design;
  readonly library?: Library;
}

function locationOf(flag: string): Location {
  return { file: `--${flag}` };
}

const RANGES = {
  'a number': (): boolean => true,
  'a number above 0': (value: number): boolean => value > 0,
  'a number of at least 0': (value: number): boolean => value >= 0,
};

function checked(flag: string, value: number, range: keyof typeof RANGES): number {
  if (Number.isFinite(value) && RANGES[range](value)) return value;
  const found = typeof value === 'number' ? value : JSON.stringify(value);
  throw new InputError(`expected ${range}, found ${found}`, locationOf(flag));
}

function patterns(flag: string, texts: readonly string[] = []): Pattern[] {
  return texts.map((text) => ({ text, location: locationOf(flag) }));
}

function styleRule({ text, location }: Pattern): Pattern & { style: LogicStyle } {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InputError(`expected MODULE=STYLE, found '${text}'`, location);
  return { text: text.slice(0, at), location, style: logicStyleNamed(text.slice(at + 1), location) };
}

function setPeriod(timing: TimingRules, period: number): void {
  const shortest = shortestPeriod(timing);
  if (timing.clocks.length === 0) timing.clocks.push(idealClock(period, locationOf('clock-period')));
  timing.clocks = timing.clocks.map((clock) => {
    const [rise, fall] = clock.edges.map((time) => (time * period) / clock.period);
    return clock.period === shortest ? { ...clock, period, edges: [rise, fall] } : clock;
  });
}

function applyOptions(timing: TimingRules, options: ConstraintOptions, library: Library | undefined): void {
  const { timeUnit, loadUnit, wires = new Map<string, never>() } = library?.electrical ?? UNITLESS;
  const { clockPeriod, drivingCell, load, wireLoad, maxFanout, maxTransition } = options;
  const { allPorts } = timing;
  const everywhere = <T>(value: T): Corners<T> => [value, value, value, value];
  const note = (kind: RuleKind, flag: string, value: string | number): Rule => {
    timing.rules.push({ kind, text: `${flag.replace('-', ' ')} ${value}`, location: locationOf(flag) });
    return timing.rules[timing.rules.length - 1];
  };
  if (clockPeriod !== undefined) setPeriod(timing, timeUnit * checked('clock-period', clockPeriod, 'a number above 0'));
  for (const side of ['input', 'output'] as const) {
    const [delay, kind] = [options[`${side}Delay`], `${side}-delay`] as const;
    if (delay !== undefined)
      allPorts[`${side}Delays`] = [
        {
          edge: 0,
          values: everywhere({ value: timeUnit * checked(kind, delay, 'a number'), rule: note(kind, kind, delay) }),
        },
      ];
  }
  if (drivingCell !== undefined) {
    const { location } = note('driving-cell', 'driving-cell', drivingCell);
    allPorts.drivers = everywhere({ cell: drivingCell, transitions: [0, 0], hasLimits: true, location });
  }
  if (load !== undefined) {
    timing.outputLoad = loadUnit * checked('load', load, 'a number of at least 0');
    note('load', 'load', load);
  }
  if (maxFanout !== undefined) timing.limits = { ...timing.limits, maxFanout };
  if (maxTransition !== undefined) timing.limits = { ...timing.limits, maxSlew: timeUnit * maxTransition };
  if (wireLoad === undefined) return;
  const { location } = note('other', 'wire-load', wireLoad);
  timing.wireLoad = wireLoad === 'none' ? wireLoad : wires.get(wireLoad);
  if (timing.wireLoad === undefined)
    throw new InputError(
      `the library has no wire load ${quoted(wireLoad)}; ${suggestion(wireLoad, [...wires.keys(), 'none'])}`,
      location,
    );
}

function applyActivity(timing: TimingRules, { activity, activityScope }: ConstraintOptions, design?: Design): void {
  if (activity === undefined && activityScope !== undefined)
    throw new InputError('it needs --activity', locationOf('activity-scope'));
  if (activity === undefined || design === undefined) return;
  timing.stimulus = readStimulus(activity, activityScope, asNetlist(design), shortestPeriod(timing));
  timing.rules.push({ kind: 'other', text: `activity ${activity}`, location: locationOf('activity') });
}

export function constraintsOf(
  options: ConstraintOptions,
  warn: Warn,
  { design, library }: ConstraintScope = {},
): Constraints {
  const { sdc, activity } = options;
  for (const file of [sdc, activity])
    if (file !== undefined && design === undefined) warn('it is left out, since there is no design', { file });
  const read: Constraints =
    sdc === undefined || design === undefined
      ? {
          timing: new TimingRules(),
          anchors: { instances: new Set(), nets: new Set() },
          keep: [],
          dontTouch: [],
          dontUse: [],
        }
      : readSdc(sourceOf(readFile(sdc), sdc), asNetlist(design).top, library, warn);
  applyOptions(read.timing, options, library);
  applyActivity(read.timing, options, design);
  return {
    ...read,
    keep: [...read.keep, ...patterns('keep', options.keep)],
    dontTouch: [...read.dontTouch, ...patterns('dont-touch', options.dontTouch)],
    dontUse: [...read.dontUse, ...patterns('dont-use', options.dontUse)],
    styles: patterns('logic-style', options.logicStyle).map(styleRule),
  };
}

/** Warns of the constraints that had no effect. */
export function warnOfUnused(
  { timing, dontUse }: Constraints,
  isTimed: boolean,
  library: Library | undefined,
  warn: Warn,
): void {
  if (!isTimed && timing.clocks.length + timing.rules.length > 0)
    warn('the constraints are left out: only a design that is all cells of --lib, without loops, can be timed');
  if (library === undefined) return;
  for (const { text, location } of dontUse)
    if (![...library.cells.keys()].some((name) => matches(text, name))) warn(`no cell is named '${text}'`, location);
}

import { InputError, type Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import {
  type Constraints,
  type LogicStyle,
  logicStyleNamed,
  matches,
  type Pattern,
  type PortRule,
  type PortRuleKind,
} from '../../dialects/library/constraints.js';
import type { Library } from '../../dialects/library/library.js';
import { sourceOf } from '../../formats/content.js';
import { readSdc } from '../../formats/sdc.js';
import type { Warn } from '../../formats/source.js';

/** Times and loads are in the library's own units. What is given here wins over the SDC file. */
export interface ConstraintOptions {
  /** The name of an SDC file. */
  readonly sdc?: string;
  readonly clockPeriod?: number;
  /** This option and the next three apply to all inputs or all outputs. */
  readonly inputDelay?: number;
  readonly outputDelay?: number;
  readonly drivingCell?: string;
  readonly load?: number;
  /** Patterns of the nets that are to stay. */
  readonly keep?: readonly string[];
  /** Patterns of the instances and modules that are to stay as they are. */
  readonly dontTouch?: readonly string[];
  /** Patterns of the cells that are not to be used. */
  readonly dontUse?: readonly string[];
  /** Each is a pattern of modules, '=', and `control`, `dataflow` or `direct`. */
  readonly logicStyle?: readonly string[];
}

const NONE: Constraints = { rules: [], keep: [], dontTouch: [], dontUse: [] };

function locationOf(flag: string): Location {
  return { file: `--${flag}` };
}

const RANGES = {
  'a number': (): boolean => true,
  'a number above 0': (value: number): boolean => value > 0,
  'a number of at least 0': (value: number): boolean => value >= 0,
};

function checked(flag: string, value: number | undefined, range: keyof typeof RANGES): number | undefined {
  if (value === undefined || (Number.isFinite(value) && RANGES[range](value))) return value;
  const found = typeof value === 'number' ? value : JSON.stringify(value);
  throw new InputError(`expected ${range}, found ${found}`, locationOf(flag));
}

function rule(kind: PortRuleKind, value: number | undefined, cell?: string): PortRule[] {
  return value === undefined
    ? []
    : [{ kind, value, cell, text: `${kind.replace('-', ' ')} ${cell ?? value}`, location: locationOf(kind) }];
}

function patterns(flag: string, texts: readonly string[] = []): Pattern[] {
  return texts.map((text) => ({ text, location: locationOf(flag) }));
}

function styleRule({ text, location }: Pattern): Pattern & { style: LogicStyle } {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InputError(`expected MODULE=STYLE, found '${text}'`, location);
  return { text: text.slice(0, at), location, style: logicStyleNamed(text.slice(at + 1), location) };
}

export function constraintsOf(options: ConstraintOptions, warn: Warn): Constraints {
  const { sdc, drivingCell } = options;
  const read = sdc === undefined ? NONE : readSdc(sourceOf(readFile(sdc), sdc), warn);
  return {
    period: checked('clock-period', options.clockPeriod, 'a number above 0') ?? read.period,
    rules: [
      ...read.rules,
      ...rule('input-delay', checked('input-delay', options.inputDelay, 'a number')),
      ...rule('output-delay', checked('output-delay', options.outputDelay, 'a number')),
      ...rule('driving-cell', drivingCell === undefined ? undefined : 0, drivingCell),
      ...rule('load', checked('load', options.load, 'a number of at least 0')),
    ],
    keep: [...read.keep, ...patterns('keep', options.keep)],
    dontTouch: [...read.dontTouch, ...patterns('dont-touch', options.dontTouch)],
    dontUse: [...read.dontUse, ...patterns('dont-use', options.dontUse)],
    styles: patterns('logic-style', options.logicStyle).map(styleRule),
  };
}

/** Warns of the constraints that had no effect. */
export function warnOfUnused(
  { period, rules, dontUse }: Constraints,
  isTimed: boolean,
  library: Library | undefined,
  warn: Warn,
): void {
  if (!isTimed && (period !== undefined || rules.length > 0))
    warn('the constraints are left out: only a design that is all cells of --lib, without loops, can be timed');
  if (library === undefined) return;
  for (const { text, location } of dontUse)
    if (![...library.cells.keys()].some((name) => matches(text, name))) warn(`no cell is named '${text}'`, location);
}

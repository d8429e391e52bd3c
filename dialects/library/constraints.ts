/** What a user asks of a mapped design. */
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import type { TimingRules } from './timing-rules.js';

/** Instances and nets, by their names in the flattened design. */
export interface Anchors {
  readonly instances: ReadonlySet<string>;
  readonly nets: ReadonlySet<string>;
}

export interface Pattern {
  readonly text: string;
  readonly location: Location;
}

/** From the freest to the strictest. */
export const LOGIC_STYLES = ['control', 'dataflow', 'direct'] as const;
export type LogicStyle = (typeof LOGIC_STYLES)[number];

/** Parses a logic style, also in BooleDozer's spelling: `CONTROL_FLOW`, `DATA_FLOW` and `DIRECT`. */
export function logicStyleNamed(text: string, location: Location): LogicStyle {
  const word = text
    .toLowerCase()
    .replace(/[-_ ]/g, '')
    .replace(/^controlflow$/, 'control');
  const style = LOGIC_STYLES.find((each) => each === word);
  if (style !== undefined) return style;
  throw new InputError(`unknown logic style '${text}'; ${suggestion(word, LOGIC_STYLES)}`, location);
}

export interface Constraints {
  readonly timing: TimingRules;
  /** The exact names of the instances and the nets that `timing` refers to. They have to stay, like those below. */
  readonly anchors: Anchors;
  /** Nets that stay, instances and modules that stay as they are, and cells that are not to be used. */
  readonly keep: readonly Pattern[];
  readonly dontTouch: readonly Pattern[];
  readonly dontUse: readonly Pattern[];
  /** The logic styles of modules. Of two that match, the later counts. */
  readonly styles?: readonly (Pattern & { readonly style: LogicStyle })[];
}

/** `*` stands for any text and `?` for one character. The name of a bus matches all its bits. */
export function matches(pattern: string, name: string): boolean {
  const bus = name.endsWith(']') ? name.lastIndexOf('[') : -1;
  return matchesWhole(pattern, name) || (bus > 0 && matchesWhole(pattern, name.slice(0, bus)));
}

/** Backtracks only to the last star, so no pattern takes more than quadratic time. */
export function matchesWhole(pattern: string, name: string): boolean {
  let at = 0;
  for (let i = 0, star = -1, resume = 0; i < name.length;) {
    if (pattern[at] === '*') [star, resume] = [++at, i];
    else if (pattern[at] === '?' || pattern[at] === name[i]) [at, i] = [at + 1, i + 1];
    else if (star < 0) return false;
    else [at, i] = [star, ++resume];
  }
  return /^\**$/.test(pattern.slice(at));
}

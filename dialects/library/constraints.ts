/** What a user asks of a mapped design. Times and loads are in the library's own units, as in SDC. */
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';

export const INPUT_RULES = ['input-delay', 'input-transition', 'driving-cell'] as const;
export type PortRuleKind = (typeof INPUT_RULES)[number] | 'output-delay' | 'load';

/** Of two rules of one kind for a port, the later counts. */
export interface PortRule {
  readonly kind: PortRuleKind;
  /** Patterns of port names. Absent for all ports of the direction. */
  readonly ports?: readonly string[];
  /** For a driving cell, the transition at its input. */
  readonly value: number;
  readonly cell?: string;
  readonly pin?: string;
  /** As a report shows it. */
  readonly text: string;
  readonly location: Location;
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
  readonly period?: number;
  readonly rules: readonly PortRule[];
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
function matchesWhole(pattern: string, name: string): boolean {
  let at = 0;
  for (let i = 0, star = -1, resume = 0; i < name.length;) {
    if (pattern[at] === '*') [star, resume] = [++at, i];
    else if (pattern[at] === '?' || pattern[at] === name[i]) [at, i] = [at + 1, i + 1];
    else if (star < 0) return false;
    else [at, i] = [star, ++resume];
  }
  return /^\**$/.test(pattern.slice(at));
}

/** What a simulator has recorded of a design's signals. A signal is one bit, and its name is its path with dots, such as `tb.dut.state[2]`. */

/** The most steps that are kept of a recording. A step is a moment at which signals change. */
export const MAX_STEPS = 2048;

/** How one signal has behaved. */
export interface Behaviour {
  readonly transitions: number;
  /** The share of the time for which it was 1. */
  readonly high: number;
}

/** The values of signals around some steps. For each 32 steps a signal has a word of its values before them, and then one of those after. */
export interface Samples {
  readonly kept: number;
  /** How many steps there were. */
  readonly steps: number;
  readonly words: readonly Int32Array[];
}

export interface Playback {
  /** In nanoseconds. */
  readonly duration: number;
  readonly behaviours: readonly Behaviour[];
  /** Only a value change dump has them. */
  readonly samples?: Samples;
}

export interface Recording {
  /** The paths of the instances, outer ones first. */
  readonly scopes: readonly string[];
  has(signal: string): boolean;
  /** It must have all of them. */
  play(signals: readonly string[]): Playback;
}

const NANOSECONDS: Readonly<Record<string, number>> = { s: 1e9, ms: 1e6, us: 1e3, ns: 1, ps: 1e-3, fs: 1e-6 };

/** Of a text such as `10ps`. Undefined if it is no time. */
export function nanosecondsOf(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d*)?)([munpf]?s)$/i.exec(text) ?? [];
  return Number(amount) > 0 ? Number(amount) * NANOSECONDS[unit.toLowerCase()] : undefined;
}

/** Tools differ in their dividers and their escapes. */
export function plainPath(name: string): string {
  return name.replaceAll('\\', '').replaceAll('/', '.');
}

/** Notes a signal's values around the step with this number. */
export function setStep(words: Int32Array, step: number, before: number, after: number): void {
  const [at, mask] = [2 * (step >> 5), 1 << step];
  words[at] = before === 0 ? words[at] & ~mask : words[at] | mask;
  words[at + 1] = after === 0 ? words[at + 1] & ~mask : words[at + 1] | mask;
}

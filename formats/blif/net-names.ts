import type { Design, Name } from '../../core/ir/design.js';
import { type Lit, literal, NO_LIT } from '../../core/ir/literal.js';
import type { Warn } from '../format.js';

/** White space ends a name, '#' begins a comment, and a backslash at the end of a line continues it. */
const ILLEGAL = /[\s#\p{Cc}]|\\$/gu;

export function legalName(name: string): string {
  return name.replace(ILLEGAL, '_');
}

/** Names as ABC makes them up for an AIGER file without symbols, so that its `cec` pairs the ports of the two files. */
function numbered(prefix: string, count: number): (index: number) => string {
  const width = String(Math.max(count - 1, 0)).length;
  return (index) => prefix + String(index).padStart(width, '0');
}

/** Legal and distinct names for the inputs and outputs of a design's network. */
export class NetNames {
  readonly inputs: string[] = [];
  readonly outputs: string[] = [];
  /** For each output: whether it is the very net of the input with the same name. */
  readonly passedThrough: Uint8Array;
  /** No port is named by this and a number. */
  readonly innerPrefix: string;
  /** The names that the design gives, each with the input that has taken it, or `NO_LIT` if an output has. */
  private readonly given = new Map<string, Lit | undefined>();
  private readonly retries = new Map<string, number>();

  constructor(
    { interface: boundary, network }: Design,
    private readonly warn: Warn,
  ) {
    const { inputs, outputs, registers, properties } = boundary;
    const signals = properties.flatMap(({ kind, name, width }, property) =>
      Array.from({ length: width }, (_, i) => (name ?? `${kind}${property}`) + (width > 1 ? `[${i}]` : '')),
    );
    for (const names of [inputs, outputs, registers.map(({ name }) => name), signals]) {
      for (const name of names) if (name !== undefined) this.given.set(name, undefined);
    }
    const source = (name: Name, fallback: string): void => {
      this.inputs.push(this.claim(name, fallback, literal(network.inputs.items[this.inputs.length])));
    };
    this.passedThrough = new Uint8Array(network.outputs.length);
    const sink = (name: Name, fallback: string): void => {
      const index = this.outputs.length;
      if (name !== undefined && this.given.get(name) === network.driver(index)) {
        this.passedThrough[index] = 1;
        this.given.set(name, NO_LIT);
        this.outputs.push(name);
      } else {
        this.outputs.push(this.claim(name, fallback, NO_LIT));
      }
    };
    const [pi, po] = [numbered('pi', inputs.length), numbered('po', outputs.length)];
    const [lo, li] = [numbered('lo', registers.length), numbered('li', registers.length)];
    inputs.forEach((name, i) => source(name, name ?? pi(i)));
    registers.forEach(({ name }, i) => source(name, name ?? lo(i)));
    outputs.forEach((name, i) => sink(name, name ?? po(i)));
    registers.forEach(({ name }, i) => sink(undefined, name === undefined ? li(i) : `${name}_in`));
    signals.forEach((name) => sink(name, name));

    const prefixes = new Set([...this.given.keys()].map((name) => /^(n_*)\d+$/.exec(name)?.[1]));
    let prefix = 'n';
    while (prefixes.has(prefix)) prefix += '_';
    this.innerPrefix = prefix;
  }

  private claim(name: Name, fallback: string, signal: Lit): string {
    // Made-up names cannot collide among themselves.
    if (this.given.size === 0) return fallback;
    const base = legalName(fallback) || '_';
    if (name === base && this.given.get(name) === undefined) {
      this.given.set(name, signal);
      return name;
    }
    let unique = base;
    let retry = this.retries.get(base) ?? 0;
    while (this.given.has(unique)) unique = `${base}_${++retry}`;
    if (retry > 0) this.retries.set(base, retry);
    this.given.set(unique, NO_LIT);
    if (name !== undefined) {
      const reason = name === base ? 'two nets named' : 'the name';
      this.warn(`BLIF cannot hold ${reason} ${JSON.stringify(name)}; it is written as '${unique}'`);
    }
    return unique;
  }
}

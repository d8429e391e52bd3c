import type { Circuit } from '../../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import { lowestBit, popCount } from '../../../../core/support/bits.js';
import type { Effects } from '../../search/effects.js';
import type { Search } from '../../search/search.js';

/** Pins, each with the literal that it is to read. */
export type Rewiring = readonly (readonly [pin: NodeId, lit: number])[];

const MAX_PINS = 2000;
/** The dearest net of the new design that is tried. The outputs of that design are the last resort. */
const MAX_PRICE = 12;
/** Two pins may help only together, so the survey goes on for so many nodes that do not help alone. */
const LOOKAHEAD = 4;

/** The number of the pattern that is the 1 of this rank. */
export function patternIn(patterns: Int32Array, rank: number): number {
  let [word, left] = [0, rank];
  for (; left >= popCount(patterns[word]); word++) left -= popCount(patterns[word]);
  let bits = patterns[word];
  for (; left > 0; left--) bits &= bits - 1;
  return 32 * word + lowestBit(bits);
}

/** One output of the loaded circuit that is wrong on the sample, with the pins and the nets that might correct it. */
export class WrongOutput {
  readonly circuit: Circuit;
  /** All outputs that are wrong. */
  readonly all: ReadonlySet<number>;
  /** The patterns on which this one is. */
  readonly errors: Int32Array;
  readonly effects: Effects;
  /** The nearest first. */
  readonly pins: NodeId[] = [];
  /** The nodes that a pin may read, and for each node what it adds to the cost. */
  readonly nets: Int32Array;
  readonly prices: Float64Array;
  /** The patterns on which all outputs are right. */
  readonly clean: Int32Array;

  constructor(
    readonly search: Search,
    readonly output: number,
  ) {
    const { simulation, task } = search;
    const root = task.outputs[output] >> 1;
    this.circuit = simulation.circuit;
    this.all = new Set(simulation.wrongOutputs());
    this.errors = simulation.errorsOf(output);
    const clean = (this.clean = this.errors.map(() => -1));
    for (const each of this.all) simulation.errorsOf(each).forEach((bits, word) => (clean[word] &= ~bits));
    this.effects = search.effectsIn(this.circuit);
    const divisors = search.divisorsOf(this.circuit, root);
    const limit = task.data.isWeighed ? Infinity : MAX_PRICE;
    this.nets = divisors.below(limit).filter((node) => node !== root && !task.isPin(node));
    this.prices = divisors.prices;
    this.survey(root);
  }

  /** The patterns on which a pin must keep its value, if it is the only one to change. */
  careOf(pin: NodeId): Int32Array {
    return this.effects.of(pin).breaks.map((bits, word) => bits & this.clean[word]);
  }

  /** Of some outputs, those that a rewiring must leave right or make right. */
  required(outputs: readonly number[]): number[] {
    return outputs.filter((output) => output === this.output || !this.all.has(output));
  }

  private survey(root: NodeId): void {
    const { circuit, effects, errors, pins } = this;
    const { task } = this.search;
    const reach = new Map([[root, LOOKAHEAD]]);
    for (const [node, left] of reach) {
      if (node <= circuit.sources || pins.length === MAX_PINS) continue;
      if (task.isPin(node) && !circuit.formers.has(node)) pins.push(node);
      const helps = effects.of(node).fixes.some((bits, word) => (bits & errors[word]) !== 0);
      for (const fanin of [circuit.lefts[node] >> 1, circuit.rights[node] >> 1])
        if ((helps || left > 0) && !reach.has(fanin)) reach.set(fanin, helps ? LOOKAHEAD : left - 1);
    }
  }
}

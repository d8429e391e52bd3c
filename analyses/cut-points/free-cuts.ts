/**
 * Cuts for two designs that are equivalent, and are to stay so. Antiufeev et al. (see cutter.ts) go from the inputs on, and cut off
 * matched pieces whose outputs can take all values. That is enough, but seldom true. Here a pair of equal nets is cut if simulation
 * with all the cuts so far still shows no difference. A solver adds the patterns that random ones miss, and the proof comes afterwards.
 */
import { patternWord } from '../../core/analysis/simulator.js';
import type { Circuit } from '../correspondence/circuit.js';
import type { Layout } from '../correspondence/layout.js';
import type { Cutter, FalseNegative } from './cutter.js';
import type { Point } from './side.js';

const RANDOM_WORDS = 16;
const MAX_ROUNDS = 12;
const MAX_EXAMPLES = 4096;

type Lits = readonly [a: number, b: number];

class CutSimulation {
  /** What each node computes, and what its fanouts read, which at a cut is a free variable. */
  private readonly own: Int32Array;
  private readonly seen: Int32Array;
  /** First one bit for each of the examples, and then random ones. */
  private readonly words: number;
  private readonly isCut: Uint8Array;
  private readonly changed: Uint8Array;

  /** `compared` are the pairs that have to stay equal. Each cut joins them. */
  constructor(
    private readonly circuit: Circuit,
    private readonly compared: Lits[],
    private readonly seed: number,
    private readonly examples: readonly FalseNegative[],
  ) {
    this.words = RANDOM_WORDS + ((examples.length + 31) >> 5);
    [this.own, this.seen] = [0, 1].map(() => new Int32Array(this.words * circuit.size));
    this.isCut = new Uint8Array(circuit.size);
    this.changed = new Uint8Array(circuit.size).fill(1);
    for (let source = 1; source <= circuit.sources; source++)
      this.setFree(2 * source, source, (example) => example.sources[source - 1]);
    this.own.set(this.seen);
    this.propagate();
  }

  /** Returns whether the cut stays. */
  tryCut(pair: Lits, point: Point): boolean {
    if (!this.areEqual(pair)) return false;
    this.place(pair, point);
    const stays = this.compared.every((other) => this.areEqual(other));
    if (stays) this.compared.push(pair);
    else this.place(pair, undefined);
    return stays;
  }

  /** Cuts the pair, or removes its cut if `cut` is undefined. */
  private place(pair: Lits, cut: Point | undefined): void {
    this.changed.fill(0);
    for (const lit of pair) {
      const at = this.words * (lit >> 1);
      this.isCut[lit >> 1] = Number(cut !== undefined);
      this.changed[lit >> 1] = 1;
      if (cut !== undefined) this.setFree(lit, pair[0] >> 1, (example) => example.cuts.get(cut) ?? -1);
      else this.seen.set(this.own.subarray(at, at + this.words), at);
    }
    this.propagate();
  }

  /** Where an example leaves the value open, a cut passes on what its net computes. */
  private setFree(lit: number, variable: number, valueIn: (example: FalseNegative) => number): void {
    const { seen, own, examples, words } = this;
    const at = words * (lit >> 1);
    for (let word = 0; word < words; word++)
      seen[at + word] =
        32 * word < examples.length ? own[at + word] : patternWord(this.seed, variable, word) ^ -(lit & 1);
    examples.forEach((example, i) => {
      const value = valueIn(example);
      if (value >= 0) seen[at + (i >> 5)] = (seen[at + (i >> 5)] & ~(1 << i)) | ((value ^ (lit & 1)) << i);
    });
  }

  private areEqual([a, b]: Lits): boolean {
    const { own } = this;
    for (let word = 0; word < this.words; word++)
      if ((own[this.words * (a >> 1) + word] ^ own[this.words * (b >> 1) + word]) !== -((a ^ b) & 1)) return false;
    return true;
  }

  /** The nodes of a new circuit are in topological order. */
  private propagate(): void {
    const { own, seen, changed, isCut } = this;
    const { lefts, rights, xors, sources, size } = this.circuit;
    for (let node = sources + 1; node < size; node++) {
      const [left, right] = [lefts[node], rights[node]];
      if ((changed[left >> 1] | changed[right >> 1]) === 0) continue;
      for (let word = 0, at = this.words * node; word < this.words; word++, at++) {
        const a = seen[this.words * (left >> 1) + word] ^ -(left & 1);
        const b = seen[this.words * (right >> 1) + word] ^ -(right & 1);
        own[at] = xors[node] === 1 ? a ^ b : a & b;
        if (isCut[node] === 1 || seen[at] === own[at]) continue;
        seen[at] = own[at];
        changed[node] = 1;
      }
    }
  }
}

/** Those of the `pairs` of equal nets that can be cut together. They are tried in their order, and again with what the `cutter` finds against them. */
export function freeCutsOf(
  cutter: Cutter,
  circuit: Circuit,
  layouts: readonly Layout[],
  points: { readonly pairs: readonly Point[]; readonly outputs: readonly Point[] },
  seed: number,
  inTime: () => boolean,
): Point[] {
  const litsOf = ({ signals }: Point): Lits => {
    const [a, b] = signals.map((signal = 0, side) => layouts[side].literals[signal >> 1] ^ (signal & 1));
    return [a, b];
  };
  const examples: FalseNegative[] = [];
  for (let round = 1; ; round++) {
    const simulation = new CutSimulation(circuit, points.outputs.map(litsOf), seed, examples);
    const cuts = points.pairs.filter((pair) => inTime() && simulation.tryCut(litsOf(pair), pair));
    const found =
      round === MAX_ROUNDS || examples.length > MAX_EXAMPLES ? [] : cutter.falseNegatives(cuts, points.outputs);
    if (found.length === 0) return cuts;
    examples.push(...found);
  }
}

import { Budget } from '../../core/sat/budget.js';
import { Random } from '../../core/support/random.js';
import type { Net } from '../../dialects/netlist/module.js';
import type { Layout } from '../correspondence/layout.js';
import type { Equalities } from '../correspondence/logic.js';
import { Simulation } from '../correspondence/simulation.js';
import type { Point, Side } from './side.js';

/** Two nets are alike if they differ on less than this share of the patterns on which they have their rarer value. */
const MAX_DIFFERENCE = 0.25;
const MIN_RARER = 8;
const MAX_BUCKET = 8;

/**
 * Pairs of inner nets, in the order of the first design: the earliest of each class of equal nets, and with `takesAlike` those
 * that simulate nearly alike. Past a difference no nets are equal, and these are the ones that would be without it.
 */
export function partnersOf(
  sides: readonly Side[],
  layouts: readonly Layout[],
  equalities: Equalities,
  takesAlike: boolean,
  seed: number,
): Point[] {
  const { circuit, classes } = equalities;
  const [own, other] = sides.map(({ order, module }, side) => {
    const read = new Set(module.operands.view().map((signal) => signal >> 1));
    const earliest = new Map<number, Net>();
    for (const net of order) {
      const key = classes[layouts[side].literals[net] >> 1] >> 1;
      if (key > circuit.sources && read.has(net) && !earliest.has(key)) earliest.set(key, net);
    }
    return earliest;
  });
  const [left, right] = layouts.map(({ literals }) => literals);
  const points = new Map<Net, Point>();
  for (const [key, net] of own) {
    const partner = other.get(key);
    if (partner !== undefined)
      points.set(net, {
        signals: [2 * net, 2 * partner + (equalities.of(left[net]) ^ equalities.of(right[partner]))],
        isSame: true,
      });
  }
  if (takesAlike) {
    const simulation = new Simulation({ circuit, outputs: [], goals: [] }, new Random(seed), new Budget(Infinity, {}));
    const patterns = 32 * simulation.words;
    const keysOf = (lit: number): string[] =>
      Array.from({ length: simulation.words }, (_, word) => simulation.word(lit, word)).flatMap((bits, word) =>
        bits === 0 || bits === -1 ? [] : [`${word} ${bits ^ -(bits & 1)}`],
      );
    const buckets = new Map<string, Net[]>();
    for (const [key, net] of other) {
      for (const word of own.has(key) ? [] : keysOf(right[net])) {
        const bucket = buckets.get(word) ?? [];
        if (bucket.length < MAX_BUCKET) buckets.set(word, [...bucket, net]);
      }
    }
    const options = [...own].flatMap(([key, net]) => {
      const ones = simulation.distance(left[net], 0);
      const rarer = Math.min(ones, patterns - ones);
      const near = new Set(
        other.has(key) || rarer < MIN_RARER ? [] : keysOf(left[net]).flatMap((word) => buckets.get(word) ?? []),
      );
      return [...near].map((partner) => {
        const distance = simulation.distance(left[net], right[partner]);
        return {
          net,
          signal: 2 * partner + Number(2 * distance > patterns),
          difference: Math.min(distance, patterns - distance) / rarer,
        };
      });
    });
    const taken = new Set<Net>();
    for (const { net, signal } of options
      .filter(({ difference }) => difference < MAX_DIFFERENCE)
      .toSorted((a, b) => a.difference - b.difference)) {
      if (points.has(net) || taken.has(signal >> 1)) continue;
      taken.add(signal >> 1);
      points.set(net, { signals: [2 * net, signal], isSame: false });
    }
  }
  return sides[0].order.flatMap((net) => points.get(net) ?? []);
}

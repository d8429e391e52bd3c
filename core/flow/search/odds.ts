import type { Random } from '../../support/random.js';

/** The factor by which a move's past savings and costs decay with each of its trials. */
const MEMORY = 0.97;

/** Draws moves in proportion to what they have lately saved for their cost. Where none saves anything, all get about the same share of the cost. */
export class Odds {
  private readonly records: { saved: number; cost: number }[];

  constructor(moves: number) {
    this.records = Array.from({ length: moves }, () => ({ saved: 0, cost: 0 }));
  }

  draw(random: Random): number {
    const usual = this.records.reduce((sum, { cost }) => sum + cost, 0) / this.records.length || 1;
    const weights = this.records.map(({ saved, cost }) => (saved + 1) / (cost + usual / 8));
    let lot = random.share() * weights.reduce((sum, weight) => sum + weight, 0);
    return Math.max(
      weights.findIndex((weight) => (lot -= weight) < 0),
      0,
    );
  }

  record(move: number, saved: number, cost: number): void {
    const record = this.records[move];
    record.saved = MEMORY * record.saved + Math.max(saved, 0);
    record.cost = MEMORY * record.cost + cost;
  }
}

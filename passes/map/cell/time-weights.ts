import { greater, type Real } from '../../../core/support/bits.js';
import { type CellCover, STRIDE } from './cell-cover.js';

/** How much of its last weight a gate keeps. Without that, paths would take turns at being fast and slow. */
const INERTIA: Real = 0.5;

/**
 * For each gate, the share of the delay of the whole that is decided there, as in Lagrangian relaxation. The outputs share a weight of 1
 * by how late they are, and a cell passes its weight on likewise. So time is dear at a gate that all paths pass, and cheap at each of a
 * thousand that end them.
 */
export class TimeWeights {
  /** For a gate inside a cell, that of the cell. */
  readonly values: Float32Array;
  private readonly ofLiterals: Float32Array;
  private readonly ofGates: Float32Array;
  private inertia: Real = 0;

  constructor(private readonly cover: CellCover) {
    this.values = new Float32Array(cover.network.size);
    this.ofGates = new Float32Array(cover.network.size);
    this.ofLiterals = new Float32Array(2 * cover.network.size);
  }

  /** A path that is shorter by `softness` weighs 1 / e as much. */
  update(softness: Real): void {
    const { cover, ofLiterals, ofGates, values, inertia } = this;
    const { network, gates, arrivals, times, refs } = cover;
    const period = cover.period();
    let sum: Real = 0;
    ofLiterals.fill(0);
    ofGates.fill(0);
    for (let i = 0; i < network.outputs.length; i++) {
      const weight = Math.exp((arrivals[network.driver(i)] + times.margins[i] - period) / softness);
      ofLiterals[network.driver(i)] += weight;
      sum += weight;
    }
    for (let i = gates.length - 1; i >= 0 && sum > 0; i--) {
      const gate = gates.items[i];
      const last = 2 * gate + (cover.isInverted(2 * gate) ? 0 : 1);
      this.passOn(last, softness);
      let weight: Real = ofLiterals[last ^ 1] + (cover.isInverted(last) ? 0 : ofLiterals[last]);
      this.passOn(last ^ 1, softness);
      if (refs[last] + refs[last ^ 1] === 0) weight = ofGates[gate];
      for (let slot = 2 * gate; slot < 2 * gate + 2; slot++)
        ofGates[network.fanins[slot] >> 1] = greater(ofGates[network.fanins[slot] >> 1], weight);
      values[gate] = inertia * values[gate] + ((1 - inertia) * weight) / sum;
    }
    this.inertia = INERTIA;
  }

  private passOn(lit: number, softness: Real): void {
    const { cover, ofLiterals } = this;
    const { operands, arrivals } = cover;
    if (ofLiterals[lit] === 0) return;
    const { delays } = cover.patterns[cover.chosen[lit]];
    let sum: Real = 0;
    for (let pass = 0; pass < 2; pass++) {
      for (let i = 0; i < delays.length; i++) {
        const operand = operands[STRIDE * lit + 1 + i];
        const share = Math.exp((arrivals[operand] + delays[i] - arrivals[lit]) / softness);
        if (pass === 0) sum += share;
        else ofLiterals[operand] += (ofLiterals[lit] * share) / sum;
      }
    }
  }
}

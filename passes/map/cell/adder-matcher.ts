import { MAX_CELL_INPUTS, type Pattern } from '../../../analyses/cells/match-library.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { FunctionTable } from '../../../core/logic/function-table.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { type CellCover, STRIDE } from './cell-cover.js';
import { type CellCuts, LEAVES } from './cell-cuts.js';
import type { CellMatcher } from './cell-matcher.js';
import { sizeOf } from './cut-functions.js';

/** The six orders of three pins, two bits each. The first two leave the third pin in place. */
const ORDERS = Int32Array.from([0x24, 0x21, 0x18, 0x12, 0x09, 0x06]);
/** The most gates over the same leaves that are tried as a partner. */
const MAX_PARTNERS = 8;

/** Gives two gates over the same two or three leaves one cell with two outputs, where that makes the cover smaller. */
export class AdderMatcher {
  /** 1 for the gates that have such a cell. */
  readonly paired: Uint8Array;
  private readonly leafSets = new FunctionTable();
  /**
   * For each set of leaves, a linked list in the order of the gates:
   *
   *     | gate | its cut | next entry, or -1 |
   */
  private readonly heads = new IntList();
  private readonly entries = new IntList();
  private readonly key = new Int32Array(4);
  private readonly inputs = new Int32Array(MAX_CELL_INPUTS);
  private readonly saved = new Int32Array(4 * STRIDE);

  constructor(
    private readonly cover: CellCover,
    private readonly cuts: CellCuts,
    private readonly matcher: CellMatcher,
    private readonly adders: Pattern[],
  ) {
    const { heads, entries } = this;
    const pool = cuts.pool.items;
    this.paired = new Uint8Array(cover.network.size);
    for (let i = cover.gates.length - 1; i >= 0; i--) {
      const gate = cover.gates.items[i];
      for (let at = cuts.starts[gate]; at < cuts.ends[gate] && this.isFree(gate); at = cuts.after(at)) {
        if (sizeOf(pool[at]) !== 2 && sizeOf(pool[at]) !== 3) continue;
        const set = this.setOf(at);
        entries.push(gate);
        entries.push(at);
        entries.push(heads.items[set]);
        heads.items[set] = entries.length - 3;
      }
    }
  }

  /** Tries to pair a gate with each later one. The gates before it must be final. */
  pair(gate: NodeId): void {
    const { cuts, heads, adders } = this;
    const pool = cuts.pool.items;
    const entries = this.entries.items;
    for (let size = 3; size >= 2; size--) {
      for (let at = cuts.starts[gate]; at < cuts.ends[gate] && this.isFree(gate); at = cuts.after(at)) {
        if (sizeOf(pool[at]) !== size) continue;
        const set = this.setOf(at);
        let entry = heads.items[set];
        while (entry >= 0 && entries[entry] !== gate) entry = entries[entry + 2];
        if (entry >= 0) heads.items[set] = entry = entries[entry + 2];
        for (let tried = 0; entry >= 0 && tried < MAX_PARTNERS; entry = entries[entry + 2], tried++) {
          if (entries[entry] === gate) continue;
          for (let half = 0; half < adders.length && this.isFree(gate) && this.isFree(entries[entry]); half++)
            if (adders[half].arity === size) this.tryCell(half, gate, at, entries[entry], entries[entry + 1]);
        }
      }
    }
  }

  private isFree(gate: NodeId): boolean {
    return this.paired[gate] === 0 && this.cover.refs[2 * gate] + this.cover.refs[2 * gate + 1] > 0;
  }

  private setOf(cut: number): number {
    const pool = this.cuts.pool.items;
    for (let i = 0; i < 3; i++) this.key[i] = i < sizeOf(pool[cut]) ? pool[cut + LEAVES + i] : 0;
    const set = this.leafSets.intern(this.key, 0, 7);
    if (set === this.heads.length) this.heads.push(-1);
    return set;
  }

  /** The phase of the cut's function that the pattern gives under an order and phases of its pins, or -1. */
  private phaseUnder(pattern: Pattern, order: number, phases: number, cut: number): number {
    let table = 0;
    for (let minterm = 0; minterm < 8; minterm++) {
      let row = phases;
      for (let pin = 0; pin < pattern.arity; pin++) row ^= ((minterm >> ((order >> (2 * pin)) & 3)) & 1) << pin;
      table |= ((pattern.table[0] >> row) & 1) << minterm;
    }
    const difference = (table ^ this.cuts.tableOf(cut)) & 0xff;
    return difference === 0 ? 0 : difference === 0xff ? 1 : -1;
  }

  private tryCell(half: number, gate: NodeId, cut: number, partner: NodeId, partnerCut: number): void {
    const { cover } = this;
    const own = this.adders[half];
    const wirings = own.arity === 3 ? 48 : 8;
    let best = -1;
    let least = cover.area - own.area / 1024;
    // The last turn installs the best.
    for (let turn = 0; turn < wirings || (turn === wirings && best >= 0); turn++) {
      const wiring = turn < wirings ? turn : best;
      const order = ORDERS[wiring >> own.arity];
      const phases = wiring & ((1 << own.arity) - 1);
      const phase = this.phaseUnder(own, order, phases, cut);
      const partnerPhase = phase < 0 ? -1 : this.phaseUnder(this.adders[half ^ 1], order, phases, partnerCut);
      if (partnerPhase < 0) continue;
      for (let pin = 0; pin < own.arity; pin++)
        this.inputs[pin] = 2 * this.cuts.pool.items[cut + LEAVES + ((order >> (2 * pin)) & 3)] + ((phases >> pin) & 1);
      const inTime = this.install(2 * gate + phase, own, 0);
      const bothInTime = this.install(2 * partner + partnerPhase, this.adders[half ^ 1], 2 * STRIDE) && inTime;
      if (turn === wirings) {
        this.paired[gate] = this.paired[partner] = 1;
        return;
      }
      // The fanouts come later, and can often do without an inverter that this puts before them.
      const area = cover.area - (this.inverterOn(2 * gate + phase) + this.inverterOn(2 * partner + partnerPhase)) / 2;
      if (bothInTime && this.isFree(gate) && area < least) {
        best = wiring;
        least = area - own.area / 1024;
      }
      this.uninstall(partner, 2 * STRIDE);
      this.uninstall(gate, 0);
    }
  }

  private inverterOn(lit: number): Real {
    return this.cover.refs[lit ^ 1] > 0 ? this.cover.areas[lit ^ 1] : 0;
  }

  /** Saves what the gate had, the phase with a match of its own first. Returns whether both phases are in time. */
  private install(lit: number, pattern: Pattern, place: number): boolean {
    const { cover, saved } = this;
    const first = cover.isInverted(lit & ~1) ? lit | 1 : lit & ~1;
    for (let i = 0; i < 2 * STRIDE; i++)
      saved[place + i] = cover.operands[STRIDE * (i < STRIDE ? first : first ^ 1) + (i % STRIDE)];
    saved[place] = 2 * cover.chosen[first] + (first & 1);
    saved[place + STRIDE] = 2 * cover.chosen[first ^ 1] + 1 - (first & 1);
    cover.set(lit, pattern.number, this.inputs, true);
    this.matcher.invert(lit ^ 1);
    return cover.arrivals[lit] <= cover.required[lit] && cover.arrivals[lit ^ 1] <= cover.required[lit ^ 1];
  }

  private uninstall(gate: NodeId, place: number): void {
    const { saved, inputs } = this;
    for (let at = place; at < place + 2 * STRIDE; at += STRIDE) {
      for (let i = 0; i < MAX_CELL_INPUTS; i++) inputs[i] = saved[at + 1 + i];
      this.cover.set(2 * gate + (saved[at] & 1), saved[at] >> 1, inputs, true);
    }
  }
}

import { MAX_CELL_INPUTS, type Pattern } from '../../../analyses/cells/match-library.js';
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';
import type { Network } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { greater, lesser, type Real } from '../../../core/support/bits.js';
import type { MatchPrices } from './prices.js';

/** The most cells of an MFFC that exact area looks at. Without a limit a chain of cells would take quadratic time. */
const MAX_MFFC_CELLS = 16;
export const STRIDE = MAX_CELL_INPUTS + 1;

/** A chosen pattern for each literal of a network, and which of those the outputs need. */
export class CellCover {
  /**
   * For each literal, at `STRIDE` times its number, the inputs of its pattern:
   *
   *     | count | literal | literal | ...
   */
  readonly operands: Int32Array;
  /** For each literal: its index in `patterns`. An input itself has none, and no operands. */
  readonly chosen: Int32Array;
  /** For each literal: the price of its match, which is its area unless a plugin gives the cost. */
  readonly areas: Float32Array;
  readonly arrivals: Float64Array;
  readonly required: Float64Array;
  readonly refs: Int32Array;
  /** The area of the literals that the outputs need. */
  area: Real = 0;
  private readonly stack = new IntList();
  /** Literals whose count in `refs` is changed for the moment: first the released ones, then the claimed ones. */
  private readonly trail = new Int32Array(4 * (MAX_MFFC_CELLS + 3) * STRIDE);
  private released = 0;

  constructor(
    readonly network: Network,
    /** All gates, fanins first. */
    readonly gates: IntList,
    readonly patterns: Pattern[],
    readonly times: UsualTimes,
    readonly prices: MatchPrices,
  ) {
    const literals = 2 * network.size;
    this.operands = new Int32Array(STRIDE * literals);
    this.chosen = new Int32Array(literals);
    this.areas = new Float32Array(literals);
    this.arrivals = new Float64Array(literals);
    this.required = new Float64Array(literals);
    this.refs = new Int32Array(literals);
    this.required.fill(Infinity);
  }

  /** Whether a literal is made by an inverter on the other phase of its node. */
  isInverted(lit: number): boolean {
    return this.operands[STRIDE * lit + 1] === (lit ^ 1) && this.operands[STRIDE * lit] === 1;
  }

  /** Gives a literal a pattern over `inputs`. With `counted` it keeps `refs` and `area` right. */
  set(lit: number, chosen: number, inputs: Int32Array, counted: boolean): void {
    const { operands, stack } = this;
    const pattern = this.patterns[chosen];
    const start = STRIDE * lit;
    const area = this.prices.of(lit, pattern, inputs);
    if (counted && this.refs[lit] > 0) this.area += area - this.areas[lit];
    if (counted && this.refs[lit] > 0 && !this.reads(lit, inputs, pattern.arity)) {
      for (let i = 0; i < pattern.arity; i++) stack.push(inputs[i]);
      this.spread(1);
      for (let i = 1; i <= operands[start]; i++) stack.push(operands[start + i]);
      this.spread(-1);
    }
    this.chosen[lit] = chosen;
    this.areas[lit] = area;
    operands[start] = pattern.arity;
    for (let i = 0; i < pattern.arity; i++) operands[start + 1 + i] = inputs[i];
    this.retime(lit);
  }

  retime(lit: number): void {
    const { operands, arrivals } = this;
    const { delays } = this.patterns[this.chosen[lit]];
    let arrival: Real = -Infinity;
    for (let i = 0; i < delays.length; i++)
      arrival = greater(arrival, arrivals[operands[STRIDE * lit + 1 + i]] + delays[i]);
    arrivals[lit] = arrival;
  }

  /** Both phases, an inverter last. */
  retimeGate(gate: number): void {
    const first = 2 * gate + Number(this.isInverted(2 * gate));
    this.retime(first);
    this.retime(first ^ 1);
  }

  /** The shortest clock period that the cover allows. */
  period(): Real {
    const { network } = this;
    let period: Real = 0;
    for (let i = 0; i < network.outputs.length; i++)
      period = Math.max(period, this.arrivals[network.driver(i)] + this.times.margins[i]);
    return period;
  }

  /** Recomputes `refs`, `area` and `required`. */
  select(period: Real): void {
    const { network, gates, refs, required } = this;
    refs.fill(0);
    required.fill(Infinity);
    this.area = 0;
    for (let i = 0; i < network.outputs.length; i++) {
      const driver = network.driver(i);
      refs[driver]++;
      if (period < Infinity) required[driver] = Math.min(required[driver], period - this.times.margins[i]);
    }
    for (let i = gates.length - 1; i >= 0; i--) {
      const last = 2 * gates.items[i] + (this.isInverted(2 * gates.items[i]) ? 0 : 1);
      this.demand(last);
      this.demand(last ^ 1);
    }
    for (let i = 0; i < network.inputs.length; i++) this.demand(2 * network.inputs.items[i] + 1);
  }

  /** Dereferences a gate's patterns and their MFFC, until `restore`. */
  release(gate: number): void {
    const { trail, refs, operands } = this;
    let end = 0;
    for (let lit = 2 * gate; lit <= 2 * gate + 1; lit++) {
      if (refs[lit] === 0 || this.isInverted(lit)) continue;
      for (let i = 1; i <= operands[STRIDE * lit]; i++) trail[end++] = operands[STRIDE * lit + i];
    }
    for (let next = 0, cells = 0; next < end; next++) {
      const start = STRIDE * trail[next];
      if (--refs[trail[next]] > 0 || cells++ >= MAX_MFFC_CELLS) continue;
      for (let i = 1; i <= operands[start]; i++) trail[end++] = operands[start + i];
    }
    this.released = end;
  }

  restore(): void {
    for (let i = 0; i < this.released; i++) this.refs[this.trail[i]]++;
    this.released = 0;
  }

  /** The exact area that referencing `inputs` would add, or some number above `limit`. */
  claim(inputs: Int32Array, count: number, limit: Real): Real {
    const { trail, refs, operands, areas, released } = this;
    let end = released;
    for (let i = 0; i < count; i++) if (refs[inputs[i]] === 0) trail[end++] = inputs[i];
    let area: Real = 0;
    let next = released;
    for (let cells = 0; next < end && area <= limit; next++) {
      const lit = trail[next];
      if (refs[lit]++ > 0) continue;
      area += cells++ > 2 * MAX_MFFC_CELLS ? Infinity : areas[lit];
      for (let i = 1; i <= operands[STRIDE * lit]; i++) trail[end++] = operands[STRIDE * lit + i];
      if (area === Infinity) end = next;
    }
    for (let i = released; i < next; i++) refs[trail[i]]--;
    return area;
  }

  /** Whether these are the operands of a literal already. */
  private reads(lit: number, inputs: Int32Array, count: number): boolean {
    const { operands } = this;
    let difference = operands[STRIDE * lit] ^ count;
    for (let i = 0; i < count; i++) difference |= operands[STRIDE * lit + 1 + i] ^ inputs[i];
    return difference === 0;
  }

  private demand(lit: number): void {
    const { operands, refs, required } = this;
    if (refs[lit] === 0) return;
    const { delays } = this.patterns[this.chosen[lit]];
    this.area += this.areas[lit];
    for (let i = 0; i < delays.length; i++) {
      const operand = operands[STRIDE * lit + 1 + i];
      refs[operand]++;
      required[operand] = lesser(required[operand], required[lit] - delays[i]);
    }
  }

  /** Adds `change` to the count of each literal on the stack, and goes on through the cells that this adds or removes. */
  private spread(change: number): void {
    const { operands, refs, stack } = this;
    while (stack.length > 0) {
      const lit = stack.pop();
      refs[lit] += change;
      if (refs[lit] !== (change > 0 ? 1 : 0)) continue;
      this.area += this.areas[lit] * change;
      for (let i = 1; i <= operands[STRIDE * lit]; i++) stack.push(operands[STRIDE * lit + i]);
    }
  }
}

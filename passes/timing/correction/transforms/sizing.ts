/** The transforms that keep a gate's nets: another size, another order of its pins, and other phases. */
import { type CellType, MAX_CELL_INPUTS } from '../../../../analyses/cells/match-library.js';
import { CLOCK, EXTRA_OUTPUT, SIZABLE } from '../../../../analyses/timing/loads.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import { swapVariables } from '../../../../core/logic/truth.js';
import type { Real } from '../../../../core/support/bits.js';
import type { Trials } from '../trials.js';
import type { Remapper, Transform } from './remapper.js';

/** A cell that drives this many times better or worse is not tried. Larger steps take several rounds. */
const MAX_STEP: Real = 4.5;

class Rebuilder {
  protected readonly operands = new Int32Array(MAX_CELL_INPUTS);

  constructor(
    protected readonly trials: Trials,
    protected readonly remapper: Remapper,
  ) {}

  protected load(gate: NodeId): CellType {
    const { network, loads } = this.trials;
    for (let i = 0; i < network.arity(gate); i++) this.operands[i] = network.fanin(gate, i);
    return loads.typeOf(gate);
  }

  protected tryAs(gate: NodeId, type: CellType): void {
    const { trials } = this;
    const { forecast } = this.remapper;
    if (forecast.open(gate)) {
      for (let pin = 0; pin < type.arity; pin++) forecast.read(forecast.outer, pin, this.operands[pin] >> 1);
      if (!forecast.mayPay(type, forecast.outer, type.area - trials.loads.areaOf(gate))) return;
    }
    trials.begin(gate);
    trials.replace(gate, trials.create(type, this.operands, gate, true));
    trials.end();
  }
}

export class Sizing extends Rebuilder implements Transform {
  propose(gate: NodeId, allowance: Real): void {
    if (!this.remapper.isFree(gate)) return;
    const present = this.load(gate);
    const { sizes, resistance } = present;
    for (let i = 0; i < sizes.length; i++) {
      const type = this.trials.loads.library.types[sizes[i]];
      const isNear = type.resistance <= MAX_STEP * resistance && resistance <= MAX_STEP * type.resistance;
      if (type !== present && type.area - present.area < allowance && (isNear || i === 0)) this.tryAs(gate, type);
    }
  }
}

/** Sizes a half or full adder, whose two outputs are two gates. */
export class AdderSizing extends Rebuilder implements Transform {
  propose(gate: NodeId, allowance: Real): void {
    const { trials, operands } = this;
    const { loads } = trials;
    if ((loads.flags[gate] & SIZABLE) === 0) return;
    const present = this.load(gate);
    const sibling = this.siblingOf(gate);
    if (((loads.flags[gate] | loads.flags[sibling]) & CLOCK) !== 0) return;
    for (let i = 0; i < present.sizes.length; i++) {
      const type = loads.library.types[present.sizes[i]];
      if (type === present || type.area - present.area >= allowance) continue;
      trials.begin(gate);
      trials.replace(gate, trials.create(type, operands, gate, true));
      if (sibling !== 0) {
        const other = loads.library.types[loads.typeOf(sibling).sizes[i]];
        trials.replace(sibling, trials.create(other, operands, sibling, true));
      }
      trials.end();
    }
  }

  /** The other output of the cell over `operands`, or 0 if that is unused. */
  private siblingOf(gate: NodeId): NodeId {
    const { network, loads } = this.trials;
    const { first, next } = loads.fanouts;
    const own = loads.typeOf(gate);
    const wanted = SIZABLE | (~loads.flags[gate] & EXTRA_OUTPUT);
    for (let slot = first[this.operands[0] >> 1]; slot !== 0 && own.sizes.length > 0; slot = next[slot]) {
      const other = network.ownerOf(slot);
      if ((loads.flags[other] & (SIZABLE | EXTRA_OUTPUT)) !== wanted) continue;
      // The two outputs of a cell have tags in a row, and in the same order in all sizes.
      const { tag, sizes, arity } = loads.typeOf(other);
      let isSibling = Math.abs(tag - own.tag) === 1 && sizes.length > 0 && sizes[0] - own.sizes[0] === tag - own.tag;
      for (let pin = 0; isSibling && pin < arity; pin++) isSibling = network.fanin(other, pin) === this.operands[pin];
      if (isSibling) return other;
    }
    return 0;
  }
}

/** Exchanges two pins, or two pairs of them, where the function stays the same. */
export class PinSwapping extends Rebuilder implements Transform {
  private readonly table = new Int32Array(2);

  propose(gate: NodeId, allowance: Real): void {
    if (allowance <= 0 || !this.remapper.isFree(gate)) return;
    const type = this.load(gate);
    const { arity } = type;
    for (let first = 0; first < arity * arity; first++) {
      const a = Math.floor(first / arity);
      const b = first % arity;
      if (a >= b || this.trySwaps(gate, type, a, b, 0, 0)) continue;
      for (let c = a + 1; c < arity; c++)
        for (let d = c + 1; d < arity; d++) if (c !== b && d !== b) this.trySwaps(gate, type, a, b, c, d);
    }
  }

  /** Exchanges a with b, and c with d unless they are equal. Returns whether that keeps the function. */
  private trySwaps(gate: NodeId, type: CellType, a: number, b: number, c: number, d: number): boolean {
    const { table, operands } = this;
    table[0] = type.table[0];
    table[1] = type.table[1];
    swapVariables(table, MAX_CELL_INPUTS, a, b);
    if (c !== d) swapVariables(table, MAX_CELL_INPUTS, c, d);
    if (table[0] !== type.table[0] || table[1] !== type.table[1]) return false;
    if (c !== d && this.isSymmetric(type, c, d)) return true;
    const { network } = this.trials;
    this.load(gate);
    operands[a] = network.fanin(gate, b);
    operands[b] = network.fanin(gate, a);
    if (c !== d) operands[c] = network.fanin(gate, d);
    if (c !== d) operands[d] = network.fanin(gate, c);
    this.tryAs(gate, type);
    return true;
  }

  private isSymmetric(type: CellType, a: number, b: number): boolean {
    const { table } = this;
    swapVariables(table, MAX_CELL_INPUTS, a, b);
    return table[0] === type.table[0] && table[1] === type.table[1];
  }
}

/** Moves inverters through a gate, by De Morgan's laws and their like for any cell. */
export class InverterMotion extends Rebuilder implements Transform {
  propose(gate: NodeId, allowance: Real): void {
    const { remapper } = this;
    if (!remapper.isFree(gate)) return;
    const { arity, table } = this.load(gate);
    for (let i = 0; i < arity; i++) remapper.leaves[i] = this.operands[i] >> 1;
    for (let i = 0; i < arity; i++) if (remapper.leaves[i] === 0) return;
    remapper.plainToo = false;
    remapper.tryFunction(gate, table[0], table[1], arity, allowance);
  }
}

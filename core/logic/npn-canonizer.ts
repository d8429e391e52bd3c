import { copyFew } from '../support/arrays.js';
import { lowestBit } from '../support/bits.js';
import { TruthTable } from './truth-table.js';

/** With seven variables there are 1,290,240 transforms. */
const MAX_EXACT_VARIABLES = 6;
const MAX_OPERANDS = 32;

/**
 * Finds the representative of a function's NPN class: the least truth table that negating and permuting the inputs and
 * negating the output can give. Up to six variables it tries every transform. Above that it sifts, so two members of
 * one class may get different representatives.
 */
export class NpnCanonizer {
  // The transform at hand and its table, and then the best ones so far.
  private readonly table = new TruthTable();
  private readonly operands = new Int32Array(MAX_OPERANDS);
  private phase = 0;
  private best = new TruthTable();
  private readonly bestOperands = new Int32Array(MAX_OPERANDS);
  private bestPhase = 0;
  private readonly counters = new Int32Array(MAX_EXACT_VARIABLES);

  /** Turns `table` into its representative, and returns it. */
  canonize(table: TruthTable): TruthTable {
    this.best = table;
    this.bestPhase = 0;
    for (let i = 0; i < table.variables; i++) this.bestOperands[i] = 2 * i;
    this.returnToBest();
    this.consider();
    if (table.variables <= MAX_EXACT_VARIABLES) this.enumerate();
    else while (this.sift());
    return table;
  }

  /**
   * What to feed to a variable of the last representative so that it computes the given function: 2 * v + complement,
   * where v is a variable of the given function.
   */
  operand(variable: number): number {
    return this.bestOperands[variable];
  }

  /** 1 if the output of the last representative must be complemented too, else 0. */
  get outputPhase(): number {
    return this.bestPhase;
  }

  /** Heap's algorithm passes all permutations with one swap each. */
  private enumerate(): void {
    const { counters } = this;
    const { variables } = this.table;
    counters.fill(0);
    this.enumeratePhases();
    for (let i = 1; i < variables; i++) {
      if (counters[i] === i) {
        counters[i] = 0;
        continue;
      }
      this.swap(i, (i & 1) === 0 ? 0 : counters[i]);
      this.enumeratePhases();
      counters[i]++;
      i = 0;
    }
  }

  /** A Gray code passes all input phases with one flip each. */
  private enumeratePhases(): void {
    this.consider();
    for (let step = 1, end = 1 << this.table.variables; step < end; step++) {
      this.flip(lowestBit(step));
      this.consider();
    }
  }

  /** Tries the eight transforms of each pair of neighbouring variables. Returns whether any was better. */
  private sift(): boolean {
    let hasGained = false;
    for (let low = 0; low + 1 < this.table.variables; low++) {
      for (let step = 1; step < 8; step++) {
        if (step === 4) this.swap(low, low + 1);
        else this.flip(low + 1 - (step & 1));
        if (this.consider()) hasGained = true;
      }
      this.returnToBest();
    }
    return hasGained;
  }

  private flip(variable: number): void {
    this.table.flip(variable);
    this.operands[variable] ^= 1;
  }

  private swap(a: number, b: number): void {
    const { operands } = this;
    const held = operands[a];
    operands[a] = operands[b];
    operands[b] = held;
    this.table.swap(a, b);
  }

  /** Takes the smaller output phase, and returns whether the result is the best so far. */
  private consider(): boolean {
    const { table } = this;
    if (table.words[table.wordCount - 1] < 0) {
      table.not();
      this.phase ^= 1;
    }
    if (table.compare(this.best) >= 0) return false;
    this.best.copy(table);
    this.bestPhase = this.phase;
    copyFew(this.operands, 0, this.bestOperands, 0, table.variables);
    return true;
  }

  private returnToBest(): void {
    this.table.copy(this.best);
    this.phase = this.bestPhase;
    copyFew(this.bestOperands, 0, this.operands, 0, this.table.variables);
  }
}

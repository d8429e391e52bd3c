import { complementOf, operandsOf } from './factor.js';
import { FactoredForms } from './factored-forms.js';
import { FunctionTable } from './function-table.js';
import { expectCoverable } from './sum-of-products.js';
import type { TruthTable } from './truth-table.js';

/** The cache starts afresh when its truth tables pass this many words. */
const MAX_CACHED_WORDS = 1 << 20;

/**
 * Factors functions of up to 16 variables algebraically, and caches the results. A form is a tree of many-input ANDs
 * with complemented edges. Its terms are in postfix order, so that a stack evaluates it:
 *
 *     a & (b | c)   is   a, !b, !c, the complemented AND of 2, the AND of 2
 */
export class FactoredForm {
  private functions = new FunctionTable();
  private forms: FactoredForms;
  private start = 0;
  private end = 0;

  /** A function gets no form if both its on-set and its off-set need more than `maxCubes` cubes. */
  constructor(private readonly maxCubes: number = 1 << 16) {
    this.forms = new FactoredForms(this.functions, maxCubes);
  }

  /** Finds the smaller form of the on-set and the off-set. Returns its number of literals, or -1 if there is none. */
  factor(table: TruthTable): number {
    expectCoverable(table);
    if (this.functions.words.length > MAX_CACHED_WORDS) {
      this.functions = new FunctionTable();
      this.forms = new FactoredForms(this.functions, this.maxCubes);
    }
    const { forms } = this;
    this.start = forms.start(this.functions.intern(table.words, 0, table.variables));
    this.end = forms.end(this.start);
    return this.end > this.start ? forms.literals(this.start) : -1;
  }

  /** The number of terms in the last form. */
  get length(): number {
    return this.end - this.start;
  }

  /** The variable of a term that is a literal; -1 for an AND. */
  variable(term: number): number {
    const token = this.tokenOf(term);
    return token < 0 ? -1 : token >> 1;
  }

  /** How many values an AND takes off the stack. The AND of none is the constant 1. */
  operands(term: number): number {
    const token = this.tokenOf(term);
    return token < 0 ? operandsOf(token) : 0;
  }

  /** 1 if the term is complemented, else 0. */
  phase(term: number): number {
    const token = this.tokenOf(term);
    return token < 0 ? complementOf(token) : token & 1;
  }

  private tokenOf(term: number): number {
    return this.forms.data.items[this.start + term];
  }
}

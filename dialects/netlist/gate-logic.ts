import type { Editor } from '../../core/ir/editor.js';
import { type Lit, notIf } from '../../core/ir/literal.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { wordCount } from '../../core/logic/truth.js';
import { IntList } from '../../core/support/arrays.js';
import { popAnd, popFunction, popOr, popXor } from '../aig/gates.js';
import { tableOf } from './functions.js';
import { EITHER, Gate, type Module } from './module.js';

/** A cover of up to this many operands is minimised through its truth table. */
const MAX_MINIMISED = 8;
/** How many literals the factoring of one wider cover may look at, for each that it has. */
const EFFORT = 64;

/** Builds the gates of a module from two-input ANDs. */
export class GateLogic {
  /** The caller pushes a gate's operands here. */
  readonly stack = new IntList();
  private readonly forms: FactoredForms;
  private readonly table = new Int32Array(wordCount(MAX_MINIMISED));
  private effort = 0;

  constructor(
    private readonly module: Module,
    private readonly editor: Editor,
  ) {
    this.forms = new FactoredForms(module.functions);
  }

  /** Takes the operands off the stack. */
  build(gate: number): Lit {
    const { module, editor, stack } = this;
    const arity = module.arityOf(gate);
    if (module.kindOf(gate) === Gate.Cover && arity <= MAX_MINIMISED && module.rowCountOf(gate) > 1) {
      return popFunction(
        editor,
        stack,
        arity,
        this.forms,
        module.functions.intern(tableOf(module, gate, this.table), 0, arity),
      );
    }
    return notIf(this.buildUninverted(gate, arity), module.inversionOf(gate));
  }

  private buildUninverted(gate: number, arity: number): Lit {
    const { module, editor, stack } = this;
    switch (module.kindOf(gate)) {
      case Gate.Or:
        return popOr(editor, stack, arity);
      case Gate.Xor:
        return popXor(editor, stack, arity);
      case Gate.Mux:
        stack.length -= 3;
        return editor.mux(...(Array.from(stack.items.subarray(stack.length, stack.length + 3)) as [Lit, Lit, Lit]));
      case Gate.Table:
        return popFunction(editor, stack, arity, this.forms, module.dataOf(gate));
      case Gate.Cover:
        return this.buildCover(gate, arity);
      default:
        return popAnd(editor, stack, arity);
    }
  }

  private buildCover(gate: number, arity: number): Lit {
    const { module, stack } = this;
    const { rows } = module;
    const cubes: Lit[][] = [];
    stack.length -= arity;
    this.effort = 0;
    for (let row = 0, at = module.dataOf(gate); row < module.rowCountOf(gate); row++) {
      const cube: Lit[] = [];
      for (let i = 0; i < arity; i++, at++)
        if (rows[at] !== EITHER) cube.push(notIf(stack.items[stack.length + i] as Lit, 1 - rows[at]));
      cubes.push(cube);
      this.effort += EFFORT * cube.length;
    }
    return this.factor(cubes, 0);
  }

  /** Divides by the commonest literal again and again, as long as the effort lasts. */
  private factor(cubes: readonly Lit[][], depth: number): Lit {
    const { editor, stack } = this;
    const first = stack.length;
    let rest = cubes;
    for (let common = this.commonest(rest, depth); common !== undefined; common = this.commonest(rest, depth)) {
      const divisor = common;
      const quotient = rest
        .filter((cube) => cube.includes(divisor))
        .map((cube) => cube.filter((lit) => lit !== divisor));
      rest = rest.filter((cube) => !cube.includes(divisor));
      stack.push(editor.and(divisor, this.factor(quotient, depth + 1)));
    }
    for (const cube of rest) {
      for (const lit of cube) stack.push(lit);
      stack.push(popAnd(editor, stack, cube.length));
    }
    return popOr(editor, stack, stack.length - first);
  }

  private commonest(cubes: readonly Lit[][], depth: number): Lit | undefined {
    if (cubes.length < 2 || this.effort < 0 || depth > EFFORT) return undefined;
    const counts = new Map<Lit, number>();
    let best: Lit | undefined;
    let most = 1;
    for (const cube of cubes) {
      this.effort -= cube.length + 1;
      for (const lit of cube) {
        const count = (counts.get(lit) ?? 0) + 1;
        counts.set(lit, count);
        if (count > most) [best, most] = [lit, count];
      }
    }
    return best;
  }
}

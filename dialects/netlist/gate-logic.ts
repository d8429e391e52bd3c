import type { Editor } from '../../core/ir/editor.js';
import { type Lit, notIf } from '../../core/ir/literal.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { wordCount } from '../../core/logic/truth.js';
import { IntList } from '../../core/support/arrays.js';
import { factorCubes } from '../aig/cubes.js';
import { popAnd, popFunction, popOr, popXor } from '../aig/gates.js';
import { tableOf } from './functions.js';
import { EITHER, Gate, type Module } from './module.js';

/** A cover of up to this many operands is minimised through its truth table. */
const MAX_MINIMISED = 8;

/** Builds the gates of a module from two-input ANDs. */
export class GateLogic {
  /** The caller pushes a gate's operands here. */
  readonly stack = new IntList();
  private readonly forms: FactoredForms;
  private readonly table = new Int32Array(wordCount(MAX_MINIMISED));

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
    for (let row = 0, at = module.dataOf(gate); row < module.rowCountOf(gate); row++) {
      const cube: Lit[] = [];
      for (let i = 0; i < arity; i++, at++)
        if (rows[at] !== EITHER) cube.push(notIf(stack.items[stack.length + i] as Lit, 1 - rows[at]));
      cubes.push(cube);
    }
    return factorCubes(this.editor, cubes);
  }
}

/** Wide gates and functions as two-input ANDs. Each takes its operands off the top of a stack. */
import type { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, not, notIf, TRUE } from '../../core/ir/literal.js';
import { complementOf, operandsOf } from '../../core/logic/factor.js';
import type { FactoredForms } from '../../core/logic/factored-forms.js';
import type { IntList } from '../../core/support/arrays.js';

/** A tree of least height. */
function popTree(editor: Editor, stack: IntList, count: number, xor: boolean): Lit {
  if (count === 0) return xor ? FALSE : TRUE;
  const first = stack.length - count;
  for (let i = first; i + 1 < stack.length; i += 2) {
    const a = stack.items[i] as Lit;
    const b = stack.items[i + 1] as Lit;
    stack.push(xor ? editor.xor(a, b) : editor.and(a, b));
  }
  const result = stack.top() as Lit;
  stack.length = first;
  return result;
}

export function popAnd(editor: Editor, stack: IntList, count: number): Lit {
  return popTree(editor, stack, count, false);
}

export function popOr(editor: Editor, stack: IntList, count: number): Lit {
  for (let i = stack.length - count; i < stack.length; i++) stack.items[i] ^= 1;
  return not(popAnd(editor, stack, count));
}

export function popXor(editor: Editor, stack: IntList, count: number): Lit {
  return popTree(editor, stack, count, true);
}

/** The factored form of function number `id`. */
export function popFunction(editor: Editor, stack: IntList, count: number, forms: FactoredForms, id: number): Lit {
  const first = stack.length - count;
  const start = forms.start(id);
  for (let at = start; at < forms.end(start); at++) {
    const token = forms.data.items[at];
    if (token >= 0) stack.push(stack.items[first + (token >> 1)] ^ (token & 1));
    else stack.push(notIf(popAnd(editor, stack, operandsOf(token)), complementOf(token)));
  }
  const result = stack.top() as Lit;
  stack.length = first;
  return result;
}

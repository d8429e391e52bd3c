import { complementOf, operandsOf } from '../../../core/logic/factor.js';
import { IntList } from '../../../core/support/arrays.js';
import { END, TOKENS } from './forms.js';

export const MAX_LEAVES = 8;
/** Node 0 of a tree is the constant, the leaves follow, and the gates begin here. */
export const FIRST_GATE = 1 + MAX_LEAVES;

/** A form as two-input ANDs of least level. Its literals are 2 * node + complement. */
export class FormTree {
  /** Two for each gate. */
  readonly fanins = new IntList();
  readonly levels = new IntList();
  /** For each node: the most gates after it on a path to the root, or -1 if it is not read. */
  readonly heights = new IntList();
  private readonly stack = new IntList();

  /** Returns the literal of the root. */
  build(forms: Int32Array, form: number, leafLevels: Int32Array): number {
    const { fanins, levels, heights, stack } = this;
    fanins.clear();
    levels.clear();
    levels.push(0);
    levels.append(leafLevels, 0, MAX_LEAVES);
    for (let at = form + TOKENS; at < forms[form + END]; at++) {
      const token = forms[at];
      stack.push(token >= 0 ? token + 2 : this.join(stack.length - operandsOf(token)) ^ complementOf(token));
    }
    heights.clear();
    for (let node = 0; node < levels.length; node++) heights.push(-1);
    heights.items[stack.top() >> 1] = 0;
    for (let slot = fanins.length - 1; slot >= 0; slot--) {
      const fanin = fanins.items[slot] >> 1;
      heights.items[fanin] = Math.max(heights.items[fanin], heights.items[FIRST_GATE + (slot >> 1)] + 1);
    }
    return stack.pop();
  }

  /** Takes the stack from `first` on, and joins the two earliest until one is left. */
  private join(first: number): number {
    const { fanins, levels, stack } = this;
    if (stack.length === first) return 1;
    while (stack.length > first + 1) {
      const a = this.takeEarliest(first);
      const b = this.takeEarliest(first);
      stack.push(2 * levels.length);
      fanins.push(a);
      fanins.push(b);
      levels.push(1 + Math.max(levels.items[a >> 1], levels.items[b >> 1]));
    }
    return stack.pop();
  }

  /** The rest keep their order, so that the products of a sum share what they can. */
  private takeEarliest(first: number): number {
    const { items, length } = this.stack;
    const levels = this.levels.items;
    let best = first;
    for (let i = first + 1; i < length; i++) if (levels[items[i] >> 1] < levels[items[best] >> 1]) best = i;
    const lit = items[best];
    for (let i = best + 1; i < length; i++) items[i - 1] = items[i];
    this.stack.length--;
    return lit;
  }
}

import { Editor } from '../../core/ir/editor.js';
import { type Lit, notIf, TRUE } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { complementOf, operandsOf } from '../../core/logic/factor.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from '../aig/aig.js';

/** Takes the top `count` literals off `stack`, and returns their AND as a tree of least height. */
function conjoin(editor: Editor, stack: IntList, count: number): Lit {
  if (count === 0) return TRUE;
  const first = stack.length - count;
  for (let i = first; i + 1 < stack.length; i += 2)
    stack.push(editor.and(stack.items[i] as Lit, stack.items[i + 1] as Lit));
  const result = stack.top() as Lit;
  stack.length = first;
  return result;
}

/** Replaces each LUT by the gates of its factored form. */
export function gatesFromLuts(source: Network): Network {
  const editor = new Editor(new Network(aig, source.size + 4 * source.gateCount));
  const forms = new FactoredForms(source.functions);
  const images = new Int32Array(source.size);
  const imageOf = (lit: Lit): Lit => notIf(images[lit >> 1] as Lit, lit & 1);
  const stack = new IntList();
  for (let i = 0; i < source.inputs.length; i++) images[source.inputs.items[i]] = editor.addInput();
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    const start = forms.start(source.functionOf(gate));
    for (let at = start; at < forms.end(start); at++) {
      const token = forms.data.items[at];
      if (token >= 0) stack.push(notIf(imageOf(source.fanin(gate, token >> 1)), token & 1));
      else stack.push(notIf(conjoin(editor, stack, operandsOf(token)), complementOf(token)));
    }
    images[gate] = stack.pop();
  }
  for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageOf(source.driver(i)));
  editor.removeDangling();
  return editor.network;
}

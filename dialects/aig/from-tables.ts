import { Editor } from '../../core/ir/editor.js';
import { type Lit, notIf } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from './aig.js';
import { popFunction } from './gates.js';

/** Replaces each table gate by the gates of its factored form. */
export function gatesFromTables(source: Network): Network {
  const editor = new Editor(new Network(aig, source.size + 4 * source.gateCount));
  const forms = new FactoredForms(source.functions);
  const images = new Int32Array(source.size);
  const imageOf = (lit: Lit): Lit => notIf(images[lit >> 1] as Lit, lit & 1);
  const stack = new IntList();
  for (let i = 0; i < source.inputs.length; i++) images[source.inputs.items[i]] = editor.addInput();
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    for (let operand = 0; operand < source.arity(gate); operand++) stack.push(imageOf(source.fanin(gate, operand)));
    images[gate] = popFunction(editor, stack, source.arity(gate), forms, source.functionOf(gate));
  }
  for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageOf(source.driver(i)));
  editor.removeDangling();
  return editor.network;
}

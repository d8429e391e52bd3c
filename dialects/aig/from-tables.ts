import { Rebuild } from '../../core/ir/copy.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from './aig.js';
import { popFunction } from './gates.js';

/** Replaces each table gate by the gates of its factored form. */
export function gatesFromTables(source: Network): Network {
  const rebuild = new Rebuild(source, aig, source.size + 4 * source.gateCount);
  const { editor, images } = rebuild;
  const forms = new FactoredForms(source.functions);
  const stack = new IntList();
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    for (let operand = 0; operand < source.arity(gate); operand++)
      stack.push(rebuild.imageOf(source.fanin(gate, operand)));
    images[gate] = popFunction(editor, stack, source.arity(gate), forms, source.functionOf(gate));
  }
  return rebuild.finish();
}

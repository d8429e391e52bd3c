import type { Design, NamedNets } from '../core/ir/design.js';
import { sortGates } from '../core/ir/traverse.js';
import { randomWord } from '../core/support/bits.js';
import { asNetlist } from '../formats/adapt.js';

const WORDS = 512;

/**
 * For each named net of a netlist, its values under random inputs, which equal and opposite nets share. In most words the inputs
 * lean to 0 or to 1, so that nets with many inputs differ too.
 */
export function signaturesOf(design: Design): Map<string, string> {
  const { network, interface: boundary } = design;
  const inner = asNetlist(design).flattened().namedNets?.() as NamedNets;
  const signatures = new Map<string, string>();
  for (const [logic, names] of [
    [network, boundary.outputs],
    [inner.network, inner.names],
  ] as const) {
    const gates = sortGates(logic).view();
    const words = new Int32Array(logic.size);
    const values = names.map(() => new Int32Array(WORDS));
    const wordOf = (lit: number): number => words[lit >> 1] ^ -(lit & 1);
    for (let word = 0; word < WORDS; word++) {
      logic.inputs.view().forEach((node, i) => {
        const bus = boundary.inputs[i]?.codePointAt(0) ?? 0;
        let value = randomWord(word, 0, i);
        for (let draw = 1; draw <= word % 5; draw++) value &= randomWord(word, draw, i);
        words[node] = value ^ randomWord(word, 9, bus);
      });
      for (const gate of gates) words[gate] = wordOf(logic.fanin(gate, 0)) & wordOf(logic.fanin(gate, 1));
      values.forEach((list, i) => (list[word] = wordOf(logic.driver(i))));
    }
    values.forEach((list, i) => signatures.set(names[i] ?? '', list.map((word) => word ^ -(list[0] & 1)).join()));
  }
  return signatures;
}

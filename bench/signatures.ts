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
  // Each input as a literal of a port or a register, whichever outputs the register's cell has.
  const ports = boundary.inputs.length;
  const sources = [
    ...boundary.inputs.map((_, i) => 2 * i),
    ...boundary.registers.map(({ polarity }, i) => 2 * (ports + i) + Number(polarity === 'inverted')),
    ...boundary.registers.flatMap(({ polarity }, i) => (polarity === 'both' ? 2 * (ports + i) + 1 : [])),
  ];
  const sourceWord = (source: number, word: number): number => {
    const bus = boundary.inputs[source]?.codePointAt(0) ?? 0;
    let value = randomWord(word, 0, source);
    for (let draw = 1; draw <= word % 5; draw++) value &= randomWord(word, draw, source);
    return value ^ randomWord(word, 9, bus);
  };
  const note = (name: string | undefined, list: Int32Array): unknown =>
    signatures.set(name ?? '', list.map((word) => word ^ -(list[0] & 1)).join());
  [...boundary.inputs, ...boundary.registers.map(({ name }) => name)].forEach((name, source) =>
    note(
      name,
      new Int32Array(WORDS).map((_, word) => sourceWord(source, word)),
    ),
  );
  for (const [logic, names] of [
    [network, boundary.outputs],
    [inner.network, inner.names],
  ] as const) {
    const gates = sortGates(logic).view();
    const words = new Int32Array(logic.size);
    const values = names.map(() => new Int32Array(WORDS));
    const wordOf = (lit: number): number => words[lit >> 1] ^ -(lit & 1);
    for (let word = 0; word < WORDS; word++) {
      logic.inputs.view().forEach((node, i) => (words[node] = sourceWord(sources[i] >> 1, word) ^ -(sources[i] & 1)));
      for (const gate of gates) words[gate] = wordOf(logic.fanin(gate, 0)) & wordOf(logic.fanin(gate, 1));
      values.forEach((list, i) => (list[word] = wordOf(logic.driver(i))));
    }
    values.forEach((list, i) => note(names[i], list));
  }
  return signatures;
}

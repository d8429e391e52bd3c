// A dialect of two-input NANDs: gatefold run examples/alu.aag --plugin examples/nand.js -p 'lower{to=nand}' -o alu.blif
import { defineDialect, dialects, Editor, FALSE, gatesOf, Network, nodeOf, not, phaseOf, TRUE } from 'gatefold';

const TABLE = Int32Array.of(0x77777777);
const nandOf = (editor, a, b) => editor.tableGate([a, b], 2, TABLE);

/** Copies a network gate by gate. `invert` and `gate` build in the new one. */
function translate(source, dialect, invert, gate) {
  const editor = new Editor(new Network(dialect));
  const images = new Map([
    [FALSE, FALSE],
    [TRUE, TRUE],
  ]);
  const imageOf = (lit) => images.get(lit) ?? images.set(lit, invert(editor, images.get(not(lit)))).get(lit);
  for (const input of source.inputs.view()) images.set(2 * input, editor.addInput());
  for (const node of gatesOf(source)) {
    const [lit, image] = gate(editor, node, imageOf(source.fanin(node, 0)), imageOf(source.fanin(node, 1)));
    images.set(lit, image);
  }
  for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageOf(source.driver(i)));
  return editor.network;
}

const nand = defineDialect({
  name: 'nand',
  summary: 'Two-input NANDs, with no complemented edges',
  arity: 0,
  check(network, node) {
    if (network.isGate(node) && (network.arity(node) !== 2 || network.tableOf(node)[0] !== TABLE[0]))
      return 'every gate must be a NAND of two';
    for (let i = 0; i < network.arity(node); i++) {
      const fanin = network.fanin(node, i);
      if (phaseOf(fanin) === 1 && nodeOf(fanin) !== 0) return 'an edge must not be complemented';
    }
    return undefined;
  },
  lowerFrom: {
    aig: (source) =>
      translate(
        source,
        nand,
        (editor, x) => nandOf(editor, x, x),
        (editor, node, a, b) => [not(2 * node), nandOf(editor, a, b)],
      ),
  },
  lowerTo: {
    aig: (source) =>
      translate(
        source,
        dialects.aig,
        (_editor, x) => not(x),
        (editor, node, a, b) => [2 * node, not(editor.and(a, b))],
      ),
  },
});

export default { api: 1, dialects: [nand] };

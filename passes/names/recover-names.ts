/** Optimisation keeps no inner names. This finds them again by function, so that waveforms and constraints still apply. */
import { correspondenceWith, type Counterpart } from '../../analyses/correspondence/correspondence.js';
import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { literal, type NodeId, notIf } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { driversOf, sortGates } from '../../core/ir/traverse.js';
import { flipVariable, wordCount } from '../../core/logic/truth.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import { lut } from '../../dialects/lut/lut.js';
import { withNetNames } from '../../toolbox/names.js';

/** A LUT network in which the chosen LUTs compute their complements, and the new number of each node. */
function withComplements(source: Network, isChosen: (gate: NodeId) => boolean): [Network, (node: NodeId) => NodeId] {
  const { functions } = source;
  const editor = new Editor(new Network(source.dialect, source.size));
  const images = new Int32Array(source.size);
  for (const input of source.inputs.view()) images[input] = editor.addInput();
  for (const gate of sortGates(source).view()) {
    const arity = source.arity(gate);
    const start = functions.startOf(source.functionOf(gate));
    const flip = Number(isChosen(gate));
    const table = functions.words.items.subarray(start, start + wordCount(arity)).map((word) => word ^ -flip);
    const operands = Array.from({ length: arity }, (_, i) => {
      const operand = imageIn(images, source.fanin(gate, i));
      if (operand & 1) flipVariable(table, arity, i);
      return operand & ~1;
    });
    images[gate] = notIf(editor.tableGate(operands, arity, table), flip);
  }
  for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageIn(images, source.driver(i)));
  return [editor.network, (node) => images[node] >> 1];
}

export const recoverNames: Pass = definePass({
  name: 'recover-names',
  summary: "Give nets the names that the input's nets of the same function had",
  description:
    'An AND or a LUT that has the opposite function is inverted to fit. Any later pass that edits drops the names, so this one comes last.',
  accepts: ['aig', 'xaig', 'mig', 'lut', 'cell'],
  statistics: { names: 'Named inner nets in the input.', recovered: 'Names that found a net.' },
  run(context) {
    const original = context.namedNets();
    if (original === undefined || original.names.length === 0) return undefined;
    const { network } = context;
    const drivers = driversOf(network);
    const ports = new Set(drivers.slice(0, context.boundary.outputs.length));
    const read = new Set(drivers.map((driver) => driver >> 1));
    const chosen = new Map<NodeId, Counterpart>();
    const taken = new Set<number>();
    for (const [node, counterparts] of context.get(correspondenceWith(original.network, context))) {
      if (!network.isGate(node) || ports.has(literal(node))) continue;
      const mayInvert = network.hashed || (network.dialect === lut && !read.has(node));
      const free = counterparts.filter(({ net, opposite }) => !taken.has(net) && (mayInvert || !opposite));
      const best = free.find(({ opposite }) => !opposite) ?? free.at(0);
      if (best === undefined) continue;
      chosen.set(node, best);
      taken.add(best.net);
    }
    const [result, renumber] =
      network.dialect === lut
        ? withComplements(network, (gate) => chosen.get(gate)?.opposite === true)
        : [network, (node: NodeId): NodeId => node];
    const names = [...chosen].map(
      ([node, { net, opposite }]) =>
        [literal(renumber(node), Number(opposite && network.hashed)), original.names[net]] as const,
    );
    context.statistics.names = original.names.length;
    context.statistics.recovered = chosen.size;
    return withNetNames(result, names);
  },
});

/**
 * One-pass synthesis (Amarú, Gaillardon and De Micheli, "Biconditional BDD"): build the decision diagram of the whole
 * network, and make each of its nodes a multiplexer. Nothing of the old structure is left, so it serves where that
 * structure is the trouble, as in an XOR-rich circuit that was once flattened to two levels.
 */
import { imageIn } from '../../../core/ir/copy.js';
import { Editor } from '../../../core/ir/editor.js';
import { TRUE } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { type Diagram, TOO_LARGE } from '../../../core/logic/diagrams/diagram.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { IntList } from '../../../core/support/arrays.js';
import { counted } from '../../../core/support/text.js';
import { countDevices } from './diagram-devices.js';
import { DiagramBuilder, START_ORDERS } from './diagram-builder.js';

/** The operations of a diagram recurse once for each input. */
const MAX_INPUTS = 2000;

function synthesise(source: Network, diagram: Diagram, roots: Int32Array): Network {
  const { nodes, order, variables } = diagram;
  const editor = new Editor(new Network(source.dialect, 4 * nodes.size));
  const images = new Int32Array(nodes.tests.length);
  const row = new IntList();
  for (let i = 0; i < order.length; i++) images[variables[i] >> 1] = editor.addInput();
  for (let level = order.length - 1; level >= 0; level--) {
    const variable = variables[order[level]];
    let test = imageIn(images, variable);
    if (diagram.biconditional && level + 1 < order.length)
      test = editor.xor(test, imageIn(images, variables[order[level + 1]]));
    nodes.list(nodes.testAt[level], row);
    for (let i = 0; i < row.length; i++) {
      const node = row.items[i];
      if (node === variable >> 1) continue;
      const low = imageIn(images, nodes.lows[node]);
      const high = imageIn(images, nodes.highs[node]);
      images[node] =
        (low ^ high) === 1 ? editor.xor(test, low) : high === TRUE ? editor.or(test, low) : editor.mux(test, high, low);
    }
  }
  for (let i = 0; i < roots.length; i++) editor.addOutput(imageIn(images, roots[i]));
  editor.removeDangling();
  return editor.network;
}

export interface DiagramSettings {
  readonly biconditional: boolean;
  readonly maxNodes: number;
  readonly sifts: boolean;
}

/** `found[0]` says whether a diagram fitted the budget. */
export function diagramKernel(context: KernelContext, settings: DiagramSettings, found: Int32Array): void {
  const { biconditional, maxNodes, sifts } = settings;
  const { network, reporter } = context;
  const attempts = network.inputs.length > MAX_INPUTS ? 0 : sifts ? START_ORDERS : 1;
  let best: DiagramBuilder | undefined = undefined;
  let least = maxNodes + 1;
  for (let attempt = 0; attempt < attempts && reporter.progress(attempt / attempts); attempt++) {
    const builder = new DiagramBuilder(network, attempt, biconditional, maxNodes, sifts);
    const size = builder.build();
    if (size === TOO_LARGE || size >= least) continue;
    best = builder;
    least = size;
  }
  if (best === undefined) return;
  found[0] = 1;
  reporter.count('nodes', least);
  countDevices(best.diagram, best.roots, reporter);
  context.result = synthesise(network, best.diagram, best.roots);
}

export const diagramPass: Pass = definePass({
  name: 'diagram',
  summary: 'Rebuild the whole network from its decision diagram',
  description:
    'The result may be larger, so it belongs in a `best-of`. Where the diagram does not fit the budget, the network stays as it is.',
  accepts: ['xaig'],
  options: {
    kind: option.choice('A BBDD, or a plain BDD.', ['biconditional', 'shannon']),
    nodes: option.integer('The most nodes at any time. The work is bounded in proportion.', {
      default: 10_000,
      minimum: 1,
      maximum: 2_000_000,
    }),
    sift: option.flag('Search for a good order of the inputs. If false, they stay in their order.', true),
    warn: option.flag('Warn if the diagram does not fit.', true),
  },
  statistics: {
    nodes: 'Inner nodes of the diagram.',
    cmos: 'Transistors of the diagram as transmission gates.',
    ambipolar: 'Transistors of the diagram in an ambipolar technology, where a second gate sets their polarity.',
    buffering: 'Further transistors, in either technology, for a buffer after every fourth multiplexer.',
  },
  run(context, { kind, nodes, sift, warn }) {
    const found = new Int32Array(1);
    context.kernel(diagramKernel, { biconditional: kind === 'biconditional', maxNodes: nodes, sifts: sift }, found);
    if (found[0] === 1 || !warn) return;
    const reason =
      context.network.inputs.length > MAX_INPUTS
        ? `a diagram may have at most ${MAX_INPUTS} inputs`
        : `no diagram was found within ${counted(nodes, 'node')}`;
    context.warn(`${reason}; the network stays as it is`);
  },
});

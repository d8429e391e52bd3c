/** Collapsing: an output over few inputs is built afresh from its truth table, so that nothing of its structure is left. */
import { ConeFunctions } from '../../core/analysis/cone-functions.js';
import { Rebuild } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import { IntList } from '../../core/support/arrays.js';
import { popFunction } from '../../dialects/aig/gates.js';

/**
 * Cones may overlap without bound, so the simulated gates have a budget. It starts at its maximum, and each gate of the
 * network adds to it.
 */
const MAX_CREDIT = 1 << 20;
const CREDIT_PER_GATE = 64;

/** The structural support of each node, where it has at most `limit` inputs. */
class Supports {
  /**
   * One row of `limit + 1` for each node. A count above `limit` means too many:
   *
   *     count | the inputs, in rising order
   */
  private readonly lists: Int32Array;

  constructor(
    private readonly network: Network,
    private readonly limit: number,
  ) {
    this.lists = new Int32Array((limit + 1) * network.size + 1);
    for (let i = 0; i < network.inputs.length; i++) {
      const input = network.inputs.items[i];
      this.lists[(limit + 1) * input] = 1;
      this.lists[(limit + 1) * input + 1] = input;
    }
  }

  /** Computes a gate's support from those of its fanins. */
  unite(gate: NodeId): void {
    const { lists, limit } = this;
    const own = (limit + 1) * gate;
    let a = (limit + 1) * (this.network.fanin(gate, 0) >> 1) + 1;
    let b = (limit + 1) * (this.network.fanin(gate, 1) >> 1) + 1;
    const endA = a + lists[a - 1];
    const endB = b + lists[b - 1];
    let count = Math.max(endA - a, endB - b) > limit ? limit + 1 : 0;
    while (count <= limit && (a < endA || b < endB)) {
      const input = b === endB || (a < endA && lists[a] < lists[b]) ? lists[a] : lists[b];
      if (a < endA && lists[a] === input) a++;
      if (b < endB && lists[b] === input) b++;
      if (++count <= limit) lists[own + count] = input;
    }
    lists[own] = count;
  }

  /** Copies a node's support to `target`. Returns its size, or 0 if it is too large. */
  read(node: NodeId, target: Int32Array): number {
    const start = (this.limit + 1) * node;
    const count = this.lists[start] > this.limit ? 0 : this.lists[start];
    for (let i = 0; i < count; i++) target[i] = this.lists[start + 1 + i];
    return count;
  }
}

export function collapseKernel(context: KernelContext, maxInputs: number, maxCubes: number): void {
  const { network, reporter } = context;
  const gates = sortGates(network);
  const rebuild = new Rebuild(network, network.dialect, 2 * network.size);
  const { editor, images } = rebuild;
  const supports = new Supports(network, maxInputs);
  const functions = new FunctionTable();
  const cones = new ConeFunctions(network, functions, maxInputs);
  const forms = new FactoredForms(functions, maxCubes);
  const isOutput = new Uint8Array(network.size);
  const leaves = new Int32Array(maxInputs);
  const stack = new IntList();
  for (let i = 0; i < network.outputs.length; i++) isOutput[network.driver(i) >> 1] = 1;
  for (let i = 0, credit = MAX_CREDIT; i < gates.length; i++) {
    const gate = gates.items[i];
    credit = Math.min(credit + CREDIT_PER_GATE, MAX_CREDIT);
    supports.unite(gate);
    images[gate] = editor.and(rebuild.imageOf(network.fanin(gate, 0)), rebuild.imageOf(network.fanin(gate, 1)));
    const count = isOutput[gate] === 1 && credit > 0 ? supports.read(gate, leaves) : 0;
    if (count === 0 || !reporter.progress(i / gates.length)) continue;
    const id = cones.of(gate, leaves, count);
    credit -= cones.gateCount;
    if (forms.end(forms.start(id)) === forms.start(id)) continue;
    for (let leaf = 0; leaf < count; leaf++) stack.push(images[leaves[leaf]]);
    images[gate] = popFunction(editor, stack, count, forms, id);
    reporter.count('collapsed', 1);
  }
  context.result = rebuild.finish();
}

export const collapse: Pass = definePass({
  name: 'collapse',
  summary: 'Build each output over few inputs afresh, as the factored form of its truth table',
  description: 'The result may be larger and deeper. It gives other passes a new structure to start from.',
  accepts: ['aig'],
  options: {
    inputs: option.integer('The most inputs of such an output.', { default: 12, minimum: 2, maximum: 15 }),
    cubes: option.integer('The most cubes of its cover.', { default: 64, minimum: 1, maximum: 1000 }),
  },
  statistics: { collapsed: 'Outputs that were built afresh.' },
  run: (context, { inputs, cubes }) => context.kernel(collapseKernel, inputs, cubes),
});

/**
 * Reparameterisation, after Eén and Mishchenko, "A Fast Reparameterization Procedure". A gate that the inputs which it
 * dominates, its *own* inputs, can set either way becomes an input. The strong form also takes gates that other signals
 * sometimes force, and keeps logic for those cases. Each gate looks at a window of bounded size, so the time is linear.
 */
import { imageIn } from '../../../core/ir/copy.js';
import { FALSE, TRUE } from '../../../core/ir/literal.js';
import { Isop } from '../../../core/logic/isop.js';
import { bitAt, variableWord, wordCount } from '../../../core/logic/truth.js';
import { extended } from '../../../core/support/arrays.js';
import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';
import { GrowingGraph } from './growing-graph.js';
import type { Reduction } from './reduction.js';

const MAX_LEAVES = 8;
const MAX_GATES = 24;
const WORDS = wordCount(MAX_LEAVES);

/** A gate as a function of inputs that nothing else reads, and of other signals. */
interface Window {
  readonly own: readonly number[];
  readonly others: readonly number[];
  /** The own inputs are its lowest variables. */
  readonly table: Int32Array;
}

interface Change extends Window {
  readonly replacement: number;
}

class WindowFinder {
  /** How often the window reads each node, and where the node's table is. */
  private reads = new Int32Array(0);
  private rows = new Int32Array(0);
  private readonly tables = new Int32Array(WORDS * (MAX_LEAVES + MAX_GATES));

  constructor(private readonly graph: GrowingGraph) {}

  /** Undefined if the gate has no input of its own within reach. */
  find(root: number): Window | undefined {
    const { graph } = this;
    const { fanins, refs } = graph;
    const reads = (this.reads = extended(this.reads, refs.length));
    const leaves = [root];
    const gates: number[] = [];
    for (let at = 0; at >= 0 && leaves.length < MAX_LEAVES && gates.length < MAX_GATES;) {
      const [gate] = leaves.splice(at, 1);
      gates.push(gate);
      for (let i = 0; i < 2; i++) if (reads[fanins[2 * gate + i] >> 1]++ === 0) leaves.push(fanins[2 * gate + i] >> 1);
      at = leaves.findIndex((leaf) => reads[leaf] === refs[leaf] && graph.isGate(leaf));
    }
    const own = leaves.filter((leaf) => reads[leaf] === refs[leaf] && graph.isInput(leaf));
    for (const node of leaves) reads[node] = 0;
    for (const node of gates) reads[node] = 0;
    if (own.length === 0) return undefined;
    const others = leaves.filter((leaf) => !own.includes(leaf));
    return { own, others, table: this.tableOf([...own, ...others], gates) };
  }

  private tableOf(leaves: readonly number[], gates: readonly number[]): Int32Array {
    const { tables } = this;
    const { fanins, refs } = this.graph;
    const rows = (this.rows = extended(this.rows, refs.length));
    const words = wordCount(leaves.length);
    let row = 0;
    for (const leaf of leaves) {
      for (let w = 0; w < words; w++) tables[WORDS * row + w] = variableWord(row, w);
      rows[leaf] = WORDS * row++;
    }
    for (const gate of gates.toReversed()) {
      const [a, b] = [fanins[2 * gate], fanins[2 * gate + 1]];
      for (let w = 0; w < words; w++)
        tables[WORDS * row + w] = (tables[rows[a >> 1] + w] ^ -(a & 1)) & (tables[rows[b >> 1] + w] ^ -(b & 1));
      rows[gate] = WORDS * row++;
    }
    return tables.slice(rows[gates[0]], rows[gates[0]] + words);
  }
}

/** Values of the own inputs that give the gate a value under those of the others; -1 if there are none. */
function settingFor({ own, table }: Window, others: number, value: number): number {
  for (let setting = 0; setting < 1 << own.length; setting++)
    if (bitAt(table, 0, (others << own.length) | setting) === value) return setting;
  return -1;
}

/** The truth table, over the other signals, of where they force the gate to `value`. */
function forcedTo(window: Window, value: number): Int32Array {
  const count = window.others.length;
  const forced = new Int32Array(wordCount(count));
  for (let minterm = 0; minterm < 32 * forced.length; minterm++)
    if (settingFor(window, minterm & ((1 << count) - 1), 1 - value) < 0) forced[minterm >> 5] |= 1 << minterm;
  return forced;
}

function build(graph: GrowingGraph, isop: Isop, table: Int32Array, leaves: readonly number[]): number {
  isop.compute(table, 0, leaves.length, 0);
  let sum: number = FALSE;
  for (const cube of isop.cubes.view()) {
    let product: number = TRUE;
    for (let bit = 0; bit < 2 * leaves.length; bit++)
      if (((cube >> bit) & 1) === 1) product = graph.and(product, 2 * leaves[bit >> 1] + (bit & 1));
    sum = graph.and(sum ^ 1, product ^ 1) ^ 1;
  }
  return sum;
}

/** Lifts a trace. In each cycle it undoes the changes, last first, choosing values for the inputs that each removed. */
function undo(graph: GrowingGraph, changes: readonly Change[], kept: readonly number[], trace: Trace): Trace {
  const { machine, fanins } = graph;
  const blank = Int32Array.from({ length: graph.size }, (_, node) => (graph.isGate(node) ? -1 : 0));
  const values = blank.slice();
  const and = (gate: number): number => imageIn(values, fanins[2 * gate]) & imageIn(values, fanins[2 * gate + 1]);
  const valueOf = (lit: number): number => graph.compute(lit, values, and);
  const inputs = new Int32Array(trace.frames * machine.inputs);
  let state = machine.resets.map((reset, i) => (reset === UNKNOWN ? trace.initial[i] : reset));
  for (let frame = 0; frame < trace.frames; frame++) {
    values.set(blank);
    values.set(state, machine.firstRegister);
    kept.forEach((node, i) => (values[node] = trace.inputs[frame * kept.length + i]));
    state = machine.nexts.map((next) => valueOf(imageIn(graph.replacements, next)));
    for (const change of changes.toReversed()) {
      const others = change.others.reduce((bits, node, i) => bits | (valueOf(2 * node) << i), 0);
      const setting = settingFor(change, others, valueOf(change.replacement));
      change.own.forEach((node, i) => (values[node] = (setting >> i) & 1));
    }
    inputs.set(values.subarray(1, machine.firstRegister), frame * machine.inputs);
  }
  return { ...trace, inputs };
}

export function reparameterized(machine: Machine, isStrong: boolean): Reduction {
  const graph = new GrowingGraph(machine);
  const finder = new WindowFinder(graph);
  const isop = new Isop();
  const changes: Change[] = [];
  for (let gate = machine.firstGate; gate < machine.size; gate++) {
    graph.visit(gate);
    const window = graph.refs[gate] > 0 ? finder.find(gate) : undefined;
    if (window === undefined) continue;
    const forced = [forcedTo(window, 0), forcedTo(window, 1)];
    const isFree = forced.every((table) => table.every((word) => word === 0));
    if (!isFree && !(isStrong && window.own.length > 1)) continue;
    // A constant in place of the gate would be a leaf that the windows do not expect.
    if (forced.some((table) => table.every((word) => word === -1))) continue;
    const [zero, one] = forced.map((table) => build(graph, isop, table, window.others));
    const replacement = graph.and(zero ^ 1, graph.and(one ^ 1, graph.input(2 * gate) ^ 1) ^ 1);
    graph.replace(gate, replacement);
    changes.push({ ...window, replacement });
  }
  const { inputs, ...derived } = graph.finish();
  return { ...derived, liftTrace: (trace) => undo(graph, changes, inputs, trace) };
}

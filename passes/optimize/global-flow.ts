/**
 * Global flow (Berman and Trevillyan, "Global Flow Optimization in Automatic Logic Design"). One value of a signal forces
 * a set of gates. It is enough to connect the signal to a cut of that set, and a minimum cut may be smaller than the number
 * of connections that it has now.
 *
 *     (s & a) | (s & b) | (s & c)   ==>   s & (a | b | c)
 */
import { fanoutsAnalysis } from '../../core/analysis/fanouts.js';
import { NodeIndex } from '../../core/analysis/node-index.js';
import { Rebuild } from '../../core/ir/copy.js';
import type { Fanouts } from '../../core/ir/fanouts.js';
import { type Lit, type NodeId, not, notIf, TRUE } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { VertexCut } from '../../core/logic/vertex-cut.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { IntList } from '../../core/support/arrays.js';

const MAX_FORCED = 256;
/** Signals between two reports of progress. */
const PROGRESS_INTERVAL = 1024;

const UNCHANGED = 0;
const BEFORE_CUT = 1;
/** The role of a gate in the cut is this plus the value that it is forced to. */
const IN_CUT = 2;

/** Plans changes that share no gate, and then builds them all. */
class GlobalFlow {
  changes = 0;
  /** For each gate that changes: the literal whose being 0 forces it, and its role. */
  private readonly signals: Int32Array;
  private readonly roles: Uint8Array;
  /** The forced gates, as literals that are 0. */
  private readonly forced = new IntList();
  private readonly index = new NodeIndex();
  private readonly cut = new VertexCut();

  constructor(
    private readonly network: Network,
    private readonly fanouts: Fanouts,
  ) {
    this.signals = new Int32Array(network.size);
    this.roles = new Uint8Array(network.size);
  }

  plan(signal: number): void {
    const { forced, cut } = this;
    const { first, next } = this.fanouts;
    const connections = this.force(signal);
    if (connections < 2 || forced.length === connections) return;
    cut.reset(forced.length);
    for (let i = 0; i < forced.length; i++) {
      if (i < connections) cut.addSource(i);
      for (let slot = first[forced.items[i] >> 1]; slot !== 0; slot = next[slot]) {
        const fanout = this.index.get(this.network.ownerOf(slot));
        if (fanout >= 0) cut.addEdge(i, fanout);
        else cut.addSink(i);
      }
    }
    if (cut.solve() >= connections) return;
    this.changes++;
    for (let i = 0; i < forced.length; i++) {
      if (!cut.isReached(i)) continue;
      this.signals[forced.items[i] >> 1] = signal;
      this.roles[forced.items[i] >> 1] = cut.isInCut(i) ? IN_CUT + (forced.items[i] & 1) : BEFORE_CUT;
    }
  }

  build(gates: IntList): Network {
    const { network, signals, roles } = this;
    const rebuild = new Rebuild(network, network.dialect, network.size);
    const { editor, images } = rebuild;
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const signal = signals[gate];
      const a = network.fanin(gate, 0);
      const b = network.fanin(gate, 1);
      let image = editor.and(a === signal ? TRUE : rebuild.imageOf(a), b === signal ? TRUE : rebuild.imageOf(b));
      if (roles[gate] >= IN_CUT) {
        const value = roles[gate] - IN_CUT;
        image = notIf(editor.and(notIf(image, value), rebuild.imageOf(signal)), value);
      }
      images[gate] = image;
    }
    return rebuild.finish();
  }

  /** Lists the unchanged gates that are forced when `signal` is 0. Returns how many, the first ones, read it. */
  private force(signal: number): number {
    const { forced } = this;
    const { fanins } = this.network;
    const { first, next } = this.fanouts;
    this.index.reset(forced.length, this.network.size);
    forced.clear();
    for (let slot = first[signal >> 1]; slot !== 0; slot = next[slot])
      if (fanins[slot] === signal) this.add(this.network.ownerOf(slot), 0);
    const connections = forced.length;
    for (let i = 0; i < forced.length && forced.length < MAX_FORCED; i++) {
      const zero = forced.items[i];
      for (let slot = first[zero >> 1]; slot !== 0; slot = next[slot]) {
        if (fanins[slot] === zero) this.add(this.network.ownerOf(slot), 0);
        else if (this.isZero(not(fanins[slot ^ 1] as Lit))) this.add(this.network.ownerOf(slot), 1);
      }
    }
    return connections;
  }

  private isZero(lit: number): boolean {
    const place = this.index.get(lit >> 1);
    return place >= 0 && this.forced.items[place] === lit;
  }

  private add(node: NodeId, value: number): void {
    const { forced } = this;
    const isFree = this.network.isGate(node) && this.roles[node] === UNCHANGED && this.index.get(node) < 0;
    if (!isFree || forced.length === MAX_FORCED) return;
    this.index.set(node, forced.length);
    forced.push(2 * node + value);
  }
}

export function globalFlowKernel(context: KernelContext): void {
  const { network, reporter } = context;
  const flow = new GlobalFlow(network, context.get(fanoutsAnalysis));
  for (
    let lit = 2;
    lit < 2 * network.size && (lit % PROGRESS_INTERVAL !== 0 || reporter.progress(lit / (2 * network.size)));
    lit++
  )
    if (network.refs[lit >> 1] > 1) flow.plan(lit);
  reporter.count('moved', flow.changes);
  if (flow.changes > 0) context.result = flow.build(sortGates(network));
}

export const globalFlow: Pass = definePass({
  name: 'global-flow',
  summary: 'Reconnect each signal to a minimum cut of the gates that it forces',
  description: 'It never adds a gate. The result may be deeper.',
  accepts: ['aig'],
  statistics: { moved: 'Signals that lost connections.' },
  run: (context) => context.kernel(globalFlowKernel),
});

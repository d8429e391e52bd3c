/** SAT sweeping over given pairs, for callers that know better than simulation which signals are equal. */
import { Rebuild } from '../../core/ir/copy.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { ClauseWriter } from '../../core/sat/clause-writer.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';

/** For the later node of each pair in the order of `gates`: the literals that it is said to equal. */
function partnersOf(
  network: Network,
  gates: Int32Array,
  pairs: readonly (readonly [Lit, Lit])[],
): Map<NodeId, number[]> {
  const ranks = new Int32Array(network.size);
  gates.forEach((gate, i) => (ranks[gate] = i + 1));
  const partners = new Map<NodeId, number[]>();
  for (const [a, b] of pairs) {
    if (a >> 1 === b >> 1) continue;
    const [earlier, later] = ranks[a >> 1] < ranks[b >> 1] ? [a, b] : [b, a];
    const partner = earlier ^ (later & 1);
    if (partners.get(later >> 1)?.push(partner) === undefined) partners.set(later >> 1, [partner]);
  }
  return partners;
}

/** Copies an AIG, and merges each pair that the solver proves equal within `conflicts`. Each proof builds on the merges in its cone. */
export function mergePairs(
  source: Network,
  pairs: readonly (readonly [Lit, Lit])[],
  conflicts: number,
  inTime: () => boolean,
): { network: Network; merged: number } {
  const gates = sortGates(source).view();
  const partners = partnersOf(source, gates, pairs);
  const rebuild = new Rebuild(source, source.dialect, source.size);
  const solver = new Cdcl();
  const [encoder, writer] = [new Encoder(rebuild.editor.network, solver), new ClauseWriter(solver)];
  const areEqual = (a: Lit, b: Lit): boolean => {
    if (a >> 1 === b >> 1 || !inTime()) return a === b;
    solver.reset();
    encoder.reset();
    const [x, y] = [encoder.encode(a), encoder.encode(b)];
    writer.add(x, y);
    writer.add(x ^ 1, y ^ 1);
    return solver.solve(new IntList(), conflicts) === Answer.Unsatisfiable;
  };
  let merged = 0;
  for (const gate of gates) {
    const own = rebuild.editor.and(rebuild.imageOf(source.fanin(gate, 0)), rebuild.imageOf(source.fanin(gate, 1)));
    const partner = partners.get(gate)?.find((lit) => areEqual(own, rebuild.imageOf(lit)));
    rebuild.images[gate] = partner === undefined ? own : rebuild.imageOf(partner);
    if (partner !== undefined) merged++;
  }
  return { network: rebuild.finish(), merged };
}

/** Which nets of two designs are equal or opposite. Every pair is proved; one that is too hard is left out. */
import type { Analysis } from '../../core/analysis/cache.js';
import { defineAnalysis } from '../../core/analysis/define.js';
import { appendNetwork } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { literal, type NodeId } from '../../core/ir/literal.js';
import { Network, Op } from '../../core/ir/network.js';
import type { PassContext } from '../../core/pass/definition.js';
import { aig } from '../../dialects/aig/aig.js';
import { asAig } from '../equivalence/miter.js';
import { fraigKernel } from '../equivalence/sat-sweep.js';

const WINDOW = 10_000;
const CONFLICTS = 1000;

export interface Counterpart {
  /** Which output of the reference it is. */
  readonly net: number;
  readonly opposite: boolean;
}

/** For each node that has any, its counterparts in the order of the reference. */
export type Correspondence = ReadonlyMap<NodeId, readonly Counterpart[]>;

/** The nets of the other design are the outputs of the AIG `reference`, which has the inputs of the analysed network. */
export function correspondenceWith(reference: Network, context: PassContext): Analysis<Correspondence> {
  return defineAnalysis({
    name: 'correspondence',
    compute({ network }) {
      const nodes = [...network.ops.keys()].filter((node) => network.isGate(node) || network.op(node) === Op.Input);
      const probed = new Editor(cloneNetwork(network));
      for (const node of nodes) probed.addOutput(literal(node));
      const joined = new Editor(new Network(aig));
      appendNetwork(joined, reference);
      appendNetwork(joined, asAig(probed.network, context.surroundings.dialects));
      const swept = context.kernelOn(joined.network, fraigKernel, {
        window: WINDOW,
        conflicts: CONFLICTS,
        effort: 0,
      })();

      const netsAt = new Map<NodeId, number[]>();
      for (let net = 0; net < reference.outputs.length; net++) {
        const node = swept.driver(net) >> 1;
        if (netsAt.get(node)?.push(net) === undefined) netsAt.set(node, [net]);
      }
      const found = new Map<NodeId, Counterpart[]>();
      nodes.forEach((node, i) => {
        const own = swept.driver(swept.outputs.length - nodes.length + i);
        const counterparts = netsAt.get(own >> 1)?.map((net) => ({ net, opposite: swept.driver(net) !== own }));
        if (counterparts !== undefined) found.set(node, counterparts);
      });
      return found;
    },
  });
}

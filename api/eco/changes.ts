/** What a patch has changed, as a result tells it. */
import { Gate } from '../../dialects/netlist/module.js';
import { isWire, netsInto, netsOutOf, type Part } from '../../dialects/netlist/part.js';
import { Connections, nameIn } from '../../passes/eco/netlist/region.js';
import type { Spliced } from '../../passes/eco/netlist/splice.js';

/** A gate or an instance in the changed region. */
export interface Change {
  /** A `kept` gate is an unchanged fanout of the patch. */
  readonly role: 'patch' | 'resized' | 'removed' | 'kept';
  /** The name of the instance, if it has one. */
  readonly name?: string;
  readonly type: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

const INVERTED_TYPES: Partial<Record<Gate, string>> = {
  [Gate.And]: 'nand',
  [Gate.Or]: 'nor',
  [Gate.Xor]: 'xnor',
  [Gate.Mux]: 'nmux',
};

function typeOf(part: Part): string {
  if ('type' in part) return part.type.name;
  const [kind, inversion] = [part.from.kindOf(part.gate), part.from.inversionOf(part.gate)];
  if (kind >= Gate.Cover) return 'lut';
  if (kind > Gate.Buffer) return (inversion === 1 ? INVERTED_TYPES[kind] : undefined) ?? Gate[kind].toLowerCase();
  if (!isWire(part)) return 'not';
  return part.operands[0] < 2 ? `constant ${part.operands[0] ^ inversion}` : 'wire';
}

export function changesOf({ revision, parts, removed }: Spliced, resized: ReadonlySet<Part>): Change[] {
  const connections = new Connections(revision);
  const fanouts = new Set([...parts].flatMap(netsOutOf).flatMap((net) => connections.fanoutsOf(net)));
  const roles = {
    patch: parts,
    resized,
    removed,
    kept: [...fanouts].filter((part) => !parts.has(part) && !resized.has(part)),
  };
  return Object.entries(roles).flatMap(([role, list]) =>
    Array.from(list, (part): Change => {
      const name = 'type' in part ? part.label.name : part.from.gateLabels[part.gate]?.name;
      const [inputs, outputs] = [netsInto(part), netsOutOf(part)].map((nets) =>
        nets.map((net) => nameIn(revision, net)),
      );
      return { role: role as Change['role'], ...(name !== undefined && { name }), type: typeOf(part), inputs, outputs };
    }),
  );
}

/** A cell or a LUT counts 1, a primitive one less than its operands, and each constant that is used 1. */
export function gateCostOf(parts: Iterable<Part>): number {
  const constants = new Set<number>();
  let cost = 0;
  for (const part of parts) {
    if ('type' in part || part.from.kindOf(part.gate) >= Gate.Cover) cost++;
    else if (part.operands[0] < 2) constants.add(part.operands[0]);
    else cost += part.operands.length - 1;
  }
  return cost + constants.size;
}

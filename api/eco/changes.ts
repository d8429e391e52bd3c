/** What a patch has changed, as a result tells it. */
import { Gate } from '../../dialects/netlist/module.js';
import { isWire, netsInto, netsOutOf, type Element } from '../../dialects/netlist/element.js';
import { Connections, nameIn } from '../../passes/eco/netlist/region.js';
import type { Spliced } from '../../passes/eco/netlist/splice.js';

/** A gate or an instance in the changed region. */
export interface Change {
  /** A `rewired` gate has a pin on another net, and a `kept` one is an unchanged fanout of the patch. */
  readonly role: 'patch' | 'rewired' | 'resized' | 'removed' | 'kept';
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

function typeOf(element: Element): string {
  if ('type' in element) return element.type.name;
  const [kind, inversion] = [element.from.kindOf(element.gate), element.from.inversionOf(element.gate)];
  if (kind >= Gate.Cover) return 'lut';
  if (kind > Gate.Buffer) return (inversion === 1 ? INVERTED_TYPES[kind] : undefined) ?? Gate[kind].toLowerCase();
  if (!isWire(element)) return 'not';
  return element.operands[0] < 2 ? `constant ${element.operands[0] ^ inversion}` : 'wire';
}

export function changesOf(
  { revision, elements, removed, rewired = new Set() }: Spliced,
  resized: ReadonlySet<Element>,
): Change[] {
  const connections = new Connections(revision);
  const fanouts = new Set([...elements].flatMap(netsOutOf).flatMap((net) => connections.fanoutsOf(net)));
  const roles = {
    patch: elements,
    rewired,
    resized: [...resized].filter((element) => !rewired.has(element)),
    removed,
    kept: [...fanouts].filter((element) => [elements, rewired, resized].every((set) => !set.has(element))),
  };
  return Object.entries(roles).flatMap(([role, list]) =>
    Array.from(list, (element): Change => {
      const name = 'type' in element ? element.label.name : element.from.gateLabels[element.gate]?.name;
      const [inputs, outputs] = [netsInto(element), netsOutOf(element)].map((nets) =>
        nets.map((net) => nameIn(revision, net)),
      );
      return {
        role: role as Change['role'],
        ...(name !== undefined && { name }),
        type: typeOf(element),
        inputs,
        outputs,
      };
    }),
  );
}

/** A cell or a LUT counts 1, a primitive one less than its operands, and each constant that is used 1. */
export function gateCostOf(elements: Iterable<Element>): number {
  const constants = new Set<number>();
  let cost = 0;
  for (const element of elements) {
    if ('type' in element || element.from.kindOf(element.gate) >= Gate.Cover) cost++;
    else if (element.operands[0] < 2) constants.add(element.operands[0]);
    else cost += element.operands.length - 1;
  }
  return cost + constants.size;
}

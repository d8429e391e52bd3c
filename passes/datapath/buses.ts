import { groupsOf } from '../../core/support/groups.js';
import { sourcesOf } from '../../dialects/netlist/boundary.js';
import type { Module, Net } from '../../dialects/netlist/module.js';

/** The names that writers give to nameless ports and registers say nothing of buses. */
const INVENTED = /^(pi|po|lo)$/;

/** The ports and registers that are named as the bits of a bus, like `a[3]` or `a3`. Each bus has its nets by bit. */
export function busesOf(module: Module): Map<number, Net>[] {
  const bits = [...new Set([...sourcesOf(module), ...module.outputs.view()])].flatMap((net) => {
    const name = module.nameOf(net) ?? '';
    const at = name.search(/(?<!\d)\d{1,6}[\])>_]?$/);
    return at < 1 || INVENTED.test(name.slice(0, at))
      ? []
      : [{ net, stem: name.slice(0, at), index: Number.parseInt(name.slice(at), 10) }];
  });
  return groupsOf(bits, ({ stem }) => stem).flatMap((bus) => {
    const indices = bus.map(({ index }) => index).toSorted((a, b) => a - b);
    const isDense = indices[indices.length - 1] - indices[0] < 1.25 * bus.length;
    return isDense ? [new Map(bus.map(({ index, net }) => [index - indices[0], net]))] : [];
  });
}

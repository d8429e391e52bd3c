/** Arrays of instances, such as `INV u [3:0] (.A(a), .Y(y))` (IEEE 1364-2005, 7.1.6). */
import { indexAt, widthOf } from '../../core/ir/design.js';
import { counted } from '../../core/support/text.js';
import type { Module } from '../../dialects/netlist/module.js';
import { placedPorts } from '../../dialects/netlist/ports.js';
import type { Connection, Draft, Use } from '../draft.js';
import { quoted } from '../source.js';

/** What an instance that the file does not spell out counts for against the limit on bits. */
export const BITS_PER_INSTANCE = 32;

/**
 * The instances of an array, from the left index to the right one. A connection as wide as its pin goes to all of them.
 * A wider one is divided, and the instance with the right index gets the lowest bits.
 */
export function elementsOf(draft: Draft, use: Use, widthOfPin: (connection: Connection) => number): Use[] {
  const { typeName, label, range, offset } = use;
  if (range === undefined) return [use];
  const count = widthOf(range);
  const extras = use.connections.length + label.attributes.length + label.parameters.length;
  draft.source.spend(count * (BITS_PER_INSTANCE + extras), offset);
  const widths = use.connections.map((connection) => {
    const { pin, signals } = connection;
    const width = widthOfPin(connection);
    if ([0, width, count * width].includes(signals.length)) return width;
    const what = typeof pin === 'string' ? `the pin ${quoted(pin)}` : `terminal ${pin + 1}`;
    return draft.source.fail(
      connection.offset,
      `in an array of ${counted(count, 'instance')}, ${what} takes ${width} or ${count * width} bits, not ${signals.length}`,
    );
  });
  return Array.from({ length: count }, (_, fromLeft) => {
    const place = count - 1 - fromLeft;
    const connections = use.connections.map((connection, i) =>
      connection.signals.length > widths[i]
        ? { ...connection, signals: connection.signals.slice(place * widths[i], (place + 1) * widths[i]) }
        : connection,
    );
    const name = `${label.name}[${indexAt(range, place)}]`;
    const own = { name, attributes: [...label.attributes], parameters: [...label.parameters] };
    return { typeName, label: own, connections, offset };
  });
}

/** The instances that a use of a module or cell stands for. */
export function expandArray(draft: Draft, use: Use, type: Module): Use[] {
  if (use.range === undefined) return [use];
  const widths = new Map<string | number | undefined, number>();
  placedPorts(type).forEach(({ name, range }, position) => {
    widths.set(name, widthOf(range)).set(position, widthOf(range));
  });
  // The linker reports a pin that the type lacks.
  const count = widthOf(use.range);
  return elementsOf(
    draft,
    use,
    ({ pin, signals }) => widths.get(pin) ?? (signals.length === count ? 1 : signals.length),
  );
}

import { linesOf, LocationTable } from '../../analyses/locations/location.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Design } from '../../core/ir/design.js';
import { locationLabels } from '../../core/ir/location.js';
import { type Network, Op } from '../../core/ir/network.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import { counted } from '../../core/support/text.js';
import { describeLines } from './source-tables.js';
import type { Cell, Table } from './table.js';

/** A longer path is shown without its middle. */
const MAX_ROWS = 400;

export function numberCell(value: number, decimals?: number): Cell {
  return { text: decimals === undefined ? String(value) : value.toFixed(decimals), value };
}

function pathTable(title: string, head: readonly string[], rows: readonly Cell[][]): Table {
  const hidden = Math.max(rows.length - MAX_ROWS, 0);
  return {
    title: hidden === 0 ? title : `${title}, without the ${counted(hidden, 'step')} in its middle`,
    head,
    rows: rows.toSpliced(MAX_ROWS / 2, hidden),
  };
}

export function timedPath({ path, delay }: TimingReport): Table {
  const hasLines = path.some(({ lines }) => lines !== undefined);
  return pathTable(
    `Critical path, with a delay of ${Number(delay.toPrecision(6))}`,
    ['point', 'cell', 'edge', 'arrival', 'slew', 'load', ...(hasLines ? ['source'] : [])],
    path.map(({ point, cell = '', edge, arrival, slew, load, ...source }) => [
      point,
      cell,
      edge,
      ...[arrival, slew, load].map((value) => numberCell(Number(value.toPrecision(5)))),
      ...(hasLines ? [describeLines(source)] : []),
    ]),
  );
}

function kindOf(network: Network, gate: number): string {
  return network.op(gate) >= Op.Table ? `table of ${network.arity(gate)}` : Op[network.op(gate)].toLowerCase();
}

/** A path with the most gates, from its start. */
export function longestPath(design: Design): Table {
  const { network, interface: boundary } = design;
  const [labels, locations] = [locationLabels.get(network), new LocationTable(design)];
  const sourceOf = (node: number): Cell[] => {
    const location = locations.read(labels?.[node]);
    return labels === undefined ? [] : [describeLines(location === undefined ? {} : linesOf(location))];
  };
  const levels = new Int32Array(network.size);
  const depth = computeLevels(network, sortGates(network), levels);
  const output = network.outputs.view().findIndex((_, i) => levels[network.driver(i) >> 1] === depth);
  const nameOf = (ports: Design['interface']['inputs'], index: number, kind: string): string => {
    const register = index < ports.length ? undefined : boundary.registers[index - ports.length];
    return register === undefined
      ? (ports[index] ?? `${kind} ${index}`)
      : `register ${register.name ?? index - ports.length}`;
  };
  const rows: Cell[][] = [];
  if (output >= 0) {
    let node = network.driver(output) >> 1;
    rows.push([numberCell(depth), nameOf(boundary.outputs, output, 'output'), 'output', { text: '' }, ...sourceOf(0)]);
    while (network.isGate(node)) {
      rows.push([
        numberCell(levels[node]),
        network.naming?.nets[node] || `node ${node}`,
        kindOf(network, node),
        numberCell(network.refs[node]),
        ...sourceOf(node),
      ]);
      const fanins = Array.from(
        network.fanins.subarray(network.firstSlot(node), network.endSlot(node)),
        (lit) => lit >> 1,
      );
      node = fanins.reduce((latest, fanin) => (levels[fanin] > levels[latest] ? fanin : latest), fanins[0] ?? 0);
    }
    const start = node === 0 ? 'constant' : nameOf(boundary.inputs, network.inputs.view().indexOf(node), 'input');
    rows.push([numberCell(0), start, 'input', numberCell(network.refs[node]), ...sourceOf(0)]);
  }
  return pathTable(
    `Critical path, of ${counted(depth, 'gate')}`,
    ['level', 'signal', 'kind', 'readers', ...(labels === undefined ? [] : ['source'])],
    rows.toReversed(),
  );
}

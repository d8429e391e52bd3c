import type { Design } from '../../core/ir/design.js';
import { type Network, Op } from '../../core/ir/network.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import type { TimingReport } from '../../passes/timing/report.js';
import type { Cell, Table } from './table.js';

/** Of a longer path, the middle is left out. */
const MAX_ROWS = 400;

export function numberCell(value: number, decimals?: number): Cell {
  return { text: decimals === undefined ? String(value) : value.toFixed(decimals), value };
}

export function timedPath({ path, delay }: TimingReport): Table {
  return {
    title: `Critical path, with a delay of ${Number(delay.toPrecision(6))}`,
    head: ['point', 'cell', 'edge', 'arrival', 'slew', 'load'],
    rows: path.map(({ point, cell = '', edge, arrival, slew, load }) => [
      point,
      cell,
      edge,
      ...[arrival, slew, load].map((value) => numberCell(Number(value.toPrecision(5)))),
    ]),
  };
}

function kindOf(network: Network, gate: number): string {
  return network.op(gate) >= Op.Table ? `table of ${network.arity(gate)}` : Op[network.op(gate)].toLowerCase();
}

/** A path with the most gates, from its start. */
export function longestPath({ network, interface: boundary }: Design): Table {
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
    rows.push([numberCell(depth), nameOf(boundary.outputs, output, 'output'), 'output', { text: '' }]);
    while (network.isGate(node)) {
      rows.push([
        numberCell(levels[node]),
        network.naming?.nets[node] || `node ${node}`,
        kindOf(network, node),
        numberCell(network.refs[node]),
      ]);
      const fanins = Array.from(
        network.fanins.subarray(network.firstSlot(node), network.endSlot(node)),
        (lit) => lit >> 1,
      );
      node = fanins.reduce((latest, fanin) => (levels[fanin] > levels[latest] ? fanin : latest), fanins[0] ?? 0);
    }
    const start = node === 0 ? 'constant' : nameOf(boundary.inputs, network.inputs.view().indexOf(node), 'input');
    rows.push([numberCell(0), start, 'input', numberCell(network.refs[node])]);
  }
  const left = rows.splice(MAX_ROWS / 2, Math.max(rows.length - MAX_ROWS, 0)).length;
  return {
    title: `Critical path, of ${depth} gates${left === 0 ? '' : `, without the ${left} in its middle`}`,
    head: ['level', 'signal', 'kind', 'readers'],
    rows: rows.toReversed(),
  };
}

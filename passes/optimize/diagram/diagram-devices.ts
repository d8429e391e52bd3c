/**
 * The transistors of a diagram that is built as it stands. A node is a multiplexer of two transmission gates, and a node
 * for one variable is a wire. A signal that is needed in both phases gets an inverter. In CMOS a level of a BBDD also
 * needs an XNOR and its complement, which ambipolar transistors compute between their two gates.
 */
import type { Diagram } from '../../../core/logic/diagrams/diagram.js';
import type { Reporter } from '../../../core/pass/kernel.js';
import { IntList } from '../../../core/support/arrays.js';

const MULTIPLEXER = 4;
const INVERTER = 2;
const XNOR = 8;
const BUFFER = 4;
const MAX_CHAIN = 4;

export function countDevices(diagram: Diagram, roots: Int32Array, reporter: Reporter): void {
  const { nodes, order, variables } = diagram;
  const inverted = new Uint8Array(nodes.tests.length);
  /** Multiplexers in a row since the last buffer. */
  const chains = new Uint8Array(nodes.tests.length);
  const buffered = new Uint8Array(nodes.tests.length);
  const row = new IntList();
  let common = 0;
  let selects = 0;
  for (let i = 0; i < roots.length; i++) inverted[roots[i] >> 1] |= roots[i] & 1;
  for (let level = order.length - 1; level >= 0; level--) {
    const variable = variables[order[level]] >> 1;
    nodes.list(nodes.testAt[level], row);
    if (row.length === 1) continue;
    common += MULTIPLEXER * (row.length - 1);
    inverted[variable] = 1;
    if (diagram.biconditional) {
      inverted[variables[order[level + 1]] >> 1] = 1;
      selects += XNOR + INVERTER;
    }
    for (let i = 0; i < 2 * row.length; i++) {
      const node = row.items[i >> 1];
      if (node === variable) continue;
      const edge = (i & 1) === 0 ? nodes.lows[node] : nodes.highs[node];
      const isLong = chains[edge >> 1] === MAX_CHAIN;
      inverted[edge >> 1] |= edge & 1;
      if (isLong) buffered[edge >> 1] = 1;
      chains[node] = Math.max(chains[node], isLong ? 1 : chains[edge >> 1] + 1);
    }
  }
  let buffering = 0;
  for (let node = 1; node < inverted.length; node++) {
    common += INVERTER * inverted[node];
    buffering += BUFFER * buffered[node];
  }
  reporter.count('cmos', common + selects);
  reporter.count('ambipolar', common);
  reporter.count('buffering', buffering);
}

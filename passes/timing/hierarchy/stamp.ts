/**
 * A corrected module bears an attribute, by which a later run knows that it need not be mapped or corrected again. It holds the
 * version of this format, a digest of the module's cells and wiring, the clock period or '-', and the delay that the design had.
 */
import type { Technology } from '../../../analyses/cells/technology.js';
import { sortGates } from '../../../core/ir/traverse.js';
import { packageNamed } from '../../../core/support/packages.js';
import { lowerToCells } from '../../../dialects/cell/from-netlist.js';
import type { Module } from '../../../dialects/netlist/module.js';

const ATTRIBUTE = 'gatefold_timing';
const VERSION = '1';

function mixed(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** A digest of a module's cells and wiring, which depends neither on names nor on the order of the cells. */
function digestOf(module: Module, { table, library }: Technology): string | undefined {
  const design = lowerToCells(module, library, { file: module.name, comments: [] });
  if (design === undefined) return undefined;
  const { network, interface: boundary } = design;
  const hashes = new Int32Array(network.size);
  network.inputs.view().forEach((node, i) => (hashes[node] = mixed(1, i + 2)));
  const cells = new Set<string>();
  for (const gate of sortGates(network).view()) {
    const output = table.outputAt(network, gate);
    const name = `${output?.cell.name} ${output?.position}`;
    cells.add(name);
    for (let i = 0; i < name.length; i++) hashes[gate] = mixed(hashes[gate], name.charCodeAt(i));
    for (let i = 0; i < network.arity(gate); i++)
      hashes[gate] = mixed(hashes[gate], hashes[network.fanin(gate, i) >> 1] + (network.fanin(gate, i) & 1));
  }
  const outputs = Array.from(
    network.outputs.view(),
    (_, i) => hashes[network.driver(i) >> 1] + (network.driver(i) & 1),
  );
  const content = [network.gateCount, [...cells].toSorted(), boundary.boxes.map(({ type }) => type.name), outputs];
  return packageNamed('node:crypto').createHash('sha256').update(JSON.stringify(content)).digest('hex').slice(0, 16);
}

function fieldsOf(module: Module): string[] | undefined {
  const fields = module.label.attributes.find(({ name }) => name === ATTRIBUTE)?.value.split(' ');
  return fields?.[0] === VERSION ? fields : undefined;
}

/** Whether a module is as a correction left it, for whatever clock period. */
export function isCorrected(module: Module, technology: Technology): boolean {
  const digest = fieldsOf(module)?.at(1);
  return digest !== undefined && digest === digestOf(module, technology);
}

/** The delay that the design had when this very module was corrected for the same clock period. */
export function stampedDelay(module: Module, technology: Technology): number | undefined {
  const [, , period, delay] = fieldsOf(module) ?? [];
  const holds = period === String(technology.clockPeriod ?? '-') && Number(delay) >= 0;
  return holds && isCorrected(module, technology) ? Number(delay) : undefined;
}

/** Sets the attribute on `module`, which nothing else may share. */
export function stamp(module: Module, technology: Technology, delay: number): void {
  const { attributes } = module.label;
  const value = [VERSION, digestOf(module, technology), technology.clockPeriod ?? '-', delay].join(' ');
  const others = attributes.filter(({ name }) => name !== ATTRIBUTE);
  attributes.splice(0, attributes.length, ...others, { name: ATTRIBUTE, kind: 'string', value });
}

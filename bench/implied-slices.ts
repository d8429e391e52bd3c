/**
 * The slices that a netlist's structure implies, given those of some nets. Any other gate reads some slices and feeds some, and
 * lies in one that is among both. A carry has no such slice, and counts for the highest that it reads or the lowest that it feeds.
 */
import type { Design } from '../core/ir/design.js';
import { Components } from '../dialects/netlist/components.js';
import { isLogicCell } from '../dialects/netlist/netlist.js';
import { asNetlist } from '../formats/adapt.js';

/** With more slices than this in question, a gate is not judged. */
const MOST_SLICES = 2;

/** For each net, the slices of the nearest known nets along `edges`. */
function nearest(edges: readonly number[][], known: readonly (readonly number[])[]): (net: number) => number[] {
  const found: number[][] = [];
  const visit = (net: number): number[] =>
    (found[net] ??= [...new Set(known[net].length > 0 ? known[net] : edges[net].flatMap(visit))]);
  return visit;
}

/** For a flat design, by the names of its nets. */
export function impliedSlices(
  design: Design,
  slicesOf: (net: string) => readonly number[],
): Map<string, readonly number[]> {
  const module = asNetlist(design).top;
  const components = new Components(module);
  const [fanins, fanouts] = [0, 1].map(() => module.names.map((): number[] => []));
  const known = module.names.map((): number[] => []);
  const sourceOf = (net: number): number => components.resolve(2 * net) >> 1;
  for (let net = 1; net < module.netCount; net++)
    if (sourceOf(net) > 0) known[sourceOf(net)].push(...slicesOf(module.nameOf(net) ?? ''));
  for (let cell = 0; cell < components.count; cell++) {
    const type = components.instanceAt(cell)?.type;
    const isRegister = type === undefined ? components.latchAt(cell) !== undefined : !isLogicCell(type);
    const inputs = Array.from(components.inputsOf(cell), (signal) => signal >> 1);
    for (const output of Array.from(components.outputsOf(cell), (signal) => signal >> 1).filter((net) => net > 0)) {
      if (isRegister && known[output].length > 0) for (const input of inputs) fanouts[input].push(output);
      if (isRegister) continue;
      fanins[output].push(...inputs);
      for (const input of inputs) fanouts[input].push(output);
    }
  }
  const [readBy, fedBy] = [nearest(fanins, known), nearest(fanouts, known)];
  const implied = (net: number): readonly number[] => {
    const [read, fed] = [readBy(net), fedBy(net)];
    if (known[net].length > 0 || read.length === 0 || fed.length === 0) return [...new Set(known[net])];
    const both = read.filter((slice) => fed.includes(slice));
    return both.length === 0 ? [Math.max(...read), Math.min(...fed)] : both.length > MOST_SLICES ? [] : both;
  };
  return new Map(module.names.map((_, net) => [module.nameOf(net) ?? '', net === 0 ? [] : implied(sourceOf(net))]));
}

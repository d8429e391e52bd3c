/** Datapaths as Yosys makes them from RTL. A net that is bit i of one of the RTL's words lies in slice i, and those imply the rest. */
import { readFileSync } from 'node:fs';
import { parseDesign } from '../formats/designs.js';
import type { Sliced } from './datapaths.js';
import { impliedSlices } from './implied-slices.js';
import { currentYosys } from './yosys.js';

/** A narrower vector is control. */
const NARROWEST_WORD = 8;

type Bit = number | string;
interface Module {
  readonly ports: Readonly<Record<string, unknown>>;
  readonly cells: Readonly<Record<string, { readonly connections: Readonly<Record<string, readonly Bit[]>> }>>;
  netnames: Record<string, { readonly bits: readonly Bit[]; readonly hide_name?: number; readonly offset?: number }>;
}

/** `synthesis` are Yosys's commands up to flat, generic gates. Only ports and registers keep their names. */
export function datapathByYosys(synthesis: string, file: string): Sliced {
  currentYosys(`${synthesis}; delete t:$scopeinfo; setundef -zero; write_json ${file}`);
  const netlist = JSON.parse(readFileSync(file, 'utf8')) as { modules: Record<string, Module> };
  const [module] = Object.values(netlist.modules);
  const named = Object.entries(module.netnames).filter(([, net]) => net.hide_name !== 1);
  const words = named.map(([, { bits }]) => bits).filter(({ length }) => length >= NARROWEST_WORD);
  const pinsOf = (name: string): Bit[] =>
    Object.values(module.cells).flatMap(({ connections }) => connections[name] ?? []);
  const registers = new Set(pinsOf('Q'));
  const kept = named.filter(([name, { bits }]) => name in module.ports || bits.every((bit) => registers.has(bit)));
  const keptBits = new Set(kept.flatMap(([, { bits }]) => bits));
  const others = [...pinsOf('Y'), ...registers].filter((bit) => !keptBits.has(bit));
  module.netnames = Object.fromEntries([
    ...kept,
    ...others.map((bit) => [`net_${bit}_x`, { bits: [bit], hide_name: 0 }] as const),
  ]);
  const bitsByName = new Map(
    Object.entries(module.netnames).flatMap(([name, { bits, offset = 0 }]) =>
      bits.map((bit, i) => [bits.length > 1 ? `${name}[${i + offset}]` : name, bit] as const),
    ),
  );
  const design = parseDesign(JSON.stringify(netlist), file);
  const inWords = (net: string): number[] =>
    words.map((bits) => bits.indexOf(bitsByName.get(net) ?? -1)).filter((i) => i >= 0);
  return { design, slices: impliedSlices(design, inWords) };
}

/** ABC reads a tie cell with two outputs as a black box, so it gets a copy of the netlist with constants for those. */
import { readFileSync, writeFileSync } from 'node:fs';
import type { Library } from '../dialects/library/library.js';

/** The file that ABC should read, and the area that is missing from it. Each instance stands on a line of its own. */
export function withoutTies(netlist: string, library: Library): { file: string; area: number } {
  let area = 0;
  const text = readFileSync(netlist, 'utf8').replace(
    /^ *(\w+) \S+ +\((\..*)\);$/gm,
    (line, name: string, pins: string) => {
      const cell = library.cells.get(name);
      if (cell === undefined || cell.pins.length < 2 || cell.pins.some((pin) => pin.function?.kind !== 'constant'))
        return line;
      area += cell.area;
      const assignments = [...pins.matchAll(/\.(\w+)\(([^)]+)\)/g)].map(([, port, net]) => {
        const tied = cell.pins.find((pin) => pin.name === port)?.function;
        return `  assign ${net} = 1'b${tied?.kind === 'constant' ? tied.value : 'x'};`;
      });
      return assignments.join('\n');
    },
  );
  if (area === 0) return { file: netlist, area };
  const file = netlist.replace(/\.v$/, '.untied.v');
  writeFileSync(file, text);
  return { file, area };
}

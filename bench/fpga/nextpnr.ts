/** The frequency of an iCE40 netlist after placement and routing. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { geometricMean } from '../process.js';
import { type JsonModule, topOf } from './abc9.js';

/** Of the HX8K in the package CT256. */
const PINS = 206;
const FIRST_FREE_NET = 1 << 24;

/** A shift register drives the inputs. The outputs go to registers, and from there into a chain of XORs and registers. */
function wrapInRegisters(top: JsonModule, clock: string): void {
  let next = FIRST_FREE_NET;
  const [clockBits, serial] = [top.ports[clock].bits, next++];
  const register = (data: number | string, output: number | string = next++): number | string => {
    top.cells[`wrapper_${output}`] = { type: 'SB_DFF', connections: { C: clockBits, D: [data], Q: [output] } };
    return output;
  };
  const xor = (a: number | string, b: number | string): number => {
    const connections = { I0: ['0'], I1: ['0'], I2: [a], I3: [b], O: [next] };
    top.cells[`wrapper_${next}`] = { type: 'SB_LUT4', parameters: { LUT_INIT: '0000111111110000' }, connections };
    return next++;
  };
  const bitsOf = (wanted: string): (number | string)[] =>
    Object.entries(top.ports).flatMap(([name, { direction, bits }]) =>
      name !== clock && direction === wanted ? bits : [],
    );
  let last = bitsOf('input').reduce((data, bit) => register(data, bit), serial);
  for (const bit of new Set(bitsOf('output'))) if (typeof bit === 'number') last = register(xor(last, register(bit)));
  top.ports = {
    [clock]: top.ports[clock],
    wrapper_in: { direction: 'input', bits: [serial] },
    wrapper_out: { direction: 'output', bits: [last] },
  };
}

/** In MHz, as the geometric mean over the seeds. Undefined if the design does not fit. Each run is kept in `cache`. */
export function frequencyOf(folder: string, clock: string, seeds: number, cache: string): number | undefined {
  const { json, top } = topOf(join(folder, 'netlist.json'));
  if (Object.values(top.ports).flatMap(({ bits }) => bits).length > PINS) wrapInRegisters(top, clock);
  // Debian's nextpnr is older than the cells in which Yosys notes the hierarchy.
  for (const [name, { type }] of Object.entries(top.cells)) if (type === '$scopeinfo') delete top.cells[name];
  for (const cell of Object.values(top.cells))
    Object.assign(cell, {
      port_directions: Object.fromEntries(
        Object.keys(cell.connections).map((pin) => [pin, /^(Q|O|CO|RDATA)$/.test(pin) ? 'output' : 'input']),
      ),
    });
  const [file, text] = [join(folder, 'placed.json'), JSON.stringify(json)];
  writeFileSync(file, text);
  const hash = createHash('sha256').update(text).digest('hex').slice(0, 16);
  const frequencies: number[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const log = join(cache, `${hash}-${seed}.log`);
    const flags = ['--hx8k', '--package', 'ct256', '--timing-allow-fail', '--seed', String(seed), '--json', file];
    if (!existsSync(log)) {
      const { status, stderr } = spawnSync('nextpnr-ice40', flags, { maxBuffer: 2 ** 28 });
      if (status === null) throw new Error(`nextpnr-ice40 did not run to its end on ${file}`);
      writeFileSync(log, stderr);
    }
    const output = readFileSync(log, 'utf8');
    const found = [...output.matchAll(/Max frequency for clock .*: ([\d.]+) MHz/g)].at(-1);
    if (found === undefined || /^ERROR/m.test(output)) return undefined;
    frequencies.push(Number(found[1]));
  }
  return geometricMean(frequencies);
}

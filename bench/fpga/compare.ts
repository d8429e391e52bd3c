/** Yosys's FPGA flows with Gatefold as `abc9.exe`, against the same flows as they come. Delete `build/bench/fpga` to run those again. */
import { copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tally, type Verdict } from '../abc.js';
import { designsIn, type RtlDesign, verilogFiles } from '../designs.js';
import { type Command, geometricMean, race, seconds } from '../process.js';
import type { Setting } from '../suite.js';
import {
  FAMILIES,
  type Family,
  lutAreaOf,
  type Mapper,
  MAPPERS,
  proveMapping,
  simulateBoth,
  synthesize,
  warningsIn,
} from './abc9.js';
import { frequencyOf } from './nextpnr.js';

export const FPGA_PARTS = FAMILIES.map((family) => `abc9-${family}`);
const TIMED_FAMILIES = ['ice40', 'ecp5', 'xilinx'] as const;
const CYCLES = 256;

type Folders = Readonly<Record<Mapper, string>>;

function commandOf(folders: Folders, mapper: Mapper): Command {
  return ['env', '-C', join(folders[mapper], 'abc9'), MAPPERS[mapper], '-s', '-f', 'abc.script'];
}

/**
 * Yosys runs once with ABC. With Gatefold it runs again whenever that maps the same input in another way.
 * Undefined if the flow fails as it comes.
 */
function mapBoth(family: Family, { name, top, sources }: RtlDesign, directory: string): Folders | undefined {
  const folder = join(directory, 'fpga', family, name);
  const folders = { abc: join(folder, 'abc'), gatefold: join(folder, 'gatefold') };
  const reading = `read_verilog -sv -I${sources} -I${sources}/include ${verilogFiles(sources).join(' ')}`;
  const script = `${reading}; synth_${family} -top ${top}${family === 'xilinx' ? ' -flatten' : ''}`;
  try {
    if (!existsSync(join(folders.abc, 'abc9'))) synthesize(folders.abc, script, 'abc');
  } catch {
    console.log(`${family} ${name}: left out, since Yosys fails with ABC; see ${join(folders.abc, 'log')}`);
    return undefined;
  }
  const [output, used] = ['abc9/output.aig', 'used.aig'].map((file) => join(folders.gatefold, file));
  if (existsSync(used)) seconds(commandOf(folders, 'gatefold'));
  if (existsSync(used) && readFileSync(used).equals(readFileSync(output))) return folders;
  synthesize(folders.gatefold, script, 'gatefold');
  copyFileSync(output, used);
  return folders;
}

function summary(what: string, ratios: ReadonlyMap<string, number>, worst: 'min' | 'max'): string {
  const value = Math[worst](...ratios.values());
  const name = [...ratios].find(([, ratio]) => ratio === value)?.[0];
  return `${what} ${geometricMean([...ratios.values()]).toFixed(3)} on ${ratios.size} (worst: ${name}, ${value.toFixed(3)})`;
}

export function compareAbc9(part: string, setting: Setting, checkSeconds: number): string[] {
  const family = FAMILIES[FPGA_PARTS.indexOf(part)];
  const areas = new Map<string, number>();
  const verdicts: { name: string; verdict: Verdict }[] = [];
  const simulations: typeof verdicts = [];
  let warned = 0;
  for (const design of designsIn(setting)) {
    const { name, clock } = design;
    const folders = mapBoth(family, design, setting.directory);
    if (folders === undefined) continue;
    const warnings = warningsIn(folders.gatefold);
    const [reference, area] = [folders.abc, folders.gatefold].map(lutAreaOf);
    const { compared, different } = simulateBoth(family, folders, clock, CYCLES);
    areas.set(name, area / reference);
    verdicts.push({ name, verdict: proveMapping(folders.gatefold, checkSeconds) });
    simulations.push({ name, verdict: different > 0 ? 'different' : compared > 0 ? 'equivalent' : 'unchecked' });
    warned += warnings.length;
    console.log(
      [`${family} ${name}: area ${area} / ${reference}, ${compared} bits compared`, ...warnings].join('\n  '),
    );
  }
  return [
    `${part}: ${summary('LUT area', areas, 'max')}; ${warned} warnings`,
    `${part}, by ABC: ${tally(verdicts)}`,
    `${part}, by simulation: ${tally(simulations)}`,
  ];
}

/** The mapper's process alone, on the designs where ABC takes over a second. */
export function compareMappingSpeeds(setting: Setting, runs: number): string[] {
  return TIMED_FAMILIES.map((family) => {
    const speeds = new Map<string, number>();
    for (const design of designsIn(setting)) {
      const folders = mapBoth(family, design, setting.directory);
      if (folders === undefined) continue;
      const [peer, own] = race([commandOf(folders, 'abc'), commandOf(folders, 'gatefold')], runs);
      if (peer > 1) speeds.set(design.name, peer / own);
      console.log(`${family} ${design.name}: ${own.toFixed(2)} s / ${peer.toFixed(2)} s`);
    }
    return `abc9-speed, ${summary(`${family}:`, speeds, 'min')}`;
  });
}

export function compareFrequencies(setting: Setting, seeds: number): string[] {
  const cache = join(setting.directory, 'fpga/nextpnr');
  const ratios = new Map<string, number>();
  mkdirSync(cache, { recursive: true });
  for (const design of designsIn(setting)) {
    const folders = mapBoth('ice40', design, setting.directory);
    if (folders === undefined) continue;
    const reference = frequencyOf(folders.abc, design.clock, seeds, cache);
    const own = reference && frequencyOf(folders.gatefold, design.clock, seeds, cache);
    if (reference !== undefined) ratios.set(design.name, (own ?? 0) / reference);
    console.log(
      `ice40 ${design.name}: ${reference === undefined ? 'does not fit' : `${own?.toFixed(1)} / ${reference.toFixed(1)} MHz`}`,
    );
  }
  return [`abc9-frequency: ${summary(`over ${seeds} seeds`, ratios, 'min')}`];
}

/** Partitions of the big circuits and of planted ones. The written files are counted here, and checked by ABC. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runAbc, tally, type Verdict, verdictOf } from './abc.js';
import { devicesIn, type Plant, plantedNetlist } from './planted.js';
import { gatefoldCommand, geometricMean, median, race, reportOf } from './process.js';
import { BIG, type Circuit } from './suite.js';

/** The share of a circuit that a device holds, and its pins as a multiple of the square root of its LUTs. */
const LIMITS = [
  [0.3, 64],
  [0.07, 24],
  [0.07, 10],
];
const PLANTS = [
  [2, 5000, 0.004, 5000],
  [4, 500, 0.01, 500],
  [7, 1500, 0.01, 60],
  [16, 2000, 0.005, 200],
  [40, 100, 0.03, 100],
  [24, 4000, 0.02, 4000],
].map(([clusters, luts, crossing, reach], seed): Plant => ({ clusters, luts, crossing, reach, seed }));

interface Row {
  readonly name: string;
  readonly fits: boolean;
  readonly devices: number;
  readonly bound: number;
  readonly pins: number;
  readonly verdict: Verdict;
}

function stepFor(luts: number, pins: number): string {
  return `partition{max-luts=${luts},max-pins=${pins}}`;
}

function split(name: string, input: string, luts: number, maxPins: number, directory: string): Row {
  const output = join(directory, 'partitioned.blif');
  const { statistics, seconds } = reportOf(gatefoldCommand(input, stepFor(luts, maxPins), output)).passes[0];
  const text = readFileSync(output, 'latin1');
  const devices = devicesIn(text);
  const fits = devices.every((device) => device.luts <= luts && device.pins <= maxPins);
  const pins = devices.reduce((sum, device) => sum + device.pins, 0);
  // Without -c, ABC takes two devices that feed each other for a combinational loop.
  const verdict = verdictOf(runAbc(`read -c "${output}"; ${/^\.latch/m.test(text) ? 'dsec' : 'cec'} "${input}"`, 120));
  console.log(
    `${name} at ${luts} LUTs and ${maxPins} pins: ${devices.length} devices, at least ${statistics.bound}; ${pins} pins; ${fits ? 'fits' : 'DOES NOT FIT'}; ${seconds.toFixed(1)} s; ${verdict}`,
  );
  if (!fits) process.exitCode = 1;
  return { name, fits, devices: devices.length, bound: statistics.bound, pins, verdict };
}

function fitting(rows: readonly Row[]): string {
  return `${rows.filter(({ fits }) => fits).length} of ${rows.length} within the limits`;
}

export function measurePartitions(circuits: readonly Circuit[], directory: string): string[] {
  const mapped = join(directory, 'unpartitioned.blif');
  const rows = circuits
    .filter(({ ands }) => ands >= BIG)
    .map(({ name, file }) => {
      const { size } = reportOf(gatefoldCommand(file, 'lut-map{k=6}', mapped)).after;
      return LIMITS.map(([share, factor]) => {
        const luts = Math.ceil(share * size);
        return split(name, mapped, luts, Math.ceil(factor * Math.sqrt(luts)), directory);
      });
    });
  const excess = LIMITS.map((_, i) => geometricMean(rows.map((row) => row[i].devices / row[i].bound)).toFixed(2));
  return [`partition: ${fitting(rows.flat())}; devices ${excess.join(', ')} of the bound`, tally(rows.flat())];
}

/** Each with devices that are exactly full, and with 10 % to spare. */
export function measurePlanted(directory: string): string[] {
  const rows = PLANTS.flatMap((plant) => {
    const input = join(directory, 'planted.blif');
    const { blif, pins } = plantedNetlist(plant);
    const planted = pins.reduce((sum, each) => sum + each, 0);
    writeFileSync(input, blif);
    return [1, 1.1].map((room) => {
      const name = `${plant.clusters} clusters with ${planted} pins`;
      const row = split(name, input, Math.floor(room * plant.luts), Math.ceil(1.15 * Math.max(...pins)), directory);
      return { ...row, ratio: row.pins / planted, extra: row.devices - plant.clusters };
    });
  });
  const ratios = rows.map(({ ratio }) => ratio);
  return [
    `planted: ${fitting(rows)}, ${rows.filter(({ extra }) => extra > 0).length} on more devices and ${rows.filter(({ extra }) => extra < 0).length} on fewer; pins ${geometricMean(ratios).toFixed(3)} of the planted, at worst ${Math.max(...ratios).toFixed(3)}`,
    tally(rows),
  ];
}

/** The passes alone, and then whole processes that begin with the AIG and with the mapped netlist. */
export function timePartitioning(data: string, directory: string, runs: number): string[] {
  const [input, mapped, output] = [
    join(data, 'large/leon3mp.aig'),
    ...['leon', 'leon-split'].map((name) => join(directory, `${name}.blif`)),
  ];
  return [
    [50_000, 20_000],
    [10_000, 4000],
    [10_000, 1500],
  ].map(([luts, pins]) => {
    const reports = Array.from({ length: runs }, () =>
      reportOf(gatefoldCommand(input, `lut-map{k=6}; ${stepFor(luts, pins)}`, output)),
    );
    const passes = median(reports.map(({ passes: [mapping, splitting] }) => splitting.seconds / mapping.seconds));
    const [mapping, splitting] = race(
      [gatefoldCommand(input, 'lut-map{k=6}', mapped), gatefoldCommand(mapped, stepFor(luts, pins), output)],
      runs,
    );
    const { statistics } = reports[0].passes[1];
    return `leon3mp at ${luts} LUTs and ${pins} pins: ${statistics.devices} devices, ${statistics.pins} pins; the pass takes ${passes.toFixed(2)} x lut-map, the process ${(splitting / mapping).toFixed(2)} x (${splitting.toFixed(1)} s)`;
  });
}

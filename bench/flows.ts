/** A flow beside ABC's script for it, over the suite. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { abcCommand, checkByAbc, figuresByAbc, REFERENCE_SCRIPTS } from './abc.js';
import { gatefoldCommand, geometricMean, race } from './process.js';
import { BIG, type Circuit } from './suite.js';

export type FlowName = keyof typeof REFERENCE_SCRIPTS;

/** The worst size is taken over the circuits with at least this many ANDs. */
const SIZABLE = 5000;

function resultFile(directory: string, flow: FlowName, circuit: Circuit, tool: string): string {
  return join(directory, `${circuit.name.replace('/', '-')}.${flow}.${tool}.${flow === 'lut-map' ? 'blif' : 'aig'}`);
}

function printRow(name: string, cells: readonly (string | number)[]): void {
  console.log(name.padEnd(22) + cells.map((cell) => String(cell).padStart(9)).join(''));
}

export function compareFlow(flow: FlowName, circuits: readonly Circuit[], directory: string, runs: number): string[] {
  printRow(flow, ['size', 'ABC', 'depth', 'ABC', 'seconds', 'ABC', 'speed']);
  const rows = circuits.map((circuit) => {
    const files = ['gatefold', 'abc'].map((tool) => resultFile(directory, flow, circuit, tool));
    for (const file of files) rmSync(file, { force: true });
    const commands = [
      gatefoldCommand(circuit.file, flow, files[0]),
      abcCommand(circuit.file, REFERENCE_SCRIPTS[flow], files[1]),
    ];
    const [time, abcTime] = race(commands, circuit.ands >= BIG ? runs : 1);
    const [own, abc] = files.map(figuresByAbc);
    const timing = circuit.ands >= BIG ? [time.toFixed(2), abcTime.toFixed(2), (abcTime / time).toFixed(1)] : [];
    printRow(circuit.name, [own.size, abc.size, own.depth, abc.depth, ...timing]);
    return { ...circuit, size: own.size / abc.size, depth: own.depth / abc.depth, speed: abcTime / time };
  });
  const big = rows.filter(({ ands }) => ands >= BIG);
  const worst = rows
    .filter(({ ands }) => ands >= SIZABLE)
    .toSorted((a, b) => b.size - a.size)
    .at(0);
  return [
    `${flow} size: ${geometricMean(rows.map(({ size }) => size)).toFixed(4)} of ABC's over ${rows.length} circuits`,
    `${flow} depth: ${geometricMean(rows.map(({ depth }) => depth)).toFixed(4)} of ABC's`,
    ...(worst === undefined
      ? []
      : [`${flow} worst size from ${SIZABLE} ANDs up: ${worst.size.toFixed(4)} (${worst.name})`]),
    ...(big.length === 0
      ? []
      : [
          `${flow} speed: ${geometricMean(big.map(({ speed }) => speed)).toFixed(2)} x ABC over ${big.length} big circuits`,
        ]),
  ];
}

/** Has ABC check the results that `compareFlow` left in the directory. */
export function checkFlow(
  flow: FlowName,
  circuits: readonly Circuit[],
  directory: string,
  limitSeconds: number,
): string[] {
  const verdicts = circuits.map((circuit) => {
    const verdict = checkByAbc(circuit.file, resultFile(directory, flow, circuit, 'gatefold'), limitSeconds);
    console.log(`${flow} ${circuit.name}: ${verdict}`);
    return verdict;
  });
  if (verdicts.includes('different')) process.exitCode = 1;
  const named = (wanted: string): string =>
    circuits
      .filter((_, i) => verdicts[i] === wanted)
      .map(({ name }) => name)
      .join(', ') || 'none';
  const proved = verdicts.filter((verdict) => verdict === 'equivalent').length;
  return [
    `${flow} checked: ${proved} of ${circuits.length} equivalent; different: ${named('different')}; unchecked: ${named('unchecked')}`,
  ];
}

/** Size against time, for ABC's AIG scripts and the shipped flows. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Point, pointPlot } from '../tools/report/plots.js';
import { abcCommand, figuresByAbc, REFERENCE_SCRIPTS } from './abc.js';
import { type Command, gatefoldCommand, geometricMean, seconds } from './process.js';
import { type Circuit, isTimed } from './suite.js';

const FLOWS = ['fast', 'resyn2', 'compress2rs', 'compress2ff', 'area'];
/** The first is the unit of both axes. */
const SCRIPTS = {
  resyn2: REFERENCE_SCRIPTS.resyn2,
  compress2rs: REFERENCE_SCRIPTS.compress2rs,
  dc2: 'dc2',
  ...Object.fromEntries(['&syn2', '&dc2', '&resyn3rs', '&compress3rs'].map((name) => [name, `&get; ${name}; &put`])),
};

/** This leaves out `hyp`, on which `&dc2` takes more than five minutes. */
const MOST_ANDS = 200_000;

const STYLE =
  'svg { background: #fff; font: 12px sans-serif } .grid { stroke: #d9dee7 } .mark { color: #2458c5 } .faint { color: #5d6778 }';

/** Gatefold's flows are the points on the line. */
function pictureOf(points: readonly Point[]): string {
  const axes = { x: "Time, to that of ABC's resyn2", y: "Size, to that of ABC's resyn2", areRatios: true };
  const { source } = pointPlot('Size against time', axes, points);
  const content = source.slice(source.indexOf('<svg') + '<svg'.length, source.indexOf('</svg>'));
  return `<svg xmlns="http://www.w3.org/2000/svg"${content}<style>${STYLE}</style></svg>\n`;
}

/** Each command runs once on each circuit. The plot goes to trade-off.svg in `directory`. */
export function plotTradeOff(circuits: readonly Circuit[], directory: string): string[] {
  const output = join(directory, 'trade-off.aig');
  const entrants = [
    ...Object.entries(SCRIPTS).map(([name, script]) => ({
      name: `ABC ${name}`,
      onLine: false,
      command: (file: string): Command => abcCommand(file, script, output),
    })),
    ...FLOWS.map((name) => ({ name, onLine: true, command: (file: string) => gatefoldCommand(file, name, output) })),
  ];
  const table = circuits
    .filter((circuit) => isTimed(circuit) && circuit.ands < MOST_ANDS)
    .map(({ name, file }) => {
      const row = entrants.map(({ command }) => ({ time: seconds(command(file)), ...figuresByAbc(output) }));
      console.log(name, ...row.map(({ time, size }) => `${size} in ${time.toFixed(2)} s,`));
      return row;
    });
  const points = entrants.map(({ name, onLine }, i) => {
    const [x, y, depth] = (['time', 'size', 'depth'] as const).map((key) =>
      geometricMean(table.map((row) => row[i][key] / row[0][key])),
    );
    return { name, onLine, x, y, depth };
  });
  const sorted = points.toSorted((a, b) => a.x - b.x);
  writeFileSync(join(directory, 'trade-off.svg'), pictureOf(sorted));
  return sorted.map(({ name, onLine, x, y, depth }) => {
    const better = sorted.filter((other) => other.onLine !== onLine && other.x < x && other.y < y);
    const beaten = better.length === 0 ? '' : `; faster and smaller: ${better.map((other) => other.name).join(', ')}`;
    return `${name}: time ${x.toFixed(3)}, size ${y.toFixed(4)}, depth ${depth.toFixed(3)}${beaten}`;
  });
}

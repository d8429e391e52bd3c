import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { placeLabels } from '../../tools/report/labels.js';
import { pointPlot } from '../../tools/report/plots.js';
import { paperTable } from '../../tools/study/results/paper-table.js';
import { readResults } from '../../tools/study/results/results.js';
import { Summary } from '../../tools/study/results/summary.js';
import { folderWith, gatefold, ROOT } from '../support/files.js';
import { dice } from '../support/networks.js';
import { studyIn } from '../support/studies.js';

describe('clocks', () => {
  const copy = { command: ['cp', '{input}', '{output}'] };

  it('of passes and of processes are not compared, and a study with both gets one that they share', () => {
    const { explore, read } = studyIn({ flows: { own: 'balance', copy, more: 'balance; rewrite' } });
    expect(explore('-o', 'r.json').stdout).toContain('are not compared');
    const { summary, runs, columns, provenance } = JSON.parse(read('r.json'));
    const compared = (wanted) => summary.filter(({ metric }) => metric === wanted).map(({ flow }) => flow);
    expect([compared('seconds'), compared('process-seconds')]).toEqual([['more'], ['copy', 'more']]);
    expect(runs[0]['process-seconds']).toBeGreaterThan(0);
    expect(runs[1]['process-seconds']).toBe(runs[1].seconds);
    expect(columns.map(({ clock, texts }) => [clock, ...texts])).toEqual([
      ['passes', 'balance'],
      ['processes', 'cp {input} {output}'],
      ['passes', 'balance', 'rewrite'],
    ]);
    expect(provenance).toEqual({
      inputSizes: [runs[1].size],
      machines: [expect.stringContaining(`Node.js ${process.versions.node}`)],
      programs: [[], [expect.stringMatching(/^cp, SHA-256 \w{16}$/)], []],
    });
  });

  it('count only where they have run throughout', () => {
    const told = {
      command: ['sh', '-c', 'cp $0 $1; echo took 7', '{input}', '{output}'],
      prints: { 'pass-seconds': 'took (\\d+)' },
    };
    const flows = {
      own: 'lut-map',
      copy,
      told,
      mixed: { from: 'copy', steps: 'balance' },
      summed: { from: 'told', steps: 'balance' },
    };
    const { explore, read } = studyIn({ flows, metrics: ['pass-seconds', 'process-seconds', 'cpu-seconds'] });
    explore('-o', 'r.json');
    const { runs } = JSON.parse(read('r.json'));
    expect(runs.map((run) => run['pass-seconds'])).toEqual([
      runs[0].seconds,
      undefined,
      7,
      undefined,
      expect.toSatisfy((time) => time > 7),
    ]);
    expect(runs.map((run) => [run['process-seconds'] > 0, 'cpu-seconds' in run])).toEqual(
      runs.map(() => [true, process.platform === 'linux']),
    );
  });
});

it('the table of a paper has the best in bold, even decimals, means and ratios', () => {
  const figures = [
    [
      { size: 40, seconds: 0.5 },
      { size: 10, seconds: 2 },
    ],
    [{ size: 90, seconds: 12.126 }, { size: 90 }],
  ];
  const [circuits, names] = [
    ['epfl/a_1.aig', 'b.blif.gz'],
    ['old', 'new&'],
  ];
  const results = {
    version: 2,
    name: 'My study',
    seeds: [0],
    metrics: ['size', 'seconds'],
    circuits,
    columns: names.map((name) => ({ name, baseline: 'old', point: {}, clock: 'passes' })),
    runs: () => figures.map((row, i) => row.map((own) => ({ status: 'ok', figures: own, inputSize: [50, 200][i] }))),
  };
  const lines = paperTable(new Summary(results)).split('\n');
  expect(lines.filter((line) => /&|label/.test(line)).map((line) => line.trim().replace(/ \\\\$/, ''))).toEqual([
    '\\label{tab:my-study}',
    '& input & \\multicolumn{2}{c|}{old} & \\multicolumn{2}{c}{new\\&}',
    'circuit & size & size & seconds & size & seconds',
    'a\\_1 & 50 & 40 & \\textbf{0.50} & \\textbf{10} & 2.00',
    'b & 200 & \\textbf{90} & 12.13 & \\textbf{90} & --',
    'geometric mean & 100 & 60 & 2.46 & \\textbf{30} & --',
    'ratio &  &  &  & 0.500 & 4.000',
  ]);
});

it('stored results of version 2 open whole', () => {
  const file = `${ROOT}test/stored/2/results.json`;
  const folder = folderWith();
  gatefold(folder, 'explore', file, '-o', 'r.json');
  expect([JSON.parse(readFileSync(`${folder}/r.json`, 'utf8')), readResults(file).version]).toEqual([
    JSON.parse(readFileSync(file, 'utf8')),
    2,
  ]);
});

describe('plots', () => {
  const ticksOf = (xs) => {
    const { source } = pointPlot(
      '',
      { x: '', y: '', areRatios: true },
      xs.map((x) => ({ x, y: 1, name: '', onLine: false })),
    );
    return [...source.matchAll(/text-anchor="middle">([^<]+)</g)].map(([, tick]) => Number(tick));
  };

  it('have round ticks', () => {
    expect(
      [
        [0.93, 1.04],
        [0.06, 3],
        [0.002, 400],
      ].map(ticksOf),
    ).toEqual([
      [0.9, 0.95, 1, 1.05],
      [0.05, 0.1, 0.2, 0.5, 1, 2, 5],
      [0.001, 0.01, 0.1, 1, 10, 100, 1000],
    ]);
  });

  it('join only points that count the same thing', () => {
    const points = ['aig', 'aig', 'cell', 'cell'].map((unit, x) => ({ x, y: x, name: '', onLine: true, unit }));
    expect(
      / d="([^"]*)"/
        .exec(pointPlot('', { x: '', y: '' }, points).source)[1]
        .match(/[ML]/g)
        .join(''),
    ).toBe('MLML');
  });

  it('name crowded points without a collision', () => {
    const roll = dice(3);
    const points = Array.from({ length: 12 }, (_, i) => ({
      x: 250 + roll(40),
      y: 150 + roll(30),
      name: `flow number ${i}`,
    }));
    const places = placeLabels(points, { left: 0, right: 560, top: 0, bottom: 300 });
    const covers = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const others = [...places, ...points.map(({ x, y }) => ({ left: x - 3, right: x + 3, top: y - 3, bottom: y + 3 }))];
    expect(places.map((place) => others.filter((other) => covers(place, other)).length)).toEqual(points.map(() => 1));
  });
});

import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import { expect, it } from 'vitest';
import { deviationOf, TOLERANCE } from '../../bench/timing/agreement.js';
import { judgeRandomCase, writeRandomCase } from '../../bench/timing/random-cases.js';
import { folderWith, withProgram } from '../support/files.js';
import { evaluate, SCRIPTS } from '../support/tcl.js';

it.runIf(withProgram('sta', '-version'))('OpenSTA has the same endpoints and slacks on random cases', async () => {
  const [folder, pairs] = [folderWith({}), []];
  for (let seed = 1; seed <= 40; seed++)
    for (const pair of (await judgeRandomCase(writeRandomCase(seed, folder))) ?? []) pairs.push({ seed, ...pair });
  expect(pairs.filter((pair) => deviationOf(pair) > TOLERANCE)).toEqual([]);
  expect(pairs.length).toBeGreaterThan(400);
});

it.runIf(withProgram('tclsh', devNull))('tclsh gives each script the same result', () => {
  const folder = folderWith(Object.fromEntries(SCRIPTS.map(([script], i) => [`${i}.tcl`, script])));
  const input = SCRIPTS.map((_, i) => `puts [[interp create] eval source ${i}.tcl]\n`).join('');
  const { stdout } = spawnSync('tclsh', { cwd: folder, input, encoding: 'utf8' });
  expect(SCRIPTS.map(([script]) => evaluate(script))).toEqual(stdout.split('\n').slice(0, -1));
});

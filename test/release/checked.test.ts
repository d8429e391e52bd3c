import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { compileEngine } from '../../tools/engine/compile.js';
import { MODULES } from '../../tools/generate/targets.js';
import { CHECKED_RUNS } from '../support/checked-runs.js';
import { COMMAND, folderWith, ROOT, withData } from '../support/files.js';
import { scratch } from './support.js';

/** The exit code, the warnings and errors, and the files that a command wrote. */
function outcomeOf(command, args) {
  const cwd = folderWith();
  const { status, stderr } = spawnSync(process.execPath, [command, ...args], { cwd, encoding: 'utf8' });
  const written = readdirSync(cwd).filter((name) => name.startsWith('OUT'));
  const complaints = stderr.split('\n').filter((line) => /error|warning/i.test(line));
  return { status, complaints, files: written.map((name) => [name, readFileSync(join(cwd, name))]) };
}

describe.runIf(withData())('the checked build', () => {
  const home = scratch();

  beforeAll(async () => {
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(home, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(home, 'node_modules'), 'junction');
    for (const { file, entries } of Object.values(MODULES))
      writeFileSync(join(home, 'dist', basename(file)), await compileEngine(true, true, entries));
  });

  it.each(Object.entries(CHECKED_RUNS))(
    'finds no fault in %s, and writes the bytes of the plain one',
    (_name, args) => {
      const [checked, plain] = [outcomeOf(join(home, 'dist/gatefold.cjs'), args), outcomeOf(COMMAND, args)];
      expect([checked.status, checked.complaints]).toEqual([plain.status, plain.complaints]);
      expect(plain.status).toBeLessThan(2);
      expect(plain.files.length > 0).toBe(args[0] !== 'equiv');
      expect(checked.files.map(([name, bytes], i) => [name, bytes.equals(plain.files[i][1])])).toEqual(
        plain.files.map(([name]) => [name, true]),
      );
    },
  );
});

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { ROOT } from '../support/files.js';

/** Without what `npm run` adds, which a user's shell does not have. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(?!config_)|^npm_config_(local_)?prefix$|^NODE_ENV$/i.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
};

/** It goes when the file's tests have ended. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-release-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Returns the standard output. */
export function shell(cwd, line, { status = 0, env = USER_ENV } = {}) {
  const result = spawnSync('bash', ['-o', 'pipefail', '-c', line], { cwd, env, encoding: 'utf8', maxBuffer: 1 << 26 });
  expect(result.status, `${line}\n${result.stdout.slice(-2000)}${result.stderr}`).toBe(status);
  return result.stdout;
}

/** A repository with the files of this one as they are now, committed or not. */
export function freshClone(folder) {
  const files = shell(ROOT, 'git ls-files -z --cached --others --exclude-standard').split('\0');
  for (const file of files.filter((each) => each !== '' && existsSync(join(ROOT, each))))
    cpSync(join(ROOT, file), join(folder, file));
  shell(
    folder,
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
  );
}

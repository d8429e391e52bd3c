import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { hasAbc } from '../../bench/abc.js';
import { hasCurrentYosys } from '../../bench/yosys.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist/gatefold.cjs');
export const EXAMPLE = join(ROOT, 'examples/alu.aag');

/** A folder with these files, in which the built package is installed. It goes when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/gatefold'), 'junction');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A folder with a copy of the files that the package publishes. Beside it are only the packages that it declares for users. */
export function installedCopy() {
  const folder = folderWith({ 'package.json': '{ "type": "module" }' });
  const home = join(folder, 'node_modules/gatefold');
  rmSync(home);
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of ['package.json', ...manifest.files])
    cpSync(join(ROOT, name), join(home, name), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  const run = (...args: string[]) =>
    spawnSync(process.execPath, [join(home, manifest.bin.gatefold), ...args], { cwd: folder, encoding: 'utf8' });
  return { folder, run };
}

export function gatefold(cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [COMMAND, ...args], { cwd, encoding: 'utf8' });
}

/** With GATEFOLD_REQUIRE_PEERS set, a test that lacks its judge or its data fails rather than skips. */
function available(what: string, present: boolean) {
  if (!present && process.env.GATEFOLD_REQUIRE_PEERS !== undefined) throw new Error(`${what} is required but missing`);
  return present;
}

export const DATA = resolve(process.env.GATEFOLD_DATA ?? 'no-data');
export const withAbc = () => available('berkeley-abc', hasAbc());
export const withYosys = () =>
  available(
    'Yosys and Icarus Verilog',
    ['yosys', 'iverilog'].every((tool) => spawnSync(tool, ['-V']).status === 0),
  );
export const withCurrentYosys = () => available('Yosys 0.69, as GATEFOLD_YOSYS or on the PATH', hasCurrentYosys());
export const withData = () => available('the folder in GATEFOLD_DATA', existsSync(DATA));
export const withProgram = (name, flag) => available(name, spawnSync(name, [flag]).status === 0);

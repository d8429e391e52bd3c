/** Fills dist/source with what `gatefold compile` needs: the compiler, and the TypeScript of the engine and the toolbox. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';
import { digestOf, IDENTITY_FILE } from '../../core/flow/plugin-cache.js';
import { COMPILER_FILE } from '../cli/compiler.js';
import { Reachability } from '../engine/reachable.js';
import { ALLOCATION, ENTRIES, PRELUDES, ROOT } from '../engine/sources.js';

/** These passes import only the toolbox, so that a copy of a folder is a start for a plugin. */
const COPYABLE = ['optimize/balance', 'optimize/refactor', 'optimize/resub', 'map/lut-map'];

function filesIn(folder: string): string[] {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile());
}

/** A plugin may mention any export of the toolbox, and any member. Of `gatefold` it can compile what lies in those files. */
function neededFiles(): string[] {
  const entries = [ALLOCATION, ...ENTRIES, 'toolbox/index.ts'].map((entry) => join(ROOT, entry));
  const reachability = new Reachability(ROOT, entries, new Set());
  for (const { module, name } of reachability.exportsOf(join(ROOT, 'toolbox/index.ts')).values())
    reachability.reach(module, name);
  reachability.mentionAll();
  return [
    ...reachability.modules.keys(),
    join(ROOT, 'index.ts'),
    // For `defineDialect`.
    join(ROOT, 'core/pass/lowering.ts'),
    ...PRELUDES.map((file) => join(ROOT, 'tools/engine', file)),
    ...COPYABLE.flatMap((folder) => filesIn(join(ROOT, 'passes', folder))),
  ];
}

export async function shipSources(folder: string): Promise<void> {
  const contents = new Map<string, string>();
  for (const file of neededFiles().toSorted()) {
    const text = readFileSync(file, 'utf8').replaceAll(/'(\.\.\/)+toolbox\/index\.js'/g, "'gatefold/toolbox'");
    contents.set(relative(ROOT, file), text);
  }
  const { outputFiles } = await build({
    entryPoints: ['tools/engine/compile-plugins.ts'],
    absWorkingDir: ROOT,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    bundle: true,
    packages: 'external',
    write: false,
  });
  contents.set(COMPILER_FILE, outputFiles[0].text);
  contents.set(IDENTITY_FILE, digestOf(JSON.stringify([...contents])));
  for (const [name, text] of contents) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

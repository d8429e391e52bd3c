/** Loads the compiler of plugins, whose two packages a plain install of Gatefold leaves out. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { importBundled } from '../../core/flow/plugin-bundle.js';
import { sourceFolder } from '../../core/flow/plugin-cache.js';
import { InputError } from '../../core/support/errors.js';
import { distFolder } from '../../core/support/packages.js';
import type * as Compiler from '../engine/compile-plugins.js';

/** A test holds these equal to the peer dependencies in package.json. Other versions might compile otherwise. */
export const COMPILER_PACKAGES: Readonly<Record<string, string>> = {
  assemblyscript: '0.28.20',
  'oxc-parser': '0.163.0',
};

/** Relative to `sourceFolder`. */
export const COMPILER_FILE = 'tools/engine/compiler.js';

/** The node_modules folder that has the right version of a package, for a module in any of `folders`. */
function homeOf(name: string, folders: readonly string[]): string | undefined {
  const homes = folders.flatMap((folder) => createRequire(resolve(folder, 'module.js')).resolve.paths(name) ?? []);
  return homes.find((home) => {
    const file = join(home, name, 'package.json');
    if (!existsSync(file)) return false;
    return (JSON.parse(readFileSync(file, 'utf8')) as { version?: string }).version === COMPILER_PACKAGES[name];
  });
}

/** The packages are looked for beside Gatefold, and then from each of `folders`. */
export async function loadCompiler(folders: readonly string[]): Promise<typeof Compiler> {
  const homes = new Map<string, string>();
  for (const name of Object.keys(COMPILER_PACKAGES)) {
    const home = homeOf(name, [distFolder(), ...folders]);
    if (home !== undefined) homes.set(name, home);
  }
  const missing = Object.entries(COMPILER_PACKAGES).filter(([name]) => !homes.has(name));
  if (missing.length > 0) {
    const packages = missing.map(([name, version]) => `${name}@${version}`).join(' ');
    throw new InputError(
      `the compiler is not installed; add it to your project with: npm install --save-dev --save-exact ${packages}`,
    );
  }
  return (await importBundled(join(sourceFolder(), COMPILER_FILE), homes)) as typeof Compiler;
}

/**
 * The JavaScript of compiled plugins, kept in the cache so that a run need not start the bundler.
 *
 *     CACHE/ENGINE/PLACE.inputs        the digest of each file that the bundle was made from, and of the bundle
 *     CACHE/ENGINE/PLACE.DIGEST.mjs    the bundle
 *
 * A bundle holds the paths of the plugin and of Gatefold, so PLACE is a digest of those.
 */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeFileAtomically } from '../support/files.js';
import { bundleOf } from './plugin-bundle.js';
import { cacheFolder, digestOf, sourceFolder } from './plugin-cache.js';

function stemOf(plugin: string): string {
  return join(cacheFolder(), digestOf(JSON.stringify([plugin, sourceFolder()])));
}

export async function saveBundle(plugin: string): Promise<void> {
  const { content, inputs } = await bundleOf(plugin);
  const stem = stemOf(plugin);
  const module = `${stem}.${digestOf(content)}.mjs`;
  writeFileAtomically(module, content);
  const digests = [module, ...inputs].map((file) => [file, digestOf(readFileSync(file))]);
  writeFileAtomically(`${stem}.inputs`, JSON.stringify(digests));
  const older = readdirSync(dirname(stem)).filter((name) => name.startsWith(basename(stem)) && name.endsWith('.mjs'));
  for (const name of older) if (name !== basename(module)) rmSync(join(dirname(stem), name), { force: true });
}

/** The file of the plugin's bundle, unless there is none or any of its files has changed. */
export function savedBundleOf(plugin: string): string | undefined {
  try {
    const digests = JSON.parse(readFileSync(`${stemOf(plugin)}.inputs`, 'utf8')) as [string, string][];
    return digests.every(([file, digest]) => digestOf(readFileSync(file)) === digest) ? digests[0][0] : undefined;
  } catch {
    return undefined;
  }
}

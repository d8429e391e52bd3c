/** The digests of the code that a result depends on. */
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pluginContent } from '../../core/flow/plugin-bundle.js';
import { distFolder } from '../../core/support/packages.js';
import { VERSION } from '../version.js';
import { digestOf, type Resource, resourceOf } from './task.js';

/** Two builds with one version number may still differ. */
export function buildDigest(): string {
  const folder = distFolder();
  const modules = readdirSync(folder).filter((name) => name.endsWith('.wasm'));
  const code = ['bundle.js', ...modules.toSorted()].map((name) => readFileSync(join(folder, name)));
  return `${VERSION}+${digestOf(Buffer.concat(code)).slice(0, 16)}`;
}

export async function pluginResource(file: string): Promise<Resource> {
  return resourceOf(basename(file), await pluginContent(file));
}

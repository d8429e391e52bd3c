/** `npm run generate -- [--check] [TARGET...]` writes generated files, or with --check fails if one is out of date. */
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeFileAtomically } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import { LIBRARIES, TARGETS, updateFor, USUAL_TARGETS } from './targets.js';

const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true });

const names = positionals.flatMap((name) => (name === 'libraries' ? LIBRARIES : name));

for (const name of names.length > 0 ? names : USUAL_TARGETS) {
  if (!Object.hasOwn(TARGETS, name))
    throw new Error(`unknown target '${name}'; ${suggestion(name, Object.keys(TARGETS))}`);
  const { file } = TARGETS[name];
  const path = fileURLToPath(new URL(`../../${file}`, import.meta.url));
  const content = await updateFor(TARGETS[name], existsSync(path) ? readFileSync(path) : undefined);
  if (content === undefined) {
    console.log(`${file} is up to date`);
  } else if (values.check === true) {
    console.error(`${file} is out of date; run 'npm run generate -- ${name}'`);
    process.exitCode = 1;
  } else {
    writeFileAtomically(path, content);
    console.log(`wrote ${file}`);
  }
}

/**
 * `npm run generate -- [--check] [--rebuild] [TARGET...]` writes generated files, or with --check fails if one is out of
 * date. A compiled module counts as up to date by the digest inside it, and with --rebuild only by its bytes.
 */
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeFileAtomically } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import { LIBRARIES, MODULES, TARGETS, updateFor, USUAL_TARGETS } from './targets.js';

const options = { check: { type: 'boolean' }, rebuild: { type: 'boolean' } } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });

const GROUPS = new Map([
  ['libraries', LIBRARIES],
  ['modules', Object.keys(MODULES)],
]);
const names = positionals.flatMap((name) => GROUPS.get(name) ?? name);

for (const name of names.length > 0 ? names : USUAL_TARGETS) {
  if (!Object.hasOwn(TARGETS, name))
    throw new Error(`unknown target '${name}'; ${suggestion(name, Object.keys(TARGETS))}`);
  const { file } = TARGETS[name];
  const path = fileURLToPath(new URL(`../../${file}`, import.meta.url));
  const target = values.rebuild === true ? { ...TARGETS[name], isCurrent: undefined } : TARGETS[name];
  const content = await updateFor(target, existsSync(path) ? readFileSync(path) : undefined);
  if (content === undefined) {
    console.log(`${file} is up to date`);
  } else if (values.check === true) {
    console.error(
      `${file} is out of date; run 'npm run generate -- ${values.rebuild === true ? '--rebuild ' : ''}${name}'`,
    );
    process.exitCode = 1;
  } else {
    writeFileAtomically(path, content);
    console.log(`wrote ${file}`);
  }
}

/** Runs a piece of TypeScript three ways: as JavaScript, and compiled in the plain and the checked build. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { Host } from '../../core/engine/host.js';
import * as arrays from '../../core/support/arrays.js';
import { assert } from '../../core/support/assert.js';
import * as bits from '../../core/support/bits.js';
import { InputError } from '../../core/support/errors.js';
import { sourcesOf } from '../../tools/engine/sources.js';
import { ROOT } from './files.js';
import { OBSERVED, PREAMBLE, randomArguments, randomBody } from './random-programs.js';

const HELPERS = { arrays: 'copyFew, copyInts, IntList', assert: 'assert', bits: 'lowestBit, type Real' };
/** They stand before the first line of the text. */
const IMPORTS = Object.entries(HELPERS)
  .map(([file, names]) => `import { ${names} } from ${JSON.stringify(join(ROOT, `core/support/${file}.js`))};`)
  .join('');

function translated(text: string, checked: boolean) {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-test-'));
  try {
    writeFileSync(join(folder, 'program.ts'), IMPORTS + text);
    return sourcesOf(checked, [join(folder, 'program.ts')], { files: [], withDialects: false });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function problemsOf(text: string) {
  try {
    translated(text, false);
    return [];
  } catch (error) {
    if (error instanceof InputError) return error.problems;
    throw error;
  }
}

export async function threeWays(text: string) {
  // The compiler is slow to load, and refusals do not need it.
  const { compileSources } = await import('../../tools/engine/compile.js');
  const module = { exports: {} };
  const { code } = transformSync(IMPORTS + text, { loader: 'ts', format: 'cjs', target: 'es2021' });
  // oxlint-disable-next-line typescript/no-implied-eval
  new Function('module', 'require', code)(module, () => ({ ...arrays, ...bits, assert }));
  const compiled = async (checked: boolean) =>
    new Host(new WebAssembly.Module(await compileSources(translated(text, checked), false, checked))).guest;
  return { script: module.exports, plain: await compiled(false), checked: await compiled(true) };
}

/** One line for each body: the function `f0`, `f1` and so on. An undefined body leaves its line empty. */
export function functionsOf(bodies: readonly (string | undefined)[]) {
  const lines = bodies.map(
    (body, i) => body && `export function f${i}(a: number, b: number, r: Real): Real { ${body} }`,
  );
  return `${lines.join('\n')}\n`;
}

/** The random bodies from seed `first` on. A refused one is undefined. */
export function randomBodies(first: number, count: number) {
  const all = Array.from({ length: count }, (_, i) => randomBody(first + i));
  const refused = new Set(problemsOf(functionsOf(all) + PREAMBLE).map(({ location }) => location.line - 1));
  return all.map((body, i) => (refused.has(i) ? undefined : body));
}

/** The result of a call, and the state after it. The sign of a zero is left out. */
export function outcomeOf(build, name: string, args: readonly number[]) {
  build.reset();
  return [build[name](...args) + 0, ...Array.from({ length: OBSERVED }, (_, i) => build.observe(i) + 0)];
}

/** Calls each random function. A call that the checked build lets pass must agree with JavaScript in both builds. */
export function compareRandom({ script, plain, checked }, bodies: readonly (string | undefined)[], calls: number) {
  const tally = { refused: bodies.filter((body) => body === undefined).length, agreed: 0, trapped: 0, wrong: [] };
  for (const [i, body] of bodies.entries()) {
    for (const args of body === undefined ? [] : randomArguments(i, calls)) {
      let outcome;
      try {
        outcome = outcomeOf(checked, `f${i}`, args);
      } catch (error) {
        tally.trapped++;
        if (!error.message.endsWith(`program.ts:${i + 1})`) && !/^integer overflow.*program\.ts/.test(error.message))
          tally.wrong.push({ body, args, error: error.message });
        continue;
      }
      const [expected, ...results] = [outcomeOf(script, `f${i}`, args), outcome, outcomeOf(plain, `f${i}`, args)];
      const at = expected.findIndex((value, k) => results.some((result) => !Object.is(result[k], value)));
      if (at < 0) tally.agreed++;
      else tally.wrong.push({ body, args, at, values: [expected, ...results].map((each) => each[at]) });
    }
  }
  return tally;
}

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COMMAND, EXAMPLE, folderWith, gatefold, ROOT, withProgram } from '../support/files.js';

function serve(cwd, requests) {
  const input = requests.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))).join('\n');
  const { status, stdout } = spawnSync(process.execPath, [COMMAND, 'serve'], { cwd, input, encoding: 'utf8' });
  const [greeting, ...responses] = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([status, greeting]).toEqual([0, { protocol: 'gatefold', version: 1, gatefold: expect.any(String) }]);
  return responses;
}

it('answers in order, also where a plugin prints, and writes what a flow writes', () => {
  const plugin = `import { definePass } from 'gatefold';
    export default { passes: [definePass({ name: 'loud', summary: 'Prints', accepts: ['aig'], run: () => console.log('noise') })] };`;
  const folder = folderWith({ 'loud.mjs': plugin });
  const responses = serve(folder, [
    { id: 'a', command: 'open', file: EXAMPLE, plugins: ['./loud.mjs'] },
    { id: 2, command: 'apply', session: 1, steps: 'rewrite; loud', passes: true },
    { command: 'fork', session: 1 },
    { command: 'reset', session: 1 },
    { command: 'apply', session: 2, flow: 'fpga', params: { k: 4 } },
    { command: 'write', session: 2, file: 'served.blif' },
  ]);
  expect(responses.map(({ id, error }) => error ?? id)).toEqual(['a', 2, undefined, undefined, undefined, undefined]);
  expect(responses[1].result.passes.map(({ pass }) => pass)).toEqual(['rewrite', 'loud']);
  expect(responses[3].result.figures).toEqual(responses[0].result.figures);
  gatefold(folder, 'run', EXAMPLE, '-p', 'rewrite; fpga{k=4}', '-o', 'run.blif');
  expect(readFileSync(join(folder, 'served.blif'), 'utf8')).toBe(readFileSync(join(folder, 'run.blif'), 'utf8'));
});

it('names the cause of each bad request, and goes on', () => {
  const cases = [
    ['{"command":', 'not JSON'],
    ['[1]', 'must be an object'],
    [{}, "needs the field 'command'"],
    [{ command: 'constructor' }, "unknown command 'constructor'"],
    [{ command: 'open' }, "'open' needs the field 'file'"],
    [{ command: 'open', file: 'none.aig' }, 'none.aig: cannot read'],
    [{ command: 'open', file: EXAMPLE, seed: -1 }, "the field 'seed' of 'open' must be a whole number"],
    [{ command: 'open', file: EXAMPLE, constraints: { clockperiod: 1 } }, "did you mean 'clockPeriod'"],
    [{ command: 'apply', session: 2, steps: 'balance' }, 'no session 2 is open'],
    [{ command: 'apply', session: 1 }, 'give a flow or steps'],
    [{ command: 'apply', session: 1, steps: 'resub{cut-size=99}' }, 'cut-size'],
    [{ command: 'write', session: 1, file: 'out.what' }, 'out.what'],
  ];
  const last = { command: 'history', session: 1 };
  const [, ...responses] = serve(folderWith(), [
    { command: 'open', file: EXAMPLE },
    ...cases.map(([request]) => request),
    last,
  ]);
  expect(responses.pop().result.history).toEqual([]);
  expect(responses.map(({ error }) => error)).toEqual(
    cases.map(([, cause]) => ({ kind: 'input', message: expect.stringContaining(cause) })),
  );
});

it.skipIf(!withProgram('python3', '--version'))('passes the tests in Python', () => {
  const env = { ...process.env, PYTHONPATH: join(ROOT, 'python'), PYTHONDONTWRITEBYTECODE: '1' };
  const { stderr } = spawnSync('python3', ['-m', 'unittest', 'discover', '-s', 'test/stepwise'], {
    cwd: ROOT,
    env,
    encoding: 'utf8',
  });
  expect(stderr).toMatch(/^Ran [1-9]\d* tests[^]*^OK/m);
});

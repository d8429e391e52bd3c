import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ABC_NAMES } from '../../api/abc-names.js';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { definePass, formatDesign, readDesign, runFlow } from '../../index.js';
import { stepsOf } from '../../core/pass/registry.js';
import { builtin } from '../../passes/builtin.js';
import { EXAMPLE, folderWith } from '../support/files.js';

const design = readDesign(EXAMPLE);
const trace = ({ passes }) => passes.map(({ within, text }) => [...within, text].join(': '));
const runFile = (files, options = {}) => runFlow(design, { flow: join(folderWith(files), 'flow.yaml'), ...options });

async function refusal(running) {
  const error = await running.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error?.name).toBe('InputError');
  return error.message.replace(/[^\s']*gatefold-test-\w+./g, '');
}

describe('steps', () => {
  const yaml = `
version: 1
params: { k: 6 }
steps:
  - flow: sub/first.yaml
  - repeat: { max: 2, steps: [{ resub: { cut-size: 10 } }] }
  - best-of:
      by: [depth, size]
      branches:
        - [{ lut-map: { k: 2 } }]
        - [{ flow: { name: sub/map.yaml, params: { size: $k } } }]
`;
  const files = {
    'flow.yaml': yaml,
    'sub/first.yaml': 'steps:\n  - balance:\n',
    'sub/map.yaml': 'params: { size: 3 }\nsteps: [{ flow: first.yaml }, { lut-map: { k: $size } }]',
  };

  it('nest, with parameters passed down and files relative to their caller', async () => {
    const result = await runFile(files, { params: { k: 5 } });
    expect(trace(result)).toEqual([
      'balance',
      'round 1: resub{cut-size=10}',
      'round 2: resub{cut-size=10}',
      'branch 1: lut-map{k=2}',
      'branch 2: balance',
      'branch 2: lut-map{k=5}',
    ]);
    expect(result.passes.at(-1)).toMatchObject(result.after);
  });

  it('mean the same on one line', async () => {
    const steps =
      'balance; repeat{max=2}(resub{cut-size=10}); best-of{by=[depth, size]}(lut-map{k=2} | balance; lut-map{k=$k});';
    const [line, file] = [await runFlow(design, { steps, params: { k: 6 } }), await runFile(files)];
    expect(formatDesign(line.design, 'x.blif')).toEqual(formatDesign(file.design, 'x.blif'));
  });

  it('best-of keeps the best by its metrics, wherever that branch stands', async () => {
    for (const by of ['size', 'depth']) {
      const { passes, after } = await runFlow(design, {
        steps: `best-of{by=${by}}(lut-map{k=4,objective=area} | lut-map{k=4} | lut-map{k=2})`,
      });
      expect(passes[by === 'size' ? 0 : 1]).toMatchObject(after);
      expect(after[by]).toBeLessThan(passes[by === 'size' ? 1 : 0][by]);
    }
  });

  it('repeat stops at the first round without a gain, and undoes a loss', async () => {
    const { passes } = await runFlow(design, { steps: 'repeat{until=no-gain,by=size}(rewrite)' });
    expect(passes.map(({ size }, i) => size === passes[i - 1]?.size)).toEqual(
      passes.map((_, i) => i === passes.length - 1),
    );
    const lossy = await runFlow(design, { steps: 'compress2rs; repeat{until=no-gain}(lut-map; lower{to=aig})' });
    expect(lossy.passes).toHaveLength(20);
    expect(lossy.passes[19].size).toBeGreaterThan(lossy.after.size);
    expect(lossy.passes[17]).toMatchObject(lossy.after);
  });

  it('take the level mode from the step, then the caller, then the file', async () => {
    const seen: unknown[] = [];
    const plugins = [
      { passes: [definePass({ name: 'spy', summary: '', accepts: ['aig'], run: (_, o) => void seen.push(o.levels) })] },
    ];
    const nested = {
      'flow.yaml': 'levels: eager\nsteps: [spy, { spy: { levels: bounded } }, { flow: inner.yaml }]',
      'inner.yaml': 'steps: [spy]',
    };
    await runFile(nested, { plugins });
    await runFile(nested, { plugins, params: { levels: 'recompute' } });
    expect(seen).toEqual(['eager', 'bounded', 'eager', 'recompute', 'bounded', 'recompute']);
  });

  it('stop optimising at the time limit but still map', async () => {
    const result = await runFlow(design, { flow: 'fpga', timeout: 1e-9 });
    expect([result.timedOut, trace(result)]).toEqual([
      true,
      ['choices{snapshots=4}', 'lut-map{k=6,cuts=12,extra-inputs=2,edge-recovery=true}'],
    ]);
  });

  it('stop in the middle of a pass on an abort signal', async () => {
    const controller = new AbortController();
    const instrumentation = [{ progress: () => controller.abort(new Error('enough')) }];
    await expect(runFlow(design, { signal: controller.signal, instrumentation })).rejects.toThrow(/^enough$/);
  });
});

describe('a wrong flow is refused before any of it runs', () => {
  it.each([
    ['steps:\n  - balance\n  - rewrit', "flow.yaml:3:5: unknown pass 'rewrit'; did you mean 'rewrite'?"],
    [
      'steps:\n  - rewrite: { zero_gain: true }',
      "flow.yaml:2:16: 'rewrite' has no option 'zero_gain'; did you mean 'zero-gain'?",
    ],
    ['steps:\n  - lut-map: { k: 9 }', "flow.yaml:2:19: 'k' must be an integer from 2 to 8, not 9"],
    ['steps:\n  - rewrite: { zero-gain: yes }', "flow.yaml:2:27: 'zero-gain' must be true or false, not 'yes'"],
    ['steps:\n  - lut-map: { objective: aera }', "flow.yaml:2:27: 'objective' cannot be 'aera'; did you mean 'area'?"],
    ['params: { k: 1 }\nsteps: [{ fpga: { k: $k } }]', "flow.yaml:1:14: 'k' must be an integer from 2 to 8, not 1"],
    [
      'params: { size: 4 }\nsteps: [{ lut-map: { k: $szie } }]',
      "flow.yaml:2:25: unknown parameter 'szie'; did you mean 'size'?",
    ],
    ['levels: egaer\nsteps: [balance]', "flow.yaml:1:9: 'levels' cannot be 'egaer'; did you mean 'eager'?"],
    ['step: [balance]', "flow.yaml:1:1: a flow has no key 'step'; did you mean 'steps'?"],
    ['version: 2\nstages: []', 'flow.yaml:1:10: this Gatefold reads flows of version 1, not 2'],
    ['', 'flow.yaml:1:1: a flow must be a mapping'],
    ['version:\u00A01\nsteps: []', 'flow.yaml:1:9: a no-break space stands where YAML needs a plain one'],
    ['steps: balance', "flow.yaml:1:8: 'steps' must be a list"],
    [
      'steps:\n  - lut-map:\n    k: 4',
      "flow.yaml:2:5: a step is one name, with its options indented under it or in braces, as in 'lut-map: { k: 4 }'",
    ],
    [
      'steps:\n  - repeat: { until: no-gian, steps: [] }',
      `flow.yaml:2:22: 'until' cannot be "no-gian"; did you mean 'no-gain'?`,
    ],
    ['steps:\n  - repeat: { steps: [] }', "flow.yaml:2:5: 'repeat' needs 'max', 'until: no-gain' or both"],
    ['steps:\n  - best-of: { branches: [] }', "flow.yaml:2:26: 'branches' must not be empty"],
    [
      'steps:\n  - best-of: { branches: [[], [lut-map]] }',
      'flow.yaml:2:5: the branches end in different dialects (aig, lut), whose sizes do not compare',
    ],
    ['steps: [lower]', "flow.yaml:1:9: 'lower' needs the option 'to'"],
    ['steps: [balance, { lower: { to: lutt } }]', "flow.yaml:1:20: unknown dialect 'lutt'; did you mean 'lut'?"],
    ['steps: [dch]', "flow.yaml:1:9: unknown pass 'dch'; in place of ABC's 'dch' there is 'choices'"],
    [
      'steps: [strash]',
      "flow.yaml:1:9: unknown pass 'strash'; ABC's 'strash' is not needed, since lowerings are inserted",
    ],
    ['steps: [{ flow: resyn }]', "flow.yaml:1:17: unknown flow 'resyn'; did you mean 'resyn2'?"],
    ['steps: [{ flow: gone.yaml }]', "flow.yaml:1:17: cannot read 'gone.yaml': no such file or directory"],
    ['steps: [{ flow: flow.yaml }]', "flow.yaml:1:17: the flow 'flow.yaml' calls itself"],
    ['plugins: [./gone.js]\nsteps: []', "flow.yaml:1:11: cannot find the plugin './gone.js'"],
    ['steps: [balance]\nsteps: []', 'flow.yaml:2:1: Map keys must be unique'],
    ['steps: &s [{ repeat: { max: 1, steps: *s } }]', 'flow.yaml:1:1: a flow may nest at most 200 levels deep'],
    [
      'steps: [constructor]',
      expect.stringContaining("flow.yaml:1:9: unknown pass 'constructor'; expected one of: balance,"),
    ],
    [
      'steps: [blance, rsub]',
      "flow.yaml:1:9: unknown pass 'blance'; did you mean 'balance'?\nflow.yaml:1:17: unknown pass 'rsub'; did you mean 'resub'?",
    ],
  ])('%j', async (yaml, message) => {
    const started: unknown[] = [];
    const instrumentation = [{ beforeFlow: (figures) => started.push(figures) }];
    expect(await refusal(runFile({ 'flow.yaml': yaml }, { instrumentation }))).toEqual(message);
    expect(started).toEqual([]);
  });

  it.each([
    [{ steps: 'balance; rewrite{zerogain}' }, "-p:1:18: 'rewrite' has no option 'zerogain'; did you mean 'zero-gain'?"],
    [{ steps: 'lut-map{k=six}' }, "-p:1:11: 'k' must be an integer from 2 to 8, not 'six'"],
    [{ steps: 'lut-map{k=4' }, "-p:1:12: expected an option or '}', found the end"],
    [
      { steps: 'rewrite -z' },
      "-p:1:9: expected ';' between steps, found '-'; options are written as in rewrite{zero-gain=true}",
    ],
    [{ steps: 'repeat{mx=2}(balance)' }, "-p:1:8: 'repeat' has no key 'mx'; did you mean 'max'?"],
    [{ steps: 'flow{name=fpga,kk=4}' }, "-p:1:16: the flow has no parameter 'kk'; did you mean 'k'?"],
    [{ steps: 'flows/mine.yaml' }, "-p: 'flows/mine.yaml' is a file; give it with -f"],
    [{ flow: 'balance' }, "-f: 'balance' is no flow; give steps with -p"],
    [{ flow: 'fpga{k=4}' }, "-f: 'fpga{k=4}' is no flow; give steps with -p"],
    [{ steps: 'balance', params: { k: 4 } }, '--set k: no step uses $k'],
    [{ flow: 'fpga', params: { k: 12 } }, "--set k: 'k' must be an integer from 2 to 8, not 12"],
  ])('%j', async (options, message) => {
    expect(await refusal(runFlow(design, options))).toBe(message);
  });
});

it("answers each of ABC's names with a step that exists", () => {
  const steps = [...stepsOf(builtin).map(({ name }) => name), ...Object.keys(SHIPPED_FLOWS)];
  expect(steps).toEqual(expect.arrayContaining([...ABC_NAMES.values()]));
  expect(steps.filter((step) => ABC_NAMES.has(step))).toEqual([]);
});

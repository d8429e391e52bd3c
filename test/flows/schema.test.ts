import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { AJV_OPTIONS } from '../../core/flow/shape-validator.js';
import { optionsOf } from '../../core/pass/step.js';
import { objectionTo } from '../../core/pass/options.js';
import { stepsOf } from '../../core/pass/registry.js';
import { builtin } from '../../passes/builtin.js';
import { ROOT } from '../support/files.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const validate = new Ajv(AJV_OPTIONS).compile(JSON.parse(read('flow.schema.json')));

it('the schema for editors accepts the shipped flows and the example', () => {
  const flows = [...Object.values(SHIPPED_FLOWS), parse(read('examples/small-fpga.yaml'))];
  expect(flows.filter((flow) => !validate(flow))).toEqual([]);
  expect(Object.keys(SHIPPED_FLOWS)).toEqual(Object.values(SHIPPED_FLOWS).map((flow) => flow.name));
});

it('the schema agrees with the planner on every option', () => {
  for (const pass of stepsOf(builtin)) {
    for (const [name, declared] of Object.entries(optionsOf(pass))) {
      for (const value of [true, -1, 0, 2, 2.5, 8, 13, 65, 'area', 'eager', 'none']) {
        const accepted = validate({
          steps: [
            {
              [pass.name]: {
                ...(pass.holds && { [pass.holds]: pass.holds === 'branches' ? [[]] : [] }),
                ...(pass.name === 'lower' && { to: 'aig' }),
                ...(pass.name === 'partition' && { 'max-luts': 1, 'max-pins': 1 }),
                [name]: value,
              },
            },
          ],
        });
        expect([pass.name, name, value, accepted]).toEqual([
          pass.name,
          name,
          value,
          objectionTo(declared, value) === undefined,
        ]);
      }
    }
  }
});

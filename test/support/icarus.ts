/** Icarus Verilog as the judge of what a Verilog file does. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { currentYosys } from '../../bench/yosys.js';
import { writeDesign } from '../../index.js';
import { dice } from './networks.js';

function run(folder, program, args) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return stdout;
}

/**
 * The outputs of `top (input [inputs - 1:0] i, output [outputs - 1:0] o)` in 0, 1, x and z, after each of 600 steps. A step
 * changes one input, so no two race, and `i[0]` may be a clock. `sources` are arguments for `iverilog`.
 */
export function simulate(folder, sources, { inputs, outputs }) {
  const roll = dice(7);
  const steps = Array.from({ length: 600 }, () => roll(inputs)).map(
    (bit) => `#5 i[${bit}] = ~i[${bit}]; #5 $display("o=%b", o);`,
  );
  writeFileSync(
    join(folder, 'bench.v'),
    `module bench; reg [${inputs - 1}:0] i; wire [${outputs - 1}:0] o; top t (i, o);\ninitial begin #1 i[${inputs - 1}:1] = 0; #1 i[0] = 0;\n${steps.join('\n')}\nend endmodule\n`,
  );
  run(folder, 'iverilog', ['-g2012', '-s', 'bench', '-o', 'bench.vvp', ...sources, 'bench.v']);
  return [...run(folder, 'vvp', ['-n', 'bench.vvp']).matchAll(/^o=(.*)$/gm)].map((match) => match[1]);
}

/** As `simulate`, for a design. Yosys spells out its cells, since Icarus takes no start value from an attribute. */
export function simulateDesign(folder, design, shape, models = []) {
  writeDesign(design, join(folder, 'ours.v'), { onWarning() {} });
  if (!readFileSync(join(folder, 'ours.v'), 'utf8').includes('\\$_'))
    return simulate(folder, ['ours.v', ...models], shape);
  currentYosys('read_verilog -icells ours.v; proc -noopt; write_verilog -noattr spelled.v', folder);
  return simulate(folder, ['spelled.v', ...models], shape);
}

/** The outputs that ever differ where the reference is not x, and those for which it is always x, which would show nothing. */
export function differingOutputs(reference, ours) {
  const width = reference[0].length;
  return Array.from({ length: width }, (_, bit) => bit).filter((bit) => {
    const known = reference.flatMap((row, step) => (row.at(-1 - bit) === 'x' ? [] : [step]));
    return known.length === 0 || known.some((step) => reference[step].at(-1 - bit) !== ours[step].at(-1 - bit));
  });
}

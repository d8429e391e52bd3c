import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { readDesign, runFlow, writeDesign } from '../../index.js';
import { folderWith, ROOT } from './files.js';
import { lines } from './formats.js';

/** Ports pair by name, so this checks the names too. */
export const verdict = (a, b) => verdictOf(runAbc(`cec "${a}" "${b}"`, 120));

export async function resultOf(input, steps, file) {
  const output = join(folderWith(), file);
  const { design, after } = await runFlow(readDesign(input), { steps });
  writeDesign(design, output);
  return { output, after };
}

export const STAND_IN = join(ROOT, 'dist/gatefold-abc.cjs');

/** Runs `gatefold-abc`. `warnings` are without their label. */
export function gatefoldAbc(cwd: string, args: string[], input = '') {
  const { status, stdout, stderr } = spawnSync(process.execPath, [STAND_IN, ...args], { cwd, input, encoding: 'utf8' });
  return { status, stdout, stderr, warnings: stderr.match(/(?<=^warning: ).*/gm) ?? [] };
}

/**
 * One clock domain as VTR hands it over: the latches of the others are boxes, and a box without outputs holds each clock's name.
 * `q1` and `q2` are always equal, and `stuck` is always 0.
 */
export const VTR_DOMAIN = lines(
  '.model top¶.inputs clk a b c d e¶.outputs y z w¶.names unconn¶.names clk e gated¶11 1¶' +
    '.latch next q1 re clk 1¶.latch next q2 re clk 1¶.latch held stuck re clk 0¶.latch sum q3 re clk 0¶' +
    '.subckt latch_^_re_^_gated_^_0 I=q3 C=gated O=slow¶.subckt latch_^_re_^_slow_^_0 I=unconn C=slow O=slower¶' +
    '.subckt adder a=next b=slow cin=unconn cout=carry sumout=sum¶' +
    '.subckt CLOCK_GATING I=clk¶.subckt CLOCK_GATING I=gated¶.subckt CLOCK_GATING I=slow¶' +
    '.names a b c d q1 next¶11--0 1¶--111 1¶0-0-1 1¶.names stuck a held¶11 1¶' +
    '.names q1 q2 slower y¶110 1¶001 1¶.names carry stuck q3 z¶1-1 1¶-1- 1¶.names a b c d e slow w¶1-1-1- 1¶-0-0-0 1¶.end¶' +
    '.model adder¶.inputs a b cin¶.outputs cout sumout¶.blackbox¶.end¶' +
    ['gated', 'slow']
      .map((clock) => `.model latch_^_re_^_${clock}_^_0¶.inputs I C¶.outputs O¶.blackbox¶.end¶`)
      .join('') +
    '.model CLOCK_GATING¶.inputs I¶.blackbox¶.end',
);

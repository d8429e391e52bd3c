/** Yosys 0.69 lowers netlists to plain BLIF, and its ABC compares them from their start values. One process serves many. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Verdict, verdictOf } from '../abc.js';
import { CURRENT_YOSYS } from '../yosys.js';

export function runYosys(commands: readonly string[], directory: string): void {
  writeFileSync(join(directory, 'script.ys'), `${commands.join('\n')}\n`);
  const { status, stderr } = spawnSync(CURRENT_YOSYS, ['-q', '-w', '.', 'script.ys'], {
    cwd: directory,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`Yosys failed: ${stderr.trim()}`);
}

/**
 * The commands that write a flat design as BLIF with one implicit clock. In `steps`, clocks are plain inputs, so that edges, levels
 * and asynchronous controls all count. In `cycles`, every register loads in each step.
 */
export function lowering(time: 'steps' | 'cycles', file: string): string {
  const registers = time === 'steps' ? 'clk2fflogic' : 'async2sync; dffunmap';
  return `${registers}; simplemap; setundef -zero -undriven; opt_clean -purge; write_blif -noalias ${file}`;
}

/** Gives `value` to the latches without a start value. The added latch is for `dsec`, which refuses a design without any. */
function started(blif: string, value: number): string {
  return blif
    .replaceAll(/^(\.latch .*) [23]$/gm, `$1 ${value}`)
    .replace(/^\.end/m, '.latch $false spare.latch 0\n.end');
}

/** The verdict on each pair of files that `lowering` wrote. Unknown start values are all 0 in one proof, and all 1 in another. */
export function prove(pairs: readonly (readonly [string, string])[], directory: string): Verdict[] {
  const script = pairs.flatMap((files) => {
    const texts = files.map((file) => readFileSync(join(directory, file), 'utf8'));
    const values = texts.some((text) => /^\.latch .* [23]$/m.test(text)) ? [0, 1] : [0];
    const proofs = values.flatMap((value) => {
      const copies = files.map((file) => `${value}.${file}`);
      copies.forEach((copy, i) => writeFileSync(join(directory, copy), started(texts[i], value)));
      return ['echo @proof', `dsec -T 20 ${copies.join(' ')}`];
    });
    return ['echo @pair', ...proofs];
  });
  const { stdout } = spawnSync(`${CURRENT_YOSYS}-abc`, ['-s'], {
    cwd: directory,
    input: `${script.join('\n')}\nquit\n`,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const answers = stdout.split(/^@pair/m).slice(1);
  return pairs.map((_, i) => {
    const verdicts = (answers[i] ?? '')
      .split(/^@proof/m)
      .slice(1)
      .map(verdictOf);
    if (verdicts.includes('different')) return 'different';
    return verdicts.length === 0 || verdicts.includes('unchecked') ? 'unchecked' : 'equivalent';
  });
}

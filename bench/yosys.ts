/** Yosys as a reader of netlists that ABC cannot read, and as a maker of others. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runAbc, type Verdict, verdictOf } from './abc.js';

/** Yosys 0.69 or later. The `yosys` on the PATH may be an older one, which is a second judge. */
export const CURRENT_YOSYS = process.env.GATEFOLD_YOSYS ?? 'yosys';

export function hasCurrentYosys(): boolean {
  const [, major, minor] = /^Yosys (\d+)\.(\d+)/.exec(String(spawnSync(CURRENT_YOSYS, ['-V']).stdout)) ?? [];
  return Number(major) > 0 || Number(minor) >= 69;
}

export function currentYosys(script: string, cwd?: string): void {
  yosys(script, CURRENT_YOSYS, cwd);
}

export function yosys(script: string, program = 'yosys', cwd?: string): void {
  const { status, stderr } = spawnSync(program, ['-q', '-p', script], { encoding: 'utf8', cwd, maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`Yosys failed: ${stderr}`);
}

/** Yosys flattens two Verilog netlists, and writes beside them. ABC pairs their ports by name, and any registers by induction. */
export function sameByYosysAndAbc(a: string, b: string, liberty?: string): Verdict {
  const cells = liberty === undefined ? '' : `read_liberty -ignore_miss_func ${liberty}; `;
  const flatten = 'hierarchy -top top; flatten; techmap; opt_clean; dffunmap; aigmap; setundef -zero -init';
  for (const file of [a, b]) yosys(`${cells}read_verilog ${file}; ${flatten}; write_aiger -symbols ${file}.aig`);
  const sequential = runAbc(`dsec "${a}.aig" "${b}.aig"`, 60);
  return verdictOf(sequential.includes('has no latches') ? runAbc(`cec "${a}.aig" "${b}.aig"`, 60) : sequential);
}

/** ABC compares what each mapper was given with what it gave back, in the files that `abc -nocleanup` left in a folder. They are removed. */
export function checkMappingsIn(folder: string, liberty: string, limitSeconds: number): Verdict[] {
  const runs = readdirSync(folder).flatMap((name) => (name.startsWith('_tmp_yosys-abc-') ? join(folder, name) : []));
  const verdicts = runs
    .filter((run) => existsSync(join(run, 'input.blif')))
    .map((run) => runAbc(`read_lib "${liberty}"; read "${run}/output.blif"; cec "${run}/input.blif"`, limitSeconds))
    .map(verdictOf);
  for (const run of runs) rmSync(run, { recursive: true });
  return verdicts;
}

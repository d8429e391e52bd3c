/** Yosys as a reader of netlists that ABC cannot read, and as a maker of others. */
import { spawnSync } from 'node:child_process';
import { runAbc, type Verdict, verdictOf } from './abc.js';

export function yosys(script: string): void {
  const { status, stderr } = spawnSync('yosys', ['-q', '-p', script], { encoding: 'utf8' });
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

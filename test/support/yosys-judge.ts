import { join } from 'node:path';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { currentYosys } from '../../bench/yosys.js';

/**
 * Has Yosys write an AIG of the design that `reading` loads. Clocks become plain inputs, so edges, levels and asynchronous
 * controls all count. An unknown start value becomes 0.
 */
export function aigByYosys(folder: string, reading: string, file: string) {
  const lowering =
    'hierarchy -check -auto-top; proc; tribuf -logic; flatten; memory_collect; memory_map; techmap; opt_clean; clk2fflogic';
  currentYosys(
    `${reading}; ${lowering}; techmap; setundef -zero -undriven -init; aigmap; opt_clean; write_aiger -symbols ${file}`,
    folder,
  );
  return join(folder, file);
}

/** ABC's verdict on the designs that two scripts load. Ports pair by name. */
export function sameForYosys(folder: string, first: string, second: string) {
  const files = `"${aigByYosys(folder, first, 'first.aig')}" "${aigByYosys(folder, second, 'second.aig')}"`;
  const sequential = runAbc(`dsec ${files}`, 60);
  return verdictOf(sequential.includes('has no latches') ? runAbc(`cec ${files}`, 60) : sequential);
}

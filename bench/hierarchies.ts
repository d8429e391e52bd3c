/** Hierarchical timing correction beside that of the same netlist flattened. Yosys makes the netlists, and OpenSTA times the results. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { tally, type Verdict } from './abc.js';
import { delayByOpenSta } from './opensta.js';
import { gatefoldCommand, geometricMean, reportOf } from './process.js';
import { sameByYosysAndAbc, yosys } from './yosys.js';

const RTL = fileURLToPath(new URL('rtl', import.meta.url));
/** The last steps of the flow `asic`. */
export const FLAT_CORRECTION =
  'correct-timing{driver=quick,wide-rewiring=false}; correct-timing{driver=critical,rounds=4,wide-rewiring=false}; correct-timing{driver=non-critical,rounds=3,wide-rewiring=false}';

/** `design` is a file of bench/rtl. */
export function synthesise(design: string, liberty: string, output: string): void {
  const mapping = `dfflibmap -liberty ${liberty}; abc -liberty ${liberty}; splitnets; opt_clean -purge`;
  yosys(`read_verilog ${join(RTL, design)}; synth -top top; ${mapping}; write_verilog -noattr ${output}`);
}

interface Row {
  readonly name: string;
  readonly delay: number;
  readonly area: number;
  readonly falls: number;
  readonly verdict: Verdict;
}

function compare(design: string, liberty: string, name: string, directory: string): Row {
  const [mapped, flat, kept] = ['mapped', 'flat', 'kept'].map((stage) => join(directory, `${name}.${stage}.v`));
  synthesise(design, liberty, mapped);
  const reference = reportOf(gatefoldCommand(mapped, FLAT_CORRECTION, flat, liberty));
  const own = reportOf(gatefoldCommand(mapped, 'correct-hierarchy', kept, liberty));
  const delays = own.passes.map(({ delay = NaN }) => delay);
  const falls = delays.filter((delay, i) => !(delay <= (delays[i - 1] ?? delay))).length;
  const [flatDelay, ownDelay] = [flat, kept].map((file) => delayByOpenSta(file, liberty));
  const [delay, area] = [ownDelay / flatDelay, (own.after.area ?? NaN) / (reference.after.area ?? NaN)];
  const verdict = sameByYosysAndAbc(mapped, kept, liberty);
  console.log(
    `${name}: ${own.after.size} cells, delay ${delays[0].toFixed(3)} -> ${ownDelay.toFixed(3)}, flat ${flatDelay.toFixed(3)}; delay ${delay.toFixed(3)} and area ${area.toFixed(3)} of flat; ${delays.length - 2} rounds, slack fell in ${falls}; ${own.seconds.toFixed(1)} s, flat ${reference.seconds.toFixed(1)} s; ${verdict}`,
  );
  return { name, delay, area, falls, verdict };
}

export function compareHierarchies(data: string, pattern: RegExp, directory: string): string[] {
  const rows = ['nangate45_typ', 'sky130hd_tt'].flatMap((library) => {
    const liberty = join(directory, `${library}.lib`);
    writeFileSync(liberty, gunzipSync(readFileSync(join(data, `liberty/${library}.lib.gz`))));
    return readdirSync(RTL)
      .filter((name) => name.endsWith('.v'))
      .map((design) => [design, `${design.slice(0, -2)}-${library}`])
      .filter(([, name]) => pattern.test(name))
      .map(([design, name]) => compare(design, liberty, name, directory));
  });
  const [delay, area] = (['delay', 'area'] as const).map((key) =>
    geometricMean(rows.map((row) => row[key])).toFixed(3),
  );
  const worst = Math.max(...rows.map((row) => row.delay)).toFixed(3);
  const falls = rows.reduce((sum, row) => sum + row.falls, 0);
  return [
    `hierarchy: delay ${delay} of flat, at worst ${worst}; area ${area}; the slack fell in ${falls} rounds`,
    tally(rows),
  ];
}

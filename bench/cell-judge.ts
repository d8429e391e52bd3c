/** The figures of a netlist of cells, from OpenSTA and from the text of the library, with no code of Gatefold's. */
import { readFileSync } from 'node:fs';
import { runOpenSta, slackReport, slacksIn } from './opensta.js';
import type { Recipes } from './recipes.js';

/** Longer than any path, in nanoseconds. */
const AMPLE_PERIOD = 100;

export interface Judged {
  readonly period: number;
  readonly area: number;
  /** The drivers over their maximum load, and the pins over their maximum transition. Clock nets are not counted. */
  readonly violations: number;
}

/** An ideal clock and no delay at the ports. Debian's OpenSTA lacks `all_inputs -no_clocks`. */
export function constraintsAt({ design, library }: Recipes, period: number): string {
  return `set clock [get_ports ${design.clock}]
create_clock -name clock -period ${period} $clock
set inputs [lsearch -all -inline -not -exact [all_inputs] $clock]
set_input_delay 0 -clock clock $inputs
set_output_delay 0 -clock clock [all_outputs]
set_driving_cell -lib_cell ${library.driver} $inputs
set_load ${library.femtofarads / library.femtofaradsInUnit} [all_outputs]
`;
}

/** The text of each cell, by its name. */
function cellsIn(liberty: string): Map<string, string> {
  const [, ...parts] = readFileSync(liberty, 'latin1').split(/\bcell *\("?(\w+)"?\)/);
  return new Map(parts.flatMap((name, i) => (i % 2 === 0 ? [[name, parts[i + 1]] as const] : [])));
}

/** Tcl that prints a line for each driver with more load than its `max_capacitance`. */
function overloadReport(cells: ReadonlyMap<string, string>, femtofaradsInUnit: number): string {
  const limits = [...cells].flatMap(([name, text]) =>
    text
      .split(/\bpin *\("?/)
      .map((pin) => [/^\w+/.exec(pin)?.[0], /\bmax_capacitance\s*:\s*([\d.]+)/.exec(pin)?.[1]])
      .flatMap(([pin, limit]) =>
        limit === undefined ? [] : `${name}/${pin} ${Number(limit) * femtofaradsInUnit}e-15`,
      ),
  );
  return `array set limits {${limits.join(' ')}}
foreach pin [get_pins */*] {
  set key [get_property [$pin instance] ref_name]/[$pin port_name]
  if {![info exists limits($key)] || [$pin net] == "NULL"} continue
  if {[[$pin net] capacitance rise [sta::cmd_corner] max] > 1.00001 * $limits($key)} { puts "[get_full_name $pin] (VIOLATED)" }
}`;
}

export function judge(recipes: Recipes, netlist: string, withLimits = true): Judged {
  const { liberty, design, library } = recipes;
  const cells = cellsIn(liberty);
  const limits = [
    overloadReport(cells, library.femtofaradsInUnit),
    'report_check_types -max_transition -all_violators',
  ];
  const commands = [constraintsAt(recipes, AMPLE_PERIOD), slackReport('max', 1), ...(withLimits ? limits : [])];
  const output = runOpenSta([liberty], netlist, design.top, commands.join('\n'));
  const areas = new Map([...cells].map(([name, text]) => [name, Number(/\barea\s*:\s*([\d.]+)/.exec(text)?.[1] ?? 0)]));
  let area = 0;
  for (const [, type] of readFileSync(netlist, 'latin1').matchAll(/^ +(?:\(\*.*?\*\) )*(\w+) \S+ +\(/gm))
    area += areas.get(type) ?? 0;
  return {
    period: AMPLE_PERIOD - Math.min(...slacksIn(output, 'max').values()),
    area,
    violations: output.match(/\(VIOLATED\)/g)?.length ?? 0,
  };
}

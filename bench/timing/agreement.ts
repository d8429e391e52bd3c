/** The slack of every endpoint, by Gatefold's timer and by OpenSTA. */
import { Technology } from '../../analyses/cells/technology.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import { timeDesign } from '../../api/timing.js';
import { readDesign, readLibrary } from '../../index.js';
import { runOpenSta, slackReport, slacksIn } from '../opensta.js';

/** A share of the shortest clock period. */
export const TOLERANCE = 0.01;

export interface TimedFiles {
  readonly liberty: string;
  readonly netlist: string;
  readonly top: string;
  readonly sdc: string;
  /** What OpenSTA runs before the SDC file. */
  readonly preamble?: string;
  readonly isJudged?: (check: SlackPair['check'], point: string) => boolean;
}

/** The slacks of one check. Both are shares of the shortest clock period, and one is absent if that timer does not time the endpoint. */
export interface SlackPair {
  readonly check: 'setup' | 'hold';
  readonly point: string;
  readonly own?: number;
  readonly peer?: number;
}

export interface Comparison {
  readonly report: TimingReport;
  readonly warnings: readonly string[];
  readonly pairs: readonly SlackPair[];
}

/** Debian's OpenSTA lacks `all_inputs -no_clocks`. */
const SHIM = `rename all_inputs every_input
proc all_inputs {args} {
  set clocked {}
  if {$args == "-no_clocks"} { foreach clock [all_clocks] { foreach pin [$clock sources] { lappend clocked [get_full_name $pin] } } }
  return [lmap port [every_input] { if {[get_full_name $port] in $clocked} continue; set port }]
}`;

/** Infinite if only one timer has the endpoint. */
export function deviationOf({ own, peer }: Pick<SlackPair, 'own' | 'peer'>): number {
  return own === undefined || peer === undefined ? Infinity : Math.abs(own - peer);
}

export async function compareSlacks(
  { liberty, netlist, top, sdc, preamble = '', isJudged }: TimedFiles,
  seconds?: number,
): Promise<Comparison> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const library = await readLibrary([liberty]);
  const design = readDesign(netlist, { library, top });
  const technology = new Technology(library, constraintsOf({ sdc }, warn, { design, library }));
  const report = timeDesign(design, technology, warn, true);
  if (report?.clocks === undefined) throw new Error(`${netlist} is not timed under a clock`);
  const period = Math.min(...report.clocks.map((clock) => clock.period));
  const output = runOpenSta(
    [liberty],
    netlist,
    top,
    [SHIM, preamble, `source {${sdc}}`, slackReport('max'), slackReport('min')].join('\n'),
    seconds,
  );
  const pairs = (['setup', 'hold'] as const).flatMap((check) => {
    const own = new Map<string, number>();
    for (const { point, [check === 'setup' ? 'slack' : 'holdSlack']: slack } of report.endpoints ?? [])
      if (slack !== undefined) own.set(point, slack / period);
    const peer = new Map<string, number>();
    for (const [point, slack] of slacksIn(output, check === 'setup' ? 'max' : 'min'))
      peer.set(point.replaceAll('\\', ''), slack / library.electrical.timeUnit / period);
    return [...new Set([...own.keys(), ...peer.keys()])]
      .filter((point) => isJudged?.(check, point) !== false)
      .map((point) => ({ check, point, own: own.get(point), peer: peer.get(point) }));
  });
  return { report, warnings, pairs };
}

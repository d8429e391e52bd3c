/** The commands that print figures. Their labels are ABC's, since flows search the log for them. */
import type { Design } from '../../core/ir/design.js';
import { summarize } from '../../core/ir/summary.js';
import { print } from '../cli/terminal.js';
import { describeTiming } from '../cli/timing-report.js';
import type { Command } from './command.js';
import type { Report } from './session.js';

const printStatistics: Report = (design, timing) => {
  const { name, inputs, outputs, registers, size, depth } = summarize(design);
  print(`${name}: i/o = ${inputs}/${outputs}  lat = ${registers}  nd = ${size}  lev = ${depth}`);
  if (timing !== undefined) print(describeTiming(timing).join('\n'));
};

function printRegisters({ interface: { registers } }: Design): void {
  const count = (value: 0 | 1 | 'unknown'): number => registers.filter(({ reset }) => reset === value).length;
  print(`Total latches = ${registers.length}. Init0 = ${count(0)}. Init1 = ${count(1)}. InitDC = ${count('unknown')}.`);
}

/** The seconds from the start of the process to the last `time`. */
let lastTime = 0;

function printTime(isQuiet: boolean): void {
  const now = performance.now() / 1000;
  if (!isQuiet) print(`elapse: ${(now - lastTime).toFixed(2)} seconds, total: ${now.toFixed(2)} seconds`);
  lastTime = now;
}

function reports(report: Report): Pick<Command, 'continuesRecipe' | 'run'> {
  return { continuesRecipe: true, run: (session) => session.report(report) };
}

export const REPORT_COMMANDS: readonly Command[] = [
  { names: 'print_stats', needless: 'fltmpgscu', omitted: 'bd', ...reports(printStatistics) },
  { names: '&ps', needless: 'tpcnlmasozxb', omitted: 'D:', ...reports(printStatistics) },
  { names: 'stime', needless: 'X:capt', omitted: 'd', ...reports(printStatistics) },
  { names: 'print_latch', needless: 's', ...reports(printRegisters) },
  {
    names: 'time',
    applied: 'c',
    continuesRecipe: true,
    run(session, args) {
      const report = (): void => printTime(args.has('c'));
      return session.source === undefined ? report() : session.report(report);
    },
  },
];

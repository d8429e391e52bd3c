/** OpenSTA as the judge of timing. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const PERIOD = 1000;

/** Every port is timed against one clock, which is the port `clk` if there is one. */
export function constraintsFor(verilog: string, extra = ''): string {
  const clock = /\binput\b[^;]*\bclk\b/.test(verilog) ? ' [get_ports clk]' : '';
  return `create_clock -name core -period ${PERIOD}${clock}
set_input_delay 0 -clock core [all_inputs]
set_output_delay 0 -clock core [all_outputs]
${extra}
`;
}

/** The shortest clock period of a netlist's module `top`, or else of its first, in the library's unit. */
export function delayByOpenSta(netlist: string, liberty: string, extra = ''): number {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-sta-'));
  try {
    const verilog = readFileSync(netlist, 'utf8');
    // ABC names the module after the path of its input.
    writeFileSync(
      join(folder, 'top.v'),
      /^module top\b/m.test(verilog) ? verilog : verilog.replace(/^module\s+\S+\s*\(/m, 'module top ('),
    );
    const script = `read_liberty {${resolve(liberty)}}\nread_verilog top.v\nlink_design top\n${constraintsFor(verilog, extra)}report_checks -digits 6\nexit\n`;
    writeFileSync(join(folder, 'run.tcl'), script);
    const { stdout } = spawnSync('sta', ['-no_splash', 'run.tcl'], { cwd: folder, encoding: 'utf8', input: '' });
    const arrival = /(\S+) +data arrival time/.exec(stdout);
    if (arrival === null || /^Error/m.test(stdout)) throw new Error(`OpenSTA cannot time ${netlist}: ${stdout}`);
    const margins = [...stdout.matchAll(/(\S+) +\S+ +(?:library setup time|output external delay)/g)];
    return margins.reduce((sum, [, margin]) => sum - Number(margin), Number(arrival[1]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** OpenSTA has crashed, or has run out of time. */
export class OpenStaFailure extends Error {}

/** Runs commands on a linked netlist, and returns what OpenSTA prints. An error, or a cell that it cannot link, throws. */
export function runOpenSta(
  libraries: readonly string[],
  netlist: string,
  top: string,
  commands: string,
  seconds = 600,
): string {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-sta-'));
  try {
    const reading = libraries.map((file) => `read_liberty {${resolve(file)}}\n`).join('');
    const script = `${reading}read_verilog {${resolve(netlist)}}\nlink_design {${top}}\n${commands}\nexit\n`;
    writeFileSync(join(folder, 'run.tcl'), script);
    const options = { cwd: folder, encoding: 'utf8', input: '', maxBuffer: 2 ** 28, timeout: 1000 * seconds } as const;
    const { stdout, signal } = spawnSync('sta', ['-no_splash', 'run.tcl'], options);
    if (signal !== null)
      throw new OpenStaFailure(`OpenSTA ${signal === 'SIGTERM' ? 'does not finish' : 'crashes'} on ${netlist}`);
    const fault = /^Error.*|.*black box.*/m.exec(stdout);
    if (fault !== null) throw new Error(`OpenSTA cannot time ${netlist}: ${fault[0]}`);
    return stdout;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The command after which `slacksIn` finds the slack of each endpoint, or with `count` that of the worst few. */
export function slackReport(check: 'max' | 'min', count = 1_000_000): string {
  return `foreach end [find_timing_paths -path_delay ${check} -group_count ${count}] { puts "${check} [get_full_name [[$end vertex] pin]] [$end slack]" }`;
}

/** In nanoseconds, by the name of the endpoint. */
export function slacksIn(output: string, check: 'max' | 'min'): Map<string, number> {
  const slacks = new Map<string, number>();
  for (const [, name, seconds] of output.matchAll(new RegExp(`^${check} (\\S+) (\\S+)$`, 'gm')))
    slacks.set(name, Math.min(1e9 * Number(seconds), slacks.get(name) ?? Infinity));
  return slacks;
}

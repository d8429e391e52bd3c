/** Icarus Verilog simulates many generated netlists at once, under stimuli that are free of races. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Bus, Choices, isActiveLow, PINS, SHARED_PINS } from './body.js';
import { MODELS } from './cells.js';
import { type GeneratedModule, TOP } from './generator.js';

const STEPS = 200;
const DATA_BITS = 8;

export interface Simulated {
  readonly verilog: string;
  /** The module whose ports it has. */
  readonly top: GeneratedModule;
  /** Whether each bit of a bus is a port, such as `\a[3] `. */
  readonly isSplit: boolean;
}

/**
 * Each step changes the data, or else one other pin. Controls are released from the weakest on, because an `always` block does
 * not notice that a weaker one is left. Clocks begin as x, since a value at time 0 would be an edge that races the start values.
 */
function stimuli(): string[] {
  const choices = new Choices(0);
  const active = new Set<string>();
  const level = (pin: string): string => `${pin} = ${Number(active.has(pin) !== isActiveLow(pin))};`;
  const toggle = (pin: string): string => {
    if (!active.delete(pin)) active.add(pin);
    return level(pin);
  };
  const data = (): string => `data = ${choices.below(2 ** DATA_BITS)};`;
  const steps = [
    [...PINS.gates, ...PINS.controls, ...PINS.stable].map(level).join(' ') + data(),
    ...PINS.clocks.map(level),
  ];
  while (steps.length < STEPS) {
    const weakest = PINS.controls.findLast((pin) => active.has(pin));
    const kind = choices.below(10);
    if (kind < 4) steps.push(toggle(choices.pick(PINS.clocks)));
    else if (kind < 5) steps.push(toggle(choices.pick(PINS.gates)));
    else if (kind < 7) steps.push(data());
    else if (kind < 9) steps.push(toggle(weakest ?? choices.pick(PINS.stable)));
    else if (steps.length > STEPS / 5) {
      const idle = choices.shuffle(PINS.controls.filter((pin) => !active.has(pin)));
      steps.push(...idle.slice(0, 1 + choices.below(3)).map(toggle));
    }
  }
  return steps;
}

function instanceOf({ top, isSplit }: Simulated, id: number): string {
  const connect = (buses: readonly Bus[], net: string): string[] => {
    let at = 0;
    return buses.flatMap(({ name, bits }) => {
      const nets = bits.map(() => `${net}[${at++}]`);
      return isSplit ? bits.map((bit, i) => `.\\${bit} (${nets[i]})`) : `.${name}({${nets.join(', ')}})`;
    });
  };
  const pins = [
    ...SHARED_PINS.map((pin) => `.${pin}(${pin})`),
    ...connect(top.inputs, 'data'),
    ...connect(top.outputs, `y${id}`),
  ];
  return `wire [0:${top.outputs.flatMap(({ bits }) => bits).length - 1}] y${id};\nd${id}_${TOP} u${id} (${pins.join(', ')});`;
}

/**
 * Makes every register wait until its clock and controls have settled. Yosys puts logic before the controls of a register that has
 * several, and any optimiser may give that logic a hazard.
 */
function withoutGlitches(verilog: string): string {
  let count = 0;
  return verilog
    .replaceAll(/always @(\*|\(\*\))/g, 'always @* #1')
    .replaceAll(/always @\(([^)]*edge [^)]*)\)/g, (_, list: string) => {
      const events = list
        .split(/, | or /)
        .map((event) => ({ edge: event.slice(0, 7), signal: event.slice(8), net: `settled${count++}` }));
      const filters = events.map(({ signal, net }) => `wire ${net}; assign #1 ${net} = ${signal} ; `);
      return `${filters.join('')}always @(${events.map(({ edge, net }) => `${edge} ${net}`).join(', ')})`;
    });
}

function run(program: string, args: readonly string[], cwd: string): string {
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 120_000,
  });
  if (status === 0) return stdout;
  const errors = stderr.split('\n').filter((line) => /error|sorry|assert/i.test(line));
  throw new Error(`${program} failed: ${errors.slice(0, 3).join(' ')}`);
}

/** For each design, the bits of its outputs after every step, as one string. `directory` has Yosys's `simcells.v`. */
export function simulate(designs: readonly Simulated[], directory: string): string[] {
  if (designs.length === 0) return [];
  const source = [
    '`define MODELS',
    readFileSync(join(directory, 'simcells.v'), 'utf8'),
    MODELS,
    ...designs.map(({ verilog }, id) => verilog.replaceAll(/\bm_/g, `d${id}_m_`)),
    `module bench; reg ${SHARED_PINS.join(', ')}; reg [${DATA_BITS - 1}:0] data;`,
    ...designs.map(instanceOf),
    `task show; #1000 $display("${designs.map(() => '%b').join(' ')}", ${designs.map((_, id) => `y${id}`).join(', ')}); endtask`,
    'initial begin #1;',
    ...stimuli().map((step) => `${step} show;`),
    'end endmodule\n',
  ];
  writeFileSync(join(directory, 'bench.v'), withoutGlitches(source.join('\n')));
  run('iverilog', ['-s', 'bench', '-o', 'bench.vvp', 'bench.v'], directory);
  const rows = run('vvp', ['-n', 'bench.vvp'], directory)
    .trim()
    .split('\n')
    .map((row) => row.split(' '));
  return designs.map((_, id) => rows.map((row) => row[id]).join(''));
}

export interface Agreement {
  readonly bits: number;
  /** The bits that are 0 or 1 in both. */
  readonly compared: number;
  /** The position of the first difference in the traces. */
  readonly difference?: number;
}

/** With `isExact`, an x or z in either trace is a difference too. */
export function compareTraces(expected: string, actual: string, isExact: boolean): Agreement {
  let compared = 0;
  let difference: number | undefined;
  for (let i = 0; i < expected.length; i++) {
    const areKnown = expected[i] <= '1' && actual[i] <= '1';
    if (areKnown) compared++;
    if (areKnown ? expected[i] !== actual[i] : isExact) difference ??= i;
  }
  return { bits: expected.length, compared, difference };
}

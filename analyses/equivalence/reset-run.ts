/**
 * Looks for a difference that no pairing of registers could explain away: random runs of two designs from reset, in three-valued
 * logic, so that what they show holds for any unknown start value and any output of a box.
 */
import { patternWord } from '../../core/analysis/simulator.js';
import type { Design } from '../../core/ir/design.js';
import type { Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { lowestBit, randomWord } from '../../core/support/bits.js';
import { InputError } from '../../core/support/errors.js';
import type { Wave } from '../../formats/vcd.js';
import { comparable, type Sides } from '../pairing/comparable.js';
import type { Ports } from '../pairing/ports.js';
import { clockingFault } from './clocks.js';
import { asAig } from './miter.js';

/** Each has 32 runs. A run's inputs lean the same way throughout, so that some runs leave a reset alone for long. */
const BATCHES = 8;
const MAX_CYCLES = 256;
const MAX_EVALUATIONS = 2e8;

export type Waves = Readonly<Record<'inputs' | 'registers' | 'outputs', readonly Wave[]>>;

export interface Difference {
  readonly output: string;
  /** Counts from 0. */
  readonly cycle: number;
  /** The signals of each design, with a 0 or 1 for each cycle. */
  readonly a: Waves;
  readonly b: Waves;
}

/** 32 runs of one design. A literal is 1 in the runs that `ones[literal]` has, and unknown where neither it nor its complement is. */
class Runs {
  readonly ones: Int32Array;
  private readonly gates: Int32Array;

  constructor(
    readonly design: Design,
    readonly network: Network,
  ) {
    this.ones = new Int32Array(2 * network.size);
    this.gates = sortGates(network).view();
  }

  /** With `zeroes`, what is unknown is 0. */
  start(zeroes: boolean): void {
    const { inputs, registers } = this.design.interface;
    this.ones[1] = -1;
    for (let i = inputs.length; i < this.network.inputs.length; i++) {
      const reset = registers.at(i - inputs.length)?.reset ?? 'unknown';
      this.set(i, -Number(reset === 1), -Number(reset === 0 || (zeroes && reset === 'unknown')));
    }
  }

  set(input: number, one: number, zero: number): void {
    const node = this.network.inputs.items[input];
    [this.ones[2 * node], this.ones[2 * node + 1]] = [one, zero];
  }

  evaluate(): void {
    const { ones, gates } = this;
    const { fanins } = this.network;
    for (let i = 0; i < gates.length; i++) {
      const slot = 2 * gates[i];
      ones[slot] = ones[fanins[slot]] & ones[fanins[slot + 1]];
      ones[slot + 1] = ones[fanins[slot] ^ 1] | ones[fanins[slot + 1] ^ 1];
    }
  }

  clock(): void {
    const { inputs, outputs, registers } = this.design.interface;
    const nexts = registers.map((_, i) => this.network.driver(outputs.length + i));
    const [ones, zeroes] = [0, 1].map((flip) => nexts.map((next) => this.ones[next ^ flip]));
    ones.forEach((one, i) => this.set(inputs.length + i, one, zeroes[i]));
  }
}

/** Runs one batch, and stops after the cycle for which `visit` returns true. */
function runBatch(
  runs: readonly Runs[],
  pairing: Ports,
  seed: number,
  cycles: number,
  visit: (cycle: number) => boolean,
): void {
  for (let cycle = 0; cycle < cycles; cycle++) {
    pairing.inputs.forEach(({ a, b }, port) => {
      // A third of the runs are uniform. In the others an input leaves its usual value in one cycle of eight.
      const usual = randomWord(seed, port, -1);
      const uniform = cycle === 0 ? -1 : 0x49249249;
      const word =
        (patternWord(seed, port, 4 * cycle) & uniform) | ((patternWord(seed, port, 4 * cycle + 2) ^ usual) & ~uniform);
      [a, b].forEach((input, side) => input < 0 || runs[side].set(input, word, ~word));
    });
    for (const run of runs) run.evaluate();
    if (visit(cycle)) return;
    for (const run of runs) run.clock();
  }
}

function wavesOf(runs: readonly Runs[], pairing: Ports, seed: number, last: number, bit: number): Waves[] {
  const signals = runs.map(({ design: { interface: boundary }, network }) => {
    const waves = (
      names: readonly (string | undefined)[],
      letter: string,
      literalOf: (i: number) => number,
    ): { name: string; values: string; literal: number }[] =>
      names.map((name, i) => ({ name: name ?? `${letter}${i}`, values: '', literal: literalOf(i) }));
    const inputAt = (i: number): number => 2 * network.inputs.items[i];
    return {
      inputs: waves(boundary.inputs, 'i', inputAt),
      registers: waves(
        boundary.registers.map(({ name }) => name),
        'l',
        (i) => inputAt(boundary.inputs.length + i),
      ),
      outputs: waves(boundary.outputs, 'o', (i) => network.driver(i)),
    };
  });
  for (const run of runs) run.start(true);
  runBatch(runs, pairing, seed, last + 1, () => {
    signals.forEach((groups, side) => {
      for (const wave of Object.values(groups).flat()) wave.values += (runs[side].ones[wave.literal] >> bit) & 1;
    });
    return false;
  });
  const plain = (waves: readonly Wave[]): Wave[] => waves.map(({ name, values }) => ({ name, values }));
  return signals.map(({ inputs, registers, outputs }) => ({
    inputs: plain(inputs),
    registers: plain(registers),
    outputs: plain(outputs),
  }));
}

/** Undefined unless both have one clock, and no don't-cares or constraints that a run would have to respect. */
function inCycles(designs: Sides<Design>): Design[] | undefined {
  const isRestricted = ({ interface: { dontCares, properties } }: Design): boolean =>
    dontCares !== undefined || properties.some(({ kind }) => kind === 'constraint');
  if (designs.some(isRestricted)) return undefined;
  try {
    const opened = comparable(designs, { inCycles: true, warn() {} }).map(({ design }) => design);
    return opened.every((design) => clockingFault(design) === undefined) ? opened : undefined;
  } catch (error) {
    // An asynchronous reset that depends on its own register is a loop once it is logic.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** It compares the output ports. In the run that it returns, what is unknown is 0. */
export function differenceFromReset(
  designs: Sides<Design>,
  pairing: Ports,
  dialects: readonly Dialect[],
  seed: number,
): Difference | undefined {
  const runs = inCycles(designs)?.map((design) => new Runs(design, asAig(design.network, dialects)));
  if (runs === undefined) return undefined;
  const [left, right] = runs;
  const outputs = pairing.outputs.filter(({ a, b }) => a >= 0 && b >= 0 && a < left.design.interface.outputs.length);
  const size = left.network.size + right.network.size;
  const cycles = Math.max(8, Math.min(MAX_CYCLES, Math.floor(MAX_EVALUATIONS / BATCHES / size)));
  let found: { output: string; cycle: number; run: number } | undefined;
  for (let batch = 0; batch < BATCHES; batch++) {
    const own = randomWord(seed, batch, 0);
    for (const run of runs) run.start(false);
    runBatch(runs, pairing, own, cycles, (cycle) => {
      for (const { name, a, b } of outputs) {
        const [x, y] = [left.network.driver(a), right.network.driver(b)];
        const differing = (left.ones[x] & right.ones[y ^ 1]) | (left.ones[x ^ 1] & right.ones[y]);
        if (differing !== 0) found ??= { output: name, cycle, run: lowestBit(differing) };
      }
      return found !== undefined;
    });
    if (found === undefined) continue;
    const [a, b] = wavesOf(runs, pairing, own, found.cycle, found.run);
    return { output: found.output, cycle: found.cycle, a, b };
  }
  return undefined;
}

import type { Meter } from '../../../core/sat/cone/meter.js';
import { randomWord, type Real } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';
import type { Classes } from './classes.js';
import { States } from './states.js';
import type { Unrolling } from './unrolling.js';

/** A run goes on at random until so many cycles in a row have split nothing. */
const PATIENCE = 3;

/** Splits classes by a solver's counterexamples, up to 32 at once. */
export class Refiner {
  private readonly states: States;
  /** The inputs of each cycle, and then the first state. */
  private readonly patterns: Int32Array;
  private waiting = 0;
  private draws = 0;
  private lastRun: Real = 0;

  constructor(
    private readonly machine: Machine,
    private readonly meter: Meter,
    private readonly depth: number,
    private readonly seed: number,
  ) {
    this.states = new States(machine, 1);
    this.patterns = new Int32Array((depth + 1) * machine.inputs + machine.registers);
  }

  /** Whether the solver has worked about as long as a simulation would take. */
  get isDue(): boolean {
    return this.waiting === 32 || this.meter.ticks - this.lastRun > 2 * this.machine.size;
  }

  /**
   * Records the solver's counterexample up to cycle `last` in the next free bit. The later bits get it too, with random
   * last inputs.
   */
  record(unrolling: Unrolling, last: number): void {
    const { patterns } = this;
    const { inputs, registers, firstRegister } = this.machine;
    const seed = randomWord(this.seed, 2, ++this.draws) | 1;
    const free = -1 << this.waiting;
    for (let frame = 0; frame <= last; frame++) {
      for (let i = 0, at = frame * inputs; i < inputs; i++, at++) {
        const noise = frame === last ? randomWord(seed, 1, i) & (free << 1) : 0;
        patterns[at] = (patterns[at] & ~free) | ((-unrolling.leafValue(frame, 1 + i, seed) ^ noise) & free);
      }
    }
    for (let i = 0, at = (this.depth + 1) * inputs; i < registers; i++, at++)
      patterns[at] = (patterns[at] & ~free) | (-unrolling.leafValue(0, firstRegister + i, seed) & free);
    this.waiting++;
    this.meter.spend(2 * patterns.length);
  }

  refine(classes: Classes, last: number): void {
    const { states, patterns } = this;
    const { inputs, registers, firstRegister } = this.machine;
    if (this.waiting === 0) return;
    for (let i = 0; i < registers; i++) states.values[firstRegister + i] = patterns[(this.depth + 1) * inputs + i];
    for (let frame = 0; frame <= last; frame++) {
      if (frame > 0) states.clock();
      for (let i = 0; i < inputs; i++) states.values[1 + i] = patterns[frame * inputs + i];
      states.evaluate();
    }
    classes.split(states);
    const cycles = wander(states, classes, randomWord(this.seed, 3, this.draws), PATIENCE);
    this.meter.spend((last + cycles + 1) * ((this.machine.size >> 1) + classes.memberCount));
    this.waiting = 0;
    this.lastRun = this.meter.ticks;
  }
}

/** Simulates on from the present states at random, as long as that splits classes. Returns the number of cycles. */
export function wander(states: States, classes: Classes, seed: number, patience: number): number {
  const { values, stride } = states;
  let cycles = 0;
  for (let quiet = 0; quiet < patience; cycles++) {
    states.clock();
    for (let at = stride; at < stride * states.machine.firstRegister; at++) values[at] = randomWord(seed, cycles, at);
    states.evaluate();
    quiet = classes.split(states) ? 0 : quiet + 1;
  }
  return cycles;
}

/**
 * Random simulation that goes on from the rarest states that it has met, after Brayton, Eén and Mishchenko, "Using
 * Speculation for Sequential Equivalence Checking". Plain random runs keep returning to the same few states.
 */
import { patternWord } from '../../../core/analysis/simulator.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { IntList } from '../../../core/support/arrays.js';
import { lowestBit, mix, randomWord, type Real } from '../../../core/support/bits.js';
import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';
import { arrayOf } from '../words.js';
import { ProverJob } from './job.js';
import { States } from './states.js';

export const FRAMES_PER_ROUND = 20;
/** So many registers form a group, whose values are counted. */
const GROUP = 8;
const WORDS = 16;
const RUNS = 32 * WORDS;

export class RarityWalk {
  readonly states: States;
  /** The cycle that `states` shows. */
  frame = -1;
  private readonly counts: Int32Array;
  /** The value of each group in each run. */
  private readonly codes: Uint8Array;
  /** For each round and word, the run of the round before from which it goes on. */
  private readonly parents = new IntList();

  constructor(
    private readonly machine: Machine,
    private readonly meter: Meter,
    private readonly seed: number,
  ) {
    const groups = (machine.registers + GROUP - 1) >> 3;
    this.states = new States(machine, WORDS);
    this.counts = new Int32Array(groups << GROUP);
    this.codes = new Uint8Array(groups * RUNS);
    for (let i = 0; i < machine.registers; i++)
      for (let w = 0; w < WORDS; w++)
        this.states.values[WORDS * (machine.firstRegister + i) + w] = this.resetWord(i, w);
  }

  nextCycle(): void {
    const { states, machine } = this;
    if (++this.frame > 0) states.clock();
    if (this.frame > 0 && this.frame % FRAMES_PER_ROUND === 0) this.select();
    for (let i = 0; i < machine.inputs; i++)
      for (let w = 0; w < WORDS; w++) states.values[WORDS * (1 + i) + w] = this.inputWord(this.frame, i, w);
    states.evaluate();
    this.meter.spend(machine.size + 12 * machine.firstGate);
  }

  /** The trace of one run up to the present cycle, without the cycles in which it waited for the constraint. */
  traceOf(run: number): Trace {
    const { machine } = this;
    const runs = new Int32Array(Math.floor(this.frame / FRAMES_PER_ROUND) + 1);
    runs[runs.length - 1] = run;
    for (let round = runs.length - 1; round > 0; round--)
      runs[round - 1] = this.parents.items[WORDS * (round - 1) + (runs[round] >> 5)];
    const single = new States(machine, 1);
    const initial = new Int32Array(machine.registers);
    for (let i = 0; i < initial.length; i++) {
      initial[i] = (this.resetWord(i, runs[0] >> 5) >> runs[0]) & 1;
      single.setAll(machine.firstRegister + i, initial[i]);
    }
    const inputs = new IntList();
    let frames = 0;
    for (let frame = 0; frame <= this.frame; frame++) {
      const own = runs[Math.floor(frame / FRAMES_PER_ROUND)];
      for (let i = 0; i < machine.inputs; i++) single.setAll(1 + i, (this.inputWord(frame, i, own >> 5) >> own) & 1);
      single.evaluate();
      if (frame < this.frame && single.word(machine.constraint, 0) === 0) continue;
      for (let i = 0; i < machine.inputs; i++) inputs.push(single.values[1 + i] & 1);
      single.clock();
      frames++;
    }
    this.meter.spend((this.frame + 1) * (machine.size >> 1));
    return { frames, initial, inputs: arrayOf(inputs) };
  }

  private resetWord(register: number, word: number): number {
    const reset = this.machine.resets[register];
    return reset === UNKNOWN ? patternWord(~this.seed, register, word) : -reset;
  }

  /**
   * In three words of four an input is biased one way for a whole round, which lets a reset stay off or an enable on.
   */
  private inputWord(frame: number, input: number, word: number): number {
    const bits = randomWord(this.seed, frame, WORDS * input + word);
    if ((word & 3) === 0) return bits;
    const lean = randomWord(~this.seed, Math.floor(frame / FRAMES_PER_ROUND), WORDS * input + word);
    if ((lean & 6) === 0) return bits;
    const second = mix(bits, lean);
    const third = mix(second, frame);
    return (bits & second & third & ((word & 1) === 0 ? -1 : mix(third, 1) & mix(third, bits))) ^ -(lean & 1);
  }

  /** Starts each word again from one of the rarest states. */
  private select(): void {
    const { machine, parents } = this;
    const { values } = this.states;
    const weights = this.weigh();
    const first = parents.length;
    for (let w = 0; w < WORDS; w++) {
      let best = 0;
      for (let run = 1; run < RUNS; run++) if (weights[run] > weights[best]) best = run;
      const weight = weights[best];
      // Equal weights nearly always mean equal states.
      for (let run = 0; run < RUNS; run++) if (weights[run] === weight) weights[run] = weight / 16;
      parents.push(best);
    }
    for (let node = machine.firstRegister; node < machine.firstGate; node++) {
      let bits = 0;
      for (let w = 0; w < WORDS; w++) {
        const run = parents.items[first + w];
        bits |= ((values[WORDS * node + (run >> 5)] >> run) & 1) << w;
      }
      for (let w = 0; w < WORDS; w++) values[WORDS * node + w] = -((bits >> w) & 1);
    }
  }

  private weigh(): Float64Array {
    const { machine, counts, codes } = this;
    const weights = new Float64Array(RUNS);
    codes.fill(0);
    for (let i = 0; i < machine.registers; i++) {
      for (let w = 0; w < WORDS; w++) {
        for (let rest = this.states.values[WORDS * (machine.firstRegister + i) + w]; rest !== 0; rest &= rest - 1)
          codes[(i >> 3) * RUNS + 32 * w + lowestBit(rest)] |= 1 << (i & 7);
      }
    }
    for (let group = 0; group < counts.length >> GROUP; group++) {
      for (let run = 0; run < RUNS; run++) counts[(group << GROUP) + codes[group * RUNS + run]]++;
      for (let run = 0; run < RUNS; run++) {
        const rarity: Real = 1 / counts[(group << GROUP) + codes[group * RUNS + run]];
        weights[run] += rarity;
      }
    }
    this.meter.spend(100 * machine.registers + 4 * RUNS);
    return weights;
  }
}

class RaritySearch extends ProverJob {
  private readonly walk: RarityWalk;
  /** The next property to check in the present cycle. */
  private property = 0;

  constructor(
    meter: Meter,
    machine: Machine,
    seed: number,
    private readonly frames: number,
  ) {
    super(meter, machine);
    this.walk = new RarityWalk(machine, meter, seed);
  }

  override step(): void {
    const { walk, closed } = this;
    if (this.property === 0) walk.nextCycle();
    this.meter.spend(4 * (closed.length - this.property));
    for (; this.property < closed.length; this.property++) {
      for (let w = 0; w < WORDS && closed[this.property] === 0; w++) {
        const failing = walk.states.word(this.machine.bads[this.property], w);
        if (failing === 0) continue;
        this.reportRun(w, lowestBit(failing));
        this.property++;
        return;
      }
    }
    this.property = 0;
    this.finished = walk.frame + 1 >= this.frames;
  }

  /** One trace serves all the properties that fail on it now. */
  private reportRun(word: number, bit: number): void {
    const { walk, closed } = this;
    const failing = new IntList();
    for (let property = this.property; property < closed.length; property++)
      if (closed[property] === 0 && ((walk.states.word(this.machine.bads[property], word) >> bit) & 1) === 1)
        failing.push(property);
    this.refuteAll(arrayOf(failing), walk.traceOf(32 * word + bit));
  }
}

export interface RaritySettings {
  readonly seed: number;
  readonly frames: number;
}

export function rarityKernel(meter: Meter, machine: Machine, settings: RaritySettings): ProverJob {
  return new RaritySearch(meter, machine, settings.seed, settings.frames);
}

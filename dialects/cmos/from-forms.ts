/** Cuts factored forms into static CMOS stages, and picks each stage's polarity so that few inverters are needed. */
import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { type Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { MAX_VARIABLES } from '../../core/logic/truth.js';
import { isInside, operandsOf } from '../ff/ff.js';
import { dualOf, leavesOf, stackOf, type Switches, tableOfStage } from './series-parallel.js';

const MAX_ROUNDS = 8;

function complement(term: Switches): Switches {
  return dualOf(term, (lit) => lit ^ 1);
}

/**
 * A *signal* is the constant, an input or a stage, and a *term* is a form over their literals, with series for AND. The
 * net of a stage carries its signal, or the complement if the stage is `inverted`.
 */
class Stages {
  /** The term of each signal. The constant and the inputs have none. */
  private readonly terms: (Switches | undefined)[];
  private readonly drivers: number[] = [];
  private readonly inverted: number[];
  /** For each literal: how many transistors and outputs want a net with its value. */
  private readonly wanted: Int32Array;

  constructor(
    private readonly source: Network,
    private readonly stack: number,
  ) {
    this.terms = Array.from({ length: 1 + source.inputs.length }, () => undefined);
    this.cut();
    this.inverted = this.terms.map(() => 0);
    this.wanted = new Int32Array(2 * this.terms.length);
    for (const lit of this.drivers) this.wanted[lit]++;
    this.choosePolarities();
  }

  build(dialect: Dialect): Network {
    const { inverted } = this;
    const editor = new Editor(new Network(dialect, this.terms.length));
    const nets = new Int32Array(this.terms.length);
    const inverters = new Int32Array(this.terms.length);
    const inverter = tableOfStage(0);
    const netOf = (lit: number): Lit => {
      const signal = lit >> 1;
      if (signal === 0) return lit as Lit;
      if ((lit & 1) === inverted[signal]) return nets[signal] as Lit;
      return (inverters[signal] ||= editor.tableGate([nets[signal]], 1, inverter)) as Lit;
    };
    for (let i = 1; i <= this.source.inputs.length; i++) nets[i] = editor.addInput();
    this.terms.forEach((term, signal) => {
      if (term === undefined) return;
      const pullDown = inverted[signal] === 1 ? term : complement(term);
      const operands = leavesOf(pullDown).map(netOf);
      nets[signal] = editor.tableGate(operands, operands.length, tableOfStage(pullDown));
    });
    for (const lit of this.drivers) editor.addOutput(netOf(lit));
    return editor.network;
  }

  private cut(): void {
    const { source } = this;
    const terms = new Map<number, Switches>([[0, 0]]);
    source.inputs.view().forEach((input, i) => terms.set(input, 2 * (i + 1)));
    const termOf = (lit: number): Switches => {
      const term = terms.get(lit >> 1) as Switches;
      return lit & 1 ? complement(term) : term;
    };
    for (const gate of sortGates(source).view()) {
      const term = this.inSeries(operandsOf(source, gate).map(termOf));
      terms.set(gate, isInside(source, gate) ? term : this.close(term));
    }
    for (let i = 0; i < source.outputs.length; i++) this.drivers.push(this.close(termOf(source.driver(i))));
  }

  /**
   * Puts terms in series. The tallest become stages of their own until the rest fit one stack. The dual network is no
   * taller than its terms.
   */
  private inSeries(parts: readonly Switches[]): Switches {
    const queue = parts.toSorted((a, b) => stackOf(b) - stackOf(a));
    for (let next = 0; ;) {
      const group: Switches[] = [];
      let stack = 0;
      let leaves = 0;
      for (; next < queue.length; next++) {
        stack += stackOf(queue[next]);
        leaves += leavesOf(queue[next]).length;
        if (stack > this.stack || leaves > MAX_VARIABLES) break;
        group.push(queue[next]);
      }
      const term = group.length === 1 ? group[0] : { series: true, parts: group };
      if (next === queue.length) return term;
      queue.push(this.close(term));
    }
  }

  /** The literal of a new stage for the term, unless that is a literal already. */
  private close(term: Switches): number {
    return typeof term === 'number' ? term : 2 * (this.terms.push(term) - 1);
  }

  /** Local search. Moves that gain nothing are taken too, since they let a change travel along a path. */
  private choosePolarities(): void {
    const { inverted, wanted } = this;
    const leaves = this.terms.map((term) => (term === undefined ? [] : leavesOf(term)));
    const ask = (stage: number, change: number): void => {
      for (const lit of leaves[stage]) wanted[lit ^ 1 ^ inverted[stage]] += change;
    };
    const flip = (stage: number): void => {
      ask(stage, -1);
      inverted[stage] ^= 1;
      ask(stage, 1);
    };
    const stages = [...leaves.keys()].filter((signal) => leaves[signal].length > 0);
    for (const stage of stages) {
      const ready = leaves[stage].filter((lit) => (lit & 1) === inverted[lit >> 1]).length;
      inverted[stage] = Number(2 * ready >= leaves[stage].length);
      ask(stage, 1);
    }
    for (let round = 0; round < MAX_ROUNDS; round++) {
      for (const stage of round % 2 === 0 ? stages.toReversed() : stages) {
        const near = [...new Set([stage, ...leaves[stage].map((lit) => lit >> 1)])];
        const inverters = (): number => near.filter((signal) => wanted[2 * signal + 1 - inverted[signal]] > 0).length;
        const before = inverters();
        flip(stage);
        if (inverters() > before) flip(stage);
      }
    }
  }
}

/** No stage has more than `stack` transistors in series, up or down. */
export function stagesOf(forms: Network, dialect: Dialect, stack: number): Network {
  return new Stages(forms, stack).build(dialect);
}

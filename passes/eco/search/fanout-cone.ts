import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { Editor } from '../../../core/ir/editor.js';
import { type Lit, type NodeId, TRUE } from '../../../core/ir/literal.js';
import type { Search } from './search.js';

/** What depends on some pins of the loaded circuit. It tells what the outputs do if the pins have other values. */
export class FanoutCone {
  private readonly circuit: Circuit;
  /** Fanins first. */
  private readonly order: Int32Array;
  /** For each node of the cone a number of its own, which for a pin is its place in `pins`. It is -1 for other nodes. */
  private readonly places: Int32Array;
  /** The outputs that it reaches. */
  readonly outputs: number[];

  constructor(
    private readonly search: Search,
    readonly pins: readonly NodeId[],
  ) {
    const circuit = (this.circuit = search.simulation.circuit);
    const marks = circuit.fanoutCone(pins);
    const places = (this.places = new Int32Array(circuit.size).fill(-1));
    this.order = circuit.order.filter((node) => marks[node] === 1);
    let next = pins.length;
    pins.forEach((pin, i) => (places[pin] = i));
    for (const node of this.order) if (places[node] < 0) places[node] = next++;
    this.outputs = [...search.task.outputs.keys()].filter((output) => marks[search.task.outputs[output] >> 1] === 1);
    search.budget.spend(300 + 4 * circuit.size);
  }

  /**
   * The patterns on which one of `outputs` is wrong. `drivers` has for each pin the literal that it reads, which is outside the
   * cone, or -1 where the pin stays as it is.
   */
  errorsWith(drivers: readonly number[], outputs: readonly number[]): Int32Array {
    const { search, places, order } = this;
    const { simulation, task } = search;
    const { lefts, rights, xors } = this.circuit;
    const values = new Int32Array(order.length);
    const errors = new Int32Array(simulation.words);
    for (let word = 0; word < errors.length; word++) {
      const valueOf = (lit: number): number =>
        places[lit >> 1] < 0 ? simulation.word(lit, word) : values[places[lit >> 1]] ^ -(lit & 1);
      for (const node of order) {
        const place = places[node];
        if (place < drivers.length && drivers[place] >= 0) values[place] = simulation.word(drivers[place], word);
        else if (xors[node] === 1) values[place] = valueOf(lefts[node]) ^ valueOf(rights[node]);
        else values[place] = valueOf(lefts[node]) & valueOf(rights[node]);
      }
      for (const output of outputs)
        errors[word] |= valueOf(task.outputs[output]) ^ simulation.word(task.goals[output], word);
    }
    search.budget.spend(200 + 2 * order.length * errors.length);
    return errors;
  }

  /** The condition that `outputs` are right on one pattern, where pin i reads `drivers[i]` if input i of the editor is 1. */
  conditionOn(editor: Editor, pattern: number, drivers: readonly number[], outputs: readonly number[]): Lit {
    const { search, places, pins } = this;
    const { simulation, task } = search;
    const { lefts, rights, xors } = this.circuit;
    const images = new Int32Array(this.order.length);
    const valueOf = (lit: number): Lit => ((simulation.word(lit, pattern >> 5) >> pattern) & 1) as Lit;
    const imageOf = (lit: number): Lit =>
      places[lit >> 1] < 0 ? valueOf(lit) : ((images[places[lit >> 1]] ^ (lit & 1)) as Lit);
    for (const node of this.order) {
      const [place, a, b] = [places[node], imageOf(lefts[node]), imageOf(rights[node])];
      const own = xors[node] === 1 ? editor.xor(a, b) : editor.and(a, b);
      images[place] = place < pins.length ? editor.mux((2 * place + 2) as Lit, valueOf(drivers[place]), own) : own;
    }
    search.budget.spend(200 + 20 * images.length);
    return outputs.reduce<Lit>(
      (all, output) => editor.and(all, (imageOf(task.outputs[output]) ^ valueOf(task.goals[output]) ^ 1) as Lit),
      TRUE,
    );
  }
}

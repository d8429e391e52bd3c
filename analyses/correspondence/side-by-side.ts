import type { Lit } from '../../core/ir/literal.js';
import type { Module } from '../../dialects/netlist/module.js';
import type { Pair } from '../pairing/pairing.js';
import { Circuit } from './circuit.js';
import { Layout } from './layout.js';
import { type Equalities, equalitiesOf, type Sweep } from './logic.js';

/** Two modules over the same inputs, and which of their nets are proved equal. They hold no cells and no loops. */
export class SideBySide {
  /** For each module: the literal of each of its sources. */
  readonly sources: readonly Lit[][];
  readonly layouts: readonly Layout[];
  readonly equalities: Equalities;

  /** `inputs` says which of their sources are the same. */
  constructor(modules: readonly Module[], inputs: readonly Pair[], sweep: Sweep, inTime: () => boolean) {
    this.sources = (['a', 'b'] as const).map((side) => {
      const lits: Lit[] = [];
      inputs.forEach((point, i) => point[side] < 0 || (lits[point[side]] = (2 * i + 2) as Lit));
      return lits;
    });
    const circuit = new Circuit(inputs.length);
    this.layouts = modules.map((module, side) => new Layout(circuit, module, module, this.sources[side]));
    circuit.oldEnd = circuit.newEnd = circuit.size;
    circuit.endEdit();
    this.equalities = equalitiesOf(circuit, sweep, inTime);
  }
}

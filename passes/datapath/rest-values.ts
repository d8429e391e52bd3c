/**
 * In a shifter each way through a multiplexer is as regular as the other, and only one runs within the slice. Which one depends on
 * the polarity of the selects, and no structure shows that. So the controls are *at rest* under the values at which each bit of a
 * bus depends most on the same bit of other buses, and least on the rest. Simulation and hill climbing find those values.
 */
import { Circuit } from '../../analyses/correspondence/circuit.js';
import { Layout } from '../../analyses/correspondence/layout.js';
import { popCount, randomWord } from '../../core/support/bits.js';
import { sourcesOf } from '../../dialects/netlist/boundary.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import type { Module, Net } from '../../dialects/netlist/module.js';

/** The bits of the index of a slice that are tested. */
const INDEX_BITS = 7;
/** Each counts for less than the one below. A shift by a multiple of a higher power of two is then a step towards none. */
const DECAY = 0.6;
/** How many controls are tried, how often, and by how much one must raise the score, which lies between -1 and 1. */
const MAX_CONTROLS = 32;
const MAX_ROUNDS = 6;
const LEAST_GAIN = 0.01;

class RestSearch {
  readonly layout: Layout;
  readonly values: Int32Array;
  private readonly circuit: Circuit;
  /** By source: its slice if it is data, and else its value as a control. */
  private readonly slices: (number | undefined)[];
  private readonly levels: Int32Array;
  /** The literals that become bits of buses, each with its slice. */
  private readonly results: (readonly [lit: number, slice: number])[];

  constructor(module: Module, dataBits: ReadonlyMap<Net, number>) {
    const logic = inlined(module, (type) => !type.isOpaque, module.name);
    const sources = sourcesOf(logic);
    const circuit = (this.circuit = new Circuit(sources.length));
    const { sinks } = (this.layout = new Layout(
      circuit,
      module,
      logic,
      sources.map((_, i) => 2 * i + 2),
    ));
    this.values = new Int32Array(circuit.size);
    this.slices = sources.map((net) => dataBits.get(net));
    this.levels = new Int32Array(sources.length);
    const nets = [...logic.outputs.view(), ...logic.latches.map(({ net }) => net)];
    this.results = nets.flatMap((net, i) =>
      dataBits.has(net) ? [[sinks[i], dataBits.get(net) as number] as const] : [],
    );
  }

  /** Leaves `values` as they are at rest. A shift that drops all bits is a local optimum, so it climbs from all 0 and from all 1. */
  run(): void {
    const { levels } = this;
    const fromZeros = this.climb(0);
    const found = levels.slice();
    if (this.climb(-1) <= fromZeros + LEAST_GAIN) levels.set(found);
    this.simulate(0);
  }

  /** Returns the score that it has reached. */
  private climb(start: number): number {
    const { levels, slices } = this;
    const controls = [...slices.keys()].filter((source) => slices[source] === undefined).slice(0, MAX_CONTROLS);
    for (const control of controls) levels[control] = start;
    let best = this.score();
    for (let round = 0, before = -Infinity; round < MAX_ROUNDS && best > before; round++) {
      before = best;
      for (const control of controls) {
        levels[control] = ~levels[control];
        const score = this.score();
        if (score > best + LEAST_GAIN) best = score;
        else levels[control] = ~levels[control];
      }
    }
    return best;
  }

  /** Half of the slices get other data at a time. It is 1 if only their own results change. */
  private score(): number {
    const { results } = this;
    const before = this.simulate(0);
    let [within, across] = [0, 0];
    for (let bit = 0; bit < INDEX_BITS; bit++) {
      this.simulate(1 << bit).forEach((word, i) => {
        if (((results[i][1] >> bit) & 1) === 1) within += DECAY ** bit * popCount(word ^ before[i]);
        else across += DECAY ** bit * popCount(word ^ before[i]);
      });
    }
    return (within - across) / (within + across + 4 * results.length);
  }

  /** Gives the results, with other data in the slices whose index has a bit of `mask`. The nodes of a new circuit are in topological order. */
  private simulate(mask: number): number[] {
    const { values, levels } = this;
    const { lefts, rights, xors, size, sources } = this.circuit;
    const valueOf = (lit: number): number => values[lit >> 1] ^ -(lit & 1);
    this.slices.forEach(
      (slice, i) => (values[i + 1] = slice === undefined ? levels[i] : randomWord(0, i, slice & mask)),
    );
    for (let node = sources + 1; node < size; node++)
      values[node] =
        xors[node] === 1 ? valueOf(lefts[node]) ^ valueOf(rights[node]) : valueOf(lefts[node]) & valueOf(rights[node]);
    return this.results.map(([lit]) => valueOf(lit));
  }
}

/** For each net: the value that it mostly has at rest. `dataBits` has the slice of each net of a bus that is data. There must be no loop. */
export function restValuesOf(module: Module, dataBits: ReadonlyMap<Net, number>): Uint8Array {
  const search = new RestSearch(module, dataBits);
  search.run();
  return Uint8Array.from(search.layout.literals, (lit) => Number(popCount(search.values[lit >> 1] ^ -(lit & 1)) > 16));
}

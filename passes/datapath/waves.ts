/**
 * Regularity extraction (Nijssen and van Eijk, "Regular Layout Generation of Logically Optimized Datapaths", section 3). A *wave*
 * starts at a seed that spans the slices. Around each stage, the cells with one signature are a candidate for the next, and the most
 * regular of all candidates is taken. Its cells have the slices from which they were reached.
 */
import { groupsOf } from '../../core/support/groups.js';
import { MinHeap } from '../../core/support/heap.js';
import type { Net } from '../../dialects/netlist/module.js';
import { type Fabric, type Incidence, MIN_WIDTH } from './fabric.js';

/** The weights in the paper's measure: of the share of slices without a cell, and of the mean and the variance of the others' cells. */
const ZEROS = 1;
const MEAN = 0.01;
const VARIANCE = 0.02;
const MAX_ZEROS = 0.6;
/** Added here: the share of the cells' placed neighbours that lie in other slices. */
const CONFLICTS = 0.1;
/**
 * In a shifter each way through a multiplexer is as regular as the other. The one that is open at rest runs within the slice, and a
 * cell on another way belongs with its fanout.
 */
const SHUT_FORWARD = 0.7;
const SHUT_BACKWARD = 0.2;
const SCALE = 1 << 16;

/** The position of a cell in a datapath. Slices and stages are numbered within each datapath, in no useful order. */
export interface DatapathPosition {
  readonly datapath: number;
  readonly slice: number;
  readonly stage: number;
}

interface Reached extends Incidence {
  readonly slice: number;
}

interface Candidate {
  readonly datapath: number;
  /** The number of slices in the stage around which the candidate lies. */
  readonly width: number;
  readonly reached: readonly Reached[];
}

export class Waves {
  readonly positions: (DatapathPosition | undefined)[];
  private readonly stages: { readonly datapath: number; readonly kind: number; readonly cells: Map<number, number> }[] =
    [];
  private readonly busBits = new Map<Net, number>();
  private readonly candidates: Candidate[] = [];
  private readonly heap = new MinHeap();
  private readonly neighbours: (readonly Incidence[] | undefined)[];

  constructor(private readonly fabric: Fabric) {
    this.positions = Array.from(fabric.kinds, () => undefined);
    this.neighbours = this.positions.map(() => undefined);
  }

  /** The buses all seed datapath 0, in which a slice is a bit. What they do not reach is seeded by control nets, as in the paper. */
  run(): void {
    const { fabric, positions } = this;
    for (const bus of fabric.dataBuses()) {
      const data = bus.map(([slice, net]) => [slice, fabric.components.resolve(2 * net) >> 1]);
      for (const [slice, net] of data) this.busBits.set(net, slice);
      this.propose(
        0,
        data.map(([slice, net]) => [slice, fabric.aroundNet(net)]),
      );
    }
    this.spread();
    const controlled = fabric.fanouts.flatMap((pins, net) =>
      net > 0 && fabric.isControl[net] === 1
        ? groupsOf(new Set(pins.map(([cell]) => cell)), (cell) => String(fabric.kinds[cell]))
        : [],
    );
    let datapath = 0;
    for (const seed of controlled.toSorted((a, b) => b.length - a.length)) {
      const free = seed.filter((cell) => positions[cell] === undefined);
      if (free.length < Math.max(MIN_WIDTH, seed.length / 2)) continue;
      this.addStage(++datapath, new Map(free.entries()));
      this.spread();
    }
  }

  private around(cell: number): readonly Incidence[] {
    return (this.neighbours[cell] ??= this.fabric.around(cell));
  }

  private propose(datapath: number, slices: readonly (readonly [number, readonly Incidence[]])[]): void {
    const all = slices.flatMap(([slice, incidences]) =>
      incidences
        .filter(({ cell }) => cell >= 0 && this.positions[cell] === undefined)
        .map((each) => ({ ...each, slice })),
    );
    for (const reached of groupsOf(all, ({ signature }) => signature))
      if (reached.length >= MIN_WIDTH - 1)
        this.heap.push(0, this.candidates.push({ datapath, width: slices.length, reached }) - 1);
  }

  /** A measure only worsens as cells are placed, or nearly so. So it is taken anew when its candidate comes first. */
  private spread(): void {
    const { heap } = this;
    const start = this.stages.length;
    while (heap.size > 0) {
      const key = heap.leastKey;
      const index = heap.pop();
      const candidate = this.candidates[index];
      const choices = this.choicesOf(candidate);
      const measure = this.measure(candidate, choices);
      if (measure === Infinity) continue;
      const exact = 2 * Math.round(SCALE * measure) + Number(candidate.reached[0].isForward);
      if (exact <= key)
        this.addStage(
          candidate.datapath,
          new Map([...choices].map(([slice, cells]) => [slice, this.likeliest(cells)])),
        );
      heap.push(exact, index);
    }
    this.fillGaps(Math.max(start - 1, 0));
  }

  /** A candidate's unplaced cells by slice, without those that two slices reach. */
  private choicesOf({ reached }: Candidate): Map<number, number[]> {
    const slices = new Map<number, number>();
    for (const { cell, slice } of reached)
      if (this.positions[cell] === undefined) slices.set(cell, (slices.get(cell) ?? slice) === slice ? slice : -1);
    const choices = new Map<number, number[]>();
    for (const [cell, slice] of slices)
      if (slice >= 0 && choices.get(slice)?.push(cell) === undefined) choices.set(slice, [cell]);
    return choices;
  }

  /** The paper's regularity measure: 0 for one cell in every slice, and infinite for what is not regular enough. */
  private measure({ datapath, width, reached }: Candidate, choices: ReadonlyMap<number, readonly number[]>): number {
    const zeros = 1 - choices.size / width;
    if (zeros > MAX_ZEROS || choices.size < MIN_WIDTH - 1) return Infinity;
    const counts = [...choices.values()].map(({ length }) => length);
    const mean = counts.reduce((sum, count) => sum + count, 0) / counts.length;
    const variance = counts.reduce((sum, count) => sum + (count - mean) ** 2, 0) / counts.length;
    const agreements = [...choices].flatMap(([slice, cells]) =>
      this.slicesAround(cells[0], datapath).map((other) => other === slice),
    );
    const conflicts = agreements.filter((agrees) => !agrees).length / Math.max(agreements.length, 1);
    const { isShut, isForward } = reached[0];
    const shut = isShut ? (isForward ? SHUT_FORWARD : SHUT_BACKWARD) : 0;
    return ZEROS * zeros + MEAN * (mean - 1) + VARIANCE * Math.min(variance, 100) + CONFLICTS * conflicts + shut;
  }

  private slicesAround(cell: number, datapath: number): number[] {
    return this.around(cell).flatMap(({ cell: other, net }) => {
      const position = other < 0 ? undefined : this.positions[other];
      if (position !== undefined) return position.datapath === datapath ? [position.slice] : [];
      return datapath === 0 && other < 0 ? (this.busBits.get(net) ?? []) : [];
    });
  }

  /** Of several cells with one signature, every slice takes that with the same surroundings. */
  private likeliest(cells: readonly number[]): number {
    if (cells.length === 1) return cells[0];
    const keys = cells.map((cell) =>
      this.around(cell)
        .map(({ signature }) => signature)
        .toSorted()
        .join(),
    );
    return cells[keys.indexOf(keys.toSorted()[0])];
  }

  private addStage(datapath: number, cells: Map<number, number>): void {
    const stage = this.stages.push({ datapath, kind: this.fabric.kinds[[...cells.values()][0]], cells }) - 1;
    for (const [slice, cell] of cells) this.positions[cell] = { datapath, slice, stage };
    this.propose(
      datapath,
      [...cells].map(([slice, cell]) => [slice, this.around(cell)]),
    );
  }

  /** The ends of a datapath differ from its middle. A cell beside a slice joins a stage of its kind that has no cell there. */
  private fillGaps(firstStage: number): void {
    const { fabric, positions, stages } = this;
    const own = [...stages.keys()].slice(firstStage);
    const byKind = new Map(
      groupsOf(own, (stage) => String(stages[stage].kind)).map((list) => [stages[list[0]].kind, list]),
    );
    const placed = own.flatMap((stage) => [...stages[stage].cells.values()]);
    for (const from of placed) {
      const { datapath, slice } = positions[from] as DatapathPosition;
      for (const { cell, isShut, isForward } of this.around(from)) {
        if (cell < 0 || positions[cell] !== undefined || (isShut && isForward)) continue;
        const slices = this.slicesAround(cell, datapath);
        if (2 * slices.filter((other) => other === slice).length < slices.length) continue;
        const hasGap = (each: number): boolean => stages[each].datapath === datapath && !stages[each].cells.has(slice);
        const stage = byKind.get(fabric.kinds[cell])?.find(hasGap);
        if (stage === undefined) continue;
        stages[stage].cells.set(slice, cell);
        positions[cell] = { datapath, slice, stage };
        placed.push(cell);
      }
    }
  }
}

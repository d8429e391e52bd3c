/** Prepares a library for the kernels: every cell with its timing, and the patterns that the mapper may use. */
import { Packer } from '../../core/support/packing.js';
import type { CellOutput, CellTable } from '../../dialects/cell/cell-table.js';
import type { Limits, Pin, WireLoad } from '../../dialects/library/library.js';
import { Corner } from '../../dialects/library/timing-rules.js';
import { type ArcChoice, type GridArc, logicArcs, packArcs, valueOf } from './arcs.js';
import { macrosFor, type Recipe } from './macros.js';
import { BUFFER } from './match-library.js';
import type { Selection } from './selection.js';

/** The load that the mapper expects, in pins of the smallest cells. */
const USUAL_FANOUT = 2.5;
/** A level of ANDs takes this share of the delay of a two-input cell, since wider cells cover several. */
const LEVEL_SHARE = 0.7;
/** The share of a slew that the next cell adds to its delay. */
const SLEW_SHARE = 0.25;

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(values.length, 1);
}

export function pinLoadOf({ inputs }: CellOutput, pin: number): number {
  return (inputs[pin].capacitance.rise + inputs[pin].capacitance.fall) / 2;
}

/** Genlib files, whose arcs have no tables, write 999 for no limit. */
export function maxLoadOf({ maxLoad = Infinity, arcs }: Pin): number {
  return maxLoad <= 0 || (maxLoad === 999 && arcs.every(({ linear }) => linear !== undefined)) ? Infinity : maxLoad;
}

export function limitsOf(pin: Pin): Limits {
  return { maxLoad: maxLoadOf(pin), maxSlew: pin.maxSlew, maxFanout: pin.maxFanout };
}

/** Writes what `NetLimits` reads. */
export function packLimits(packer: Packer, { maxLoad, maxSlew, maxFanout }: Limits = {}): void {
  packer.put(maxLoad || Infinity, maxSlew || Infinity, maxFanout || Infinity);
}

/** For each edge. */
export function loadsOf({ capacitance, leastCapacitance = capacitance }: Pin, corner: Corner): number[] {
  const { rise, fall } = corner === Corner.Late ? capacitance : leastCapacitance;
  return [rise, fall];
}

export interface Packing extends ArcChoice {
  readonly wire: WireLoad | undefined;
  /** Whether every usable cell is a pattern, and not only those that area and delay can call for. */
  readonly allSizes?: boolean;
}

function twoWords({ table }: CellOutput): Int32Array {
  return table.length > 1 ? table : Int32Array.of(table[0], table[0]);
}

export interface PackedLibrary {
  /** For `MatchLibrary`. */
  readonly data: Float64Array;
  /** Whether the usable cells can build every function. */
  readonly isComplete: boolean;
  /** What the mapper expects of a net. */
  readonly load: number;
  readonly slew: number;
  /** The delay of the fastest of the small cells with two inputs. */
  readonly levelDelay: number;
}

class LibraryPacker {
  private readonly arcs: readonly GridArc[][];
  /** The usable cells by their tables, smallest first. */
  private readonly families = new Map<string, CellOutput[]>();
  /** Likewise for each output of an adder. */
  private readonly adderFamilies = new Map<string, CellOutput[]>();
  private readonly load: number;
  private readonly slew: number;
  private readonly resistance: number;

  constructor(
    private readonly table: CellTable,
    private readonly selection: Selection,
    private readonly packing: Packing,
  ) {
    this.arcs = table.outputs.map(({ pin, inputs, table: words }) => logicArcs(pin, inputs, words, packing));
    const bySize = selection.gates.toSorted((a, b) => a.cell.area - b.cell.area);
    for (const gate of bySize) this.families.set(this.keyOf(gate), [...this.familyOf(gate), gate]);
    for (const output of selection.adders.toSorted((a, b) => a[0].cell.area - b[0].cell.area).flat())
      this.adderFamilies.set(this.keyOf(output), [...this.familyOf(output), output]);
    const smallest = [...this.families.values()]
      .map(([first]) => first)
      .filter(({ inputs }) => inputs.length > 0)
      .slice(0, 8);
    const { wire } = packing;
    const perSink = wire === undefined ? 0 : wire.capacitance * wire.lengths[0][1];
    this.load = USUAL_FANOUT * (perSink + mean(smallest.map((gate) => pinLoadOf(gate, 0))));
    this.slew = mean(smallest.flatMap((gate) => this.arcsOf(gate)).map((arc) => valueOf(arc, 'slews', 0, this.load)));
    this.resistance = mean(smallest.map((gate) => this.resistanceOf(gate)));
  }

  pack(): PackedLibrary {
    const { table, selection, packing } = this;
    const packer = new Packer();
    const packRecipe = ({ area, table: words, delays, steps }: Recipe): void => {
      packer.put(area);
      for (const values of [words, delays, steps]) packer.reals(values);
    };
    const usual = this.cells(false);
    const cells = packing.allSizes === true ? this.cells(true) : usual;
    const macros = macrosFor(usual);
    packer.list(
      [...cells, ...(macros ?? [])].toSorted((a, b) => a.area - b.area),
      packRecipe,
    );
    packer.list(
      selection.adders.flat().map((half) => ({ ...this.recipeOf(half), area: half.cell.area / 2 })),
      packRecipe,
    );
    // Tag 0 is a wire.
    packer.put(1 + table.outputs.length, 1, 0, Infinity, Infinity, Infinity, 0);
    for (const values of [[BUFFER, BUFFER], [0, 0], [0, 0], [], [], [], []]) packer.reals(values);
    for (const output of table.outputs) {
      const { inputs, pin } = output;
      packer.put(inputs.length, output.cell.area);
      packLimits(packer, limitsOf(pin));
      packer.put(this.resistanceOf(output));
      packer.reals(twoWords(output));
      packer.reals(inputs.flatMap((input) => loadsOf(input, packing.corner)));
      packer.reals(loadsOf(pin, packing.corner));
      packer.reals(inputs.map(({ maxSlew }) => maxSlew || Infinity));
      packer.reals(inputs.map(({ fanoutLoad = 1 }) => fanoutLoad));
      packer.reals(this.familyOf(output).map(({ tag }) => tag));
      packArcs(packer, this.arcsOf(output));
    }
    const delays = usual.filter((each) => each.delays.length === 2).map((each) => mean(each.delays));
    const levelDelay = LEVEL_SHARE * (delays.length === 0 ? 0 : Math.min(...delays)) || 1;
    return { data: packer.finish(), isComplete: macros !== undefined, load: this.load, slew: this.slew, levelDelay };
  }

  private cells(allSizes: boolean): Recipe[] {
    return [...this.families.values()].flatMap((family) => {
      const recipes = family
        .map((gate) => this.recipeOf(gate))
        .toSorted((a, b) => a.area - b.area || mean(a.delays) - mean(b.delays));
      if (allSizes) return recipes;
      // Where the delay depends on the load, the size is for timing correction to pick.
      if (this.slew > 0) return recipes.slice(0, 1);
      return recipes.filter(
        (recipe, i) =>
          !recipes.slice(0, i).some(({ delays }) => delays.every((delay, pin) => delay <= recipe.delays[pin])),
      );
    });
  }

  private isOfAdder({ siblings, inputs }: CellOutput): boolean {
    return siblings > 1 && inputs.length > 0;
  }

  private keyOf(output: CellOutput): string {
    const all = this.isOfAdder(output) ? this.table.outputsOf(output.cell.name) : [output];
    return `${output.inputs.length} ${all.indexOf(output)} ${all.map(({ table }) => table.join()).join(' ')}`;
  }

  private familyOf(output: CellOutput): readonly CellOutput[] {
    return (this.isOfAdder(output) ? this.adderFamilies : this.families).get(this.keyOf(output)) ?? [];
  }

  private arcsOf({ tag }: CellOutput): readonly GridArc[] {
    return this.arcs[tag - 1];
  }

  private resistanceOf(output: CellOutput): number {
    const { slew } = this;
    const load = this.load || 1;
    return mean(
      this.arcsOf(output).map(
        (arc) => (valueOf(arc, 'delays', slew, 2 * load) - valueOf(arc, 'delays', slew, load)) / load,
      ),
    );
  }

  /** With tables it includes what the cell's slew costs the next one, and its pin the one before. Without, it is the block delay. */
  private usualDelay(output: CellOutput, pin: number): number {
    const { slew, load } = this;
    const arcs = this.arcsOf(output).filter((arc) => arc.pin === pin);
    if (slew === 0) return Math.max(...arcs.map((arc) => valueOf(arc, 'delays', 0, 0)));
    const costOf = (arc: GridArc): number =>
      valueOf(arc, 'delays', slew, load) + SLEW_SHARE * (valueOf(arc, 'slews', slew, load) - slew);
    const edges = [0, 1].map((edge) => Math.max(0, ...arcs.filter(({ outEdge }) => outEdge === edge).map(costOf)));
    const own = (Math.max(...edges) + mean(edges)) / 2;
    return Math.max(own + this.resistance * (pinLoadOf(output, pin) - load / USUAL_FANOUT), own / 2);
  }

  private recipeOf(output: CellOutput): Recipe {
    const pins = [...output.inputs.keys()];
    return {
      area: output.cell.area,
      table: twoWords(output),
      delays: pins.map((pin) => this.usualDelay(output, pin)),
      steps: [output.tag, ...pins],
    };
  }
}

export function packLibrary(table: CellTable, selection: Selection, packing: Packing): PackedLibrary {
  return new LibraryPacker(table, selection, packing).pack();
}

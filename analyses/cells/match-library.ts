/** A library as kernels see it. pack-library.ts writes what these constructors read. */
import type { Editor } from '../../core/ir/editor.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { Real } from '../../core/support/bits.js';
import { Unpacker } from '../../core/support/packing.js';

export const MAX_CELL_INPUTS = 6;
/** Truth tables. */
export const INVERTER = 0x55555555;
export const BUFFER = ~INVERTER;

export class TimingArc {
  readonly pin: number;
  readonly inEdge: number;
  readonly outEdge: number;
  /** The truth table of its `when`, over the cell's inputs. It is empty if the arc always holds. */
  readonly condition: Int32Array;
  /** What the last call of `lookUp` found. */
  delay: Real = 0;
  slew: Real = 0;
  private readonly slewAxis: Float64Array;
  private readonly loadAxis: Float64Array;
  private readonly delays: Float64Array;
  private readonly slews: Float64Array;

  constructor(data: Unpacker) {
    this.pin = data.int();
    this.inEdge = data.int();
    this.outEdge = data.int();
    this.condition = data.ints();
    this.slewAxis = data.reals();
    this.loadAxis = data.reals();
    this.delays = data.reals();
    this.slews = data.reals();
  }

  /** Returns the delay. */
  lookUp(slew: Real, load: Real): Real {
    const { slewAxis, loadAxis, delays, slews } = this;
    const width = loadAxis.length;
    let row = 0;
    let column = 0;
    while (row + 2 < slewAxis.length && slew >= slewAxis[row + 1]) row++;
    while (column + 2 < width && load >= loadAxis[column + 1]) column++;
    const u = (slew - slewAxis[row]) / (slewAxis[row + 1] - slewAxis[row]);
    const v = (load - loadAxis[column]) / (loadAxis[column + 1] - loadAxis[column]);
    const a = row * width + column;
    const b = a + width;
    this.slew = Math.max(
      (1 - u) * ((1 - v) * slews[a] + v * slews[a + 1]) + u * ((1 - v) * slews[b] + v * slews[b + 1]),
      0,
    );
    this.delay = (1 - u) * ((1 - v) * delays[a] + v * delays[a + 1]) + u * ((1 - v) * delays[b] + v * delays[b + 1]);
    return this.delay;
  }
}

export function unpackArcs(data: Unpacker): TimingArc[] {
  const arcs: TimingArc[] = [];
  for (let count = data.int(); count > 0; count--) arcs.push(new TimingArc(data));
  return arcs;
}

/** What a pin allows of its net. Each is infinite where there is no limit. */
export class NetLimits {
  readonly load: Real;
  readonly slew: Real;
  readonly fanout: Real;

  constructor(data: Unpacker) {
    this.load = data.real();
    this.slew = data.real();
    this.fanout = data.real();
  }
}

/** One output of a cell. Tag 0 is a wire, which only timing knows. */
export class CellType {
  readonly arity: number;
  readonly area: Real;
  readonly limits: NetLimits;
  /** The drive resistance: the delay for each unit of load. */
  readonly resistance: Real;
  /** The truth table, of at least two words. */
  readonly table: Int32Array;
  /** The capacitance of each input, at 2 * pin + edge. */
  readonly pinLoads: Float64Array;
  /** That of the output, for each edge. */
  readonly ownLoads: Float64Array;
  /** For each input: the most slew that it allows, and what it counts for in a fanout. */
  readonly pinSlewLimits: Float64Array;
  readonly fanoutLoads: Float64Array;
  /** The tags of the usable cells with the same table, smallest first. For an adder, those of the same output of its sizes. */
  readonly sizes: Int32Array;
  readonly arcs: TimingArc[];

  constructor(
    readonly tag: number,
    data: Unpacker,
  ) {
    this.arity = data.int();
    this.area = data.real();
    this.limits = new NetLimits(data);
    this.resistance = data.real();
    this.table = data.ints();
    this.pinLoads = data.reals();
    this.ownLoads = data.reals();
    this.pinSlewLimits = data.reals();
    this.fanoutLoads = data.reals();
    this.sizes = data.ints();
    this.arcs = unpackArcs(data);
  }

  get isInverter(): boolean {
    return this.arity === 1 && this.table[0] === INVERTER;
  }

  get isBuffer(): boolean {
    return this.arity === 1 && this.table[0] === BUFFER;
  }

  addTo(editor: Editor, operands: Int32Array): Lit {
    return editor.tableGate(operands, this.arity, this.table, 0, this.tag);
  }
}

/** What the mapper matches: a cell, or a few that stand in for one that the library lacks. */
export class Pattern {
  readonly arity: number;
  readonly area: Real;
  readonly table: Int32Array;
  /** The delay from each input, under a typical load. */
  readonly delays: Float64Array;
  /**
   * The cells, fanins first. An operand below `arity` is an input, and `arity + i` is the output of cell i.
   *
   *     | tag | operand ... | tag | operand ... | ...
   */
  readonly steps: Int32Array;

  constructor(
    /** The index in `patterns` followed by `adders`. */
    readonly number: number,
    data: Unpacker,
  ) {
    this.area = data.real();
    this.table = data.ints();
    this.delays = data.reals();
    this.steps = data.ints();
    this.arity = this.delays.length;
  }

  get isOneCell(): boolean {
    return this.steps.length === 1 + this.arity;
  }
}

function unpackPatterns(data: Unpacker, first: number): Pattern[] {
  const patterns: Pattern[] = [];
  for (let count = data.int(); count > 0; count--) patterns.push(new Pattern(first + patterns.length, data));
  return patterns;
}

export class MatchLibrary {
  readonly types: CellType[] = [];
  /** The patterns with one output, smallest first. */
  readonly patterns: Pattern[];
  /** The two outputs of each half or full adder, one after the other. Each has half the area. */
  readonly adders: Pattern[];
  private readonly values = new Int32Array(256);
  private readonly operands = new Int32Array(MAX_CELL_INPUTS);

  constructor(packed: Float64Array) {
    const data = new Unpacker(packed);
    const patterns = unpackPatterns(data, 0);
    this.patterns = patterns;
    this.adders = unpackPatterns(data, patterns.length);
    for (let tag = 0, count = data.int(); tag < count; tag++) this.types.push(new CellType(tag, data));
  }

  typeOf(network: Network, gate: NodeId): CellType {
    return this.types[network.functions.tagOf(network.functionOf(gate))];
  }

  /** The number of the smallest pattern for a function of at most one input, or -1. */
  find(arity: number, table: number): number {
    for (let i = 0; i < this.patterns.length; i++)
      if (this.patterns[i].arity === arity && this.patterns[i].table[0] === table) return i;
    return -1;
  }

  build(editor: Editor, pattern: Pattern, inputs: Int32Array): Lit {
    const { values, operands } = this;
    const { steps } = pattern;
    let count = 0;
    for (; count < pattern.arity; count++) values[count] = inputs[count];
    for (let at = 0; at < steps.length; count++) {
      const type = this.types[steps[at++]];
      for (let i = 0; i < type.arity; i++) operands[i] = values[steps[at++]];
      values[count] = type.addTo(editor, operands);
    }
    return values[count - 1] as Lit;
  }
}

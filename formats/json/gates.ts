/** The gates of a module as Yosys's gate-level cells, on numbered bits. */
import type { Annotation, Label } from '../../core/ir/design.js';
import { bitAt, flipVariable, MAX_VARIABLES, wordCount } from '../../core/logic/truth.js';
import { productsOf, RowMaker, tableOf } from '../../dialects/netlist/functions.js';
import { Gate, isPlain, type Module, type Net, type Signal } from '../../dialects/netlist/module.js';
import { type Bit, FIRST_BIT } from './bits.js';

/** A cover with more operands is written as ANDs and ORs, since its table would be far larger than its cubes. */
const MAX_COVER_LUT = 8;
/** The cell for an AND, by the number of complemented operands and then by the inversion of its output. */
const AND_CELLS = [
  ['$_AND_', '$_NAND_'],
  ['$_ANDNOT_', '$_ORNOT_'],
  ['$_NOR_', '$_OR_'],
] as const;

/** A cell with the one output Y. The inputs are its pins A, B and S, or the bits of the pin A of a `$lut`. */
export interface GateCell {
  readonly type: string;
  readonly inputs: readonly Bit[];
  readonly output: Bit;
  readonly parameters?: readonly Annotation[];
  readonly label?: Label;
}

type Logic = Omit<GateCell, 'output' | 'label'>;

/** The gate's operand if the gate is only another name for it, as a gate without operands is for a constant. */
function aliasOf(module: Module, gate: number): Signal | undefined {
  const [kind, inverted] = [module.kindOf(gate), module.inversionOf(gate)];
  if (module.arityOf(gate) === 0) return tableOf(module, gate, new Int32Array(1))[0] & 1;
  const signal = module.operandOf(gate, 0) ^ inverted;
  return (kind === Gate.Wire && isPlain(signal)) || (kind === Gate.Buffer && signal < 2) ? signal : undefined;
}

/** The bit of each net. Nets that wires join share one. */
export function bitsOfNets(module: Module): Int32Array {
  const bits = new Int32Array(module.netCount).fill(-1, 1);
  const chain: Net[] = [];
  for (let start = 1; start < module.netCount; start++) {
    let signal = 2 * start;
    // Each net of the chain first gets its own bit, which ends a loop of wires too.
    while (bits[signal >> 1] < 0) {
      const net = signal >> 1;
      bits[net] = FIRST_BIT + net - 1;
      chain.push(net);
      if (module.driverOf(net) >= 0) signal = aliasOf(module, module.driverOf(net)) ?? signal;
    }
    const bit = signal < 2 ? signal : bits[signal >> 1];
    while (chain.length > 0) bits[chain.pop() as Net] = bit;
  }
  return bits;
}

/** Within this class a literal is 2 * bit + complement. */
export class GateCells {
  private nextBit: Bit;
  private readonly inverses = new Map<Bit, Bit>();
  private readonly table = new Int32Array(wordCount(MAX_VARIABLES));
  private readonly rows: RowMaker;

  constructor(
    private readonly module: Module,
    private readonly bits: Int32Array,
    private readonly emit: (cell: GateCell) => void,
  ) {
    this.nextBit = FIRST_BIT + module.netCount;
    this.rows = new RowMaker(module);
  }

  freshBit(): Bit {
    return this.nextBit++;
  }

  /** The bit that has the value of a signal. A complemented net gets an inverter, once. */
  bitOf(signal: Signal): Bit {
    return this.plain(this.literalOf(signal));
  }

  write(gate: number): void {
    const { module } = this;
    if (aliasOf(module, gate) !== undefined) return;
    const [kind, inverted] = [module.kindOf(gate), module.inversionOf(gate)];
    const literals = module.operandsOf(gate).map((signal) => this.literalOf(signal));
    const isLut = kind === Gate.Table || (kind === Gate.Cover && literals.length <= MAX_COVER_LUT);
    const cell = isLut
      ? this.lut(gate, literals)
      : kind === Gate.Cover
        ? this.cover(gate, literals)
        : this.simple(kind, literals, inverted);
    this.emit({ ...cell, output: this.bits[module.netOf(gate)], label: module.gateLabels[gate] });
  }

  private literalOf(signal: Signal): number {
    return 2 * this.bits[signal >> 1] + (signal & 1);
  }

  private plain(literal: number): Bit {
    const bit = literal >> 1;
    if ((literal & 1) === 0 || bit < FIRST_BIT) return bit ^ (literal & 1);
    if (!this.inverses.has(bit)) this.inverses.set(bit, this.inner({ type: '$_NOT_', inputs: [bit] }) >> 1);
    return this.inverses.get(bit) as Bit;
  }

  /** Writes a cell on a new bit, and returns its literal. */
  private inner(cell: Logic): number {
    const output = this.freshBit();
    this.emit({ ...cell, output });
    return 2 * output;
  }

  /** The last cell of a gate that is no cover or table. A wide gate is a balanced tree, whose other cells are written first. */
  private simple(kind: Gate, literals: readonly number[], inverted: number): Logic {
    if (literals.length < 2) {
      const literal = literals[0] ?? Number(kind === Gate.And);
      return { type: (literal & 1) === inverted ? '$_BUF_' : '$_NOT_', inputs: [literal >> 1] };
    }
    if (kind === Gate.Mux) {
      const [select, one, zero] = literals;
      const data = (select & 1 ? [one, zero] : [zero, one]).map((literal) => this.plain(literal));
      return { type: inverted === 1 ? '$_NMUX_' : '$_MUX_', inputs: [...data, select >> 1] };
    }
    const half = literals.length >> 1;
    const [a, b] = [this.joined(kind, literals.slice(0, half)), this.joined(kind, literals.slice(half))];
    if (kind === Gate.Xor) return { type: ((a ^ b) & 1) === inverted ? '$_XOR_' : '$_XNOR_', inputs: [a >> 1, b >> 1] };
    const dual = Number(kind === Gate.Or);
    const [notA, notB, notY] = [(a & 1) ^ dual, (b & 1) ^ dual, inverted ^ dual];
    // ANDNOT and ORNOT complement their pin B.
    const swaps = notA !== notB && notA !== notY;
    return { type: AND_CELLS[notA + notB][notY], inputs: swaps ? [b >> 1, a >> 1] : [a >> 1, b >> 1] };
  }

  private joined(kind: Gate, literals: readonly number[]): number {
    return literals.length === 1 ? literals[0] : this.inner(this.simple(kind, literals, 0));
  }

  private cover(gate: number, literals: readonly number[]): Logic {
    const rows = this.rows.rowsOf(gate, false);
    const products = productsOf(rows, literals).map((factors) => this.joined(Gate.And, factors));
    return this.simple(Gate.Or, products, rows.inverted);
  }

  private lut(gate: number, literals: readonly number[]): Logic {
    const { length } = literals;
    const table = tableOf(this.module, gate, this.table);
    literals.forEach((literal, i) => (literal & 1) === 1 && flipVariable(table, length, i));
    let value = '';
    for (let minterm = (1 << length) - 1; minterm >= 0; minterm--) value += bitAt(table, 0, minterm);
    const parameters: Annotation[] = [
      { name: 'LUT', kind: 'bits', value },
      { name: 'WIDTH', kind: 'bits', value: length.toString(2).padStart(32, '0') },
    ];
    return { type: '$lut', inputs: literals.map((literal) => literal >> 1), parameters };
  }
}

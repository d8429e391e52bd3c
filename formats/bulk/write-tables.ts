/** The table gates of a module as BLIF, which are nearly all of a design that is mapped to LUTs. */
import { Covers } from '../../core/logic/covers.js';
import type { FunctionTable } from '../../core/logic/function-table.js';
import { DATA, Gate, GATE_FIELDS, NET } from '../../dialects/netlist/module.js';
import { NEWLINE, SPACE } from '../byte-writer.js';
import { ByteList, STRETCH_BYTES } from './byte-list.js';
import type { NetSpeller } from './net-speller.js';

const DASH = 0x2d;
const ZERO = 0x30;
const ONE = 0x31;
/** A byte for each value of a variable's two bits in a cube. */
const SYMBOLS = DASH | (ONE << 8) | (ZERO << 16);

export class TableWriter {
  /** Where the last `write` stopped. */
  next = 0;
  private readonly covers: Covers;
  private readonly out = new ByteList(0);

  /** The arrays are those of a `Module`. */
  constructor(
    private readonly gates: Int32Array,
    private readonly starts: Int32Array,
    private readonly operands: Int32Array,
    functions: FunctionTable,
    private readonly speller: NetSpeller,
  ) {
    this.covers = new Covers(functions);
  }

  /** The text of some gates from `first` on, which holds until the next call. It is empty unless that one is plain. */
  write(first: number): ByteList {
    const { out } = this;
    out.length = 0;
    this.next = first;
    while (out.length < STRETCH_BYTES && this.isPlain(this.next)) this.writeGate(this.next++);
    return out;
  }

  /** Whether there is such a gate, and it is a table that reads nets, with no complement before or after it. */
  private isPlain(gate: number): boolean {
    const { starts, operands } = this;
    if (gate + 1 === starts.length || this.gates[GATE_FIELDS * gate] !== 2 * Gate.Table) return false;
    for (let at = starts[gate]; at < starts[gate + 1]; at++)
      if (operands[at] === 0 || (operands[at] & 1) === 1) return false;
    const id = this.gates[GATE_FIELDS * gate + DATA];
    return starts[gate + 1] > starts[gate] && this.covers.count(id) > 0;
  }

  private writeGate(gate: number): void {
    const { out, starts, covers } = this;
    const arity = starts[gate + 1] - starts[gate];
    const id = this.gates[GATE_FIELDS * gate + DATA];
    out.pushText('.names');
    for (let at = starts[gate]; at < starts[gate + 1]; at++) this.writeNet(this.operands[at] >> 1);
    this.writeNet(this.gates[GATE_FIELDS * gate + NET]);
    out.push(NEWLINE);
    const first = covers.start(id);
    const end = covers.end(id);
    let to = out.take((end - first) * (arity + 3));
    const { items } = out;
    for (let at = first; at < end; at++, to += 3) {
      for (let i = 0, rest = covers.cubes.items[at]; i < arity; i++, rest >>= 2)
        items[to++] = SYMBOLS >> (8 * (rest & 3));
      items[to] = SPACE;
      items[to + 1] = ONE;
      items[to + 2] = NEWLINE;
    }
  }

  private writeNet(net: number): void {
    this.out.push(SPACE);
    this.speller.write(this.out, net);
  }
}

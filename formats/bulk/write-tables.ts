/** The table gates of a module as BLIF, which are nearly all of a design that is mapped to LUTs. */
import { Covers } from '../../core/logic/covers.js';
import type { FunctionTable } from '../../core/logic/function-table.js';
import { DATA, Gate, GATE_FIELDS, NET } from '../../dialects/netlist/module.js';
import { NEWLINE, SPACE } from '../byte-writer.js';
import { ByteList } from './byte-list.js';

const KEYWORD = '.names';
const DASH = 0x2d;
const ZERO = 0x30;
const ONE = 0x31;

/** Enough is written at a time to make a call worth its cost, and so little that no index overflows. */
const STRETCH_BYTES = 1 << 18;

export class TableWriter {
  /** Where the last `write` stopped. */
  next = 0;
  private readonly covers: Covers;
  private readonly out = new ByteList(0);
  /** Where the line of each net begins in `names`. */
  private readonly lines: Int32Array;

  /**
   * The arrays are those of a `Module`. `names` has a line for each net, which is empty where the net is written as
   * `prefix` and its number.
   */
  constructor(
    private readonly gates: Int32Array,
    private readonly starts: Int32Array,
    private readonly operands: Int32Array,
    functions: FunctionTable,
    private readonly names: Uint8Array,
    private readonly prefix: Uint8Array,
    nets: number,
  ) {
    const lines = new Int32Array(nets + 1);
    for (let at = 0, net = 0; net < nets; at++) if (names[at] === NEWLINE) lines[++net] = at + 1;
    this.lines = lines;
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
    for (let i = 0; i < KEYWORD.length; i++) out.push(KEYWORD.charCodeAt(i));
    for (let at = starts[gate]; at < starts[gate + 1]; at++) this.writeNet(this.operands[at] >> 1);
    this.writeNet(this.gates[GATE_FIELDS * gate + NET]);
    out.push(NEWLINE);
    for (let at = covers.start(id), end = covers.end(id); at < end; at++) {
      for (let i = 0, rest = covers.cubes.items[at]; i < arity; i++, rest >>= 2)
        out.push((rest & 3) === 0 ? DASH : ZERO + (rest & 1));
      out.push(SPACE);
      out.push(ONE);
      out.push(NEWLINE);
    }
  }

  private writeNet(net: number): void {
    const { out, lines, prefix } = this;
    out.push(SPACE);
    out.append(this.names, lines[net], lines[net + 1] - 1);
    if (lines[net + 1] - 1 > lines[net]) return;
    out.append(prefix, 0, prefix.length);
    out.pushInteger(net);
  }
}

/** The gates of a network of cells as Verilog: the declarations of their nets, and their instances. */
import { ByteList, STRETCH_BYTES } from './byte-list.js';
import type { MappedGates } from './mapped-gates.js';
import type { NetSpeller } from './net-speller.js';

/** A *template* is the text of an instance in ASCII, with one of these bytes for each part that varies, and then `END`. */
export const END = 0x80;
export const INSTANCE_NUMBER = 0x81;
export const OUTPUT_NET = 0x82;
export const FIRST_INPUT_NET = 0x83;

const ZERO = 0x30;
const TILDE = 0x7e;

export class InstanceWriter {
  /** Where the last `writeWires` or `write` stopped. */
  next = 0;
  private readonly out = new ByteList(0);
  /** Where the template of each function begins. */
  private readonly starts: Int32Array;

  /** `templates` has one for each function of the network. */
  constructor(
    private readonly mapped: MappedGates,
    private readonly speller: NetSpeller,
    private readonly templates: Uint8Array,
  ) {
    const starts = new Int32Array(mapped.network.functions.size + 1);
    for (let at = 0, id = 0; at < templates.length; at++) if (templates[at] === END) starts[++id] = at + 1;
    this.starts = starts;
  }

  /** The declarations of some nets from `first` up to `end`. The text holds until the next call. */
  writeWires(first: number, end: number): ByteList {
    const { out } = this;
    out.length = 0;
    for (this.next = first; out.length < STRETCH_BYTES && this.next < end; this.next++) {
      out.pushText('  wire ');
      this.speller.write(out, this.next);
      out.pushText(';\n');
    }
    return out;
  }

  /** Likewise the instances of some gates, by their places in the order. */
  write(first: number): ByteList {
    const { out } = this;
    out.length = 0;
    this.next = first;
    while (out.length < STRETCH_BYTES && this.next < this.mapped.gates.length) this.writeInstance(this.next++);
    return out;
  }

  private writeInstance(index: number): void {
    const { out, templates } = this;
    const { network, gates } = this.mapped;
    const gate = gates.items[index];
    for (let at = this.starts[network.functionOf(gate)]; ; at++) {
      const start = at;
      while (templates[at] < END) at++;
      out.append(templates, start, at);
      const part = templates[at];
      if (part === END) return;
      if (part === INSTANCE_NUMBER) out.pushInteger(index);
      else this.writeSignal(part === OUTPUT_NET ? 2 * gate : network.fanin(gate, part - FIRST_INPUT_NET));
    }
  }

  private writeSignal(lit: number): void {
    const { out } = this;
    if (lit < 2) {
      out.pushText("1'b");
      out.push(ZERO + lit);
      return;
    }
    if ((lit & 1) === 1) out.push(TILDE);
    this.speller.write(out, this.mapped.nets[lit >> 1]);
  }
}

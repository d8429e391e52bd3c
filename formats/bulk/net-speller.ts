import { NEWLINE } from '../byte-writer.js';
import type { ByteList } from './byte-list.js';

/** The names of a module's nets, for compiled code. */
export class NetSpeller {
  /** Where the line of each net begins in `names`. */
  private readonly lines: Int32Array;

  /** `names` has a line for each net, which is empty where the net is written as `prefix` and its number. */
  constructor(
    private readonly names: Uint8Array,
    private readonly prefix: Uint8Array,
    nets: number,
  ) {
    const lines = new Int32Array(nets + 1);
    for (let at = 0, net = 0; net < nets; at++) if (names[at] === NEWLINE) lines[++net] = at + 1;
    this.lines = lines;
  }

  write(out: ByteList, net: number): void {
    const { lines, prefix } = this;
    if (lines[net + 1] - 1 > lines[net]) return out.append(this.names, lines[net], lines[net + 1] - 1);
    out.append(prefix, 0, prefix.length);
    return out.pushInteger(net);
  }
}

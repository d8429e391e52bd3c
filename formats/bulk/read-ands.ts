/** The gates of a binary AIGER file. */
import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { Network } from '../../core/ir/network.js';
import { aig } from '../../dialects/aig/aig.js';

export class BadGate extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

export class AndReader {
  /** Where the last number began. */
  private numberStart = 0;

  constructor(
    private readonly bytes: Uint8Array,
    /** After `read`, the end of the gates. */
    public at: number,
  ) {}

  /** The network has `sources` inputs, and an output for each of the file's literals in `sinks`. Unread gates are dropped. */
  read(sources: number, ands: number, sinks: Int32Array): Network {
    const editor = new Editor(new Network(aig, 1 + sources + ands + sinks.length));
    const images = new Int32Array(1 + sources + ands);
    for (let variable = 1; variable <= sources; variable++) images[variable] = editor.addInput();
    for (let variable = sources + 1; variable < images.length; variable++) {
      const gate = 2 * variable;
      const first = gate - this.delta();
      const second = first - this.delta();
      if (first === gate || second < 0)
        throw new BadGate(this.numberStart, `the AND gate ${gate} must read smaller literals`);
      images[variable] = editor.and(imageIn(images, first), imageIn(images, second));
    }
    for (let i = 0; i < sinks.length; i++) editor.addOutput(imageIn(images, sinks[i]));
    editor.removeDangling();
    return editor.network;
  }

  /** A difference: seven bits a byte, lowest first. */
  private delta(): number {
    const { bytes } = this;
    let value = 0;
    this.numberStart = this.at;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (this.at >= bytes.length) throw new BadGate(this.at, 'the file ends inside the AND gates');
      byte = bytes[this.at++];
      if (shift === 28 && byte > 3) throw new BadGate(this.numberStart, 'a number in the AND gates is too large');
      value |= (byte & 0x7f) << shift;
    }
    return value;
  }
}

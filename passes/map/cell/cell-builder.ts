import { BUFFER, type MatchLibrary, MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { Editor } from '../../../core/ir/editor.js';
import { type Lit, NO_LIT } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { cell } from '../../../dialects/cell/cell.js';
import { type CellCover, STRIDE } from './cell-cover.js';

/** Turns a cover into a network of cells, in which every output port has a net of its own. */
export class CellBuilder {
  private readonly editor: Editor;
  private readonly images: Int32Array;
  /** 1 for the literals whose net has a port's name already. */
  private readonly named: Uint8Array;
  private readonly inputs = new Int32Array(MAX_CELL_INPUTS);
  private readonly buffer: number;

  constructor(
    private readonly cover: CellCover,
    private readonly library: MatchLibrary,
  ) {
    const { size } = cover.network;
    this.editor = new Editor(new Network(cell, size));
    this.images = new Int32Array(2 * size);
    this.named = new Uint8Array(2 * size);
    this.buffer = library.find(1, BUFFER);
    this.images.fill(NO_LIT);
  }

  build(): Network {
    const { cover, editor, images } = this;
    const { network, gates, times } = cover;
    for (let i = 0; i < network.inputs.length; i++) {
      images[2 * network.inputs.items[i]] = editor.addInput();
      this.named[2 * network.inputs.items[i]] = times.namedInputs[i];
    }
    for (let i = 0; i < network.inputs.length; i++) this.addIfNeeded(2 * network.inputs.items[i] + 1);
    for (let i = 0; i < gates.length; i++) {
      const first = 2 * gates.items[i] + (cover.isInverted(2 * gates.items[i]) ? 1 : 0);
      this.addIfNeeded(first);
      this.addIfNeeded(first ^ 1);
    }
    for (let i = 0; i < network.outputs.length; i++) editor.addOutput(this.netFor(i));
    return editor.network;
  }

  private addIfNeeded(lit: number): void {
    if (this.cover.refs[lit] > 0) this.images[lit] = this.add(lit);
  }

  private add(lit: number): Lit {
    const { cover, inputs } = this;
    const pattern = cover.patterns[cover.chosen[lit]];
    for (let i = 0; i < pattern.arity; i++) inputs[i] = this.images[cover.operands[STRIDE * lit + 1 + i]];
    return this.library.build(this.editor, pattern, inputs);
  }

  /** A second port on a net gets a copy of its cell, or a buffer if that is cheaper and in time. */
  private netFor(output: number): Lit {
    const { cover, library, images, named } = this;
    const lit = cover.network.driver(output);
    const isPort = cover.times.portOutputs[output] === 1;
    if (images[lit] !== NO_LIT && (!isPort || named[lit] === 0)) {
      if (isPort) named[lit] = 1;
      return images[lit] as Lit;
    }
    if (lit < 2) {
      const tie = library.find(0, -(lit & 1));
      images[lit] = tie < 0 ? lit : library.build(this.editor, library.patterns[tie], this.inputs);
      named[lit] = isPort ? 1 : 0;
      return images[lit] as Lit;
    }
    const buffer = library.patterns[this.buffer];
    const isCell = cover.operands[STRIDE * lit] > 0 && cover.chosen[lit] < library.patterns.length;
    const isLate = cover.arrivals[lit] + buffer.delays[0] > cover.required[lit];
    this.inputs[0] = lit;
    if (isCell && (isLate || cover.areas[lit] <= cover.prices.of(lit, buffer, this.inputs))) return this.add(lit);
    this.inputs[0] = images[lit];
    return library.build(this.editor, buffer, this.inputs);
  }
}

import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { aig } from '../../dialects/aig/aig.js';
import { Machine } from './machine.js';

/** A machine, with a number for each of its nodes before the gates that says where the node came from. */
export interface Derived {
  readonly machine: Machine;
  readonly sources: Int32Array;
}

interface Leaf {
  readonly lit: Lit;
  readonly source: number;
}

/** Takes inputs, registers and gates in any order. Inputs and registers each keep theirs. */
export class MachineBuilder {
  readonly editor: Editor;
  private readonly inputs: Leaf[] = [];
  private readonly registers: (Leaf & { readonly reset: number })[] = [];

  constructor(capacity?: number) {
    this.editor = new Editor(new Network(aig, capacity));
  }

  input(source = 0): Lit {
    const lit = this.editor.addInput();
    this.inputs.push({ lit, source });
    return lit;
  }

  register(reset: number, source = 0): Lit {
    const lit = this.editor.addInput();
    this.registers.push({ lit, source, reset });
    return lit;
  }

  /** Adds the inputs and registers of a machine as their own sources. Returns room for an image of each of its nodes. */
  leavesOf({ size, firstRegister, firstGate, resets }: Machine): Int32Array {
    const images = new Int32Array(size);
    for (let node = 1; node < firstGate; node++)
      images[node] =
        node < firstRegister ? this.input(2 * node) : this.register(resets[node - firstRegister], 2 * node);
    return images;
  }

  /** A gate of another graph, over the images of its fanins. */
  copy(fanins: Int32Array, gate: number, images: Int32Array): Lit {
    return this.editor.and(imageIn(images, fanins[2 * gate]), imageIn(images, fanins[2 * gate + 1]));
  }

  /** An AIG over the given literals. Returns those of its outputs. */
  copyNetwork(network: Network, inputs: Int32Array): Int32Array {
    const images = new Int32Array(network.size);
    network.inputs.view().forEach((node, i) => (images[node] = inputs[i]));
    for (const gate of sortGates(network).view()) images[gate] = this.copy(network.fanins, gate, images);
    return network.outputs.view().map((_, i) => imageIn(images, network.driver(i)));
  }

  finish(nexts: ArrayLike<number>, bads: ArrayLike<number>, constraint: number): Derived {
    const { network } = this.editor;
    const leaves = [...this.inputs, ...this.registers];
    const images = new Int32Array(network.size);
    const fanins = new Int32Array(2 * network.size);
    leaves.forEach(({ lit }, i) => (images[lit >> 1] = 2 * i + 2));
    for (let node = 1, gate = 1 + leaves.length; node < network.size; node++) {
      if (!network.isGate(node)) continue;
      for (let i = 0; i < 2; i++) fanins[2 * gate + i] = imageIn(images, network.fanin(node, i));
      images[node] = 2 * gate++;
    }
    const machine = new Machine(
      this.inputs.length,
      fanins,
      imagesOf(images, nexts),
      Int32Array.from(this.registers, ({ reset }) => reset),
      imagesOf(images, bads),
      imageIn(images, constraint),
    );
    return { machine, sources: Int32Array.from([0, ...leaves.map(({ source }) => source)]) };
  }

  /** With an AIG over `leaves` whose outputs are the next values, the properties and the constraint. */
  finishWith(network: Network, leaves: Int32Array): Derived {
    const drivers = this.copyNetwork(network, leaves);
    const { length } = this.registers;
    return this.finish(drivers.subarray(0, length), drivers.subarray(length, -1), drivers[drivers.length - 1]);
  }

  /** With the images of a machine's next values, properties and constraint. */
  finishLike({ nexts, bads, constraint }: Machine, images: Int32Array): Derived {
    return this.finish(imagesOf(images, nexts), imagesOf(images, bads), imageIn(images, constraint));
  }
}

export function imagesOf(images: Int32Array, lits: ArrayLike<number>): Int32Array {
  return Int32Array.from(lits, (lit) => imageIn(images, lit));
}

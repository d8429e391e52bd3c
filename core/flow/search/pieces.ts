import { copyGate, imageIn, Rebuild } from '../../ir/copy.js';
import { Editor } from '../../ir/editor.js';
import type { Lit, NodeId } from '../../ir/literal.js';
import { Network } from '../../ir/network.js';
import { shuffledGates } from '../../ir/shuffle.js';
import { sortGates } from '../../ir/traverse.js';
import type { Random } from '../../support/random.js';

/** Nodes of the whole network. */
interface Run {
  readonly gates: Int32Array;
  readonly inputs: NodeId[];
  readonly outputs: NodeId[];
}

/**
 * A network cut at random into pieces of about equal size, none of which reads a later one. The parts of a large sweep
 * differ in that they are the same each time, know their levels, and are of hashed gates.
 */
export class Pieces {
  private readonly runs: Run[];
  private readonly images: Int32Array;

  constructor(
    private readonly source: Network,
    gatesEach: number,
    random: Random,
  ) {
    const count = Math.max(Math.round(source.gateCount / gatesEach), 1);
    const gates = shuffledGates(source, random, gatesEach >> random.below(6)).view();
    // The first and the last piece are of any size, which moves all borders.
    const shift = count < 3 ? 0 : random.share() - 0.5;
    const startOf = (run: number): number =>
      Math.floor(((run % count === 0 ? run : run + shift) * gates.length) / count);
    const owners = new Int32Array(source.size).fill(-1);
    const lastFanouts = new Int32Array(source.size).fill(-1);
    this.images = new Int32Array(source.size);
    this.runs = Array.from({ length: count }, (_, run) => {
      const own = gates.subarray(startOf(run), startOf(run + 1));
      const inputs: NodeId[] = [];
      for (const gate of own) {
        owners[gate] = run;
        for (let i = 0; i < source.arity(gate); i++) {
          const fanin = source.fanin(gate, i) >> 1;
          if (fanin !== 0 && owners[fanin] !== run && lastFanouts[fanin] !== run) inputs.push(fanin);
          lastFanouts[fanin] = run;
        }
      }
      return { gates: own, inputs, outputs: [] };
    });
    for (let i = 0; i < source.outputs.length; i++) lastFanouts[source.driver(i) >> 1] = count;
    for (const gate of gates) if (lastFanouts[gate] > owners[gate]) this.runs[owners[gate]].outputs.push(gate);
  }

  get count(): number {
    return this.runs.length;
  }

  /** A piece as a network of its own. */
  piece(index: number): Network {
    const { source, images } = this;
    const { gates, inputs, outputs } = this.runs[index];
    const editor = new Editor(new Network(source.dialect, 1 + gates.length + inputs.length + outputs.length));
    for (const input of inputs) images[input] = editor.addInput();
    for (const gate of gates) images[gate] = copyGate(editor, source, gate, images);
    for (const output of outputs) editor.addOutput(images[output] as Lit);
    editor.removeDangling();
    return editor.network;
  }

  /** Joins the pieces again. Each replacement that is given takes the place of its piece, and must satisfy `canJoin`. */
  join(replacements: readonly (Network | undefined)[]): Network {
    const { source } = this;
    const rebuild = new Rebuild(source, source.dialect, source.size);
    const { editor, images } = rebuild;
    this.runs.forEach(({ gates, inputs, outputs }, index) => {
      const piece = replacements[index];
      if (piece === undefined) {
        for (const gate of gates) images[gate] = copyGate(editor, source, gate, images);
        return;
      }
      const local = new Int32Array(piece.size);
      inputs.forEach((input, i) => (local[piece.inputs.items[i]] = images[input]));
      for (const gate of sortGates(piece).view()) local[gate] = copyGate(editor, piece, gate, local);
      outputs.forEach((output, i) => (images[output] = imageIn(local, piece.driver(i))));
    });
    return rebuild.finish();
  }
}

/** Gates that are not hashed do not fold, and their dialect may forbid them a constant or a complement. */
export function canJoin(piece: Network): boolean {
  return piece.hashed || piece.outputs.view().every((_, i) => piece.driver(i) > 1 && (piece.driver(i) & 1) === 0);
}

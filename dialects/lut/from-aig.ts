import { Window } from '../../core/analysis/window.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, nodeOf, type NodeId, not, notIf, phaseOf } from '../../core/ir/literal.js';
import { type Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { MAX_VARIABLES, shrinkToSupport, supportOf, variableWord, wordCount } from '../../core/logic/truth.js';
import { extended, type IntList } from '../../core/support/arrays.js';

/** The LUTs chosen for a network of two-input gates. */
export interface Cover {
  /** The gates that become LUTs, each after its leaves. */
  roots(): IntList;
  /** Copies the leaves of a root's LUT to `target`, and returns how many there are. */
  leavesOf(root: NodeId, target: Int32Array): number;
}

/**
 * Turns a cover into a LUT network. Edges carry no complements there, so a LUT takes the phase in which outputs want
 * it, and its readers absorb the difference. Leaves that a function turns out not to need are dropped.
 */
class LutBuilder {
  private readonly editor: Editor;
  private readonly roots: IntList;
  private readonly window: Window;
  /** For each literal of the source: the literal, perhaps complemented, that has its function in the result. */
  private readonly images: Int32Array;
  /** For each node of the source: bit p is set if an output reads it in phase p. */
  private readonly wanted: Uint8Array;
  private readonly leaves = new Int32Array(MAX_VARIABLES);
  private readonly operands = new Int32Array(MAX_VARIABLES);
  private readonly table = new Int32Array(wordCount(MAX_VARIABLES));
  private tables = new Int32Array(1024);

  constructor(
    private readonly source: Network,
    dialect: Dialect,
    private readonly cover: Cover,
  ) {
    this.roots = cover.roots();
    const ports = source.inputs.length + source.outputs.length;
    this.editor = new Editor(new Network(dialect, 64 + ports + this.roots.length + (this.roots.length >> 3)));
    this.window = new Window(source);
    this.images = new Int32Array(2 * source.size);
    this.wanted = new Uint8Array(source.size);
  }

  build(): Network {
    const { source, editor, wanted } = this;
    this.setImage(0, FALSE);
    for (let i = 0; i < source.inputs.length; i++) this.setImage(source.inputs.items[i], editor.addInput());
    for (let i = 0; i < source.outputs.length; i++) wanted[nodeOf(source.driver(i))] |= 1 << phaseOf(source.driver(i));
    for (let i = 0; i < this.roots.length; i++) this.addRoot(this.roots.items[i]);
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(this.plainImage(source.driver(i)));
    editor.removeDangling();
    return editor.network;
  }

  private setImage(node: NodeId, image: Lit): void {
    this.images[2 * node] = image;
    this.images[2 * node + 1] = not(image);
  }

  /** The image of `lit`, through an inverter if nothing has that phase yet. */
  private plainImage(lit: Lit): Lit {
    const image = this.images[lit] as Lit;
    if (phaseOf(image) === 0 || nodeOf(image) === 0) return image;
    this.operands[0] = not(image);
    this.table[0] = ~variableWord(0, 0);
    return (this.images[lit] = this.editor.tableGate(this.operands, 1, this.table));
  }

  private addRoot(root: NodeId): void {
    const { operands, table, editor } = this;
    const variables = this.simulate(root);
    const start = this.window.root * wordCount(variables);
    const support = supportOf(this.tables, start, variables);
    let arity = 0;
    for (let v = 0; v < variables; v++) if ((support >> v) & 1) operands[arity++] = operands[v];
    if (arity < variables) shrinkToSupport(this.tables, start, support, table);
    else for (let w = 0; w < wordCount(arity); w++) table[w] = this.tables[start + w];
    if (arity < 2) {
      this.setImage(root, notIf(arity === 0 ? FALSE : (operands[0] as Lit), table[0] & 1));
      return;
    }
    const wanted = this.wanted[root];
    if (wanted !== 2) this.setImage(root, editor.tableGate(operands, arity, table));
    if (wanted < 2) return;
    // A second LUT costs as much as an inverter and adds no level.
    for (let w = 0; w < wordCount(arity); w++) table[w] = ~table[w];
    const complement = editor.tableGate(operands, arity, table);
    if (wanted === 2) this.setImage(root, not(complement));
    else this.images[2 * root + 1] = complement;
  }

  /** Fills `tables` for the root's window, over the distinct images of its leaves in `operands`. Returns their number. */
  private simulate(root: NodeId): number {
    const { window, leaves, operands, images } = this;
    window.open(root, leaves, this.cover.leavesOf(root, leaves));
    const { nodes, fanins, leafCount, size } = window;
    let variables = 0;
    for (let i = 0; i < leafCount; i++) {
      const operand = images[2 * nodes[i]] & ~1;
      let variable = 0;
      while (variable < variables && operands[variable] !== operand) variable++;
      if (operand !== FALSE && variable === variables) operands[variables++] = operand;
      leaves[i] = operand === FALSE ? -1 : variable;
    }
    const words = wordCount(variables);
    if (this.tables.length < size * words) this.tables = extended(this.tables, 2 * size * words);
    const { tables } = this;
    for (let w = 0; w < words; w++) {
      for (let i = 0; i < leafCount; i++) {
        tables[i * words + w] = (leaves[i] < 0 ? 0 : variableWord(leaves[i], w)) ^ -(images[2 * nodes[i]] & 1);
      }
      for (let i = leafCount; i < size; i++) {
        const a = fanins[2 * i];
        const b = fanins[2 * i + 1];
        tables[i * words + w] = (tables[(a >> 1) * words + w] ^ -(a & 1)) & (tables[(b >> 1) * words + w] ^ -(b & 1));
      }
    }
    return variables;
  }
}

export function lutsFromCover(source: Network, dialect: Dialect, cover: Cover): Network {
  return new LutBuilder(source, dialect, cover).build();
}

/** One LUT for each gate. */
export function lutsFromGates(source: Network, dialect: Dialect): Network {
  return lutsFromCover(source, dialect, {
    roots: () => sortGates(source),
    leavesOf(root, target) {
      target[0] = nodeOf(source.fanin(root, 0));
      target[1] = nodeOf(source.fanin(root, 1));
      return 2;
    },
  });
}

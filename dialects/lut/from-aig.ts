import { CutCone } from '../../core/analysis/cut-cone.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, nodeOf, type NodeId, not, notIf, phaseOf } from '../../core/ir/literal.js';
import { type Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { MAX_VARIABLES, trimToSupport, variableWord, wordCount } from '../../core/logic/truth.js';
import { TwoLuts } from '../../core/logic/two-luts.js';
import type { IntList } from '../../core/support/arrays.js';

/** The cuts that a mapper has chosen for an AIG, its choices, an XAIG or a MIG. */
export interface CutCover {
  /** The gates that become LUTs, each after its leaves. Every gate that is a leaf or drives an output is among them. */
  roots(): IntList;
  /** Copies the leaves of a root's LUT to `target`, and returns how many there are. */
  leavesOf(root: NodeId, target: Int32Array): number;
  /** For a cut of more than k leaves, which takes two LUTs: the mask that `TwoLuts.lowerInputs` gave. Otherwise 0. */
  lowerLeavesOf(root: NodeId): number;
}

/**
 * Turns a cover into a LUT network. Edges carry no complements there, so a LUT takes the phase in which outputs want
 * it, and its fanouts absorb the difference. Leaves that a function turns out not to need are dropped.
 */
class LutBuilder {
  private readonly editor: Editor;
  private readonly roots: IntList;
  private readonly cone: CutCone;
  private readonly split: TwoLuts;
  /** For each literal of the source: the literal, perhaps complemented, that has its function in the result. */
  private readonly images: Int32Array;
  /** For each node of the source: bit p is set if an output reads it in phase p. */
  private readonly wanted: Uint8Array;
  private readonly leaves = new Int32Array(MAX_VARIABLES);
  private readonly operands = new Int32Array(MAX_VARIABLES);
  private readonly table = new Int32Array(wordCount(MAX_VARIABLES));
  /** The operands that the lower of two LUTs may read. */
  private early = 0;

  constructor(
    private readonly source: Network,
    dialect: Dialect,
    private readonly cover: CutCover,
    private readonly k: number,
  ) {
    this.roots = cover.roots();
    const ports = source.inputs.length + source.outputs.length;
    this.editor = new Editor(new Network(dialect, 64 + ports + this.roots.length + (this.roots.length >> 3)));
    this.cone = new CutCone(source);
    this.split = new TwoLuts(k);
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
    const { operands, table, editor, k } = this;
    const variables = this.simulate(root);
    const tables = variables > k ? this.addLower(variables) : this.cone.tables;
    const arity = trimToSupport(tables, operands, Math.min(variables, k), table);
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

  /** Builds the lower of two LUTs. Leaves the operands of the upper one in `operands`, and returns its table. */
  private addLower(variables: number): Int32Array {
    const { split, leaves, operands, table, k } = this;
    if (split.find(this.cone.tables, variables, this.early) === 0) throw new Error('a wide cut does not split');
    split.derive();
    for (let i = 0; i < split.lowerCount; i++) leaves[i] = operands[split.lowerVariables[i]];
    const arity = trimToSupport(split.lower, leaves, split.lowerCount, table);
    const lower = arity === 0 ? FALSE : this.editor.tableGate(leaves, arity, table);
    for (let i = 0; i < k - 1; i++) leaves[i] = operands[split.upperVariables[i]];
    for (let i = 0; i < k; i++) operands[i] = i < k - 1 ? leaves[i] : lower;
    return split.upper;
  }

  /** Simulates the root's cone over the distinct images of its leaves, which go to `operands`. Returns their number. */
  private simulate(root: NodeId): number {
    const { leaves, operands } = this;
    const count = this.cover.leavesOf(root, leaves);
    const lower = this.cover.lowerLeavesOf(root);
    this.cone.open(root, leaves, count);
    this.early = 0;
    let variables = 0;
    for (let i = 0; i < count; i++) {
      const image = this.images[2 * leaves[i]];
      leaves[i] = image - 2;
      if (image < 2) continue;
      let variable = 0;
      while (variable < variables && operands[variable] !== (image & ~1)) variable++;
      if (variable === variables) operands[variables++] = image & ~1;
      leaves[i] = 2 * variable + (image & 1);
      this.early |= ((lower >> i) & 1) << variable;
    }
    this.cone.simulate(leaves, variables);
    return variables;
  }
}

export function lutsFromCover(source: Network, dialect: Dialect, cover: CutCover, k: number): Network {
  return new LutBuilder(source, dialect, cover, k).build();
}

/** One LUT for each gate. */
export function lutsFromGates(source: Network, dialect: Dialect): Network {
  const cover: CutCover = {
    roots: () => sortGates(source),
    leavesOf(root, target) {
      let count = 0;
      for (let i = 0; i < source.arity(root); i++)
        if (source.fanin(root, i) > 1) target[count++] = nodeOf(source.fanin(root, i));
      return count;
    },
    lowerLeavesOf: () => 0,
  };
  return lutsFromCover(source, dialect, cover, source.dialect.arity);
}

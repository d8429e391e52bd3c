import type { Editor } from '../../core/ir/editor.js';
import { type Lit, NO_LIT, notIf } from '../../core/ir/literal.js';
import { AND, XOR } from '../../core/logic/gate.js';
import { IntList } from '../../core/support/arrays.js';
import { counted } from '../../core/support/text.js';
import type { Header } from './header.js';
import type { Scanner } from './scanner.js';

const OPEN = -2;

/** The variables of an ASCII file, which may be numbered with gaps and defined in any order. */
export class Definitions {
  /** For each variable, one more than the number of its definition. A map serves where the numbering is sparse. */
  private readonly dense: Int32Array;
  private readonly sparse = new Map<number, number>();
  /** For each definition: its literal in the network, once it is built. */
  private readonly images = new IntList();
  /** For each definition: its two operands, each followed by its place in the file. */
  private readonly operands = new IntList();
  private readonly stack = new IntList();

  constructor(
    private readonly scanner: Scanner,
    readonly editor: Editor,
    private readonly header: Header,
  ) {
    this.dense = new Int32Array(1 + Math.min(header.maxVariable, 4 * (header.inputs + header.latches + header.ands)));
    this.add(0, 0 as Lit);
  }

  /** Defines the literal that was just read. For an AND gate `image` is `NO_LIT`, and two calls of `operand` follow. */
  define(lit: number, image: Lit): void {
    if (lit < 2 || lit % 2 === 1) this.scanner.fail(`a defined literal must be even and at least 2, not ${lit}`);
    if (this.find(lit) >= 0) this.scanner.fail(`literal ${lit} is defined twice`);
    this.add(lit, image);
  }

  operand(lit: number): void {
    this.operands.push(lit);
    this.operands.push(this.scanner.tokenStart);
  }

  /** In the order of their variables, as in a binary file, so that the order of the lines plays no part. */
  buildGates(): void {
    const { images, stack, header, dense } = this;
    let xors = 0;
    const sparse = [...this.sparse].toSorted(([a], [b]) => a - b);
    for (let i = 0; i < dense.length + sparse.length; i++) {
      const first = (i < dense.length ? dense[i] : sparse[i - dense.length][1]) - 1;
      if (first >= 0 && images.items[first] === NO_LIT) stack.push(first);
      while (stack.length > 0) {
        const gate = stack.top();
        images.items[gate] = OPEN;
        if (this.isReady(4 * gate) && this.isReady(4 * gate + 2)) {
          const { items } = this.operands;
          // In an xaig file, a gate whose smaller operand comes first is an XOR.
          const isXor = header.xors !== undefined && items[4 * gate] < items[4 * gate + 2];
          if (isXor) xors++;
          images.items[stack.pop()] = this.editor.make(
            this.imageOf(items[4 * gate], 0),
            this.imageOf(items[4 * gate + 2], 0),
            isXor ? XOR : AND,
          );
        }
      }
    }
    if (xors !== (header.xors ?? 0))
      this.scanner.fail(
        `the header gives ${counted(header.xors ?? 0, 'XOR gate')}, but the smaller operand comes first in ${counted(xors, 'gate')}`,
        0,
      );
  }

  imageOf(lit: number, offset: number): Lit {
    return notIf(this.images.items[this.expect(lit, offset)] as Lit, lit & 1);
  }

  /** Whether the operand is built. If it is not, it goes on the stack. */
  private isReady(at: number): boolean {
    const lit = this.operands.items[at];
    const offset = this.operands.items[at + 1];
    const definition = this.expect(lit, offset);
    const image = this.images.items[definition];
    if (image === OPEN) this.scanner.fail(`literal ${lit} depends on itself through AND gates`, offset);
    if (image === NO_LIT) this.stack.push(definition);
    return image >= 0;
  }

  private expect(lit: number, offset: number): number {
    const definition = this.find(lit);
    return definition >= 0 ? definition : this.scanner.fail(`literal ${lit} is used but never defined`, offset);
  }

  private find(lit: number): number {
    const variable = lit >> 1;
    return (variable < this.dense.length ? this.dense[variable] : (this.sparse.get(variable) ?? 0)) - 1;
  }

  private add(lit: number, image: Lit): void {
    this.images.push(image);
    if (lit >> 1 < this.dense.length) this.dense[lit >> 1] = this.images.length;
    else this.sparse.set(lit >> 1, this.images.length);
    if (image !== NO_LIT) for (let i = 0; i < 4; i++) this.operands.push(0);
  }
}

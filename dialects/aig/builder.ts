import type { Design, Name, Register } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { cloneNetwork } from '../../core/ir/image.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { InputError } from '../../core/support/errors.js';
import { aig } from './aig.js';

/** A register under construction. */
export interface RegisterHandle {
  /** Its value in the present cycle. */
  readonly value: Lit;
  /** Its value in the next cycle. Unless this is set, it keeps its value. */
  next: Lit;
}

/** Builds a design in the `aig` dialect. Inputs, registers and outputs may be added in any order. */
export class DesignBuilder {
  private readonly editor = new Editor(new Network(aig));
  private readonly inputs: { name: Name; value: Lit }[] = [];
  private readonly outputs: { name: Name; value: Lit }[] = [];
  private readonly registers: { register: Register; handle: RegisterHandle }[] = [];
  private built = false;

  constructor(private readonly name = 'design') {}

  input(name?: string): Lit {
    const value = this.editor.addInput();
    this.inputs.push({ name, value });
    return value;
  }

  register(name?: string, reset: Register['reset'] = 0): RegisterHandle {
    const value = this.editor.addInput();
    const handle = { value, next: value };
    this.registers.push({ register: { name, reset }, handle });
    return handle;
  }

  output(value: Lit, name?: string): void {
    this.outputs.push({ name, value });
  }

  and(a: Lit, b: Lit): Lit {
    return this.editor.and(a, b);
  }

  or(a: Lit, b: Lit): Lit {
    return this.editor.or(a, b);
  }

  xor(a: Lit, b: Lit): Lit {
    return this.editor.xor(a, b);
  }

  mux(select: Lit, whenTrue: Lit, whenFalse: Lit): Lit {
    return this.editor.mux(select, whenTrue, whenFalse);
  }

  /** Finishes the design. Dangling logic is dropped. */
  build(): Design {
    const { editor, name, inputs, outputs, registers } = this;
    if (this.built) throw new InputError(`the design '${name}' is built already`);
    this.built = true;
    const sources = [...inputs, ...registers.map(({ handle }) => handle)];
    sources.forEach(({ value }, i) => (editor.network.inputs.items[i] = value >> 1));
    for (const { value } of outputs) editor.addOutput(value);
    for (const { handle } of registers) editor.addOutput(handle.next);
    editor.removeDangling();
    return {
      interface: {
        name,
        inputs: inputs.map((port) => port.name),
        outputs: outputs.map((port) => port.name),
        registers: registers.map(({ register }) => register),
        properties: [],
        boxes: [],
        comments: [],
      },
      network: cloneNetwork(editor.network),
    };
  }
}

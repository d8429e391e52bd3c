import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { aig } from '../../dialects/aig/aig.js';

/** The reset value of a register that may start as 0 or 1. */
export const UNKNOWN = 2;

/**
 * A sequential AIG that never changes. Its nodes are the constant 0, the inputs, the registers, and the gates, each
 * after its fanins. Property p fails where `bads[p]` is 1 in a cycle and `constraint` was 1 in all cycles before.
 */
export class Machine {
  constructor(
    readonly inputs: number,
    /** Two for each node. */
    readonly fanins: Int32Array,
    readonly nexts: Int32Array,
    readonly resets: Int32Array,
    readonly bads: Int32Array,
    readonly constraint: number,
  ) {}

  get registers(): number {
    return this.nexts.length;
  }

  get firstRegister(): number {
    return 1 + this.inputs;
  }

  get firstGate(): number {
    return 1 + this.inputs + this.nexts.length;
  }

  get size(): number {
    return this.fanins.length >> 1;
  }

  /** The literal that has, one cycle earlier, the value of a register's literal. */
  nextOf(lit: number): number {
    return this.nexts[(lit >> 1) - this.firstRegister] ^ (lit & 1);
  }
}

/** Its logic, with the same node numbers. The outputs are the next values, the properties and the constraint. */
export function networkOf(machine: Machine): Network {
  const { fanins, nexts, bads } = machine;
  const editor = new Editor(new Network(aig, machine.size + nexts.length + bads.length + 1));
  for (let node = 1; node < machine.firstGate; node++) editor.addInput();
  for (let node = machine.firstGate; node < machine.size; node++) {
    if (editor.and(fanins[2 * node] as Lit, fanins[2 * node + 1] as Lit) !== 2 * node)
      throw new RangeError("a machine's gates must be unique and not trivial");
  }
  for (let i = 0; i < nexts.length; i++) editor.addOutput(nexts[i] as Lit);
  for (let i = 0; i < bads.length; i++) editor.addOutput(bads[i] as Lit);
  editor.addOutput(machine.constraint as Lit);
  return editor.network;
}

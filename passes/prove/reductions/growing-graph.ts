import { imageIn, positions } from '../../../core/ir/copy.js';
import { FALSE, TRUE } from '../../../core/ir/literal.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import { type Derived, MachineBuilder } from '../builder.js';
import type { Machine } from '../machine.js';

/**
 * A machine's logic, whose gates are visited in order and may each be replaced by new nodes. A replaced gate stays as it
 * is, and no visited gate changes again, so every earlier state of the logic can still be evaluated.
 */
export class GrowingGraph {
  size: number;
  fanins: Int32Array;
  /** How often live logic reads each node. */
  refs: Int32Array;
  /** For an input, the literal of the machine that it stands for; otherwise 0. */
  sources: Int32Array;
  /** The literal that replaces each node of the machine. */
  readonly replacements: Int32Array;
  private readonly stack = new IntList();

  constructor(readonly machine: Machine) {
    this.size = machine.size;
    this.fanins = machine.fanins.slice();
    this.refs = new Int32Array(machine.size);
    this.replacements = positions(machine.size).map((node) => 2 * node);
    this.sources = this.replacements.slice().fill(0, machine.firstRegister);
    for (const lits of [
      machine.fanins.subarray(2 * machine.firstGate),
      machine.nexts,
      machine.bads,
      [machine.constraint],
    ])
      for (const lit of lits) this.refs[lit >> 1]++;
  }

  isInput(node: number): boolean {
    return this.sources[node] !== 0;
  }

  isGate(node: number): boolean {
    return node >= this.machine.firstGate && this.sources[node] === 0;
  }

  visit(gate: number): void {
    for (let slot = 2 * gate; slot < 2 * gate + 2; slot++)
      this.fanins[slot] = imageIn(this.replacements, this.fanins[slot]);
  }

  input(source: number): number {
    const node = this.grow();
    this.sources[node] = source;
    return 2 * node;
  }

  and(a: number, b: number): number {
    if (a === FALSE || b === FALSE) return FALSE;
    if (a === TRUE || b === TRUE) return a === TRUE ? b : a;
    const node = this.grow();
    this.fanins[2 * node] = a;
    this.fanins[2 * node + 1] = b;
    this.refs[a >> 1]++;
    this.refs[b >> 1]++;
    return 2 * node;
  }

  /** Replaces the gate that is being visited, and dereferences its MFFC. */
  replace(gate: number, lit: number): void {
    const { refs, stack } = this;
    this.replacements[gate] = lit;
    refs[lit >> 1] += refs[gate];
    refs[gate] = 0;
    for (stack.push(gate); stack.length > 0;) {
      const dead = stack.pop();
      for (let i = 0; i < 2; i++) {
        const fanin = this.fanins[2 * dead + i] >> 1;
        if (--refs[fanin] === 0 && this.isGate(fanin)) stack.push(fanin);
      }
    }
  }

  /** Fills in `results` for a node and the gates under it that still have -1 there. Returns that of the literal. */
  compute(lit: number, results: Int32Array, gateResult: (gate: number) => number): number {
    const { stack, fanins } = this;
    for (stack.push(lit >> 1); stack.length > 0;) {
      const node = stack.top();
      if (results[node] >= 0) stack.pop();
      else if (results[fanins[2 * node] >> 1] < 0) stack.push(fanins[2 * node] >> 1);
      else if (results[fanins[2 * node + 1] >> 1] < 0) stack.push(fanins[2 * node + 1] >> 1);
      else results[node] = gateResult(node);
    }
    return imageIn(results, lit);
  }

  /** The machine of the live logic and all registers, and for each of its inputs the node of this graph. */
  finish(): Derived & { inputs: number[] } {
    const { machine, fanins } = this;
    const builder = new MachineBuilder(this.size);
    const images = new Int32Array(this.size).fill(-1, 1);
    const inputs = [...positions(this.size)].filter((node) => this.isInput(node) && this.refs[node] > 0);
    for (const node of inputs) images[node] = builder.input(this.sources[node]);
    for (let node = machine.firstRegister; node < machine.firstGate; node++)
      images[node] = builder.register(machine.resets[node - machine.firstRegister], 2 * node);
    const copy = (gate: number): number => builder.copy(fanins, gate, images);
    const imageOf = (lit: number): number => this.compute(imageIn(this.replacements, lit), images, copy);
    return {
      ...builder.finish(machine.nexts.map(imageOf), machine.bads.map(imageOf), imageOf(machine.constraint)),
      inputs,
    };
  }

  private grow(): number {
    if (this.size === this.refs.length) {
      this.fanins = extended(this.fanins, 4 * this.size);
      this.refs = extended(this.refs, 2 * this.size);
      this.sources = extended(this.sources, 2 * this.size);
    }
    return this.size++;
  }
}

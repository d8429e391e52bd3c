/** A random netlist of the cells of `RandomLibrary`: clock networks, registers, macros and logic. */
import type { Dice } from './dice.js';
import { GATES } from './random-library.js';

const REGISTERS = ['DFF', 'DFF', 'DFF', 'DFFN', 'DFFE', 'DFFR', 'DFFS'];
const LATCHES = ['LATCH', 'LATCHN'];

export class RandomNetlist {
  readonly text: string;
  readonly clockPorts: string[];
  readonly inputs: string[];
  readonly outputs: string[];
  /** The instances that have a clock pin `CK` and launch paths. */
  readonly registers: string[] = [];
  /** The pins at which paths end. */
  readonly dataPins: string[] = [];
  /** The gates of the logic, their pins, and the nets that they drive. */
  readonly gates: string[] = [];
  readonly gatePins: string[] = [];
  readonly gateNets: string[] = [];
  /** The outputs of the gates in clock networks. */
  readonly clockPins: string[] = [];
  /** The outputs of the flip-flops that clock others, each with the port that clocks it. */
  readonly dividers: { readonly pin: string; readonly port: string }[] = [];
  /** The enables of the gates in clock networks whose pulses can end with a rising edge of the clock. */
  readonly risingGates: string[] = [];
  /** The nets that depend on a register behind a gate of a clock network. */
  private readonly gated = new Set<string>();
  readonly latches: string[] = [];
  /** Whether it may have latches. No register then has more than one clock. */
  readonly hasLatches: boolean;
  /** Each of these clocks a flip-flop. */
  private readonly behindMacros: string[] = [];
  private readonly wires: string[] = [];
  private readonly instances: string[] = [];
  private readonly signals: string[];
  private readonly unread = new Set<string>();
  /** The instances whose inputs are connected once all logic is there. */
  private readonly pending: (() => void)[] = [];

  constructor(private readonly dice: Dice) {
    this.clockPorts = dice.several(1, 3, (i) => `ck${i}`);
    this.inputs = [...dice.several(1, 3, (i) => `in${i}`), 'bus[0]', 'bus[1]'];
    this.signals = [...this.inputs];
    this.hasLatches = dice.chance(0.25);
    const clocks = this.clockNets();
    const types = this.hasLatches ? [...REGISTERS, ...LATCHES, ...LATCHES] : REGISTERS;
    dice.several(2, 7, (i) => this.addRegister(`r${i}`, dice.pick(types), dice.pick(clocks)));
    this.behindMacros.forEach((net, i) => this.addRegister(`m${i}`, 'DFF', net));
    if (dice.chance(0.3)) this.addMemory(dice.pick(clocks));
    dice.several(5, 30, (i) => this.addGate(`g${i}`));
    for (const connect of this.pending) connect();
    // A few gates drive nothing.
    const ends = new Set([dice.pick(this.gateNets), ...[...this.unread].filter(() => dice.chance(0.9))]);
    this.outputs = [...ends].map((_, i) => `out${i}`);
    const portOf = new Map([...ends].map((net, i) => [net, this.outputs[i]]));
    const renamed = (net: string): string => portOf.get(net) ?? net;
    const ports = [...this.clockPorts, ...this.inputs.slice(0, -2)];
    this.gateNets.forEach((net, i) => (this.gateNets[i] = renamed(net)));
    this.text = `module top (${[...ports, 'bus', ...this.outputs].join(', ')});
  input ${ports.join(', ')};
  input [1:0] bus;
  output ${this.outputs.join(', ')};
${this.wires.flatMap((net) => (ends.has(net) ? [] : `  wire ${net};\n`)).join('')}
${this.instances.join('\n').replace(/\bn\d+\b/g, renamed)}
endmodule
`;
  }

  private wire(): string {
    return this.wires[this.wires.push(`n${this.wires.length}`) - 1];
  }

  /** A new net that logic may read. */
  private signal(...operands: string[]): string {
    const net = this.wire();
    if (operands.some((operand) => this.gated.has(operand))) this.gated.add(net);
    this.signals.push(net);
    this.unread.add(net);
    return net;
  }

  private read(): string {
    const net = this.dice.pick(this.unread.size > 0 && this.dice.chance(0.6) ? [...this.unread] : this.signals);
    this.unread.delete(net);
    return net;
  }

  private place(type: string, name: string, pins: Readonly<Record<string, string>>): void {
    const connections = Object.entries(pins).map(([pin, net]) => `.${pin}(${net})`);
    this.instances.push(`  ${type} ${name} (${connections.join(', ')});`);
  }

  private clockNets(): string[] {
    const { dice } = this;
    const nets = [...this.clockPorts];
    const inversions = new Map<string, number[]>();
    const inversionsAt = (net: string): number[] => inversions.get(net) ?? [0];
    dice.several(0, 4, (i) => {
      const type = dice.pick([
        'BUF',
        'BUF',
        'INV',
        'INV',
        'AND',
        'OR',
        'NAND',
        'NOR',
        this.hasLatches ? 'BUF' : 'MUX',
        'GATE',
        'DFF',
      ]);
      const [name, A, B, Y] = [`c${i}`, dice.pick(nets), dice.pick(nets), this.wire()];
      const port = dice.pick(this.clockPorts);
      const before = type === 'DFF' ? [0] : [...inversionsAt(A), ...(type === 'MUX' ? inversionsAt(B) : [])];
      nets.push(Y, Y);
      if (type === 'GATE') this.behindMacros.push(Y);
      inversions.set(
        Y,
        before.map((inversion) => inversion ^ Number(/^(INV|N)/.test(type))),
      );
      if (/AND|OR/.test(type) && before.includes(Number(type.endsWith('AND')))) this.risingGates.push(`${name}/B`);
      if (/AND|OR/.test(type) || this.gated.has(A) || this.gated.has(B)) this.gated.add(Y);
      if (type === 'DFF') this.dividers.push({ pin: `${name}/Q`, port });
      else this.clockPins.push(`${name}/Y`);
      this.pending.push(() => {
        if (type === 'DFF') this.place(type, name, { CK: port, D: this.read(), Q: Y });
        else if (type === 'GATE') this.place(type, name, { CK: A, E: this.read(), Y });
        else if (type === 'MUX') this.place(type, name, { A, B, S: dice.pick(this.inputs), Y });
        else
          this.place(type, name, {
            A,
            ...('B' in GATES[type][0] && { B: dice.pick(this.signals.filter((net) => !this.gated.has(net))) }),
            Y,
          });
      });
    });
    return nets;
  }

  private addRegister(name: string, type: string, CK: string): void {
    const outputs = { Q: this.signal(CK), ...(type === 'DFF' && this.dice.chance(0.3) && { QN: this.signal(CK) }) };
    const inputs = ['D', ...(type === 'DFFE' ? ['E'] : /DFF[RS]/.test(type) ? ['RN'] : [])];
    this.registers.push(name);
    if (LATCHES.includes(type)) this.latches.push(name);
    this.dataPins.push(...inputs.map((pin) => `${name}/${pin}`));
    this.pending.push(() =>
      this.place(type, name, { CK, ...Object.fromEntries(inputs.map((pin) => [pin, this.read()])), ...outputs }),
    );
  }

  private addMemory(CK: string): void {
    const T = this.read();
    const [Z, Q] = [this.signal(T), `{${this.signal(CK)}, ${this.signal(CK)}}`];
    this.registers.push('ram');
    this.dataPins.push('ram/D[0]', 'ram/D[1]');
    this.pending.push(() => this.place('RAM', 'ram', { CK, T, Z, Q, D: `{${this.read()}, ${this.read()}}` }));
  }

  private addGate(name: string): void {
    const { dice } = this;
    const type = dice.chance(0.02) ? dice.pick(['TIE0', 'TIE1']) : dice.pick([...Object.keys(GATES), 'HA']);
    const inputs = Object.keys(GATES[type === 'HA' ? 'XOR' : type]?.[0] ?? {});
    const pins = Object.fromEntries(inputs.map((pin) => [pin, this.read()]));
    for (const pin of type === 'HA' ? ['S', 'C'] : ['Y'])
      this.gateNets.push((pins[pin] = this.signal(...Object.values(pins))));
    this.gates.push(name);
    this.gatePins.push(...Object.keys(pins).map((pin) => `${name}/${pin}`));
    this.place(type, name, pins);
  }
}

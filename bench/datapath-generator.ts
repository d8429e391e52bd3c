/** Datapaths of primitives, for which the slice of each gate is known. The gates are in random order, and their names say nothing. */
import { Random } from '../core/support/random.js';

type Word = readonly string[];

export interface Generated {
  readonly verilog: string;
  /** By the net that a gate drives. A control gate has none. */
  readonly slices: ReadonlyMap<string, number>;
}

class Generator {
  readonly slices = new Map<string, number>();
  private readonly gates: { kind: string; nets: string[] }[] = [];
  private readonly ports: string[] = [];
  private readonly random: Random;

  constructor(readonly width: number) {
    this.random = new Random(width);
  }

  input(name: string, width = this.width): Word {
    this.ports.push(`input [${width - 1}:0] ${name}`);
    return Array.from({ length: width }, (_, i) => `${name}[${i}]`);
  }

  gate(kind: string, slice: number | undefined, ...operands: string[]): string {
    const net = `w${(this.random.word() >>> 0).toString(36)}_${this.gates.length.toString(36)}x`;
    this.gates.push({ kind, nets: [net, ...operands] });
    if (slice !== undefined) this.slices.set(net, slice);
    return net;
  }

  each(kind: string, ...operands: readonly (Word | string)[]): Word {
    return Array.from({ length: this.width }, (_, i) =>
      this.gate(kind, i, ...operands.map((word) => (typeof word === 'string' ? word : word[i]))),
    );
  }

  /** Where `one` has no bit, that is 0. */
  select(control: string, one: readonly (string | undefined)[], zero: Word): Word {
    return this.each('and', this.gate('not', undefined, control), zero).map((kept, i) =>
      one[i] === undefined ? kept : this.gate('or', i, kept, this.gate('and', i, control, one[i])),
    );
  }

  /** The sum, and then the carry. */
  add(a: Word, b: Word, carryIn: string): Word {
    const [differ, both] = [this.each('xor', a, b), this.each('and', a, b)];
    let carry = carryIn;
    const sum = differ.map((bit, i) => {
      const result = this.gate('xor', i, bit, carry);
      carry = this.gate('or', i, both[i], this.gate('and', i, bit, carry));
      return result;
    });
    return [...sum, carry];
  }

  shift(word: Word, by: Word, rotates: boolean): Word {
    const from = (i: number): number => (rotates ? i % this.width : i);
    return by.reduce(
      (last: Word, control, stage) =>
        this.select(
          control,
          last.map((_, i) => last.at(from(i + (1 << stage)))),
          last,
        ),
      word,
    );
  }

  finish(outputs: Readonly<Record<string, Word>>): Generated {
    const ports = Object.entries(outputs).map(([name, word]) => `output [${word.length - 1}:0] ${name}`);
    const wires = Object.entries(outputs).flatMap(([name, word]) =>
      word.map((net, i) => `assign ${name}[${i}] = ${net};`),
    );
    const gates = this.gates
      .map(({ kind, nets }) => `${kind} (${nets.join(', ')});`)
      .toSorted((a, b) => (a.slice(a.indexOf('(')) < b.slice(b.indexOf('(')) ? -1 : 1));
    const declared = this.gates.map(({ nets }) => nets[0]).toSorted();
    const lines = [
      `module top (${[...this.ports, ...ports].join(', ')});`,
      `wire ${declared.join(', ')};`,
      ...gates,
      ...wires,
      'endmodule\n',
    ];
    return { verilog: lines.join('\n'), slices: this.slices };
  }
}

function shifter(width: number, rotates: boolean): Generated {
  const made = new Generator(width);
  return made.finish({ y: made.shift(made.input('a'), made.input('by', Math.ceil(Math.log2(width))), rotates) });
}

export const DATAPATHS: Readonly<Record<string, (width: number) => Generated>> = {
  /** Two adders that can also subtract, one behind the other. */
  adder(width) {
    const made = new Generator(width);
    const [first, second] = made.input('subtracts', 2);
    const middle = made.add(made.input('a'), made.each('xor', made.input('b'), first), first);
    const sum = made.add(middle, made.each('xor', made.input('c'), second), second);
    return made.finish({ y: sum.slice(0, width), carries: [middle[width], sum[width]] });
  },
  alu(width) {
    const made = new Generator(width);
    const [a, b, op] = [made.input('a'), made.input('b'), made.input('op', 3)];
    const other = made.each('xor', b, op[0]);
    const sum = made.add(a, other, op[0]);
    const logic = made.select(op[1], made.each('or', a, other), made.each('nand', a, b));
    const y = made.select(op[2], logic, sum);
    return made.finish({ y, flags: [sum[width], made.gate('nor', undefined, ...y)] });
  },
  shifter: (width) => shifter(width, false),
  rotator: (width) => shifter(width, true),
  /** Some selects are active low, and some stages are of NANDs and some of NORs. */
  'mixed rotator'(width) {
    const made = new Generator(width);
    const y = made.input('by', Math.floor(Math.log2(width))).reduce((last: Word, control, stage) => {
      const [kind, selects] = [stage % 3 === 0 ? 'nor' : 'nand', [control, made.gate('not', undefined, control)]];
      const [keeps, moves] = stage % 2 === 0 ? selects : selects.toReversed();
      const moved = last.map((_, i) => last[(i + (1 << stage)) % width]);
      return made.each(kind, made.each(kind, keeps, last), made.each(kind, moves, moved));
    }, made.input('a'));
    return made.finish({ y });
  },
};

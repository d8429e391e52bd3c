/** Reads the bench format of the ISCAS benchmarks, with ABC's constants, LUTs and initialised flip-flops. */
import type { Design } from '../../core/ir/design.js';
import { suggestion } from '../../core/support/suggest.js';
import { counted } from '../../core/support/text.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import { Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Lines } from '../lines.js';
import { Linker } from '../link.js';
import { quoted, type Source, stemOf } from '../source.js';
import { tableAt } from '../tables.js';

const PUNCTUATION = '(),=';

/** Each gate's kind and inversion, and its number of operands where that is fixed. */
const GATES: Readonly<Record<string, readonly [Gate, number, number?]>> = {
  AND: [Gate.And, 0],
  NAND: [Gate.And, 1],
  OR: [Gate.Or, 0],
  NOR: [Gate.Or, 1],
  XOR: [Gate.Xor, 0],
  XNOR: [Gate.Xor, 1],
  NXOR: [Gate.Xor, 1],
  BUF: [Gate.Buffer, 0, 1],
  BUFF: [Gate.Buffer, 0, 1],
  NOT: [Gate.Buffer, 1, 1],
  MUX: [Gate.Mux, 0, 3],
};

class Reader {
  readonly draft: Draft;
  private readonly lines: Lines;

  constructor(source: Source) {
    this.lines = new Lines(source, PUNCTUATION);
    this.draft = new Draft(stemOf(source.file), source, 0);
    this.draft.undrivenCause = '; is the file cut short?';
  }

  read(): void {
    const { lines, draft } = this;
    while (lines.next()) {
      if (this.isSymbol(1, '=')) {
        this.readGate(draft.claim(this.netAt(0), lines.offset(0)));
        continue;
      }
      const keyword = lines.word(0).toUpperCase();
      if (keyword !== 'INPUT' && keyword !== 'OUTPUT') lines.expected(0, 'INPUT(…), OUTPUT(…) or name = GATE(…)');
      const [signal] = this.readOperands(1, 1);
      if (keyword === 'INPUT') draft.module.addInput(draft.claim(signal >> 1, lines.offset(2)));
      else draft.module.outputs.push(signal >> 1);
    }
  }

  private readGate(net: Net): void {
    const { lines } = this;
    const { module } = this.draft;
    const type = lines.word(2).toUpperCase();
    if (Object.hasOwn(GATES, type)) {
      const [kind, inverted, arity] = GATES[type];
      const operands = this.readOperands(3, arity);
      // The file has the value for 0 before the value for 1.
      module.addGate(kind, inverted, net, kind === Gate.Mux ? [operands[0], operands[2], operands[1]] : operands);
    } else if (/^DFF[01]?$/.test(type)) {
      module.addLatch({ net, next: this.readOperands(3, 1)[0], reset: type === 'DFF1' ? 1 : 0 });
    } else if (type === 'GND' || type === 'VDD') {
      lines.expectEnd(3);
      module.drive(net, type === 'VDD' ? 1 : 0);
    } else if (type === 'LUT') {
      const operands = this.readOperands(4, undefined);
      const table = tableAt(lines, 3, operands.length);
      module.addGate(Gate.Table, 0, net, operands, module.functions.intern(table, 0, operands.length));
    } else {
      if (type === '') lines.expected(2, 'a gate');
      lines.fail(
        2,
        `unknown gate ${quoted(lines.word(2))}; ${suggestion(type, [...Object.keys(GATES), 'DFF', 'LUT'])}`,
      );
    }
  }

  /** Reads a list in parentheses from word number `from` to the end of the line. */
  private readOperands(from: number, arity: number | undefined): Signal[] {
    const { lines } = this;
    const operands: Signal[] = [];
    let word = from;
    if (!this.isSymbol(word, '(')) lines.expected(word, "'('");
    do {
      operands.push(2 * this.netAt(word + 1));
      word += 2;
    } while (this.isSymbol(word, ','));
    if (!this.isSymbol(word, ')')) lines.expected(word, "',' or ')'");
    lines.expectEnd(word + 1);
    if (arity !== undefined && operands.length !== arity)
      lines.fail(from, `expected ${counted(arity, 'net')} in the parentheses, found ${operands.length}`);
    return operands;
  }

  private isSymbol(word: number, symbols: string): boolean {
    const { lines } = this;
    return word < lines.count && symbols.includes(String.fromCharCode(lines.source.bytes[lines.starts.items[word]]));
  }

  private netAt(word: number): Net {
    const { lines } = this;
    if (word >= lines.count || this.isSymbol(word, PUNCTUATION)) lines.expected(word, 'the name of a net');
    return this.draft.netAt(lines.starts.items[word], lines.ends.items[word]);
  }
}

export function readBench(source: Source, context: ReadContext): Design {
  const reader = new Reader(source);
  reader.read();
  // The format has no modules to choose among.
  return new Linker([reader.draft], { ...context, top: undefined }).netlist(reader.draft, 'bench', () => reader.draft);
}

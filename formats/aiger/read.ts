/** Reads AIGER 1.9 (Biere, Heljanko and Wieringa), binary and ASCII, its `xaig` variant, and extended AIGER. Gates are hashed and unread ones dropped. */
import type { Design, Property, Register } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { type Lit, literal, NO_LIT } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { numberRegisters } from '../../core/ir/rearrange.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from '../../dialects/aig/aig.js';
import { xaig } from '../../dialects/xaig/xaig.js';
import { readAnds } from '../bulk/host.js';
import { BadGate } from '../bulk/read-ands.js';
import { Source, stemOf, type Warn } from '../source.js';
import { Definitions } from './definitions.js';
import { type Header, PROPERTY_SECTIONS, readHeader } from './header.js';
import { readExtended } from './read-extended.js';
import { Scanner } from './scanner.js';
import { type Section, SECTIONS } from './sections.js';
import { readSymbols } from './symbols.js';

class Reader {
  private readonly header: Header;
  /** Only an ASCII file has them. */
  private readonly definitions: Definitions | undefined = undefined;
  /** Literals that drive something, each followed by its place in the file. */
  private readonly nextValues = new IntList();
  private readonly signals = new IntList();
  /** Of an ASCII file, which may list its latches in any order. */
  private readonly latchLiterals: number[] = [];

  constructor(private readonly scanner: Scanner) {
    const header = (this.header = readHeader(scanner));
    if (header.binary) return;
    const nodes = header.inputs + 2 * header.latches + header.outputs + header.ands;
    const capacity = header.properties.reduce((sum, count) => sum + count, nodes + 1);
    const editor = new Editor(new Network(header.xors === undefined ? aig : xaig, capacity));
    for (let i = 0; i < header.inputs + header.latches; i++) editor.addInput();
    this.definitions = new Definitions(scanner, editor, header);
  }

  /** Without `warn`, the file is nested in another, and its own sections do not count. */
  read(name: string, warn?: Warn): Design {
    const { header, scanner, definitions } = this;
    if (definitions !== undefined) this.readInputs(definitions);
    const resets = Array.from({ length: header.latches }, (_, i) => this.readLatch(literal(1 + header.inputs + i)));
    this.readSignals(header.outputs, 'an output');
    const widths = PROPERTY_SECTIONS.map(([kind], section) => this.readProperties(kind, header.properties[section]));
    const gatesStart = scanner.at;
    const network = definitions === undefined ? this.readBinaryGates(this.sinks(0)) : this.readAsciiGates(definitions);

    const { names, comments, sections } = readSymbols(scanner, header);
    const registers = resets.map((reset, i): Register => ({ name: names.get('l')?.[i], reset }));
    const properties = PROPERTY_SECTIONS.flatMap(([kind, letter], section) =>
      widths[section].map((width, i): Property => ({ kind, name: names.get(letter)?.[i], width })),
    );
    const [inputs, outputs] = [names.get('i') ?? [], names.get('o') ?? []];
    const design = { interface: { name, inputs, outputs, registers, properties, boxes: [], comments }, network };
    numberRegisters(design, this.latchLiterals);
    if (sections === undefined || warn === undefined) return design;
    if (sections.has(SECTIONS.cells)) warn('the mapping to cells is left out; the logic is read');
    if (!header.binary) sections.get(SECTIONS.luts)?.fail('only a binary file can have LUTs');
    const withOutputs = (literals: Int32Array): Network => {
      scanner.at = gatesStart;
      return this.readBinaryGates(Int32Array.from([...this.sinks(0), ...literals]));
    };
    return readExtended({ design, variables: header.maxVariable, withOutputs, nested }, sections);
  }

  private literal(what: string): number {
    const lit = this.scanner.number(what);
    const highest = 2 * this.header.maxVariable + 1;
    return lit <= highest
      ? lit
      : this.scanner.fail(`literal ${lit} is out of range: the header allows up to ${highest}`);
  }

  private readInputs(definitions: Definitions): void {
    for (let i = 0; i < this.header.inputs; i++) {
      definitions.define(this.literal('an input'), literal(1 + i));
      this.scanner.endLine();
    }
  }

  private readLatch(present: Lit): Register['reset'] {
    const { scanner, definitions } = this;
    const own = definitions === undefined ? present : this.literal('a latch');
    definitions?.define(own, present);
    if (definitions !== undefined) this.latchLiterals.push(own);
    this.nextValues.push(this.literal("a latch's next value"));
    this.nextValues.push(scanner.tokenStart);
    const reset = scanner.hasNumber() ? scanner.number('a reset value') : 0;
    if (reset > 1 && reset !== own) scanner.fail(`a reset value must be 0, 1 or the latch's own literal ${own}`);
    scanner.endLine();
    return reset === 0 || reset === 1 ? reset : 'unknown';
  }

  private readSignals(count: number, what: string): void {
    const plain = count > 1 ? this.scanner.plainLines(count, 2 * this.header.maxVariable + 1, this.signals) : 0;
    for (let i = plain; i < count; i++) {
      this.signals.push(this.literal(what));
      this.signals.push(this.scanner.tokenStart);
      this.scanner.endLine();
    }
  }

  /** Returns the number of signals of each property. */
  private readProperties(kind: string, count: number): number[] {
    const widths = Array.from({ length: count }, () => {
      if (kind !== 'justice') return 1;
      const width = this.scanner.number('the size of a justice property');
      this.scanner.endLine();
      return width;
    });
    for (const width of widths) this.readSignals(width, `a ${kind} signal`);
    return widths;
  }

  private readBinaryGates(sinks: Int32Array): Network {
    const { header, scanner } = this;
    if (header.ands > 0) scanner.source.binaryStart = Math.min(scanner.source.binaryStart, scanner.at);
    try {
      const sources = header.inputs + header.latches;
      const { network, end } = readAnds(scanner.bytes, scanner.at, sources, header.ands, sinks);
      scanner.at = end;
      return network;
    } catch (error) {
      if (error instanceof BadGate) scanner.fail(error.message, error.offset);
      throw error;
    }
  }

  private readAsciiGates(definitions: Definitions): Network {
    for (let i = 0; i < this.header.ands; i++) {
      definitions.define(this.literal('an AND gate'), NO_LIT);
      definitions.operand(this.literal("an AND gate's first input"));
      definitions.operand(this.literal("an AND gate's second input"));
      this.scanner.endLine();
    }
    definitions.buildGates();
    const { editor } = definitions;
    const offsets = this.sinks(1);
    this.sinks(0).forEach((lit, i) => editor.addOutput(definitions.imageOf(lit, offsets[i])));
    editor.removeDangling();
    return editor.network;
  }

  /** What the network's outputs read, in their order: with `field` 0 the literals, and with 1 their places in the file. */
  private sinks(field: 0 | 1): Int32Array {
    const { signals, nextValues, header } = this;
    const sinks = new Int32Array((signals.length + nextValues.length) >> 1);
    const latches = nextValues.length >> 1;
    for (let i = 0; 2 * i < signals.length; i++)
      sinks[i < header.outputs ? i : i + latches] = signals.items[2 * i + field];
    for (let i = 0; i < latches; i++) sinks[header.outputs + i] = nextValues.items[2 * i + field];
    return sinks;
  }
}

function nested(section: Section): Network {
  const { source, start, end } = section;
  if (!/^a[ai]g /.test(source.bytes.toString('latin1', start, start + 4))) section.fail('expected an AIGER file');
  const scanner = new Scanner(new Source(source.bytes.subarray(0, end), source.file));
  scanner.source.binaryStart = scanner.at = start;
  const { interface: boundary, network } = new Reader(scanner).read('');
  return boundary.registers.length === 0 ? network : section.fail('the logic of boxes can have no latches');
}

export function readAiger(source: Source, warn: Warn): Design {
  return new Reader(new Scanner(source)).read(stemOf(source.file), warn);
}

/** Parses Yosys's JSON into records that mirror the file. Members may come in any order, and unknown ones are skipped. */
import { type Annotation, type Label, newLabel } from '../../core/ir/design.js';
import { MAX_NETS } from '../../dialects/netlist/module.js';
import { quoted, type Source } from '../source.js';
import { type Bit, BitNumbering, FIRST_BIT, X, Z } from './bits.js';
import { OPEN_ARRAY, OPEN_OBJECT, QUOTE, Scanner } from './scanner.js';
import { annotationOfNumber, annotationOfString, DYNAMIC_PORTS, hasFlag, innerName, outerName } from './syntax.js';

const CONSTANTS = new Map(Object.entries({ 0: 0, 1: 1, x: X, z: Z }));
const MAX_WIDTH = 1 << 22;

const DIRECTIONS = ['input', 'output', 'inout'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** A member of `ports`, of `netnames`, or of both. */
export interface Wire {
  readonly key: string;
  readonly offset: number;
  /** From the lsb up. */
  bits: Bit[];
  /** Only a port has one. */
  direction: Direction | undefined;
  lowestIndex: number;
  /** Whether the msb has the lowest index. */
  upto: boolean;
  signed: boolean;
  attributes: Annotation[];
}

export interface Pin {
  /** A name, or a position once the reader has resolved `$1`, `$2` and so on. */
  pin: string | number;
  /** Bits, which the reader replaces in place by the signals of their nets. */
  readonly signals: number[];
  readonly offset: number;
}

export interface Cell {
  readonly typeName: string;
  readonly label: Label;
  /** Without the empty ones. */
  readonly connections: readonly Pin[];
  readonly offset: number;
}

export interface JsonModule {
  readonly name: string;
  readonly offset: number;
  /** Yosys never flattens a white box either. Its contents are a model for timing and simulation. */
  readonly box: 'blackbox' | 'whitebox' | undefined;
  /** Whether it is a box whose instances may differ in width. */
  readonly hasDynamicPorts: boolean;
  /** Its parameters are the module's defaults. */
  readonly label: Label;
  readonly ports: readonly Wire[];
  /** All wires but the ports. */
  readonly wires: readonly Wire[];
  readonly cells: readonly Cell[];
  /** One more than the highest `Bit`. */
  readonly bitCount: number;
}

export interface JsonFile {
  readonly modules: readonly JsonModule[];
  /** What the `port_directions` of all cells say, by type and pin. */
  readonly directions: ReadonlyMap<string, ReadonlyMap<string | number, Direction>>;
}

const NOT_A_NETLIST =
  'this JSON is not a netlist: it has no object "modules", as the output of Yosys\'s write_json has';

/** Lists are collected in scratch arrays and then copied, since an array that grows by pushes takes far more memory. */
class Parser {
  private readonly json: Scanner;
  private readonly numbering = new BitNumbering();
  private readonly directionsByType = new Map<string, Map<string, Direction>>();
  /** The last annotation with each text. Most are `src`, and many cells share one. */
  private readonly annotationsByText = new Map<string, Annotation>();
  private readonly scratch = { bits: [] as Bit[], pins: [] as Pin[], annotations: [] as Annotation[] };

  constructor(private readonly source: Source) {
    this.json = new Scanner(source);
  }

  file(): JsonFile {
    const { json, source } = this;
    const modules: JsonModule[] = [];
    const isArray = json.peek() === OPEN_ARRAY;
    const start = json.offset;
    let isNetlist = false;
    if (isArray) source.fail(start, NOT_A_NETLIST);
    for (json.openObject(); json.nextMember();) {
      if (json.key() === 'modules' && json.peek() === OPEN_OBJECT) {
        isNetlist = true;
        for (json.openObject(); json.nextMember();) modules.push(this.module());
      } else {
        json.skipValue();
      }
    }
    if (!isNetlist) source.fail(start, NOT_A_NETLIST);
    json.expectEnd();
    return { modules, directions: this.directionsByType };
  }

  private module(): JsonModule {
    const { json } = this;
    const [name, offset] = [outerName(json.uniqueKey()), json.keyOffset];
    const [ports, wires, cells] = [new Map<string, Wire>(), new Map<string, Wire>(), new Map<string, Cell>()];
    let label = newLabel();
    this.numbering.clear();
    for (json.openObject(); json.nextMember();) {
      const key = json.key();
      if (key === 'attributes') label = { ...label, attributes: this.annotations() };
      else if (key === 'parameter_default_values') label = { ...label, parameters: this.annotations() };
      else if (key === 'ports') this.members('port', ports, (own, at) => this.wire(own, at, true));
      else if (key === 'netnames') this.members('net', wires, (own, at) => this.wire(own, at, false));
      else if (key === 'cells') this.members('cell', cells, (own, at) => this.cell(own, at));
      else json.skipValue();
    }
    for (const [key, port] of ports) this.merge(port, wires, key);
    const bitCount = FIRST_BIT + this.numbering.size;
    const box = (['blackbox', 'whitebox'] as const).find((kind) => hasFlag(label, kind));
    return {
      name,
      offset,
      box,
      hasDynamicPorts: box !== undefined && hasFlag(label, DYNAMIC_PORTS),
      label,
      ports: [...ports.values()],
      wires: [...wires.values()],
      cells: [...cells.values()],
      bitCount,
    };
  }

  private members<T>(noun: string, found: Map<string, T>, read: (key: string, offset: number) => T): void {
    const { json, source } = this;
    for (json.openObject(); json.nextMember();) {
      const [key, offset, { size }] = [json.uniqueKey(), json.keyOffset, found];
      if (size === MAX_NETS) source.fail(offset, `a module may have at most ${MAX_NETS} ${noun}s`);
      if (found.set(innerName(key), read(key, offset)).size === size)
        source.fail(offset, `the ${noun} ${quoted(key)} is defined twice`);
    }
  }

  /** A port is listed again among the net names, which is where its attributes are. */
  private merge(port: Wire, wires: Map<string, Wire>, key: string): void {
    const wire = wires.get(key);
    if (wire === undefined) return;
    wires.delete(key);
    if (wire.bits.length !== port.bits.length || wire.bits.some((bit, i) => bit !== port.bits[i]))
      this.source.fail(wire.offset, `the net ${quoted(wire.key)} has other bits than the port of that name`);
    port.attributes = wire.attributes;
    port.lowestIndex ||= wire.lowestIndex;
    port.upto ||= wire.upto;
    port.signed ||= wire.signed;
  }

  private wire(key: string, offset: number, isPort: boolean): Wire {
    const { json, source } = this;
    let bits: Bit[] | undefined;
    let direction: Direction | undefined;
    let attributes: Annotation[] = [];
    let [lowestIndex, upto, signed] = [0, false, false];
    for (json.openObject(); json.nextMember();) {
      const member = json.key();
      if (member === 'bits') bits = this.bits();
      else if (member === 'hide_name') json.integer('0 or 1');
      else if (member === 'attributes') attributes = this.annotations();
      else if (member === 'direction' && isPort) direction = this.direction();
      else if (member === 'offset') lowestIndex = json.integer('an index');
      else if (member === 'upto') upto = json.integer('0 or 1') !== 0;
      else if (member === 'signed') signed = json.integer('0 or 1') !== 0;
      else json.skipValue();
    }
    if (bits === undefined) return source.fail(offset, `${quoted(key)} has no "bits"`);
    if (isPort && direction === undefined) source.fail(offset, `the port ${quoted(key)} has no "direction"`);
    return { key, offset, bits, direction, lowestIndex, upto, signed, attributes };
  }

  private cell(key: string, offset: number): Cell {
    const { json } = this;
    let typeName: string | undefined;
    let attributes: Annotation[] | undefined;
    let parameters: Annotation[] | undefined;
    let directions: [string, Direction][] = [];
    let connections: Pin[] = [];
    for (json.openObject(); json.nextMember();) {
      const member = json.key();
      if (member === 'type') typeName = outerName(json.string());
      else if (member === 'hide_name') json.integer('0 or 1');
      else if (member === 'attributes') attributes = this.annotations();
      else if (member === 'parameters') parameters = this.annotations();
      else if (member === 'connections') connections = this.connections();
      else if (member === 'port_directions') directions = this.directions();
      else json.skipValue();
    }
    if (typeName === undefined) return this.source.fail(offset, `the cell ${quoted(key)} has no "type"`);
    const label = { name: innerName(key), attributes: attributes ?? [], parameters: parameters ?? [] };
    this.noteDirections(typeName, directions, offset);
    return { typeName, label, connections, offset };
  }

  private connections(): Pin[] {
    const { json } = this;
    const { pins } = this.scratch;
    let count = 0;
    for (json.openObject(); json.nextMember();) {
      const [pin, offset, signals] = [outerName(json.key()), json.keyOffset, this.bits()];
      if (signals.length > 0) pins[count++] = { pin, signals, offset };
    }
    return pins.slice(0, count);
  }

  private directions(): [string, Direction][] {
    const { json } = this;
    const directions: [string, Direction][] = [];
    for (json.openObject(); json.nextMember();) directions.push([outerName(json.key()), this.direction()]);
    return directions;
  }

  private noteDirections(typeName: string, directions: readonly [string, Direction][], offset: number): void {
    let known = this.directionsByType.get(typeName);
    if (known === undefined) this.directionsByType.set(typeName, (known = new Map()));
    for (const [pin, direction] of directions) {
      const earlier = known.get(pin);
      if (earlier === undefined) known.set(pin, direction);
      else if (earlier !== direction)
        this.source.fail(
          offset,
          `the pin ${quoted(pin)} of ${quoted(typeName)} is an ${direction} here, but was an ${earlier} before`,
        );
    }
  }

  private direction(): Direction {
    const expected = '"input", "output" or "inout"';
    return (
      DIRECTIONS[DIRECTIONS.indexOf(this.json.string(expected) as Direction)] ?? this.json.fail(`expected ${expected}`)
    );
  }

  private bits(): Bit[] {
    const { json } = this;
    const { bits } = this.scratch;
    let count = 0;
    for (json.openArray(); json.nextElement();) {
      bits[count++] = this.bit();
      if (count > MAX_WIDTH) json.fail(`a bus may have at most ${MAX_WIDTH} bits`);
    }
    return bits.slice(0, count);
  }

  private bit(): Bit {
    const { json, numbering } = this;
    if (json.peek() === QUOTE)
      return CONSTANTS.get(json.string()) ?? json.fail('a constant bit must be "0", "1", "x" or "z"');
    const id = json.integer('a bit');
    if (numbering.size === MAX_NETS) json.fail(`a module may have at most ${MAX_NETS} nets`);
    return numbering.bitOf(id);
  }

  private annotations(): Annotation[] {
    const { json } = this;
    const { annotations } = this.scratch;
    let count = 0;
    for (json.openObject(); json.nextMember();) annotations[count++] = this.annotation(innerName(json.key()));
    return annotations.slice(0, count);
  }

  private annotation(name: string): Annotation {
    const { json, annotationsByText } = this;
    if (json.peek() !== QUOTE) return annotationOfNumber(name, json.number('a string or a number'));
    const text = json.string();
    const known = annotationsByText.get(text);
    if (known?.name === name) return known;
    const annotation = annotationOfString(name, text);
    if (annotationsByText.size < MAX_NETS) annotationsByText.set(text, annotation);
    return annotation;
  }
}

export function parseJson(source: Source): JsonFile {
  return new Parser(source).file();
}

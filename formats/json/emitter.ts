/** The text of Yosys's JSON. Each port, cell and net takes one line. */
import type { Annotation, Range } from '../../core/ir/design.js';
import { ByteWriter } from '../byte-writer.js';
import { type Bit, FIRST_BIT, Z } from './bits.js';
import type { Direction } from './parse.js';
import { innerKey, isHidden, JSON_NAMES, valueText } from './syntax.js';

export interface PinText {
  /** In quotes. */
  readonly key: string;
  readonly direction: Direction;
  readonly bits: ArrayLike<Bit>;
}

export interface WireText {
  readonly key: string;
  readonly bits: ArrayLike<Bit>;
  readonly range?: Range;
  readonly signed?: boolean;
}

const MAX_TEXTS = 1 << 14;

/** Of two annotations with one name, the last counts. */
function textOf(annotations: readonly Annotation[]): string {
  const distinct =
    annotations.length < 2 ? annotations : new Map(annotations.map((each) => [each.name, each])).values();
  let text = '';
  for (const annotation of distinct) {
    const key = JSON.stringify(innerKey(JSON_NAMES.legal(annotation.name) || '_'));
    text += `${text === '' ? '' : ','} ${key}: ${valueText(annotation)}`;
  }
  return `{${text} }`;
}

export class Emitter {
  private readonly out: ByteWriter;
  private readonly texts = new Map<readonly Annotation[], string>();
  private indent = '\n';
  /** Whether the open object has no member yet. */
  private isEmpty = true;

  constructor(capacity: number) {
    this.out = new ByteWriter(capacity);
    this.out.text('{');
    this.indent += '  ';
  }

  /** A member whose value is an object, with a line for each member that `fill` adds. */
  object(key: string, fill: () => void): void {
    const { indent } = this;
    this.member(key, '{');
    [this.indent, this.isEmpty] = [`${indent}  `, true];
    fill();
    this.out.text(this.isEmpty ? '}' : `${indent}}`);
    [this.indent, this.isEmpty] = [indent, false];
  }

  /** Begins a member's line. */
  member(key: string, start: string): void {
    const { out } = this;
    if (!this.isEmpty) out.text(',');
    this.isEmpty = false;
    out.text(this.indent);
    out.text(JSON.stringify(key));
    out.text(': ');
    out.text(start);
  }

  annotations(key: string, annotations: readonly Annotation[]): void {
    this.member(key, '');
    this.values(annotations);
  }

  port(direction: Direction, wire: WireText): void {
    this.member(wire.key, `{ "direction": "${direction}"`);
    this.shape(wire);
    this.out.text(' }');
  }

  net(wire: WireText, attributes: readonly Annotation[]): void {
    this.named(wire.key);
    this.shape(wire);
    this.out.text(', "attributes": ');
    this.values(attributes);
    this.out.text(' }');
  }

  /** `type` is in quotes. */
  cell(
    key: string,
    type: string,
    parameters: readonly Annotation[],
    attributes: readonly Annotation[],
    pins: readonly PinText[],
  ): void {
    const { out } = this;
    this.named(key);
    out.text(', "type": ');
    out.text(type);
    out.text(', "parameters": ');
    this.values(parameters);
    out.text(', "attributes": ');
    this.sharedValues(attributes);
    out.text(', "port_directions": {');
    for (let i = 0; i < pins.length; i++) {
      this.inline(i, pins[i].key);
      out.text('"');
      out.text(pins[i].direction);
      out.text('"');
    }
    out.text(' }, "connections": {');
    for (let i = 0; i < pins.length; i++) {
      this.inline(i, pins[i].key);
      this.bits(pins[i].bits);
    }
    out.text(' } }');
  }

  finish(): Uint8Array {
    this.out.text('\n}\n');
    return this.out.finish();
  }

  private named(key: string): void {
    this.member(key, isHidden(key) ? '{ "hide_name": 1' : '{ "hide_name": 0');
  }

  /** Begins a member of an object that stands on one line. */
  private inline(index: number, key: string): void {
    const { out } = this;
    out.text(index === 0 ? ' ' : ', ');
    out.text(key);
    out.text(': ');
  }

  private shape({ bits, range, signed }: WireText): void {
    const { out } = this;
    out.text(', "bits": ');
    this.bits(bits);
    const lowestIndex = range === undefined ? 0 : Math.min(range.msb, range.lsb);
    if (lowestIndex !== 0) out.text(`, "offset": ${lowestIndex}`);
    if (range !== undefined && range.msb < range.lsb) out.text(', "upto": 1');
    if (signed === true) out.text(', "signed": 1');
  }

  private bits(bits: ArrayLike<Bit>): void {
    const { out } = this;
    out.text('[');
    for (let i = 0; i < bits.length; i++) {
      out.text(i === 0 ? ' ' : ', ');
      if (bits[i] >= FIRST_BIT) out.integer(bits[i]);
      else out.text(bits[i] === Z ? '"z"' : `"${bits[i]}"`);
    }
    out.text(' ]');
  }

  private values(annotations: readonly Annotation[]): void {
    this.out.text(textOf(annotations));
  }

  /** The cells of one source location share their list of attributes. */
  private sharedValues(annotations: readonly Annotation[]): void {
    let text = annotations.length === 0 ? '{ }' : this.texts.get(annotations);
    if (text === undefined) {
      if (this.texts.size === MAX_TEXTS) this.texts.clear();
      this.texts.set(annotations, (text = textOf(annotations)));
    }
    this.out.text(text);
  }
}

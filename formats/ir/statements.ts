import {
  indexAt,
  type Label,
  newLabel,
  type Port,
  PROPERTY_KINDS,
  type PropertyKind,
  type Range,
  widthOf,
} from '../../core/ir/design.js';
import { counted } from '../../core/support/text.js';
import { MAJORITY_TABLE } from '../../dialects/netlist/functions.js';
import {
  EITHER,
  Gate,
  isPlain,
  type Net,
  type Signal,
  type Supply,
  UNCONNECTED,
} from '../../dialects/netlist/module.js';
import { MAX_SUPPLIES } from '../../dialects/netlist/supplies.js';
import type { Draft } from '../draft.js';
import type { Lines } from '../lines.js';
import { quoted } from '../source.js';
import { tableAt } from '../tables.js';
import { readRegister } from './registers.js';
import { GATE_WORDS, MAJORITY_WORD } from './syntax.js';

const ARITIES: Partial<Record<Gate, number>> = { [Gate.Wire]: 1, [Gate.Buffer]: 1, [Gate.Mux]: 3 };

export function stringAt(lines: Lines, word: number): string {
  try {
    if (lines.word(word).startsWith('"')) return JSON.parse(lines.word(word)) as string;
  } catch {
    // It is reported below.
  }
  return lines.expected(word, 'a string in double quotes, with the escapes of JSON');
}

/** For a line that is a keyword and a string. */
export function lastString(lines: Lines): string {
  lines.expectEnd(2);
  return stringAt(lines, 1);
}

/** An instance as the text gives it, before its type is known. */
interface PendingInstance {
  readonly typeName: string;
  readonly label: Label;
  readonly inputs: readonly Signal[];
  readonly outputs: readonly Signal[];
  readonly supplies: Supply[];
  readonly offset: number;
}

/** Reads the statements of one module, a line at a time. */
export class Statements {
  readonly ports: Port[] = [];
  readonly instances: PendingInstance[] = [];
  /** Where each gate was written. The inverter before a pin has no place. */
  readonly offsets: (number | undefined)[] = [];
  /** Each word's first net, and its range if it is a bus. */
  private readonly nets = new Map<string, { first: Net; range?: Range }>();
  /** Gives the label of the last statement. */
  private subject: () => Label;
  private readonly cellSupplies: Supply[] = [];

  constructor(
    private readonly lines: Lines,
    readonly draft: Draft,
  ) {
    this.subject = (): Label => draft.module.label;
  }

  read(): void {
    const { lines } = this;
    const keyword = lines.word(0);
    if (keyword.startsWith('%')) this.readDefinition();
    else if (/^(net|(signed-)?((inout-)?(in|out)put|tristate-output))$/.test(keyword)) this.readDeclaration(keyword);
    else if (keyword === 'instance') this.readInstance();
    else if ((PROPERTY_KINDS as readonly string[]).includes(keyword)) this.readProperty(keyword as PropertyKind);
    else if (keyword === 'attribute' || keyword === 'parameter') this.readAnnotation(keyword);
    else if (keyword === 'name') this.subject().name = lastString(lines);
    else if (keyword === 'supply') this.readSupply(this.lastInstance().supplies);
    else if (keyword === 'cell-supply') this.draft.module.cellSupplies = this.readSupply(this.cellSupplies);
    else if (keyword === 'open-pin') this.readOpenPin(this.lastInstance().label);
    else if (keyword === 'extended-blif') this.readOrigin();
    else lines.expected(0, "a port, 'net', '%net = …', 'instance', a property, a label or 'end'");
  }

  /** After a statement that has no label. */
  endLabel(): void {
    this.subject = (): Label =>
      this.lines.fail(0, 'a label must follow a module, port, net, gate, register or instance');
  }

  private lastInstance(): PendingInstance {
    const instance = this.instances.at(-1);
    if (instance !== undefined && instance.label === this.subject()) return instance;
    return this.lines.fail(0, `${quoted(this.lines.word(0))} must follow an instance`);
  }

  private readSupply(supplies: Supply[]): Supply[] {
    const { lines } = this;
    lines.expectCount(3, 'the name of a pin, and a net or a constant');
    const [pin, signal] = [stringAt(lines, 1), this.signalAt(2)];
    if (!isPlain(signal)) lines.expected(2, 'a net or a constant');
    if (supplies.length === MAX_SUPPLIES) lines.fail(0, `a cell may have at most ${MAX_SUPPLIES} supply pins`);
    if (supplies.some((other) => other.pin === pin)) lines.fail(1, `the pin ${quoted(pin)} is connected twice`);
    supplies.push({ pin, signal });
    return supplies;
  }

  private readOpenPin(label: Label): void {
    (label.openPins ??= []).push(lastString(this.lines));
  }

  private readOrigin(): void {
    this.lines.expectEnd(1);
    this.subject().inBlif = true;
  }

  private readAnnotation(keyword: 'attribute' | 'parameter'): void {
    const { lines } = this;
    lines.expectCount(4, 'a name, a kind and a value');
    const [kind, value] = [lines.word(2), stringAt(lines, 3)];
    if (kind !== 'string' && kind !== 'bits' && kind !== 'number')
      return lines.expected(2, "'string', 'bits' or 'number'");
    if (kind !== 'string' && !(kind === 'bits' ? /^[01xz]+$/ : /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i).test(value))
      lines.expected(3, kind);
    this.subject()[`${keyword}s`].push({ name: stringAt(lines, 1), kind, value });
    return undefined;
  }

  private create(word: string, name: string | undefined, range: Range | undefined, offset: number): Net {
    const { draft } = this;
    draft.source.spend(widthOf(range), offset);
    const first = draft.mention(name === undefined ? draft.module.addNet() : draft.module.addNets(name, range), offset);
    this.nets.set(word, { first, range });
    return first;
  }

  private readDeclaration(keyword: string): void {
    const { lines, draft } = this;
    const { module } = draft;
    const word = /^%./.test(lines.word(1)) ? lines.word(1) : lines.expected(1, 'a net such as %a');
    const bounds = /^\[(-?\d{1,9}):(-?\d{1,9})\]$/.exec(lines.word(2));
    const range = bounds === null ? undefined : { msb: Number(bounds[1]), lsb: Number(bounds[2]) };
    const nameAt = range === undefined ? 2 : 3;
    const name = lines.count > nameAt ? stringAt(lines, nameAt) : ownName(word);
    lines.expectEnd(nameAt + 1);
    if (range !== undefined && name === undefined) lines.expected(nameAt, "the bus's name");
    const known = this.nets.get(word);
    if (known !== undefined && (lines.count > 2 || known.range !== undefined))
      lines.fail(1, `${quoted(word)} must be declared once, before its first use`);
    const first = known?.first ?? this.create(word, name, range, lines.offset(1));
    this.subject = (): Label =>
      module.netLabels.get(first) ?? (module.netLabels.set(first, newLabel()).get(first) as Label);
    if (keyword === 'net') return;
    const threeState = keyword.includes('tristate');
    if (threeState && module.body !== 'none') lines.fail(0, "only a black box has a 'tristate-output'");
    const direction = keyword.endsWith('input') ? 'input' : 'output';
    for (let net = first; net < first + widthOf(range); net++) {
      if (direction === 'input') module.addInput(draft.claim(net, lines.offset(1)));
      else module.outputs.push(net);
    }
    this.ports.push({
      name: (known === undefined ? name : module.nameOf(first)) ?? '',
      direction,
      ...(keyword.includes('inout') && { inout: true }),
      ...(keyword.startsWith('signed') && { signed: true }),
      ...(threeState && { threeState }),
      ...(range && { range }),
    });
  }

  private signalAt(index: number, mayBeOpen = false): Signal {
    const { lines } = this;
    const text = lines.word(index);
    if (text === '0' || text === '1' || (text === '_' && mayBeOpen)) return text === '_' ? UNCONNECTED : Number(text);
    const word = /^!?%./.test(text)
      ? text.replace(/^!/, '')
      : lines.expected(index, 'a signal such as %a, !%a, 0 or 1');
    const complement = word === text ? 0 : 1;
    const known = this.nets.get(word);
    if (known?.range !== undefined) lines.fail(index, `${quoted(word)} is a bus; name one of its bits`);
    if (known !== undefined) return 2 * known.first + complement;
    const [, base = '', bit] = /^([^[]+)\[(-?\d+)\]$/.exec(word) ?? [];
    const { first = 0, range } = this.nets.get(base) ?? {};
    if (range === undefined) return 2 * this.create(word, ownName(word), undefined, lines.offset(index)) + complement;
    const place = Math.abs(Number(bit) - range.lsb);
    if (place >= widthOf(range) || indexAt(range, place) !== Number(bit))
      lines.fail(index, `${quoted(base)} has no bit ${bit}`);
    return 2 * (first + place) + complement;
  }

  private signalsFrom(from: number, to = this.lines.count, mayBeOpen = false): Signal[] {
    return Array.from({ length: Math.max(to - from, 0) }, (_, i) => this.signalAt(from + i, mayBeOpen));
  }

  private readDefinition(): void {
    const { lines, draft } = this;
    const { module } = draft;
    const net = this.signalAt(0) >> 1;
    if (module.isDriven(net)) lines.fail(0, `${quoted(lines.word(0))} is defined twice`);
    if (lines.word(1) !== '=') lines.expected(1, "'='");
    if (lines.word(2) === 'register') return this.readRegister(net);
    const inverted = Number(lines.word(2).startsWith('!'));
    const word = lines.word(2).slice(inverted);
    const isMajority = word === MAJORITY_WORD;
    const kind: Gate = isMajority ? Gate.Table : (GATE_WORDS as readonly string[]).indexOf(word);
    if (kind < Gate.Wire) lines.expected(2, `a gate (${[...GATE_WORDS, MAJORITY_WORD].join(', ')}) or 'register'`);
    const operands = this.signalsFrom(kind >= Gate.Cover && !isMajority ? 4 : 3);
    const arity = operands.length;
    const wanted = isMajority ? 3 : (ARITIES[kind] ?? arity);
    if (arity !== wanted) lines.fail(2, `'${word}' takes ${counted(wanted, 'operand')}, not ${arity}`);
    for (const operand of operands) module.operands.push(operand);
    const [data, rows] =
      kind === Gate.Cover
        ? this.readRows(arity)
        : kind === Gate.Table
          ? [this.readTable(arity, isMajority), 0]
          : [0, 0];
    const gate = module.endGate(kind === Gate.Wire && inverted === 1 ? Gate.Buffer : kind, inverted, net, data, rows);
    this.offsets[gate] = lines.offset(2);
    this.subject = (): Label => (module.gateLabels[gate] ??= newLabel());
    return undefined;
  }

  private readTable(arity: number, isMajority: boolean): number {
    const table = isMajority ? MAJORITY_TABLE : tableAt(this.lines, 3, arity);
    return this.draft.module.functions.intern(table, 0, arity);
  }

  private readRows(arity: number): [first: number, count: number] {
    const { module } = this.draft;
    const rows = /^\[([01;-]*)\]$/.exec(this.lines.word(3))?.[1].split(';');
    if (rows?.pop() !== '' || rows.some((row) => row.length !== arity))
      return this.lines.expected(3, `rows of ${counted(arity, 'value')} each, as in [1-;01;]`);
    const first = module.takeRows(rows.length * arity);
    module.rows.set(
      Array.from(rows.join(''), (symbol) => (symbol === '-' ? EITHER : Number(symbol))),
      first,
    );
    return [first, rows.length];
  }

  private readRegister(net: Net): void {
    const { module } = this.draft;
    const latch = readRegister(this.lines, module, net, (word) => this.signalAt(word));
    module.addLatch(latch);
    this.subject = (): Label => (latch.label ??= newLabel());
  }

  private readInstance(): void {
    const { lines } = this;
    const typeName = stringAt(lines, 1);
    let arrow = 2;
    while (lines.word(arrow) !== '->') if (arrow++ >= lines.count) lines.expected(arrow, "'->' and the outputs");
    const label = newLabel();
    this.instances.push({
      typeName,
      label,
      inputs: this.signalsFrom(2, arrow, true),
      outputs: this.signalsFrom(arrow + 1, lines.count, true),
      supplies: [],
      offset: lines.offset(1),
    });
    this.subject = (): Label => label;
  }

  private readProperty(kind: PropertyKind): void {
    const { lines } = this;
    const name = lines.word(1) === '_' ? undefined : stringAt(lines, 1);
    if (kind !== 'justice') lines.expectCount(3, 'a signal');
    this.draft.module.properties.push({ kind, name, signals: this.signalsFrom(2) });
    this.endLabel();
  }
}

/** A word that does not begin with a digit is its net's name. */
function ownName(word: string): string | undefined {
  return /^%\d/.test(word) ? undefined : word.slice(1);
}

/** Reads the Berkeley Logic Interchange Format, with the extensions of ABC, Yosys and VTR. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Annotation, type Design, type Label, newLabel, type Trigger } from '../../core/ir/design.js';
import { onFile, readFile } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import { Gate, type Latch, type Net } from '../../dialects/netlist/module.js';
import { INIT } from '../../dialects/netlist/start-values.js';
import { sourceOf } from '../content.js';
import { type Connection, Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Lines } from '../lines.js';
import { Linker, type LinkRules } from '../link.js';
import { type Note, onceEach, quoted, type Source, stemOf } from '../source.js';
import { isDirective, readCover } from './cover.js';
import { attachDontCares } from './dont-cares.js';
import { Inouts } from './inouts.js';
import { openNetOf, withOpenPins } from './open-pins.js';
import { TRIGGER_CODES } from './syntax.js';

const TIMING =
  /^\.(area|delay|wire|wire_load_slope|cycle|clock_event|(default_)?(max_input_load|input_(arrival|drive|required)|output_(arrival|required|load))|and_gate_delay)$/;

const KISS_DIRECTIVE = /^\.(i|o|p|s|r|ilb|ob|e)$/;

function annotationOf(name: string, text: string): Annotation {
  if (text.startsWith('"')) {
    const value = text
      .slice(1, -1)
      .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
        code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code,
      );
    return { name, kind: 'string', value };
  }
  return {
    name,
    kind: /^[01xz]+$/.test(text) ? 'bits' : /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? 'number' : 'string',
    value: text,
  };
}

class FileReader {
  private readonly lines: Lines;
  /** The model being read, and the part of it that takes logic: itself, or its don't-cares. */
  private model: Draft | undefined = undefined;
  private part: Draft | undefined = undefined;
  /** What `.cname`, `.attr` and `.param` are about: a gate by its number, or a latch or an instance. */
  private subject: number | { label?: Label } | undefined = undefined;
  private clocks: Net[] = [];
  private initialValues = new Map<Net, string>();
  /** Where the model's state table begins, if it has one. */
  private stateTable: number | undefined = undefined;
  readonly drafts: Draft[] = [];
  /** What the instances of each model need to know of it. */
  readonly models = new Map<Draft, { readonly inouts: Inouts; readonly openNet: Net | undefined }>();
  readonly searches: { file: string; offset: number }[] = [];

  private readonly directives: Readonly<Record<string, () => void>> = {
    '.model': () => this.begin(this.lines.count > 1 ? this.lines.word(1) : undefined),
    '.end': () => this.end(),
    '.inputs': () => this.forEachNet((net, draft, offset) => draft.module.addInput(draft.claim(net, offset))),
    '.outputs': () => this.forEachNet((net, draft) => draft.module.outputs.push(net)),
    '.clock': () => this.forEachNet((net) => this.clocks.push(net)),
    '.latch': () => this.readLatch(),
    '.subckt': () => this.readUse(),
    '.gate': () => this.readUse(),
    '.conn': () => this.readWire(),
    '.barbuf': () => this.readWire(),
    '.blackbox': () => (this.draft().module.body = 'none'),
    '.exdc': () => this.beginDontCares(),
    '.search': () => this.readSearch(),
    '.gateinit': () => this.readInitialValue(),
    '.start_kiss': () => this.skipStateTable(),
    '.latch_order': () => this.skipEncoding(),
    '.code': () => this.skipEncoding(),
    '.cname': () => (this.label(2).name = this.lines.word(1)),
    '.attr': () => this.label(3).attributes.push(annotationOf(this.lines.word(1), this.lines.word(2))),
    '.param': () => this.label(3).parameters.push(annotationOf(this.lines.word(1), this.lines.word(2))),
  };

  constructor(
    private readonly source: Source,
    private readonly note: Note,
  ) {
    this.lines = new Lines(source, '', (lines) => lines.count === 2 && /^\.(attr|param)$/.test(lines.word(0)));
  }

  read(): this {
    const { lines } = this;
    for (lines.next(); lines.count > 0;) {
      if (!isDirective(lines)) lines.expected(0, "a line that begins with '.'");
      const word = lines.word(0);
      if (word === '.names') {
        this.subject = readCover(lines, this.draft());
        continue;
      }
      if (Object.hasOwn(this.directives, word)) this.directives[word]();
      else this.skip(word);
      lines.next();
    }
    if (this.model !== undefined) this.model.undrivenCause = ", and the file ends without '.end'; is it cut short?";
    this.end();
    return this;
  }

  private skip(word: string): void {
    const { lines } = this;
    if (word === '.mlatch') lines.fail(0, `'${word}' is not supported; write the logic with '.names' and '.latch'`);
    if (!TIMING.test(word))
      lines.fail(
        0,
        `unknown directive ${quoted(word)}; ${suggestion(word, ['.names', ...Object.keys(this.directives)])}`,
      );
    this.note(`the timing directive '${word}' is left out`, this.source, lines.offset(0));
  }

  /** SIS writes a machine's KISS2 state table beside the logic that implements it. Only the logic is read. */
  private skipStateTable(): void {
    const { lines } = this;
    this.draft();
    this.stateTable = lines.offset(0);
    while (lines.next() && lines.word(0) !== '.end_kiss') {
      if (isDirective(lines) && !KISS_DIRECTIVE.test(lines.word(0))) break;
    }
    if (lines.word(0) !== '.end_kiss') lines.expected(0, "'.end_kiss'");
    this.note('the state table is left out; only the logic is read', this.source, this.stateTable);
  }

  /** `.latch_order` and `.code` tie the states of the table to the latches, and go with the table. */
  private skipEncoding(): void {
    if (this.stateTable === undefined)
      this.note(`the state encoding '${this.lines.word(0)}' is left out`, this.source, this.lines.offset(0));
  }

  private begin(name: string | undefined): Draft {
    this.end();
    this.model = this.part = new Draft(name ?? stemOf(this.source.file), this.source, this.lines.offset(0));
    this.drafts.push(this.model);
    return this.model;
  }

  /** Only the first model may go without `.model`. */
  private draft(): Draft {
    return this.part ?? (this.drafts.length === 0 ? this.begin(undefined) : this.lines.expected(0, "'.model'"));
  }

  private end(): void {
    const { model, part, clocks, initialValues } = this;
    if (model !== undefined && part !== undefined) {
      const { module } = model;
      const hasLogic = module.gateCount + module.latches.length + model.uses.length > 0;
      if (module.body === 'none' && hasLogic) {
        this.source.fail(model.offset, `the black box ${quoted(module.name)} must not hold logic`);
      }
      if (this.stateTable !== undefined && !hasLogic) {
        this.source.fail(
          this.stateTable,
          `${quoted(module.name)} has a state table but no logic; encode its states, and write the logic with '.names' and '.latch'`,
        );
      }
      if (part !== model) attachDontCares(model, part);
      const inouts = model.uses.length > 0 || module.body === 'none' ? new Inouts(module) : undefined;
      if (inouts !== undefined) this.models.set(model, { inouts, openNet: openNetOf(module) });
      model.finish = (): void => {
        for (const net of clocks) if (!module.isDriven(net)) module.addInput(net);
        inouts?.finish();
        for (const [net, value] of initialValues)
          module.netLabels.set(net, { ...newLabel(), attributes: [{ name: INIT, kind: 'bits', value }] });
      };
    }
    this.model = this.part = this.subject = this.stateTable = undefined;
    this.clocks = [];
    this.initialValues = new Map();
  }

  private beginDontCares(): void {
    if (this.draft() !== this.model) this.lines.fail(0, "a model has at most one '.exdc'");
    this.part = new Draft(this.draft().module.name, this.source, this.lines.offset(0));
    this.subject = undefined;
  }

  private netAt(word: number): Net {
    const { starts, ends } = this.lines;
    return this.draft().netAt(starts.items[word], ends.items[word]);
  }

  private forEachNet(visit: (net: Net, draft: Draft, offset: number) => void): void {
    const draft = this.draft();
    for (let word = 1; word < this.lines.count; word++) visit(this.netAt(word), draft, this.lines.offset(word));
  }

  private label(words: number): Label {
    const { subject } = this;
    const { module } = this.draft();
    this.lines.expectCount(words, words === 2 ? 'a name' : 'a name and a value');
    const label =
      typeof subject === 'number'
        ? (module.gateLabels[subject] ??= newLabel())
        : ((subject ?? module).label ?? newLabel());
    if (typeof subject === 'object') subject.label = label;
    label.inBlif = true;
    return label;
  }

  private readWire(): void {
    this.lines.expectCount(3, 'the name of a net');
    const from = this.netAt(1);
    this.subject = this.draft().module.addGate(Gate.Wire, 0, this.draft().claim(this.netAt(2), this.lines.offset(2)), [
      2 * from,
    ]);
  }

  /** `.latch input output [type control] [initial value]` */
  private readLatch(): void {
    const { lines } = this;
    const draft = this.draft();
    if (lines.count < 3) lines.expected(lines.count, 'the name of a net');
    lines.expectEnd(6);
    const typed = lines.count > 4;
    const trigger = typed
      ? (Object.keys(TRIGGER_CODES) as Trigger[]).find((key) => TRIGGER_CODES[key] === lines.word(3))
      : undefined;
    if (typed && trigger === undefined)
      lines.expected(3, `a type of latch (${Object.values(TRIGGER_CODES).join(', ')})`);
    const initial = lines.count % 2 === 0 ? lines.word(lines.count - 1) : '3';
    if (!/^[0-3]$/.test(initial)) lines.expected(lines.count - 1, 'an initial value from 0 to 3');
    const next = 2 * this.netAt(1);
    const net = draft.claim(this.netAt(2), lines.offset(2));
    const clock = typed && lines.word(4) !== 'NIL' ? 2 * this.netAt(4) : undefined;
    const latch: Latch = { net, next, trigger, clock, reset: initial === '0' ? 0 : initial === '1' ? 1 : 'unknown' };
    draft.module.addLatch(latch);
    this.subject = latch;
  }

  /** The place of the '=' in a word. */
  private equalsIn(word: number, what: string): number {
    const { starts, ends } = this.lines;
    let at = starts.items[word] + 1;
    while (at < ends.items[word] && this.source.bytes[at] !== 0x3d) at++;
    return at < ends.items[word] ? at : this.lines.expected(word, what);
  }

  private readUse(): void {
    const { lines } = this;
    const draft = this.draft();
    if (lines.count < 2) lines.expected(1, 'the name of a model or cell');
    const connections: Connection[] = [];
    for (let word = 2; word < lines.count; word++) {
      const [offset, equals, end] = [lines.offset(word), this.equalsIn(word, 'pin=net'), lines.ends.items[word]];
      const signals = equals + 1 < end ? [2 * draft.netAt(equals + 1, end)] : [];
      connections.push({ pin: this.source.textAt(offset, equals), signals, offset });
    }
    const use = { typeName: lines.word(1), label: newLabel(), connections, offset: lines.offset(1) };
    draft.uses.push(use);
    this.subject = use;
  }

  private readInitialValue(): void {
    const { lines } = this;
    lines.expectCount(2, 'net=value');
    if (!/.=[01]$/.test(lines.word(1))) lines.expected(1, 'net=0 or net=1');
    this.initialValues.set(this.draft().netAt(lines.offset(1), lines.ends.items[1] - 2), lines.word(1).slice(-1));
  }

  private readSearch(): void {
    this.lines.expectCount(2, 'the name of a file');
    const name = this.lines.word(1);
    this.searches.push({
      file: isAbsolute(name) ? name : join(dirname(this.source.file), name),
      offset: this.lines.offset(1),
    });
  }
}

export function readBlif(source: Source, context: ReadContext): Design {
  const note = onceEach(context.warn);
  const readers = [{ source, reader: new FileReader(source, note).read() }];
  const seen = new Set<string>(
    readers[0].reader.searches.length > 0 && existsSync(source.file) ? [realpathSync(source.file)] : [],
  );
  for (const { source: from, reader } of readers) {
    for (const { file, offset } of reader.searches) {
      const mention = from.locate(offset);
      const path = onFile('read', file, () => realpathSync(file), mention);
      if (!statSync(path).isFile()) from.fail(offset, `${quoted(file)} is not a plain file`);
      if (seen.has(path)) continue;
      seen.add(path);
      const found = sourceOf(readFile(file, mention), file);
      readers.push({ source: found, reader: new FileReader(found, note).read() });
    }
  }
  const drafts = readers.flatMap(({ reader }) => reader.drafts);
  if (drafts.length === 0) source.fail(0, 'the file has no model');
  const models = new Map(readers.flatMap(({ reader }) => [...reader.models]));
  const rules: LinkRules = {
    expand(draft, use, type) {
      const net = type.body === 'none' ? models.get(draft)?.openNet : undefined;
      return [net === undefined ? use : withOpenPins(use, net)];
    },
    releaseInput: (draft, net) => models.get(draft)?.inouts.release(net),
  };
  return new Linker(drafts, context, rules).netlist(
    drafts[0],
    'blif',
    () => drafts.find(({ module }) => module.body !== 'none') ?? drafts[0],
  );
}

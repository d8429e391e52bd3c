/** Writes the text IR. docs/text-ir.md describes it. */
import { type Annotation, type Design, indexAt, type Label } from '../../core/ir/design.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { type Module, type Net, type Signal, type Supply, UNCONNECTED } from '../../dialects/netlist/module.js';
import { placedPorts } from '../../dialects/netlist/ports.js';
import { NETLIST, Netlist } from '../../dialects/netlist/netlist.js';
import { hasSupplies } from '../../dialects/netlist/power-domains.js';
import { raise } from '../../dialects/netlist/raise.js';
import { SpecialNets } from '../../dialects/netlist/special-nets.js';
import { labelWithStartValue } from '../../dialects/netlist/start-values.js';
import { commentsOf } from '../adapt.js';
import { ByteWriter } from '../byte-writer.js';
import { registerWords } from './registers.js';
import { gateWord, IR_VERSION } from './syntax.js';

const WORD = /^[A-Za-z_][\w$.[\]]*$/;

const json = (text: string): string => JSON.stringify(text);

class ModuleWriter {
  /** How each net is referred to. Numbers are given out in the order of writing, whatever the module's own are. */
  private readonly words: (string | undefined)[];
  private readonly taken = new Set<string>();
  private numbers = 0;

  constructor(
    private readonly out: ByteWriter,
    private readonly module: Module,
    private readonly indent: string,
  ) {
    this.words = module.names.map(() => undefined);
  }

  write(): void {
    const { module } = this;
    for (const { direction, inout, threeState, signed, net } of placedPorts(module)) {
      const kind = inout === true ? 'inout-' : threeState === true ? 'tristate-' : '';
      this.declare(`${signed === true ? 'signed-' : ''}${kind}${direction}`, net);
    }
    module.names.forEach((name, net) => {
      if ((name !== undefined || module.netLabels.has(net)) && this.words[net] === undefined) this.declare('net', net);
    });
    this.supplies('cell-supply', module.cellSupplies);
    for (let gate = 0; gate < module.gateCount; gate++) {
      this.line(
        this.signal(2 * module.netOf(gate)),
        '=',
        gateWord(module, gate),
        this.signals(module.operandsOf(gate)),
      );
      this.label(module.gateLabels[gate]);
    }
    for (const latch of module.latches) {
      this.line(this.signal(2 * latch.net), '=', ...registerWords(latch, (signal) => this.signal(signal)));
      this.label(latch.label);
    }
    for (const instance of module.instances) {
      const { type, inputs, outputs } = instance;
      this.line(
        'instance',
        json(type.name),
        this.signals(inputs),
        '->',
        this.signals(outputs.map((net) => (net === UNCONNECTED ? net : 2 * net))),
      );
      this.label(labelWithStartValue(instance));
      this.supplies('  supply', instance.supplies);
    }
    for (const { kind, name, signals } of module.properties)
      this.line(kind, name === undefined ? '_' : json(name), this.signals(signals));
    if (module.dontCares === undefined) return;
    this.line('dont-cares');
    new ModuleWriter(this.out, module.dontCares, `${this.indent}  `).write();
    this.line('end');
  }

  label(label: Label | undefined): void {
    const annotate = (keyword: string, { name, kind, value }: Annotation): void =>
      this.line(`  ${keyword}`, json(name), kind, json(value));
    if (label?.name !== undefined) this.line('  name', json(label.name));
    for (const attribute of label?.attributes ?? []) annotate('attribute', attribute);
    for (const parameter of label?.parameters ?? []) annotate('parameter', parameter);
    if (label?.inBlif === true) this.line('  extended-blif');
    for (const pin of label?.openPins ?? []) this.line('  open-pin', json(pin));
  }

  private supplies(keyword: string, supplies: readonly Supply[] = []): void {
    for (const { pin, signal } of supplies) this.line(keyword, json(pin), this.signal(signal));
  }

  private line(...parts: (string | undefined)[]): void {
    this.out.text(`${this.indent}${parts.filter((part) => part !== undefined && part !== '').join(' ')}\n`);
  }

  /** A name that is a plain word, and not yet in use, refers to its net. Any other follows a number. */
  private declare(keyword: string, net: Net): void {
    const { module, words, taken } = this;
    if (words[net] !== undefined) return this.line(keyword, words[net]);
    const owner = module.names[net];
    const name = typeof owner === 'object' ? owner.name : owner;
    const clashes =
      name !== undefined && (taken.has(name) || taken.has(`${name}[`) || taken.has(`${name.split('[')[0]}]`));
    const plain =
      name !== undefined && WORD.test(name) && !clashes && (typeof owner === 'string' || !name.includes('['));
    const word = `%${plain ? name : ++this.numbers}`;
    // 'a[' notes that some name continues 'a' with a bracket, and 'a]' that 'a' is a bus.
    if (plain) taken.add(name).add(typeof owner === 'object' ? `${name}]` : name.replace(/\[.*/, '['));
    if (typeof owner !== 'object') words[net] = word;
    else for (let bit = net; module.names[bit] === owner; bit++) words[bit] = `${word}[${indexAt(owner, bit - net)}]`;
    this.line(
      keyword,
      word,
      typeof owner === 'object' ? `[${owner.msb}:${owner.lsb}]` : undefined,
      plain || name === undefined ? undefined : json(name),
    );
    return this.label(module.netLabels.get(net));
  }

  private signal(signal: Signal): string {
    if (signal < 2) return signal === UNCONNECTED ? '_' : String(signal);
    return (signal & 1 ? '!' : '') + (this.words[signal >> 1] ??= `%${++this.numbers}`);
  }

  private signals(signals: readonly Signal[]): string {
    return signals.map((signal) => this.signal(signal)).join(' ');
  }
}

/** Whether it is a tri-state cell, or has a tri-state net with other than one driver. */
function needsTriState(module: Module): boolean {
  const { triState, driverless } = new SpecialNets(module);
  if (triState.size === 0) return false;
  const driven = module.instances.flatMap(({ outputs }) => outputs.filter((net) => triState.has(net)));
  return module.cellArea !== undefined
    ? driven.length > 0
    : driverless.length > 0 || new Set(driven).size < driven.length;
}

function fitsVersion1(module: Module): boolean {
  const { latches, ports = [], instances } = module;
  const areBare = latches.every(({ controls, inverting }) => controls === undefined && inverting !== true);
  const arePlain = ports.every(({ signed, threeState }) => signed !== true && threeState !== true);
  const hasOpenPins = instances.some(({ label }) => label.openPins !== undefined);
  return areBare && arePlain && !hasOpenPins && !hasSupplies(module) && !needsTriState(module);
}

export function writeIr(design: Design): Uint8Array {
  const top = design instanceof Netlist ? design.top : raise(design);
  const out = new ByteWriter(32 * top.netCount);
  const modules = modulesUnder(top);
  out.text(
    `gatefold-ir ${modules.every(fitsVersion1) ? 1 : IR_VERSION}\ndialect ${design instanceof Netlist || design.library !== undefined ? NETLIST.name : design.network.dialect.name}\n`,
  );
  for (const comment of commentsOf(design)) out.text(`comment ${json(comment)}\n`);
  for (const module of modules) {
    const { name, body, cellArea, label } = module;
    const traits = [
      ...(body === 'exact' ? [] : [body === 'none' ? 'black-box' : body]),
      ...(cellArea === undefined ? [] : [`cell ${cellArea}`]),
    ];
    out.text(`\n${['module', json(name), ...traits].join(' ')}\n`);
    new ModuleWriter(out, module, '').label(label);
    new ModuleWriter(out, module, '  ').write();
    out.text('end\n');
  }
  return out.finish();
}

/** Seeded random Verilog netlists with hierarchy. The names of their modules begin with `m_`. */
import { Body, type Bus, Choices, PINS, type Profile, SHARED_PINS } from './body.js';
import { GATES, LIBRARY, moduleOf, TAP, TRISTATE } from './cells.js';
import { addAlways, addReg, addRegisterCells, initAttribute } from './registers.js';

export const TOP = 'm_top';

export interface GeneratedModule {
  readonly name: string;
  readonly text: string;
  /** All ports, in the order of the header. */
  readonly order: readonly string[];
  /** Without the shared pins. */
  readonly inputs: readonly Bus[];
  readonly outputs: readonly Bus[];
  /** The output that is a register whose start value each instance gives. */
  readonly exported?: string;
}

export interface GeneratedNetlist {
  readonly text: string;
  readonly top: GeneratedModule;
  /** The number of possible mutations. */
  readonly sites: number;
  readonly features: ReadonlySet<string>;
}

function addAssignment(body: Body): void {
  const { choices } = body;
  const operand = (): string => `${choices.mutableFlag() ? '~' : ''}${choices.pick(body.buses).name}`;
  const value = choices.oneIn(4)
    ? `${body.bit()} ? ${operand()} : ${operand()}`
    : `${operand()} ${choices.pick(['&', '|', '^', '~^'])} ${operand()}`;
  const bus = body.wire(1 + choices.below(4));
  body.statements.push(`assign ${bus.name} = ${value};`);
  body.buses.push(bus);
}

function addPrimitive(body: Body): void {
  const { choices } = body;
  const kind = choices.mutable(choices.pick(['and', 'nand', 'or', 'nor', 'xnor']), 'xor');
  const bus = body.wire();
  const inputs = Array.from({ length: 2 + choices.below(2) }, () => body.bit());
  body.statements.push(`${kind} ${body.name('u')} (${bus.name}, ${inputs.join(', ')});`);
  body.buses.push(bus);
}

function addGateCell(body: Body): void {
  const { choices } = body;
  const cell = choices.pick(GATES);
  const count = choices.oneIn(4) ? 2 : 1;
  const inputs = Object.keys(cell.inputs).map(() => (choices.oneIn(3) ? body.bit() : body.bits(count)));
  const outputs = cell.outputs.map(() => body.wire(count));
  const name = body.name('u') + (count === 1 ? '' : choices.pick([' [1:0]', ' [2:3]']));
  if (count > 1) choices.features.add('array of cells');
  body.instantiateCell(cell, name, [...inputs, ...outputs.map((bus) => bus.name)]);
  body.buses.push(...outputs);
}

/** Exactly one of its two drivers is on. */
function addTriStateBus(body: Body): void {
  const { choices } = body;
  const bus = body.wire();
  const select = choices.pick(PINS.stable);
  for (const enable of [select, body.net(`~${select}`)]) {
    const [form, data] = [choices.below(3), body.bit()];
    if (form === 0) body.statements.push(`assign ${bus.name} = ${enable} ? ${data} : 1'bz;`);
    else if (form === 1) body.statements.push(`bufif1 ${body.name('u')} (${bus.name}, ${data}, ${enable});`);
    else body.instantiateCell(TRISTATE, body.name('u'), [data, enable, bus.name]);
  }
  choices.features.add('tri-state bus');
  body.buses.push(bus);
}

/** A whole bus, a concatenation or a constant, of any width. */
function looseInput(body: Body, port: Bus): string {
  const { choices, profile } = body;
  if (profile.starts !== 'all' && choices.oneIn(12)) {
    choices.features.add('open input');
    return '';
  }
  if (choices.oneIn(10)) return `2'${choices.pick(['', 's'])}d${choices.below(4)}`;
  if (choices.oneIn(3)) return body.bits(1 + choices.below(4));
  const bus = choices.pick(body.buses);
  noteWidths(body, 'input', bus, port);
  return bus.name;
}

function noteWidths({ choices }: Body, direction: string, net: Bus, port: Bus): void {
  const fit = ['narrower', 'as wide', 'wider'][1 + Math.sign(net.bits.length - port.bits.length)];
  const sign = ({ type }: Bus): string => (type.startsWith('signed') ? 'signed' : 'unsigned');
  choices.features.add(`${sign(port)} ${direction} on a ${sign(net)} net that is ${fit}`);
}

function addInstance(body: Body, type: GeneratedModule): void {
  const { choices } = body;
  const name = body.name('u');
  const isArray = type.exported === undefined && choices.oneIn(4);
  const signals = new Map(SHARED_PINS.map((pin) => [pin, pin]));
  for (const port of type.inputs)
    signals.set(port.name, isArray ? body.bits(port.bits.length * (1 + choices.below(2))) : looseInput(body, port));
  for (const port of type.outputs) {
    const { length } = port.bits;
    const isExported = port.name === type.exported;
    const start = isExported ? body.startValue(length, false) : undefined;
    if (start !== undefined) {
      choices.features.add('start value: across a module border');
      body.startInSimulation(`${name}.${port.name}`, start);
    } else if (!isArray && choices.oneIn(8)) {
      signals.set(port.name, '');
      continue;
    }
    const width = isArray ? 2 * length : isExported ? length : Math.max(1, length + choices.pick([-1, 0, 0, 1, 2]));
    const bus = body.wire(width, initAttribute(start));
    if (!isArray) noteWidths(body, 'output', bus, port);
    signals.set(port.name, bus.name);
    body.buses.push(bus);
  }
  if (isArray) choices.features.add('array of modules');
  const ranges = [' [1:0]', ' [0:1]'];
  body.instantiate(type.name, name + (isArray ? choices.pick(ranges) : ''), signals, type.order);
}

/** Outputs on which every net of the body shows. Those of the top module have each net apart, so that an x hides little. */
function addOutputs(body: Body, inputCount: number, isTop: boolean): Bus[] {
  const { choices } = body;
  const bits = choices.shuffle(body.buses.slice(inputCount).flatMap((bus) => bus.bits));
  const first = Math.ceil(bits.length / 2);
  return [bits.slice(0, first), bits.slice(first)]
    .filter(({ length }) => length > 0)
    .map((shown) => {
      const bus = body.bus('y', isTop ? shown.length : Math.min(shown.length, 1 + choices.below(3)));
      const values = bus.bits.map((_, i) => shown.filter((__, at) => at % bus.bits.length === i).join(' ^ '));
      body.statements.push(`assign ${bus.name} = {${values.join(', ')}};`);
      return bus;
    });
}

function generateModule(
  choices: Choices,
  profile: Profile,
  name: string,
  children: readonly GeneratedModule[],
): GeneratedModule {
  const body = new Body(choices, profile);
  const inputs = [body.bus('a', 1 + choices.below(4)), body.bus('a', 2 + choices.below(3))];
  body.buses.push(...inputs);
  const parts = [addAssignment, addPrimitive, addGateCell, addReg, addRegisterCells, addRegisterCells];
  const steps = [
    ...Array.from({ length: 2 + choices.below(3) }, () => choices.pick(parts)),
    ...children.map((child) => () => addInstance(body, child)),
    ...(profile.hasTriStates && choices.oneIn(2) ? [addTriStateBus] : []),
  ];
  for (const step of choices.shuffle(steps)) step(body);
  if (profile.hasTaps && choices.oneIn(2)) body.instantiateCell(TAP, body.name('u'), []);
  const outputs = addOutputs(body, inputs.length, name === TOP);
  const exported = name !== TOP && choices.oneIn(4) ? body.bus('p', 1 + choices.below(2)) : undefined;
  if (exported !== undefined) addAlways(body, exported.name, exported.bits.length);
  for (const finish of body.deferred) finish();

  const ports = choices.shuffle([
    ...SHARED_PINS.map((pin) => [pin, 'input ']),
    ...inputs.map((bus) => [bus.name, `input ${bus.type}`]),
    ...outputs.map((bus) => [bus.name, `output ${bus.type}`]),
    ...(exported === undefined ? [] : [[exported.name, `output reg ${exported.type}`]]),
  ]);
  const order = ports.map(([port]) => port);
  const declared = ports.map(([port, type]) => type + port);
  const header = choices.oneIn(2) ? `(${declared.join(', ')});` : `(${order.join(', ')});\n  ${declared.join('; ')};`;
  const lines = [`module ${name} ${header}`, ...body.declarations, ...choices.shuffle(body.statements)];
  const text = `${lines.join('\n  ')}\nendmodule\n`;
  return { name, text, order, inputs, outputs: exported ? [...outputs, exported] : outputs, exported: exported?.name };
}

/** The macro `MODELS` hides the stubs, for a judge that has the cells' models. `mutation` is below the netlist's `sites`. */
export function generateNetlist(seed: number, profile: Profile, mutation?: number): GeneratedNetlist {
  const choices = new Choices(seed, mutation);
  const modules: GeneratedModule[] = [];
  const count = 1 + choices.below(4);
  for (let i = 0; i < count; i++) {
    const children =
      i === 0 ? [] : [modules[i - 1], ...(choices.oneIn(2) ? [modules[choices.below(Math.min(i, 2))]] : [])];
    modules.push(generateModule(choices, profile, i === count - 1 ? TOP : `m_${i}`, children));
  }
  const texts = modules.map(({ text }) => text);
  if (profile.hasStubs) {
    const used = LIBRARY.filter(({ name }) => choices.features.has(name));
    const stubs = used.map((cell) => choices.pick(['', '(* blackbox *) ']) + moduleOf(cell));
    texts.push(`\`ifndef MODELS\n${stubs.join('')}\`endif\n`);
  }
  const { sites, features } = choices;
  return { text: choices.shuffle(texts).join(''), top: modules[count - 1], sites, features };
}

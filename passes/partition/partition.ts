/** Splits a netlist of LUTs over devices. search.ts has the method. */
import { type Option, option } from '../../core/pass/options.js';
import { InputError } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { lut } from '../../dialects/lut/lut.js';
import { Components } from '../../dialects/netlist/components.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import type { Module } from '../../dialects/netlist/module.js';
import { isHierarchy, isLogicCell, Netlist } from '../../dialects/netlist/netlist.js';
import { isRegisterCell } from '../../dialects/netlist/registers.js';
import { asNetlist } from '../../formats/adapt.js';
import { quoted } from '../../formats/source.js';
import { defineModuleStep, type Findings, type ModuleContext, type ModuleStep } from '../module-step.js';
import type { Limits } from './assignment.js';
import { externalNets, Splitter } from './devices.js';
import { Effort } from './effort.js';
import { type Hypergraph, HypergraphBuilder, listAt, transposed } from './hypergraph.js';
import { leastPinsFor } from './peel.js';
import { PartitionSearch } from './search.js';

/** The work of the improvement loop at an effort of 1: so much for each pin of the netlist, and at least so much. */
const LEAST_WORK = 60e6;
const WORK_PER_PIN = 40;

export interface Device {
  readonly module: string;
  readonly luts: number;
  readonly registers: number;
  readonly pins: number;
}

/** Registers without a clock signal share one more external net. */
function hypergraphOf(components: Components): Hypergraph {
  const { module, count, pins, starts } = components;
  const users = transposed({ starts, items: pins.view().map((signal) => signal >> 1) }, module.netCount);
  const external = externalNets(components);
  const builder = new HypergraphBuilder(count, module.netCount, pins.length + module.latches.length);
  for (let net = 1; net < module.netCount; net++) {
    for (let i = users.starts[net]; i < users.starts[net + 1]; i++) builder.addMember(users.items[i]);
    builder.endNet(1, external[net]);
  }
  for (let component = 0; component < count; component++) {
    const [gate, latch, box] = [
      components.gateAt(component),
      components.latchAt(component),
      components.instanceAt(component),
    ];
    builder.weights[component] = Number(gate !== undefined || (box !== undefined && isLogicCell(box.type)));
    if (latch !== undefined && latch.clock === undefined) builder.addMember(component);
  }
  builder.endNet(1, 1);
  return builder.finish();
}

function describeFailure(components: Components, graph: Hypergraph, node: number, limits: Limits): string {
  const name = components.instanceAt(node)?.label.name ?? components.module.nameOf(components.outputsOf(node)[0] >> 1);
  const kind = components.gateAt(node) !== undefined ? 'LUT' : components.latchAt(node) ? 'register' : 'instance';
  const subject = `${name === undefined ? `one ${kind}` : `the ${kind} ${quoted(name)}`}, which has ${counted(graph.degreeOf(node), 'net')}`;
  const least = leastPinsFor(graph, node);
  return least > limits.pins
    ? `the limits are impossible: max-pins is ${limits.pins}, but any device needs at least ${least} pins to hold ${subject}`
    : `the limits may be impossible: no device of ${counted(limits.luts, 'LUT')} and ${counted(limits.pins, 'pin')} was found for ${subject}`;
}

/** The devices' contents as one module again, with the registers and instances in their first order. */
function rejoined(top: Module, components: Components, members: Int32Array, file: string): Module {
  const devices = new Set(top.instances.map(({ type }) => type));
  const flat = inlined(top, (type) => devices.has(type), file);
  const restore = (items: unknown[], first: number): void => {
    const places = members.filter((member) => member >= first && member < first + items.length);
    [...items].forEach((item, i) => (items[places[i] - first] = item));
  };
  restore(flat.latches, components.gates.length);
  restore(flat.instances, components.gates.length + flat.latches.length);
  return flat;
}

function check(context: ModuleContext, flat: Module, again: Module, file: string): Promise<void> {
  const { design } = context;
  if (!(design instanceof Netlist)) return context.expectSame(design, lowerModule(again, [], file, lut).network);
  const lower = (module: Module): ReturnType<typeof lowerModule> =>
    lowerModule(inlined(module, isLogicCell, file), [], file);
  return context.expectSame(lower(flat), lower(again).network);
}

/** `top` has one instance for each device. */
function devicesOf(top: Module, lutsOf: (device: number) => number): Device[] {
  return top.instances.map(({ type }, device) => ({
    module: type.name,
    luts: lutsOf(device),
    registers: type.latches.length + type.instances.filter(isRegisterCell).length,
    pins: type.inputs.length + type.outputs.length + Number(type.latches.some(({ clock }) => clock === undefined)),
  }));
}

/** Each gate and each logic cell counts as one. */
function lutsIn(module: Module): number {
  return new Components(module).gates.length + module.instances.filter(({ type }) => isLogicCell(type)).length;
}

function limit(description: string): Option<number> {
  return { type: 'integer', description, default: undefined, minimum: 1 };
}

export const partition: ModuleStep = defineModuleStep({
  name: 'partition',
  summary: 'Split a netlist of LUTs over the fewest devices, with the fewest pins',
  description:
    'The result has a module for each device, and a top module that connects them. As the only step, it takes each gate of a netlist as one LUT.',
  accepts: ['lut'],
  checksResult: true,
  options: {
    'max-luts': limit('The most LUTs on a device. Registers and boxes take none.'),
    'max-pins': limit('The most inputs and outputs of a device, its clocks included.'),
    effort: option.number('The work of the improvement loop, as a multiple of the usual.', { default: 1, minimum: 0 }),
  },
  statistics: {
    devices: 'Devices in the result.',
    bound: 'The devices that the LUTs and the ports alone need.',
    pins: 'The pins of all devices.',
  },
  async transform(context, options) {
    const { origin, top: given, library } = asNetlist(context.design);
    const flat = inlined(given, isHierarchy, origin.file);
    const components = new Components(flat);
    const graph = hypergraphOf(components);
    const limits = { luts: options['max-luts'], pins: options['max-pins'] };
    const search = new PartitionSearch(graph, limits, new Effort(context.settings.seed));
    const first = search.first();
    if (typeof first === 'number')
      throw new InputError(describeFailure(components, graph, first, limits), context.location);
    const budget = options.effort * Math.max(LEAST_WORK, WORK_PER_PIN * graph.size);
    const best = search.improve(first, budget, (share) => context.progress(share));

    const contents = best.contents();
    const { top } = new Splitter(components, best.devices, contents);
    await check(context, flat, rejoined(top, components, contents.items, origin.file), origin.file);
    const devices = devicesOf(top, (device) =>
      listAt(contents, device).reduce((sum, node) => sum + graph.weights[node], 0),
    );
    const exceeds = ({ luts, pins }: Device): boolean => luts > limits.luts || pins > limits.pins;
    const unfit = devices.find(exceeds);
    if (unfit !== undefined) throw new Error(`${unfit.module} exceeds the limits`);
    Object.assign(context.statistics, { devices: devices.length, bound: search.fewest, pins: best.totalPins });
    const design = new Netlist(top, origin, library);
    const refresh = ({ top: changed }: Netlist): Findings | undefined => {
      const names = changed.instances.map(({ type }) => type.name);
      if (names.length !== devices.length || devices.some(({ module }, i) => module !== names[i])) return undefined;
      const now = devicesOf(changed, (device) => lutsIn(changed.instances[device].type));
      for (const { module } of now.filter(exceeds)) context.warn(`after the later steps, ${module} exceeds the limits`);
      return { devices: now };
    };
    return { design, findings: { devices }, refresh };
  },
});

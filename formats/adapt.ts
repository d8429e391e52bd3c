/** Brings a design into the shape that a writer needs, and says what gets lost on the way. */
import { convertGates } from '../core/ir/copy.js';
import type { Design, Interface } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import { isBare } from '../core/ir/register.js';
import { findLowerings } from '../core/pass/lowering.js';
import { InputError } from '../core/support/errors.js';
import { aig } from '../dialects/aig/aig.js';
import { choice } from '../dialects/choice/choice.js';
import { asynchronousParts, withoutControls } from '../dialects/netlist/controls.js';
import { Inliner, inlined, modulesUnder } from '../dialects/netlist/hierarchy.js';
import { lowerModule } from '../dialects/netlist/lower.js';
import type { Module } from '../dialects/netlist/module.js';
import { informative } from '../dialects/netlist/ports.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { hasSupplies } from '../dialects/netlist/power-domains.js';
import { type GateNumbering, raise } from '../dialects/netlist/raise.js';
import { registerTypeOf } from '../dialects/netlist/registers.js';
import { hasFamily } from '../dialects/netlist/vendor-types.js';
import type { WriteContext } from './format.js';
import { quoted, quotedList } from './source.js';
import { withVendorCells } from './vendor-write.js';

/** The formats that take the logic of a cell, and not its name and parameters. */
const WITHOUT_CELLS = new Set(['bench', 'PLA', 'DOT']);

export function refuse({ file }: WriteContext, message: string): never {
  throw new InputError(message, { file });
}

export function lowered(design: Design, to: string, dialects: ReadonlyMap<string, Dialect>): Design {
  const from = design.network.dialect;
  const steps = findLowerings(new Map([...dialects, [from.name, from]]), from.name, to);
  if (steps === undefined) throw new InputError(`no lowering leads from the ${from.name} dialect to ${to}`);
  return { interface: design.interface, network: steps.reduce((network, step) => step.run(network), design.network) };
}

/** No format holds choices, since a reader could not trust them. */
export function withoutChoices(design: Design): Design {
  if (design instanceof Netlist || design.network.dialect !== choice) return design;
  return { ...design, network: convertGates(design.network, aig) };
}

export function asNetlist(design: Design): Netlist {
  if (design instanceof Netlist) return design;
  const { name, comments } = design.interface;
  return new Netlist(raise(withoutChoices(design)), { file: name, format: 'network', comments }, design.library);
}

export function commentsOf(design: Design): readonly string[] {
  return design instanceof Netlist ? design.origin.comments : design.interface.comments;
}

/** The comments as single lines. */
export function commentLines(design: Design): string[] {
  return commentsOf(design).flatMap((comment) => comment.split(/[\p{Cc}\u2028\u2029]+/u));
}

function propertiesToOutputs(module: Module, format: string, { warn }: WriteContext): void {
  const ports = module.ports === undefined ? undefined : [...module.ports];
  module.properties.splice(0).forEach(({ kind, name, signals }, index) => {
    warn(
      `${format} has no properties; the ${kind} property ${name === undefined ? index : quoted(name)} becomes a plain output`,
    );
    signals.forEach((signal, i) => {
      const own = (name ?? `${kind}${index}`) + (signals.length > 1 ? `[${i}]` : '');
      module.outputs.push(module.addNet(own));
      module.drive(module.outputs.top(), signal);
      ports?.push({ name: own, direction: 'output' });
    });
  });
  module.ports = ports && informative(ports);
}

function withoutProperties(design: Design, format: string, context: WriteContext, deferred?: GateNumbering): Module {
  if (design instanceof Netlist && design.top.properties.length === 0) return design.top;
  const module =
    design instanceof Netlist
      ? new Inliner(design.top, () => false).flat
      : raise(design, { keepDepth: !hasFamily(design.interface.attributes), deferred });
  propertiesToOutputs(module, format, context);
  return module;
}

/** The top module of the design, for a format that has no properties. In a format that has cells, the LUTs of an FPGA are cells. */
export function asModule(design: Design, format: string, context: WriteContext, deferred?: GateNumbering): Module {
  const module = withoutProperties(design, format, context, deferred);
  return WITHOUT_CELLS.has(format) ? module : withVendorCells(module, format === 'BLIF', context.warn);
}

export function warnOfDontCares({ name, dontCares }: Module | Interface, format: string, { warn }: WriteContext): void {
  if (dontCares !== undefined)
    warn(`${format} cannot hold the external don't-cares of ${quoted(name)}; they are left out`);
}

/** For a format with one implicit clock and no instances. */
export function flatModule(top: Module, format: string, context: WriteContext): Module {
  const types = modulesUnder(top);
  const boxes = types.filter(({ body, outputs }) => body === 'none' && outputs.length > 0).map(({ name }) => name);
  if (boxes.length > 0)
    refuse(context, `${format} cannot hold the black box ${quotedList(boxes)}; write BLIF, Verilog or the text IR`);
  const sinks = types.filter(({ body }) => body === 'none').map(({ name }) => name);
  if (sinks.length > 0)
    context.warn(`${format} cannot hold ${quotedList(sinks)}, black boxes without outputs; they are left out`);
  if (types.some(hasSupplies)) context.warn(`${format} cannot hold power pins; they are left out`);
  const whole = inlined(top, () => true, context.file);
  const asynchronous = asynchronousParts(top, whole);
  if (asynchronous.length > 0)
    context.warn(
      `${format} has no asynchronous set or reset; in ${quotedList(asynchronous)} they act on the output at once and on the state at the next cycle`,
    );
  const flat = withoutControls(whole);
  const clocks = new Set(
    flat.latches.flatMap(({ trigger, clock }) =>
      trigger === undefined ? [] : [`${trigger} ${flat.nameOf((clock ?? 0) >> 1) ?? 'clock'}`],
    ),
  );
  if (clocks.size > 0)
    context.warn(
      `${format} has one implicit clock; the registers on ${quotedList([...clocks])} all load in every cycle`,
    );
  return flat;
}

/** The design as an AIG or an XAIG, with no boxes and one implicit clock. */
export function asAig(design: Design, format: string, context: WriteContext, to: Dialect = aig): Design {
  const isPlain =
    !(design instanceof Netlist) &&
    design.interface.boxes.length === 0 &&
    design.interface.registers.every((register) => register.trigger === undefined && isBare(register));
  if (isPlain) return lowered(design, to.name, context.dialects);
  const top = design instanceof Netlist ? design.top : raise(design);
  return lowered(
    lowerModule(flatModule(top, format, context), commentsOf(design), context.file),
    to.name,
    context.dialects,
  );
}

/** For a format's `write`, which takes the data of a register for its next value. */
export function withBareRegisters(design: Design, format: string, context: WriteContext): Design {
  if (design.interface.registers.every(isBare)) return design;
  const { top } = asNetlist(design);
  const flat = inlined(top, (type) => !type.isOpaque || registerTypeOf(type) !== undefined, context.file);
  const asynchronous = asynchronousParts(top, flat);
  if (asynchronous.length > 0)
    context.warn(
      `${format} gets the asynchronous set or reset of ${quotedList(asynchronous)} as logic around a register`,
    );
  return lowerModule(withoutControls(flat), commentsOf(design), context.file);
}

/** Fails unless the design is only inputs, logic and outputs. */
export function expectCombinational({ interface: boundary }: Design, format: string, context: WriteContext): void {
  const { registers, properties } = boundary;
  if (registers.length > 0)
    refuse(context, `${format} cannot hold the register ${quotedList(registers.map(({ name }) => name))}`);
  if (properties.length > 0)
    refuse(context, `${format} cannot hold the ${properties[0].kind} property ${quoted(properties[0].name)}`);
}

/** What each input and each output of a network is, to the timer. */
import type { Box, Interface } from '../../core/ir/design.js';
import { registerPositions, sectionsOf } from '../../core/ir/positions.js';
import type { Register, RegisterCell } from '../../core/ir/register.js';
import type { Library } from '../../dialects/library/library.js';
import { pinPlace, type Place, portPlace } from '../../dialects/library/timing-rules.js';
import { Module } from '../../dialects/netlist/module.js';
import { isPhysical } from '../../dialects/netlist/physical.js';
import { instanceNameOf } from '../../dialects/netlist/register-pins.js';
import type { GridArc } from '../cells/arcs.js';
import { idealModel, type InstanceModel, modelOf } from './instance-model.js';

/** A register or a closed box. */
export interface Instance {
  readonly name: string;
  readonly model: InstanceModel;
  /** Whether paths may begin and end at it although its model is blank. */
  readonly isLogic: boolean;
}

/** The timing of a module's pin as the rest of a hierarchy makes it. */
export interface Surrounding {
  /** For an input its arrival time, and for an output the delay of all that follows. Minus infinity if it is not timed. */
  readonly time: number;
  /** For an input those of its driver, and for an output what is added to `time`. */
  readonly arcs: readonly GridArc[];
  readonly isIdeal?: boolean;
  readonly loads?: readonly number[];
}

export interface Terminal {
  /** A `property` is timed like an output port, and `none` only keeps a net alive. */
  readonly sort: 'port' | 'pin' | 'property' | 'none';
  /** Of a port or a property; empty for a pin. */
  readonly name: string;
  /** For an input: whether its net has a name that no output port can replace. For an output: whether it needs a net of its own. */
  readonly hasOwnNet: boolean;
  readonly instance?: Instance;
  /** Among the inputs or the outputs of the instance's model. */
  readonly pin?: number;
  /** For the output of a register: the name of its net. */
  readonly net?: string;
  /** For the second output of a register: the name of the first one's net. */
  readonly complementOf?: string;
  /** In place of what the constraints say. */
  readonly surrounding?: Surrounding;
  /** For an input: the pins of its net that lie outside the design. */
  readonly beside?: Terminal;
  /** For an output of a part of a larger design: the share of the whole's delay that is decided here. */
  readonly weight?: number;
}

export interface Terminals {
  readonly sources: readonly Terminal[];
  readonly sinks: readonly Terminal[];
}

export type Side = 'inputs' | 'outputs';

export const NO_PIN: Terminal = { sort: 'none', name: '', hasOwnNet: false };

/** `side` is that of its instance. */
export function nameOf({ name, instance, pin = 0, net }: Terminal, side: Side): string {
  if (instance === undefined) return name;
  const own = instance.model[side][pin].name;
  return own === '' ? (net ?? instance.name) : `${instance.name}/${own}`;
}

export function placeOf({ sort, name, instance, pin = 0 }: Terminal, side: Side): Place {
  if (instance !== undefined) return pinPlace(instance.name, instance.model[side][pin].role);
  return sort === 'port' ? portPlace(name) : '';
}

export class TerminalMaker {
  private latest: { boundary: Interface; terminals: Terminals } | undefined = undefined;
  private readonly models = new Map<Module | string, InstanceModel>();

  constructor(private readonly library: Library) {}

  /** For a design's own interface, which a run asks about after every pass. */
  around(boundary: Interface): Terminals {
    if (this.latest?.boundary !== boundary) this.latest = { boundary, terminals: this.of(boundary) };
    return this.latest.terminals;
  }

  /** The names of the instances inside a box begin with `path`. */
  of(boundary: Interface, path = ''): Terminals {
    const { inputs, outputs, registers, properties, boxes } = boundary;
    const named = new Set(inputs.concat(registers.flatMap(({ name, cell }) => (cell === undefined ? name : []))));
    const sources = inputs.map((name, i): Terminal => ({ sort: 'port', name: name ?? `input ${i}`, hasOwnNet: true }));
    // An output on a fixed net needs no driver of its own.
    const fixed = new Set(boundary.fixedNets?.flatMap((net) => net.outputs));
    const sinks = outputs.map((name, i): Terminal => ({
      sort: 'port',
      name: name ?? `output ${i}`,
      hasOwnNet: !fixed.has(i) && (name === undefined || !named.has(name)),
    }));
    registerPositions(boundary).forEach((positions, i) => {
      const own = this.ofRegister(registers[i], path + (instanceNameOf(registers[i]) ?? `register ${i}`), path);
      positions.sources.forEach((at, k) => (sources[at] = own.sources[k]));
      positions.sinks.forEach((at, k) => (sinks[at] = own.sinks[k]));
    });
    let at = sectionsOf(boundary).outputs.properties;
    for (const { kind, name = kind, width } of properties)
      for (let bit = 0; bit < width; bit++) sinks[at++] = { sort: 'property', name, hasOwnNet: false };
    const pins = boxes.map((box, i) => this.ofInstance(box, path + (box.label.name ?? `u${i}`)));
    return {
      sources: sources.concat(pins.flatMap((each) => each.sources)),
      sinks: sinks.concat(pins.flatMap((each) => each.sinks)),
    };
  }

  modelOf(type: Box['type']): InstanceModel {
    if (!(type instanceof Module)) throw new TypeError(`the type '${type.name}' is not a module`);
    return this.cached(type, () => modelOf(type, this.library.cells.get(type.name)));
  }

  private cached(key: Module | string, make: () => InstanceModel): InstanceModel {
    return this.models.get(key) ?? (this.models.set(key, make()).get(key) as InstanceModel);
  }

  /** In the order of `RegisterPositions`. */
  private ofRegister(register: Register, name: string, path: string): Terminals {
    const { cell, trigger, clocked, controls } = register;
    const nets = [register.name, cell?.complementName].map((net) => net && path + net);
    if (cell !== undefined) return this.ofInstance(cell, name, nets);
    const model = this.cached(JSON.stringify([trigger, clocked, controls]), () => idealModel(register));
    const instance = { name, model, isLogic: true };
    return {
      sources: [{ sort: 'pin', name: '', hasOwnNet: true, instance, pin: 0, net: nets[0] }],
      sinks: model.inputs.map((_, pin) => ({ sort: 'pin', name: '', hasOwnNet: false, instance, pin })),
    };
  }

  private ofInstance(
    { type, inputs, outputs }: Box | RegisterCell,
    name: string,
    nets: readonly (string | undefined)[] = [],
  ): Terminals {
    const instance = { name, model: this.modelOf(type), isLogic: !isPhysical(type as Module, inputs) };
    const terminal = (pin: number, net?: string, complementOf?: string): Terminal =>
      pin < 0 ? NO_PIN : { sort: 'pin', name: '', hasOwnNet: false, instance, pin, net, complementOf };
    return {
      sources: outputs.map((pin, i) => terminal(pin, nets[i], i === 1 ? nets[0] : undefined)),
      sinks: inputs.map((pin) => terminal(pin)),
    };
  }
}

/** Finds the tri-state nets and the supply nets of a module. Both kinds run through wires, and through the ports of other modules. */
import { widthOf } from '../../core/ir/design.js';
import { TRISTATE_BUFFER } from '../library/yosys-cells.js';
import { Gate, type Instance, type Module, type Net, UNCONNECTED } from './module.js';
import { placedPorts } from './ports.js';
import { isSupplyName } from './supplies.js';

/** `inout`: the type may also drive the pin. */
export type InputRole = 'plain' | 'inout' | 'supply';
/** `tri-state`: it may share a net with other drivers. `feedthrough`: it is wired to an input that can float. */
export type OutputRole = 'plain' | 'tri-state' | 'feedthrough';

export interface PinRoles {
  readonly inputs: readonly InputRole[];
  readonly outputs: readonly OutputRole[];
}

/** The net that a gate is only another name for. */
export function wireSource(module: Module, gate: number): Net | undefined {
  if (gate < 0 || module.kindOf(gate) !== Gate.Wire) return undefined;
  const signal = module.operandOf(gate, 0);
  return signal > 1 && (signal & 1) === 0 ? signal >> 1 : undefined;
}

/** The nets of the ports that have this flag and direction. */
function portNets(module: Module, flag: 'inout' | 'threeState', direction: 'input' | 'output'): Net[] {
  if (module.ports?.some((port) => port[flag] === true) !== true) return [];
  const nets = (direction === 'input' ? module.inputs : module.outputs).view();
  return placedPorts(module)
    .filter((port) => port[flag] === true && port.direction === direction)
    .flatMap(({ position, range }) => [...nets.subarray(position, position + widthOf(range))]);
}

export function inoutNets(module: Module, direction: 'input' | 'output'): Net[] {
  return portNets(module, 'inout', direction);
}

/** Each set has the roots of its nets: the nets at which their chains of wires begin. */
export class SpecialNets {
  readonly triState = new Set<Net>();
  readonly supplies = new Set<Net>();
  /** The nets on inout pins. */
  readonly bidirectional = new Set<Net>();
  /** The tri-state nets that only inout pins or the outside can drive, other than inputs. */
  readonly driverless: Net[] = [];
  private readonly roots = new Map<Net, Net>();

  constructor(private readonly module: Module) {
    const { triState, supplies, bidirectional } = this;
    for (const instance of module.instances) this.visit(instance);
    for (const { signal } of module.cellSupplies ?? []) supplies.add(this.rootOf(signal >> 1));
    for (const net of inoutNets(module, 'input')) triState.add(net);
    for (const position of module.floatingInputs) triState.add(module.inputs.items[position]);
    const inputs = new Set(bidirectional.size === 0 ? [] : module.inputs.view());
    for (const net of new Set([...bidirectional, ...inoutNets(module, 'output').map((own) => this.rootOf(own))])) {
      if (supplies.has(net) || (module.isDriven(net) && !inputs.has(net))) continue;
      triState.add(net);
      if (!inputs.has(net)) this.driverless.push(net);
    }
  }

  get isEmpty(): boolean {
    return this.triState.size + this.supplies.size === 0;
  }

  /** Whether it is a tri-state net or a supply net, or another name for one. */
  has(net: Net): boolean {
    return !this.isEmpty && (this.triState.has(this.rootOf(net)) || this.supplies.has(this.rootOf(net)));
  }

  rootOf(start: Net): Net {
    const { module, roots } = this;
    if (module.driverOf(start) < 0) return start;
    const chain: Net[] = [];
    let net = start;
    while (!roots.has(net)) {
      roots.set(net, net);
      chain.push(net);
      net = wireSource(module, module.driverOf(net)) ?? net;
    }
    const root = roots.get(net) as Net;
    for (const link of chain) roots.set(link, root);
    return root;
  }

  private visit({ type, inputs, outputs, supplies }: Instance): void {
    if (supplies !== undefined) for (const { signal } of supplies) this.supplies.add(this.rootOf(signal >> 1));
    const roles = pinRolesOf(type);
    if (roles === undefined) return;
    inputs.forEach((signal, pin) => {
      if (signal > 1 && roles.inputs[pin] !== 'plain')
        (roles.inputs[pin] === 'supply' ? this.supplies : this.bidirectional).add(this.rootOf(signal >> 1));
    });
    outputs.forEach((net, pin) => {
      if (net !== UNCONNECTED && roles.outputs[pin] !== 'plain') this.triState.add(net);
    });
  }
}

function rolesOfBlackBox(type: Module): PinRoles {
  const inouts = new Set(inoutNets(type, 'input'));
  const floating = new Set(
    type.name === TRISTATE_BUFFER ? type.outputs.view() : portNets(type, 'threeState', 'output'),
  );
  const isSupply = (net: Net, owner = type.names[net]): boolean =>
    isSupplyName((typeof owner === 'object' ? owner.name : owner) ?? '');
  return {
    inputs: Array.from(type.inputs.view(), (net) => (isSupply(net) ? 'supply' : inouts.has(net) ? 'inout' : 'plain')),
    outputs: Array.from(type.outputs.view(), (net) => (floating.has(net) ? 'tri-state' : 'plain')),
  };
}

function rolesOfBody(type: Module): PinRoles {
  const nets = new SpecialNets(type);
  const inputs = new Set(type.inputs.view());
  const passed = new Set(
    type.instances.flatMap(({ type: inner, outputs }) =>
      outputs.filter((_, pin) => pinRolesOf(inner)?.outputs[pin] === 'feedthrough'),
    ),
  );
  // A module without cells has its supply ports all the same.
  const isSupply = (net: Net): boolean =>
    nets.supplies.has(net) || (nets.triState.has(net) && isSupplyName(type.nameOf(net) ?? ''));
  return {
    inputs: Array.from(type.inputs.view(), (net) =>
      isSupply(net) ? 'supply' : nets.bidirectional.has(net) ? 'inout' : 'plain',
    ),
    outputs: Array.from(type.outputs.view(), (net) => {
      const root = nets.rootOf(net);
      return !nets.triState.has(root) ? 'plain' : inputs.has(root) || passed.has(root) ? 'feedthrough' : 'tri-state';
    }),
  };
}

const knownRoles = new WeakMap<Module, PinRoles | null>();

/** Undefined if all pins are plain. The type must be complete, since the answer is remembered. */
export function pinRolesOf(type: Module): PinRoles | undefined {
  let roles = knownRoles.get(type);
  if (roles === undefined) {
    roles = type.body === 'none' ? rolesOfBlackBox(type) : rolesOfBody(type);
    if ([...roles.inputs, ...roles.outputs].every((role) => role === 'plain')) roles = null;
    knownRoles.set(type, roles);
  }
  return roles ?? undefined;
}

/**
 * Sets the `floatingInputs` of the modules that some instance connects to a tri-state net, so that a flow on one module alone keeps
 * that input's wires. `modules` is a whole hierarchy, each module after those that it instantiates.
 */
export function markFloatingInputs(modules: readonly Module[]): void {
  const isBlock = (type: Module): boolean => type.cellArea === undefined && type.body !== 'none';
  const parents = modules.filter(({ instances }) => instances.some(({ type }) => isBlock(type))).toReversed();
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const module of parents) {
      const nets = new SpecialNets(module);
      for (const { type, inputs } of nets.triState.size === 0 ? [] : module.instances) {
        inputs.forEach((signal, pin) => {
          if (signal < 2 || !isBlock(type) || type.floatingInputs.has(pin)) return;
          if (!nets.triState.has(nets.rootOf(signal >> 1))) return;
          type.floatingInputs.add(pin);
          hasGrown = true;
        });
      }
    }
    for (const module of hasGrown ? modules : []) {
      knownRoles.delete(module);
      pinRolesOf(module);
    }
  }
}

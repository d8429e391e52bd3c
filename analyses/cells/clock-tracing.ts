/**
 * Finds the cells of a netlist's clock networks: those on a path from a clock source to the clock pin of a register or a macro.
 *
 * The sources are those of the constraints, and each port, register or macro that reaches a clock pin through buffers and inverters
 * alone. For a clock pin that none of these reaches, they are the ports before it that are named like a clock. Failing that, they are
 * whatever comes to its last gate through buffers and inverters alone.
 */
import type { Library } from '../../dialects/library/library.js';
import { netPlace, pinPlace, type Place, portPlace } from '../../dialects/library/timing-rules.js';
import { ClockCells } from '../../dialects/netlist/clock-cells.js';
import { isGeneric } from '../../dialects/netlist/controls.js';
import { inlined, modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { type Instance, type Module, type Net, type Signal, UNCONNECTED } from '../../dialects/netlist/module.js';
import { isHierarchy, type Netlist } from '../../dialects/netlist/netlist.js';
import { instanceNameOf } from '../../dialects/netlist/register-pins.js';
import { registerTypeOf } from '../../dialects/netlist/registers.js';
import { type InstanceModel, modelOf } from '../timing/instance-model.js';

const CLOCK_NAME = /cl(oc)?k|(^|_)ck/i;

function netsOf(signals: readonly Signal[]): Net[] {
  return signals.filter((signal) => signal > 1).map((signal) => signal >> 1);
}

/** `starts`, and all that `next` leads to from them. */
function closure(starts: Iterable<Net>, next: (net: Net) => readonly Net[]): Set<Net> {
  const nets = new Set(starts);
  for (const net of nets) for (const other of next(net)) nets.add(other);
  return nets;
}

class Tracer {
  private readonly drivers: (Instance | undefined)[];
  private readonly models = new Map<Module, InstanceModel>();

  constructor(
    private readonly flat: Module,
    private readonly library: Library,
  ) {
    this.drivers = Array.from({ length: flat.netCount });
    for (const instance of flat.instances)
      for (const net of instance.outputs) if (net !== UNCONNECTED) this.drivers[net] = instance;
  }

  /** The names of the cells. A register that divides a clock is one of them. */
  cellsAfter(sources: ReadonlySet<Place>): Set<string> {
    const { flat } = this;
    const pins = new Set([
      ...netsOf(flat.latches.map(({ clock = 0 }) => clock)),
      ...flat.instances.flatMap((instance) => this.clocksOf(instance)),
    ]);
    const cone = closure(pins, this.faninsOf);
    const fanouts = new Map(Array.from(cone, (net): [Net, Net[]] => [net, []]));
    for (const net of cone) for (const fanin of this.faninsOf(net)) fanouts.get(fanin)?.push(net);
    const after = (starts: readonly Net[]): Set<Net> => closure(starts, (net) => fanouts.get(net) ?? []);

    const ports = new Set(flat.inputs.view());
    const isDeclared = (net: Net): boolean => this.placesOf(net, ports.has(net)).some((place) => sources.has(place));
    const clocks = after([...[...cone].filter(isDeclared), ...this.rootsBehind([...pins])]);
    const unreached = (): Net[] => [...pins].filter((pin) => !clocks.has(pin));
    const named = [...closure(unreached(), this.faninsOf)].filter(
      (net) => ports.has(net) && CLOCK_NAME.test(flat.nameOf(net) ?? ''),
    );
    for (const net of after(named)) clocks.add(net);
    const lastGates = [...this.throughBuffers(unreached())].filter((net) => this.faninsOf(net).length > 1);
    for (const net of after([...lastGates, ...this.rootsBehind(lastGates.flatMap(this.faninsOf))])) clocks.add(net);

    const cells = Array.from(clocks, (net) => this.drivers[net]).filter((each) => each !== undefined);
    return new Set(cells.filter(({ type }) => isCellOf(this.library, type)).flatMap(({ label }) => label.name ?? []));
  }

  private modelOf(type: Module): InstanceModel {
    if (!this.models.has(type)) this.models.set(type, modelOf(type, this.library.cells.get(type.name)));
    return this.models.get(type) as InstanceModel;
  }

  /** The nets at the clock pins. Where a library gives no timing for a box, the names of its pins decide. */
  private clocksOf({ type, inputs }: Instance): Net[] {
    if (!type.isOpaque) return [];
    const model = this.modelOf(type);
    return netsOf(
      inputs.filter((_, pin) => (model.isBlank ? CLOCK_NAME.test(model.inputs[pin].name) : model.clockPins.has(pin))),
    );
  }

  /** The nets from which a clock can come to a net. It ends at registers and boxes, whose own clock pins are traced anyway. */
  private readonly faninsOf = (net: Net): Net[] => {
    const [gate, instance] = [this.flat.driverOf(net), this.drivers[net]];
    if (gate >= 0) return netsOf(this.flat.operandsOf(gate));
    return instance === undefined || instance.type.isOpaque ? [] : netsOf(instance.inputs);
  };

  private throughBuffers(nets: readonly Net[]): Set<Net> {
    return closure(nets, (net) => (this.faninsOf(net).length === 1 ? this.faninsOf(net) : []));
  }

  /** The outputs of ports, registers and boxes that come to `nets` through buffers and inverters alone. */
  private rootsBehind(nets: readonly Net[]): Net[] {
    return [...this.throughBuffers(nets)].filter((net) => this.faninsOf(net).length === 0);
  }

  /** The places at which constraints may define a clock on a net. */
  private placesOf(net: Net, isPort: boolean): Place[] {
    const [name, instance] = [this.flat.nameOf(net) ?? '', this.drivers[net]];
    if (isPort) return [portPlace(name)];
    if (instance === undefined) return [netPlace(name), pinPlace(instanceNameOf({ name }) ?? '', '(value)')];
    const { inputs, outputs } = this.modelOf(instance.type);
    const isLogic = registerTypeOf(instance.type) === undefined && !instance.type.isOpaque;
    const pins = [outputs[instance.outputs.indexOf(net)], ...(isLogic ? inputs : [])];
    return [netPlace(name), ...pins.map(({ role }) => pinPlace(instance.label.name ?? '', role))];
  }
}

function isCellOf(library: Library, type: Module): boolean {
  return type.cellArea !== undefined && library.cells.has(type.name) && !isGeneric(type);
}

/** `sources` are the places at which the constraints define clocks. */
export function clockCellsOf({ top, origin }: Netlist, library: Library, sources: readonly Place[]): ClockCells {
  const types = modulesUnder(top);
  const hasClockPins = types.some((type) => type.latches.length > 0 || type.isOpaque);
  if (!hasClockPins || !types.some((type) => isCellOf(library, type))) return new ClockCells();
  const flat = inlined(top, isHierarchy, origin.file);
  return new ClockCells(top, new Tracer(flat, library).cellsAfter(new Set(sources)));
}

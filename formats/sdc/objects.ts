/** The objects that SDC can name: the ports, instances, pins and nets of a design, the cells of its library, and its clocks. */
import type { Library } from '../../dialects/library/library.js';
import { cellPlace, netPlace, pinPlace, type Place, portPlace } from '../../dialects/library/timing-rules.js';
import { type Module, type Net, type Signal, UNCONNECTED } from '../../dialects/netlist/module.js';
import { isHierarchy } from '../../dialects/netlist/netlist.js';
import { instanceNameOf, pinsOfLatch, registerPinsOf } from '../../dialects/netlist/register-pins.js';
import { wireSource } from '../../dialects/netlist/special-nets.js';

export type ObjectKind = 'port' | 'pin' | 'cell' | 'net' | 'clock' | 'design' | 'lib' | 'lib_cell' | 'lib_pin';

export interface SdcObject {
  readonly kind: ObjectKind;
  /** With a slash between the levels of the hierarchy. */
  readonly fullName: string;
  readonly name: string;
}

/** The nets of all levels that are wired together. */
export interface FlatNet {
  /** Its name in the flattened design. */
  readonly name: string | undefined;
  /** Ports, and the pins of instances without a hierarchy of their own. */
  readonly terminals: Terminal[];
  /** If a gate that is no instance drives it: the nets that the gate reads. */
  operands?: readonly FlatNet[];
}

export interface NetObject extends SdcObject {
  readonly net: FlatNet;
}

/** A port or a pin. */
export interface Terminal extends NetObject {
  readonly direction: 'input' | 'output';
  readonly place: Place;
  readonly cell?: CellObject;
}

export interface CellObject extends SdcObject {
  /** Its name in the flattened design. */
  readonly flatName: string;
  readonly typeName: string;
  /** A `gate` is a combinational cell, and a `box` any other instance that is neither a register nor a module of the design. */
  readonly sort: 'module' | 'gate' | 'flip-flop' | 'latch' | 'box';
  readonly pins: Terminal[];
}

export function isDriver({ direction, cell }: Terminal): boolean {
  return (direction === 'output') === (cell !== undefined);
}

/** One use of a module. */
interface Level {
  readonly module: Module;
  readonly path: string;
  readonly flatPath: string;
  readonly nets: FlatNet[];
}

/** Most files name only ports, so the rest is listed when it is first asked for. */
export class DesignObjects {
  readonly ports: Terminal[] = [];
  /** The names of the instances and the nets that the places given so far lie at. */
  readonly anchors = { instances: new Set<string>(), nets: new Set<string>() };
  private readonly root: Level;
  private readonly lists = { cells: [] as CellObject[], nets: [] as NetObject[] };
  private isListed = false;

  constructor(
    readonly top: Module,
    readonly library: Library | undefined,
  ) {
    this.root = { module: top, path: '', flatPath: '', nets: [] };
    for (const direction of ['input', 'output'] as const) {
      top[`${direction}s`].view().forEach((own, i) => {
        const [name, net] = [top.nameOf(own) ?? `${direction} ${i}`, this.netAt(this.root, own)];
        this.ports.push({ kind: 'port', fullName: name, name, direction, net, place: portPlace(name) });
        net.terminals.push(this.ports[this.ports.length - 1]);
      });
    }
  }

  get cells(): readonly CellObject[] {
    return this.listed().cells;
  }

  get nets(): readonly NetObject[] {
    return this.listed().nets;
  }

  /** The places that stand for a port, a pin, an instance or a net. The gates and nets that they lie at become anchors. */
  placesOf(object: SdcObject): Place[] {
    if (object.kind === 'cell') {
      const { sort, flatName, pins } = object as CellObject;
      if (sort !== 'module' && sort !== 'gate') return [cellPlace(flatName)];
      return pins.filter(isDriver).flatMap((pin) => this.placesOf(pin));
    }
    const { cell, place, net } = object as Terminal;
    if (cell?.sort === 'gate') this.anchors.instances.add(cell.flatName);
    if (object.kind !== 'net' && cell?.sort !== 'module') return [place];
    this.listed();
    const inside = net.terminals.filter((pin) => pin.cell?.fullName.startsWith(`${cell?.fullName}/`) === true);
    const isEntry = cell !== undefined && !isDriver(object as Terminal) && inside.length > 0;
    const pins = isEntry ? inside : net.terminals.filter(isDriver);
    if (pins.length > 0 || net.name === undefined) return pins.flatMap((pin) => this.placesOf(pin));
    const port = net.terminals.find(({ kind }) => kind === 'port');
    if (port !== undefined) return [port.place];
    this.anchors.nets.add(net.name);
    return [netPlace(net.name)];
  }

  /** The places from which a signal comes to a pin without passing a register. */
  placesBefore(pin: Terminal): Set<Place> {
    const [nets, places] = [new Set([pin.net]), new Set([pin.place])];
    for (const { name, terminals, operands = [] } of nets) {
      const drivers = terminals.filter(isDriver);
      const cells = drivers.flatMap(({ cell }) => (cell?.sort === 'gate' || cell?.sort === 'box' ? cell : []));
      const inputs = cells.flatMap(({ pins }) => pins.filter((each) => !isDriver(each)));
      for (const place of [netPlace(name ?? ''), ...[...drivers, ...inputs].map((each) => each.place)])
        places.add(place);
      for (const net of [...operands, ...inputs.map((each) => each.net)]) nets.add(net);
    }
    return places;
  }

  private listed(): typeof this.lists {
    for (const levels = this.isListed ? [] : [this.root]; levels.length > 0;) this.list(levels.pop() as Level, levels);
    this.isListed = true;
    return this.lists;
  }

  /** Wires lead to the net of their source. */
  private netAt(level: Level, start: Net): FlatNet {
    const { module, nets, flatPath } = level;
    let net = start;
    for (let left = module.netCount; left > 0 && nets[net] === undefined && module.driverOf(net) >= 0; left--) {
      const source = wireSource(module, module.driverOf(net));
      if (source === undefined) break;
      net = source;
    }
    const name = module.nameOf(net) ?? module.nameOf(start);
    return (nets[start] = nets[net] ??= { name: name && flatPath + name, terminals: [] });
  }

  private list(level: Level, pending: Level[]): void {
    const { module, path, flatPath } = level;
    const netOf = (signal: Signal): FlatNet =>
      signal < 2 ? { name: undefined, terminals: [] } : this.netAt(level, signal >> 1);
    const addCell = (name: string, typeName: string, sort: CellObject['sort']): CellObject => {
      this.lists.cells.push({
        kind: 'cell',
        fullName: path + name,
        name,
        flatName: flatPath + name,
        typeName,
        sort,
        pins: [],
      });
      return this.lists.cells[this.lists.cells.length - 1];
    };
    const addPin = (
      cell: CellObject,
      name: string,
      role: string,
      direction: Terminal['direction'],
      signal: Signal,
    ): FlatNet => {
      const [fullName, net, place] = [`${cell.fullName}/${name}`, netOf(signal), pinPlace(cell.flatName, role)];
      cell.pins.push({ kind: 'pin', fullName, name, direction, net, place, cell });
      if (cell.sort !== 'module') net.terminals.push(cell.pins[cell.pins.length - 1]);
      return net;
    };
    module.latches.forEach((latch, i) => {
      const sort = latch.trigger === 'high' || latch.trigger === 'low' ? 'latch' : 'flip-flop';
      const cell = addCell(
        instanceNameOf({ label: latch.label, name: module.nameOf(latch.net) }) ?? `register ${i}`,
        sort,
        sort,
      );
      for (const { name, role, signal } of pinsOfLatch(latch))
        addPin(cell, name, role, role === '(value)' ? 'output' : 'input', signal);
    });
    module.instances.forEach(({ type, label, inputs, outputs }, index) => {
      const roles = registerPinsOf(type);
      const trigger = type.latches.at(0)?.trigger;
      const storage = trigger === 'high' || trigger === 'low' ? 'latch' : 'flip-flop';
      const sort = roles !== undefined ? storage : isHierarchy(type) ? 'module' : type.isOpaque ? 'box' : 'gate';
      const firstNet = outputs.find((net) => net !== UNCONNECTED);
      const netName = roles === undefined || firstNet === undefined ? undefined : module.nameOf(firstNet);
      const cell = addCell(instanceNameOf({ label, name: netName }) ?? `${type.name}_${index}`, type.name, sort);
      const inner: Level = { module: type, path: `${cell.fullName}/`, flatPath: `${cell.flatName}.`, nets: [] };
      for (const direction of ['input', 'output'] as const) {
        type[`${direction}s`].view().forEach((own, i) => {
          const name = type.nameOf(own) ?? String(i);
          const net = addPin(
            cell,
            name,
            roles?.[`${direction}s`][i] ?? name,
            direction,
            direction === 'input' ? inputs[i] : 2 * outputs[i],
          );
          if (sort === 'module') this.join(inner, own, net);
        });
      }
      if (sort === 'module') pending.push(inner);
    });
    for (let net = 1; net < module.netCount; net++) {
      const [name, gate] = [module.nameOf(net), module.driverOf(net)];
      if (name !== undefined) this.lists.nets.push({ kind: 'net', fullName: path + name, name, net: netOf(2 * net) });
      if (gate >= 0 && wireSource(module, gate) === undefined)
        netOf(2 * net).operands = module.operandsOf(gate).map(netOf);
    }
  }

  /** Makes a port's net, and the nets that wires lead to it from, the net outside. One that has a net already feeds through. */
  private join({ module, nets }: Level, port: Net, outside: FlatNet): void {
    let net: Net | undefined = port;
    for (
      ;
      net !== undefined && nets[net] === undefined;
      net = module.driverOf(net) < 0 ? undefined : wireSource(module, module.driverOf(net))
    )
      nets[net] = outside;
    if (net !== undefined && nets[net] !== outside) outside.operands = [nets[net]];
  }
}

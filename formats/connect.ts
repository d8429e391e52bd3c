/** Adds the instances of a module as it is read, with their pins on its nets. */
import { widthOf } from '../core/ir/design.js';
import { suggestion } from '../core/support/suggest.js';
import { counted } from '../core/support/text.js';
import { type Module, type Supply, UNCONNECTED } from '../dialects/netlist/module.js';
import { placedPorts } from '../dialects/netlist/ports.js';
import { pinRolesOf } from '../dialects/netlist/special-nets.js';
import { MAX_SUPPLIES } from '../dialects/netlist/supplies.js';
import type { Connection, Draft, Use } from './draft.js';
import type { SharedNets } from './shared-nets.js';
import { type Note, quoted } from './source.js';

/** Consecutive inputs or outputs of a type. */
interface Pins {
  readonly direction: 'input' | 'output';
  readonly position: number;
  readonly width: number;
  readonly signed?: boolean;
}

function pinsOf(type: Module): Map<string | number, Pins> {
  const pins = new Map<string | number, Pins>();
  for (const direction of ['output', 'input'] as const) {
    (direction === 'input' ? type.inputs : type.outputs).view().forEach((net, position) => {
      const name = type.nameOf(net);
      if (name !== undefined) pins.set(name, { direction, position, width: 1 });
    });
  }
  placedPorts(type).forEach((port, index) => {
    const whole = { ...port, width: widthOf(port.range) };
    pins.set(index, whole);
    if (port.name !== undefined && type.ports !== undefined) pins.set(port.name, whole);
  });
  return pins;
}

function unconnected(count: number): number[] {
  const pins: number[] = [];
  while (pins.length < count) pins.push(UNCONNECTED);
  return pins;
}

export class Connector {
  private readonly pins = new Map<Module, Map<string | number, Pins>>();

  /** `isSupplyPin` is asked of the pins that a type does not have. */
  constructor(
    private readonly warnOnce: Note,
    private readonly isSupplyPin: (type: Module, pin: string) => boolean,
  ) {}

  instantiate(shared: SharedNets, use: Use, type: Module): void {
    const { module, source } = shared.draft;
    const table = this.pins.get(type) ?? pinsOf(type);
    this.pins.set(type, table);
    source.spend(type.inputs.length + type.outputs.length, use.offset);
    const lists = { input: unconnected(type.inputs.length), output: unconnected(type.outputs.length) };
    let supplies: Supply[] | undefined;
    for (const connection of use.connections) {
      const pins = table.get(connection.pin);
      if (pins === undefined) this.expectSupplyPin(shared.draft, use, type, connection);
      if (connection.signals.length === 0) continue;
      const isTaken =
        pins === undefined
          ? supplies?.some(({ pin }) => pin === connection.pin)
          : lists[pins.direction][pins.position] !== UNCONNECTED;
      if (isTaken === true)
        source.fail(connection.offset, `the pin ${quoted(String(connection.pin))} is connected twice`);
      if (pins !== undefined) this.connect(shared, type, connection, pins, lists[pins.direction]);
      else if ((supplies ??= []).push(supplyOf(shared.draft, connection)) > MAX_SUPPLIES)
        source.fail(connection.offset, `a cell may have at most ${MAX_SUPPLIES} supply pins`);
    }
    const open = lists.input.findIndex(
      (signal, pin) => signal === UNCONNECTED && (pinRolesOf(type)?.inputs[pin] ?? 'plain') === 'plain',
    );
    if (open >= 0 && type.body !== 'none') {
      this.warnOnce(
        `the input ${quoted(type.nameOf(type.inputs.items[open]))} of ${quoted(use.typeName)} is left open, and is taken as 0`,
        source,
        use.offset,
      );
    }
    const instance = { type, label: use.label, inputs: lists.input, outputs: lists.output };
    module.addInstance(supplies === undefined ? instance : { ...instance, supplies });
  }

  /** A width that does not fit is cut or extended, as an assignment would be. */
  private connect(
    shared: SharedNets,
    type: Module,
    { pin, signals, signed, computed, offset }: Connection,
    pins: Pins,
    list: number[],
  ): void {
    const { draft } = shared;
    const { module } = draft;
    const { position, width, direction } = pins;
    if (computed === true && signals.length < width)
      draft.source.fail(
        offset,
        `the pin ${quoted(String(pin))} has ${counted(width, 'bit')}, and this expression only ${signals.length}`,
      );
    if (signals.length !== width && signals.some((signal) => signal > 1)) {
      this.warnOnce(
        `the pin ${quoted(String(pin))} has ${counted(width, 'bit')} but is connected to ${signals.length}`,
        draft.source,
        offset,
      );
    }
    if (direction === 'input') {
      for (let bit = 0; bit < width; bit++)
        list[position + bit] = module.plain(signals[bit] ?? (signed === true ? signals[signals.length - 1] : 0));
      return;
    }
    signals.forEach((signal, bit) => {
      if (bit < width) list[position + bit] = shared.claim(signal, type, position + bit, offset);
      else module.drive(draft.claimSignal(signal, offset), pins.signed === true ? signals[width - 1] : 0);
    });
  }

  private expectSupplyPin(draft: Draft, { typeName }: Use, type: Module, { pin, offset }: Connection): void {
    if (typeof pin === 'number')
      draft.source.fail(offset, `${quoted(typeName)} has only ${counted(placedPorts(type).length, 'port')}`);
    if (this.isSupplyPin(type, pin)) return;
    const names = placedPorts(type).flatMap(({ name }) => name ?? []);
    draft.source.fail(offset, `${quoted(typeName)} has no pin ${quoted(pin)}; ${suggestion(pin, names.slice(0, 200))}`);
  }
}

function supplyOf({ module, source }: Draft, { pin, signals, offset }: Connection): Supply {
  if (signals.length > 1 && signals.some((signal) => signal > 1))
    source.fail(offset, `the supply pin ${quoted(String(pin))} has 1 bit but is connected to ${signals.length}`);
  return { pin: String(pin), signal: module.plain(signals[0]) };
}

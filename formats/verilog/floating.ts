/**
 * A `z` passes through wires and multiplexers. Yosys relies on that when it writes `y = e ? a : f ? b : 'z` as a
 * tri-state buffer that feeds a multiplexer. A `$_TBUF_` here is a boundary whose output is an ordinary signal, so the
 * buffer is moved to the net where the `z` can be seen: a port, or a net with several drivers.
 *
 *     b --TBUF(f)--+                          b --+
 *                  MUX(e)-- y       =>            MUX(e)--TBUF(e | f)-- y
 *     a -----------+                          a --+
 */
import { TRISTATE_BUFFER } from '../../dialects/library/yosys-cells.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import { inputsOfLatch } from '../../dialects/netlist/registers.js';
import type { Draft, Use } from '../draft.js';
import { addTriState } from './primitives.js';
import type { TriState } from './values.js';

/** An assignment of one net to another that has a driver already. It is sound only if all those drivers can float. */
export interface LaterDriver {
  readonly net: Net;
  readonly source: Signal;
  readonly offset: number;
}

/** The arm of a buffer that its enable selects while it is 0. */
const OFF = -1;

/** A wire, a multiplexer as a gate or as Yosys's cell, or a buffer as a multiplexer between its data and `OFF`. */
interface Passage {
  readonly net: Net;
  /** A wire has the select 1. */
  readonly select: Signal;
  /** The values for a select of 1 and of 0. */
  readonly arms: readonly Signal[];
  readonly use?: Use;
}

function pinOf({ connections }: Use, name: string): Signal {
  const signals = connections.find(({ pin }) => pin === name)?.signals;
  return signals?.length === 1 ? signals[0] : -1;
}

function passagesOf({ module, uses }: Draft): Passage[] {
  const passages: Passage[] = [];
  for (let gate = 0; gate < module.gateCount; gate++) {
    const kind = module.kindOf(gate);
    if ((kind !== Gate.Wire && kind !== Gate.Mux) || module.inversionOf(gate) === 1) continue;
    const [first, ...arms] = module.operandsOf(gate);
    const net = module.netOf(gate);
    passages.push(kind === Gate.Mux ? { net, select: first, arms } : { net, select: 1, arms: [first, first] });
  }
  for (const use of uses) {
    const pins = use.typeName === '$_MUX_' ? Array.from('YSBA', (name) => pinOf(use, name)) : [-1];
    const [output, select, ...arms] = pins;
    if (!pins.includes(-1) && output > 1 && output % 2 === 0) passages.push({ net: output >> 1, select, arms, use });
  }
  return passages;
}

class FloatingNets {
  private readonly buffers: readonly Use[];
  private readonly passages: readonly Passage[];
  private readonly driverCounts = new Map<Net, number>();
  /** The signals of the nets that can float, and have only one driver: a buffer, or a passage. */
  private readonly floating = new Map<Signal, TriState | Passage>();
  /** The passages that have an arm which can float. */
  private readonly reached = new Set<Passage>();

  constructor(
    private readonly draft: Draft,
    private readonly laterDrivers: readonly LaterDriver[],
    private readonly isPort: (net: Net) => boolean,
  ) {
    this.buffers = draft.uses.filter(
      (use) =>
        use.typeName === TRISTATE_BUFFER && pinOf(use, 'Y') % 2 === 0 && pinOf(use, 'A') >= 0 && pinOf(use, 'E') >= 0,
    );
    this.passages = this.buffers.length === 0 ? [] : passagesOf(draft);
    const nets = [...this.passages, ...laterDrivers].map(({ net }) => net);
    for (const net of [...nets, ...this.buffers.map((use) => pinOf(use, 'Y') >> 1)])
      this.driverCounts.set(net, (this.driverCounts.get(net) ?? 0) + 1);
    // The directions of other cells' and modules' pins are not known yet, so each may be a further driver of a buffer's net.
    const outputs = new Set(this.buffers.map((use) => pinOf(use, 'Y')));
    for (const { typeName, connections } of draft.uses) {
      const signals = typeName.startsWith('$_') ? [] : connections.flatMap((connection) => connection.signals);
      for (const signal of signals) if (outputs.has(signal)) this.driverCounts.set(signal >> 1, Infinity);
    }
  }

  run(): void {
    const { draft, floating, laterDrivers } = this;
    this.findFloating();
    const moved = this.passagesToMove();
    const states = new Map<Passage, TriState>();
    for (const passage of moved) states.set(passage, { data: this.newSignal(), enable: this.newSignal() });
    const stateOf = (signal: Signal): TriState => {
      const driver = floating.get(signal) ?? (signal === OFF ? { data: 0, enable: 0 } : { data: signal, enable: 1 });
      return 'arms' in driver ? (states.get(driver) as TriState) : driver;
    };
    const gateNets = [...moved].filter(({ use }) => use === undefined).map(({ net }) => net);
    const freed = new Map(draft.module.moveDrivers(gateNets).map((other, i) => [gateNets[i], other]));
    for (const [passage, state] of states)
      this.rebuild(passage, state, passage.arms.map(stateOf), freed.get(passage.net));
    for (const { net, source, offset } of laterDrivers) {
      if (!floating.has(source)) draft.source.fail(offset, draft.alreadyDriven(net));
      addTriState(draft, 2 * draft.claim(net, offset), stateOf(source), offset);
    }
    if (moved.size + laterDrivers.length > 0) this.removeBypassed(moved);
  }

  private isInner(net: Net): boolean {
    return this.driverCounts.get(net) === 1 && !this.isPort(net);
  }

  private newSignal(): Signal {
    return 2 * this.draft.module.addNet();
  }

  private findFloating(): void {
    const { floating, reached } = this;
    for (const use of this.buffers) {
      const output = pinOf(use, 'Y');
      if (this.isInner(output >> 1)) floating.set(output, { data: pinOf(use, 'A'), enable: pinOf(use, 'E') });
    }
    const fanouts = new Map<Signal, Passage[]>();
    const buffers = this.buffers.map((use) => ({
      net: pinOf(use, 'Y') >> 1,
      select: pinOf(use, 'E'),
      arms: [pinOf(use, 'A'), OFF],
      use,
    }));
    for (const passage of [...this.passages, ...buffers]) {
      for (const arm of passage.arms) {
        if (!fanouts.has(arm)) fanouts.set(arm, []);
        fanouts.get(arm)?.push(passage);
      }
    }
    // The loop also visits the entries that it adds.
    for (const signal of floating.keys()) {
      for (const passage of fanouts.get(signal) ?? []) {
        reached.add(passage);
        if (this.isInner(passage.net)) floating.set(2 * passage.net, passage);
      }
    }
  }

  /** Those through which a `z` reaches a port or a net with several drivers. One wire to a port needs no help. */
  private passagesToMove(): Set<Passage> {
    const behind = (signal: Signal): Passage[] => {
      const driver = this.floating.get(signal);
      return driver !== undefined && 'arms' in driver ? [driver] : [];
    };
    const isAlias = ({ net, select, arms, use }: Passage): boolean =>
      select === 1 && use === undefined && this.driverCounts.get(net) === 1 && behind(arms[0]).length === 0;
    const moved = new Set([
      ...[...this.reached].filter((passage) => !this.isInner(passage.net) && !isAlias(passage)),
      ...this.laterDrivers.flatMap(({ source }) => behind(source)),
    ]);
    for (const { arms } of moved) for (const passage of arms.flatMap(behind)) moved.add(passage);
    return moved;
  }

  /** Lets the passage choose among the data of its arms, and a new buffer drive its net. `freed` is its gate's new net. */
  private rebuild(
    { net, select, use }: Passage,
    { data, enable }: TriState,
    arms: readonly TriState[],
    freed: Net | undefined,
  ): void {
    const { draft } = this;
    const { module } = draft;
    const [a, b] = arms;
    const isBuffer = use?.typeName === TRISTATE_BUFFER;
    if (isBuffer) {
      module.drive(data >> 1, a.data);
    } else if (freed === undefined) {
      module.addGate(Gate.Mux, 0, data >> 1, [select, a.data, b.data]);
    } else {
      const gate = module.driverOf(freed);
      const operands = module.kindOf(gate) === Gate.Mux ? [select, a.data, b.data] : [module.plain(a.data)];
      module.operands.items.set(operands, module.starts.items[gate]);
      module.drive(data >> 1, 2 * freed);
    }
    module.drive(enable >> 1, select === 1 ? a.enable : module.compute(Gate.Mux, [select, a.enable, b.enable]));
    addTriState(draft, 2 * net, { data, enable }, draft.mentionOf(net), isBuffer ? use.label : undefined);
  }

  /** Removes the cells that were rebuilt, and the buffers behind them that nothing reads any more. */
  private removeBypassed(moved: ReadonlySet<Passage>): void {
    const { module, uses } = this.draft;
    const replaced = new Set([...moved].map(({ use }) => use));
    const kept = uses.splice(0).filter((use) => !replaced.has(use));
    const unread = new Set([
      ...[...moved].flatMap(({ arms }) => arms),
      ...this.laterDrivers.map(({ source }) => source),
    ]);
    const reads = [
      module.operands.view(),
      module.latches.flatMap(inputsOfLatch),
      module.properties.flatMap(({ signals }) => signals),
      kept.flatMap(({ typeName, connections }) =>
        connections.flatMap(({ pin, signals }) => (typeName === TRISTATE_BUFFER && pin === 'Y' ? [] : signals)),
      ),
    ];
    for (const signals of reads) for (const signal of signals) unread.delete(signal & ~1);
    for (const use of kept) {
      const output = use.typeName === TRISTATE_BUFFER ? pinOf(use, 'Y') : -1;
      if (!unread.has(output) || !this.floating.has(output)) uses.push(use);
    }
  }
}

/** Once all the items of the module are read. */
export function passFloatingValues(
  draft: Draft,
  laterDrivers: readonly LaterDriver[],
  isPort: (net: Net) => boolean,
): void {
  if (laterDrivers.length > 0 || draft.uses.some(({ typeName }) => typeName === TRISTATE_BUFFER))
    new FloatingNets(draft, laterDrivers, isPort).run();
}

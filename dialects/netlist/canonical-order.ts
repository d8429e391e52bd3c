/**
 * An order of a module's gates, registers and instances that does not depend on the order of their definitions. Heuristics break ties
 * by node number, so without it the same circuit gives other results from a shuffled file.
 *
 * The gates come cone by cone, depth first from the outputs. Registers and instances come in the order in which that search meets
 * their outputs, and it goes on from their inputs. What no output depends on follows by name.
 */
import type { Interface } from '../../core/ir/design.js';
import type { Ranks } from '../../core/ir/rearrange.js';
import { IntList } from '../../core/support/arrays.js';
import { withGates } from './gate-order.js';
import { type Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { inputsOfLatch, isRegisterCell } from './registers.js';

const NO_PART = -1;

function byKey(items: readonly number[], keyOf: (item: number) => string): number[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
}

/** A part is a latch or an instance. The latches are numbered first. */
class Search {
  readonly gates: IntList;
  readonly parts: number[] = [];
  private readonly partCount: number;
  /** For each net, the part that drives it. A net with several drivers has none here, and they follow by name. */
  private readonly partAt: Int32Array;
  private readonly isMet: Uint8Array;
  /** For each gate: 0 until it is met, and then one more than the number of its operands that were followed. */
  private readonly cursors: Int32Array;
  private readonly path = new IntList();
  private expanded = 0;

  constructor(private readonly module: Module) {
    const { gateCount } = module;
    this.gates = new IntList(gateCount);
    this.cursors = new Int32Array(gateCount);
    this.partCount = module.latches.length + module.instances.length;
    this.isMet = new Uint8Array(this.partCount);
    this.partAt = this.findDrivers();

    for (const net of module.outputs.view()) this.follow(2 * net);
    for (const { signals } of module.properties) for (const signal of signals) this.follow(signal);
    this.expandParts();
    for (const part of byKey(unmet(this.isMet), (each) => this.keyOf(each))) {
      this.meet(part);
      this.expandParts();
    }
    const nameOf = (gate: number): string | undefined => module.nameOf(module.netOf(gate));
    const named = unmet(this.cursors).filter((gate) => nameOf(gate) !== undefined);
    for (const gate of byKey(named, (each) => nameOf(each) ?? '')) this.follow(2 * module.netOf(gate));
    for (const gate of unmet(this.cursors)) this.place(gate);
  }

  private findDrivers(): Int32Array {
    const partAt = new Int32Array(this.module.netCount).fill(NO_PART);
    const shared: Net[] = [];
    for (let part = 0; part < this.partCount; part++) {
      for (const net of this.outputsOf(part)) {
        if (net === UNCONNECTED) continue;
        if (partAt[net] !== NO_PART) shared.push(net);
        partAt[net] = part;
      }
    }
    for (const net of shared) partAt[net] = NO_PART;
    return partAt;
  }

  private inputsOf(part: number): readonly Signal[] {
    const { latches, instances } = this.module;
    return part < latches.length ? inputsOfLatch(latches[part]) : instances[part - latches.length].inputs;
  }

  private outputsOf(part: number): readonly Net[] {
    const { latches, instances } = this.module;
    return part < latches.length ? [latches[part].net] : instances[part - latches.length].outputs;
  }

  /** The names of its outputs, its instance, its type and its inputs. */
  private keyOf(part: number): string {
    const { module } = this;
    const instance = part < module.latches.length ? undefined : module.instances[part - module.latches.length];
    const outputs = this.outputsOf(part).map((net) => module.nameOf(net));
    const inputs = this.inputsOf(part).map((signal) => module.nameOf(signal >> 1));
    return [...outputs, instance?.label.name, instance?.type.name, ...inputs].join(' ');
  }

  private meet(part: number): void {
    if (part === NO_PART || this.isMet[part] === 1) return;
    this.isMet[part] = 1;
    this.parts.push(part);
  }

  private expandParts(): void {
    while (this.expanded < this.parts.length)
      for (const signal of this.inputsOf(this.parts[this.expanded++])) if (signal !== UNCONNECTED) this.follow(signal);
  }

  private follow(signal: Signal): void {
    const gate = this.module.driverOf(signal >> 1);
    if (gate >= 0) this.place(gate);
    else this.meet(this.partAt[signal >> 1]);
  }

  /** Lists the gates of a cone that were not met before, each after those that it reads. */
  private place(root: number): void {
    const { module, cursors, path } = this;
    if (cursors[root] !== 0) return;
    cursors[root] = 1;
    for (path.push(root); path.length > 0;) {
      const gate = path.top();
      if (cursors[gate] > module.arityOf(gate)) {
        this.gates.push(path.pop());
        continue;
      }
      const net = module.operandOf(gate, cursors[gate]++ - 1) >> 1;
      const source = module.driverOf(net);
      if (source < 0) {
        this.meet(this.partAt[net]);
      } else if (cursors[source] === 0) {
        cursors[source] = 1;
        path.push(source);
      }
    }
  }
}

function unmet(marks: ArrayLike<number>): number[] {
  const found: number[] = [];
  for (let i = 0; i < marks.length; i++) if (marks[i] === 0) found.push(i);
  return found;
}

export interface CanonicalModule {
  readonly module: Module;
  /** For the interface of the lowered `module`: the order that its registers and boxes had in the given one. */
  readonly ranksOf: (boundary: Interface) => Ranks;
}

export function inCanonicalOrder(given: Module): CanonicalModule {
  const { gates, parts } = new Search(given);
  const module = withGates(given, gates.view());
  const [latches, instances] = [module.latches.splice(0), module.instances.splice(0)];
  const latchRanks = parts.filter((part) => part < latches.length);
  const instanceRanks = parts.filter((part) => part >= latches.length);
  for (const part of latchRanks) module.latches.push(latches[part]);
  for (const part of instanceRanks) module.instances.push(instances[part - latches.length]);
  return {
    module,
    ranksOf({ boxes }) {
      // In a copy each instance has a label of its own. A box that is no instance comes last.
      const byLabel = new Map(
        boxes.length === 0 ? [] : module.instances.map(({ label }, i) => [label, instanceRanks[i]]),
      );
      return {
        registers: [...latchRanks, ...instanceRanks.filter((_, i) => isRegisterCell(module.instances[i]))],
        boxes: boxes.map(({ label }, i) => byLabel.get(label) ?? parts.length + i),
      };
    },
  };
}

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

const NO_ELEMENT = -1;

function byKey(items: readonly number[], keyOf: (item: number) => string): number[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
}

/** An element is a latch or an instance. The latches are numbered first. */
class Search {
  readonly gates: IntList;
  readonly elements: number[] = [];
  private readonly elementCount: number;
  /** For each net, the element that drives it. A net with several drivers has none here, and they follow by name. */
  private readonly elementAt: Int32Array;
  private readonly isMet: Uint8Array;
  /** For each gate: 0 until it is met, and then one more than the number of its operands that were followed. */
  private readonly cursors: Int32Array;
  private readonly path = new IntList();
  private expanded = 0;

  constructor(private readonly module: Module) {
    const { gateCount } = module;
    this.gates = new IntList(gateCount);
    this.cursors = new Int32Array(gateCount);
    this.elementCount = module.latches.length + module.instances.length;
    this.isMet = new Uint8Array(this.elementCount);
    this.elementAt = this.findDrivers();

    for (const net of module.outputs.view()) this.follow(2 * net);
    for (const { signals } of module.properties) for (const signal of signals) this.follow(signal);
    this.expandElements();
    for (const element of byKey(unmet(this.isMet), (each) => this.keyOf(each))) {
      this.meet(element);
      this.expandElements();
    }
    const nameOf = (gate: number): string | undefined => module.nameOf(module.netOf(gate));
    const named = unmet(this.cursors).filter((gate) => nameOf(gate) !== undefined);
    for (const gate of byKey(named, (each) => nameOf(each) ?? '')) this.follow(2 * module.netOf(gate));
    for (const gate of unmet(this.cursors)) this.place(gate);
  }

  private findDrivers(): Int32Array {
    const elementAt = new Int32Array(this.module.netCount).fill(NO_ELEMENT);
    const shared: Net[] = [];
    for (let element = 0; element < this.elementCount; element++) {
      for (const net of this.outputsOf(element)) {
        if (net === UNCONNECTED) continue;
        if (elementAt[net] !== NO_ELEMENT) shared.push(net);
        elementAt[net] = element;
      }
    }
    for (const net of shared) elementAt[net] = NO_ELEMENT;
    return elementAt;
  }

  private inputsOf(element: number): readonly Signal[] {
    const { latches, instances } = this.module;
    return element < latches.length ? inputsOfLatch(latches[element]) : instances[element - latches.length].inputs;
  }

  private outputsOf(element: number): readonly Net[] {
    const { latches, instances } = this.module;
    return element < latches.length ? [latches[element].net] : instances[element - latches.length].outputs;
  }

  /** The names of its outputs, its instance, its type and its inputs. */
  private keyOf(element: number): string {
    const { module } = this;
    const instance = element < module.latches.length ? undefined : module.instances[element - module.latches.length];
    const outputs = this.outputsOf(element).map((net) => module.nameOf(net));
    const inputs = this.inputsOf(element).map((signal) => module.nameOf(signal >> 1));
    return [...outputs, instance?.label.name, instance?.type.name, ...inputs].join(' ');
  }

  private meet(element: number): void {
    if (element === NO_ELEMENT || this.isMet[element] === 1) return;
    this.isMet[element] = 1;
    this.elements.push(element);
  }

  private expandElements(): void {
    while (this.expanded < this.elements.length)
      for (const signal of this.inputsOf(this.elements[this.expanded++]))
        if (signal !== UNCONNECTED) this.follow(signal);
  }

  private follow(signal: Signal): void {
    const gate = this.module.driverOf(signal >> 1);
    if (gate >= 0) this.place(gate);
    else this.meet(this.elementAt[signal >> 1]);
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
        this.meet(this.elementAt[net]);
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
  const { gates, elements } = new Search(given);
  const module = withGates(given, gates.view());
  const [latches, instances] = [module.latches.splice(0), module.instances.splice(0)];
  const latchRanks = elements.filter((element) => element < latches.length);
  const instanceRanks = elements.filter((element) => element >= latches.length);
  for (const element of latchRanks) module.latches.push(latches[element]);
  for (const element of instanceRanks) module.instances.push(instances[element - latches.length]);
  return {
    module,
    ranksOf({ boxes }) {
      // In a copy each instance has a label of its own. A box that is no instance comes last.
      const byLabel = new Map(
        boxes.length === 0 ? [] : module.instances.map(({ label }, i) => [label, instanceRanks[i]]),
      );
      return {
        registers: [...latchRanks, ...instanceRanks.filter((_, i) => isRegisterCell(module.instances[i]))],
        boxes: boxes.map(({ label }, i) => byLabel.get(label) ?? elements.length + i),
      };
    },
  };
}

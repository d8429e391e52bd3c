/** Gives the result of a flow the locations of its input, by function. docs/locations.md has the method and its reason. */
import type { Design, Register } from '../../core/ir/design.js';
import type { NodeId } from '../../core/ir/literal.js';
import { isLocationAttribute, locationLabels } from '../../core/ir/location.js';
import type { Arrangement } from '../../core/ir/rearrange.js';
import { Fingerprints } from './fingerprints.js';
import { type LocatedLogic, type Part, partsOf } from './located-logic.js';
import type { NodeLocations, SourceLocation } from './location.js';

/** The most nodes of the input that are looked at for one gate. */
const MAX_CONE = 16;
/** Unrelated signatures are seldom more alike than this. */
const MIN_LIKENESS = 0.1;

class Transfer {
  private readonly parts: readonly Part[];
  /** For each of `parts`: the same register or box in the input. */
  private readonly partners: readonly (Part | undefined)[];
  private readonly before: Fingerprints;
  private readonly after: Fingerprints;
  /** By node of the result: the node of the input that stands for it, and whether the two have one function. */
  private readonly counterparts: Int32Array;
  private readonly isEqual: Uint8Array;
  /** By node of the input: 1 if the result has a gate with its function. */
  private readonly survives: Uint8Array;
  private readonly locations: NodeLocations;
  private readonly cone = new Int32Array(MAX_CONE);
  /** By node of the input: the number of the last cone that held it. */
  private readonly stamps: Int32Array;
  private cones = 0;

  constructor(
    private readonly input: LocatedLogic,
    private readonly result: Design,
  ) {
    const { network } = result;
    this.parts = partsOf(result.interface);
    const named = this.parts.length === input.parts.length ? [] : input.parts.filter(({ name }) => name !== undefined);
    const byName = new Map(named.map((part) => [part.name, part]));
    this.partners =
      this.parts.length === input.parts.length ? input.parts : this.parts.map(({ name }) => byName.get(name));
    this.before = new Fingerprints(
      input.network,
      input.network.inputs.view().map((_, i) => 2 * i),
    );
    this.after = new Fingerprints(network, this.variables());
    this.counterparts = new Int32Array(network.size);
    this.isEqual = new Uint8Array(network.size);
    this.survives = new Uint8Array(input.network.size);
    this.stamps = new Int32Array(input.network.size);
    this.locations = Array.from(this.isEqual, () => undefined);
  }

  run(restore: Arrangement['restore']): Design {
    const { result, locations } = this;
    const { gates } = this.after;
    this.matchEqualGates();
    this.startAtSinks();
    for (let i = gates.length - 1; i >= 0; i--) this.locate(gates[i]);
    locationLabels.set(
      result.network,
      locations.map((location) => location?.label),
    );
    // `restore` knows the registers by identity, so they get their labels after it.
    const partners = new Map(result.interface.registers.map((register, i) => [register, this.partners[i]]));
    const restored = restore(result);
    const registers = restored.interface.registers.map((register) => this.located(register, partners.get(register)));
    return { ...restored, interface: { ...restored.interface, registers } };
  }

  /** For each input of the result: the literal of the same input before, or of a new variable. */
  private variables(): Int32Array {
    const { input, result } = this;
    const known = input.network.inputs.length;
    const variables = result.network.inputs
      .view()
      .map((_, i) => 2 * (i < result.interface.inputs.length ? i : known + i));
    const isInverted = (registers: readonly Register[], source: number): number =>
      Number(registers[source - result.interface.inputs.length]?.polarity === 'inverted');
    this.parts.forEach(({ sources }, i) => {
      const old = this.partners[i]?.sources ?? [];
      sources.forEach((source, pin) => {
        if (old.length === 0) return;
        const flip =
          isInverted(result.interface.registers, source) ^ isInverted(input.design.interface.registers, old[0]);
        // A register may have gained a second output, which is the complement of its first.
        variables[source] = pin < old.length ? 2 * old[pin] + (pin === 0 ? flip : 0) : variables[sources[0]] ^ 1;
      });
    });
    return variables;
  }

  private matchEqualGates(): void {
    const { before, after } = this;
    const byKey = new Map<number, NodeId>();
    for (let i = before.gates.length - 1; i >= 0; i--) byKey.set(before.keys[before.gates[i]], before.gates[i]);
    for (let i = 0; i < after.gates.length; i++) {
      const gate = after.gates[i];
      const equal = byKey.get(after.keys[gate]);
      if (equal === undefined || !after.switches(gate)) continue;
      this.counterparts[gate] = equal;
      this.isEqual[gate] = this.survives[equal] = 1;
    }
  }

  private startAtSinks(): void {
    const { input, result } = this;
    const offer = (sink: number, old: number, hasSameLogic: boolean): void =>
      this.offer(
        result.network.driver(sink) >> 1,
        hasSameLogic ? input.network.driver(old) >> 1 : 0,
        input.ofSink(old),
      );
    result.interface.outputs.forEach((_, i) => offer(i, i, true));
    this.parts.forEach(({ sinks }, i) => {
      const old = this.partners[i]?.sinks ?? [];
      if (old.length === 0) return;
      sinks.forEach((sink, pin) => offer(sink, old[pin] ?? old[0], pin === 0 || old.length === sinks.length));
    });
  }

  /** Tells a node what one of its readers has. The reader that comes first in the network, and so tells it last, wins. */
  private offer(node: NodeId, counterpart: NodeId, location: SourceLocation | undefined): void {
    if (location === undefined) return;
    this.locations[node] = location;
    if (this.isEqual[node] === 0) this.counterparts[node] = counterpart;
  }

  /** Its readers have their locations already. */
  private locate(gate: NodeId): void {
    const { input, counterparts, locations } = this;
    const { network } = this.result;
    if (this.isEqual[gate] === 0) this.findLikest(gate);
    const counterpart = counterparts[gate];
    const own = input.network.isGate(counterpart) ? input.locations[counterpart] : undefined;
    locations[gate] =
      this.isEqual[gate] === 1 && own !== undefined
        ? this.covered(counterpart)
        : input.table.inferred(own ?? locations[gate]);
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++)
      this.offer(network.fanins[slot] >> 1, counterpart, locations[gate]);
  }

  /** Moves a new gate's counterpart, which is its reader's so far, to the node in that one's cone that behaves most like the gate, and reads all that it does. */
  private findLikest(gate: NodeId): void {
    const { cone, counterparts } = this;
    let best = MIN_LIKENESS;
    for (let i = 0, count = this.collectCone(counterparts[gate]); i < count && best < 1; i++) {
      if (this.after.readsMoreThan(gate, this.before, cone[i])) continue;
      const likeness = this.after.likeness(gate, this.before, cone[i]);
      if (likeness <= best) continue;
      best = likeness;
      counterparts[gate] = cone[i];
    }
  }

  /** The locations of a node and of those under it that have no gate of their own any more. */
  private covered(root: NodeId): SourceLocation | undefined {
    const { table, locations } = this.input;
    let all: SourceLocation | undefined;
    for (let i = 0, count = this.collectCone(root); i < count; i++) all = table.union(all, locations[this.cone[i]]);
    return all;
  }

  /** Fills `cone` breadth first with gates of the input, down to those that survive. Returns their number. */
  private collectCone(root: NodeId): number {
    const { cone, stamps, survives } = this;
    const { network } = this.input;
    if (!network.isGate(root)) return 0;
    const stamp = ++this.cones;
    let count = 1;
    cone[0] = root;
    for (let slot = 0; slot < 2 * count && count < MAX_CONE; slot++) {
      const fanin = network.fanins[2 * cone[slot >> 1] + (slot & 1)] >> 1;
      if (stamps[fanin] === stamp || survives[fanin] === 1 || !network.isGate(fanin)) continue;
      stamps[fanin] = stamp;
      cone[count++] = fanin;
    }
    return count;
  }

  /** A register keeps its label, in which the location is spelt as that of a gate. */
  private located(register: Register, partner: Part | undefined): Register {
    const location = partner && this.input.ofSink(partner.sinks[0]);
    if (location === undefined) return register;
    const { label = location.label } = register;
    const others = label.attributes.filter((attribute) => !isLocationAttribute(attribute));
    return { ...register, label: { ...label, attributes: [...others, ...location.label.attributes] } };
  }
}

/** `result` is what a flow has made of `input`, with its registers and boxes in the same order. `restore` may then reorder them. */
export function withLocations(
  input: LocatedLogic,
  result: Design,
  restore: Arrangement['restore'] = (design) => design,
): Design {
  return new Transfer(input, result).run(restore);
}

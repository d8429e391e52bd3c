/** Gives the result of a flow the locations of its input, by function. docs/locations.md has the method and its reason. */
import type { Design, Register } from '../../core/ir/design.js';
import { imageOf } from '../../core/ir/image.js';
import type { NodeId } from '../../core/ir/literal.js';
import { isLocationAttribute, locationLabels } from '../../core/ir/location.js';
import type { Arrangement } from '../../core/ir/rearrange.js';
import type { PassContext } from '../../core/pass/definition.js';
import { type Counterparts, counterpartsKernel, LostCone } from './counterparts.js';
import { type LocatedLogic, type Part, partsOf } from './located-logic.js';
import type { NodeLocations, SourceLocation } from './location.js';

class Transfer {
  private readonly parts: readonly Part[];
  /** For each of `parts`: the same register or box in the input. */
  private readonly partners: readonly (Part | undefined)[];
  private readonly counterparts: Counterparts;
  private readonly cone: LostCone;
  private readonly locations: NodeLocations;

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
    this.counterparts = {
      nodes: new Int32Array(network.size),
      isEqual: new Int32Array(network.size),
      survives: new Int32Array(input.network.size),
      gates: new Int32Array(network.gateCount),
    };
    this.cone = new LostCone(input.network, this.counterparts.survives);
    this.locations = Array.from(this.counterparts.nodes, () => undefined);
  }

  run(kernelOn: PassContext['kernelOn'], restore: Arrangement['restore']): Design {
    const { input, result, counterparts, locations } = this;
    const { gates } = counterparts;
    this.startAtSinks();
    kernelOn(result.network, counterpartsKernel, imageOf(input.network), this.variables(), counterparts);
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

  private startAtSinks(): void {
    const { input, result } = this;
    const offer = (sink: number, old: number, hasSameLogic: boolean): void => {
      const driver = result.network.driver(sink) >> 1;
      this.counterparts.nodes[driver] = hasSameLogic ? input.network.driver(old) >> 1 : 0;
      this.locations[driver] = input.ofSink(old) ?? this.locations[driver];
    };
    result.interface.outputs.forEach((_, i) => offer(i, i, true));
    this.parts.forEach(({ sinks }, i) => {
      const old = this.partners[i]?.sinks ?? [];
      if (old.length === 0) return;
      sinks.forEach((sink, pin) => offer(sink, old[pin] ?? old[0], pin === 0 || old.length === sinks.length));
    });
  }

  /** Its readers have their locations already. Where the input has none for it, it keeps that of the first reader. */
  private locate(gate: NodeId): void {
    const { input, counterparts, locations } = this;
    const { network } = this.result;
    const counterpart = counterparts.nodes[gate];
    const own = input.network.isGate(counterpart) ? input.locations[counterpart] : undefined;
    locations[gate] =
      counterparts.isEqual[gate] === 1 && own !== undefined
        ? this.covered(counterpart)
        : input.table.inferred(own ?? locations[gate]);
    if (locations[gate] === undefined) return;
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++)
      locations[network.fanins[slot] >> 1] = locations[gate];
  }

  /** The locations of a node and of those under it that have no gate of their own any more. */
  private covered(root: NodeId): SourceLocation | undefined {
    const { table, locations } = this.input;
    let all: SourceLocation | undefined;
    for (let i = 0, count = this.cone.collect(root); i < count; i++)
      all = table.union(all, locations[this.cone.nodes[i]]);
    return all;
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
  kernelOn: PassContext['kernelOn'],
  restore: Arrangement['restore'] = (design) => design,
): Design {
  return new Transfer(input, result).run(kernelOn, restore);
}

/**
 * Turns the wires of a JSON module into nets. In the file, names are only lists of numbered bits, and a bit may have
 * many. Here every name gets nets of its own: a bit's driver drives the net of its best name, and wires drive the rest.
 */
import { type Port, type Range } from '../../core/ir/design.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import { informative } from '../../dialects/netlist/ports.js';
import type { Draft } from '../draft.js';
import { type Note, quoted } from '../source.js';
import { type Bit, FIRST_BIT, X, Z } from './bits.js';
import type { JsonModule, Wire } from './parse.js';
import { innerName, isHidden, outerName, SINGLE_BIT_VECTOR } from './syntax.js';

interface Declared {
  readonly wire: Wire;
  readonly name: string;
  readonly first: Net;
  readonly range: Range | undefined;
  /** The lowest rank gives a bit its best name. */
  readonly rank: number;
}

function hasAttribute({ attributes }: Wire, name: string): boolean {
  return attributes.some((attribute) => attribute.name === name);
}

function rangeOf(wire: Wire): Range | undefined {
  const { bits, lowestIndex, upto } = wire;
  if (bits.length === 1 && lowestIndex === 0 && !hasAttribute(wire, SINGLE_BIT_VECTOR)) return undefined;
  const highestIndex = lowestIndex + bits.length - 1;
  return upto ? { msb: lowestIndex, lsb: highestIndex } : { msb: highestIndex, lsb: lowestIndex };
}

/** A wire with a start value is the one that the source declared as the register. */
function rankOf(wire: Wire): number {
  const { direction, key } = wire;
  if (direction === 'input' || direction === 'inout') return direction === 'input' ? 0 : 1;
  if (direction === undefined && isHidden(key)) return 5;
  return hasAttribute(wire, 'init') ? 2 : direction === 'output' ? 3 : 4;
}

/** The best name first. A shorter one is higher up in a flattened hierarchy. The order in the file decides nothing. */
function byPreference({ rank, name }: Declared, other: Declared): number {
  return rank - other.rank || name.length - other.name.length || (name < other.name ? -1 : 1);
}

export class Wires {
  readonly signedNets = new Set<Net>();
  private readonly ports: readonly Declared[];
  /** For each bit: the net that its driver drives, or 0 while it has none. */
  private readonly nets: Int32Array;

  constructor(
    private readonly draft: Draft,
    private readonly json: JsonModule,
    private readonly note: Note,
  ) {
    const hasBody = draft.module.body !== 'none';
    this.nets = new Int32Array(json.bitCount);
    for (const { key, bits, offset } of json.ports)
      if (bits.length === 0) note(`the port ${quoted(key)} has no bits, and is left out`, draft.source, offset);
    this.ports = this.declare(json.ports, outerName);
    if (hasBody) this.connect([...this.ports, ...this.declare(json.wires, innerName)]);
    for (const { wire, first } of this.ports)
      if (wire.direction === 'input') wire.bits.forEach((_, i) => draft.module.markDriven(first + i));
  }

  /** The signal of a bit that something reads or drives at `offset`. It is not `Z`. */
  signalOf(bit: Bit, offset: number): Signal {
    const { draft, nets } = this;
    if (bit === X) this.note("'x' in a constant is taken as 0", draft.source, offset);
    if (bit < FIRST_BIT) return Math.max(bit, 0);
    return 2 * (nets[bit] ||= draft.mention(draft.module.addNet(), offset));
  }

  /** The ports are declared first. */
  isPort(net: Net): boolean {
    const last = this.ports.at(-1);
    return last !== undefined && net < last.first + last.wire.bits.length;
  }

  /** Gives the module its ports. It waits for the instances, since an inout port is an output if anything drives it. */
  finish(): void {
    const { module } = this.draft;
    const ports = this.ports.map(({ wire, first, range }): Port => {
      const { key, bits, direction, signed } = wire;
      const nets = bits.map((_, i) => first + i);
      const isOutput = direction === 'output' || (direction === 'inout' && nets.some((net) => module.isDriven(net)));
      for (const net of nets) {
        if (isOutput) module.outputs.push(net);
        else module.addInput(net);
      }
      return {
        name: outerName(key),
        direction: isOutput ? 'output' : 'input',
        ...(direction === 'inout' && { inout: true }),
        ...(range && { range }),
        ...(signed && { signed }),
      };
    });
    module.ports = informative(ports);
  }

  private declare(wires: readonly Wire[], nameOf: (key: string) => string): Declared[] {
    const { draft } = this;
    return wires
      .filter(({ bits }) => bits.length > 0)
      .map((wire) => {
        const [name, range] = [nameOf(wire.key), rangeOf(wire)];
        const first = draft.mention(draft.module.addNets(name, range), wire.offset);
        if (wire.attributes.length > 0)
          draft.module.netLabels.set(first, { name: undefined, attributes: wire.attributes, parameters: [] });
        if (wire.signed) this.signedNets.add(first);
        return { wire, name, first, range, rank: rankOf(wire) };
      });
  }

  private connect(all: readonly Declared[]): void {
    const { nets, draft } = this;
    for (const { wire, first } of all.toSorted(byPreference))
      wire.bits.forEach((bit, i) => bit < FIRST_BIT || (nets[bit] ||= first + i));
    // Yosys leaves the names of logic that it has removed. They stay undriven, and nothing reads them.
    const isLive = this.liveBits();
    for (const { wire, first } of all) {
      wire.bits.forEach((bit, i) => {
        if (bit >= FIRST_BIT && nets[bit] === first + i) return;
        if (wire.direction === 'input')
          draft.source.fail(
            wire.offset,
            `the input ${quoted(draft.module.nameOf(first + i))} is tied to a constant or another input`,
          );
        const isDead = bit === X ? wire.direction !== 'output' : bit === Z || (bit >= FIRST_BIT && isLive[bit] === 0);
        if (!isDead) draft.module.addGate(Gate.Wire, 0, first + i, [this.signalOf(bit, wire.offset)]);
      });
    }
  }

  /** 1 for the bits of ports and pins. */
  private liveBits(): Uint8Array {
    const { ports, cells, bitCount } = this.json;
    const isLive = new Uint8Array(bitCount);
    const mark = (bits: readonly Bit[]): void => {
      for (const bit of bits) if (bit >= FIRST_BIT) isLive[bit] = 1;
    };
    for (const { bits } of ports) mark(bits);
    for (const { connections } of cells) for (const { signals } of connections) mark(signals);
    return isLive;
  }
}

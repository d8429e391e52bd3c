/**
 * The black boxes of a JSON file. A type has one module even if its instances differ in width, as those of a
 * parameterised RAM do. Each pin is as wide as its widest connection, and a narrower one leaves the upper bits open.
 */
import { newLabel } from '../../core/ir/design.js';
import { FIRST_BIT } from './bits.js';
import { isInternalType } from './internal-cells.js';
import type { Cell, Direction, JsonModule, Wire } from './parse.js';
import { DYNAMIC_PORTS, flag, INFERRED, outerName, portKey } from './syntax.js';

export function isBox({ box }: JsonModule): boolean {
  return box !== undefined;
}

/** The bits of a box's ports connect to nothing, so only their number matters. */
function bitsOfBox(width: number): number[] {
  return Array.from({ length: width }, () => FIRST_BIT);
}

/** How the instances of one type are connected. */
export class Usage {
  private readonly widths = new Map<string | number, number>();
  private widthsDiffer = false;

  constructor(readonly first: Cell) {}

  add({ connections }: Cell): void {
    for (const { pin, signals } of connections) {
      const width = this.widths.get(pin);
      if (width === signals.length) continue;
      this.widthsDiffer ||= width !== undefined;
      this.widths.set(pin, Math.max(width ?? 0, signals.length));
    }
  }

  /** `stub` with ports that are wide enough for all instances. */
  widened(stub: JsonModule): JsonModule {
    const ports = stub.ports.map((port) => {
      const width = this.widths.get(outerName(port.key)) ?? 0;
      return width > port.bits.length ? { ...port, bits: bitsOfBox(width) } : port;
    });
    return { ...stub, ports };
  }

  /** A stub for a type that the file does not define. Undefined unless every connected pin has a direction. */
  inferred(directions: ReadonlyMap<string | number, Direction> | undefined): JsonModule | undefined {
    const { typeName: name, offset } = this.first;
    const pins = [...this.widths.keys()].toSorted((a, b) => (a < b ? -1 : 1));
    if (isInternalType(name) || pins.length === 0 || pins.some((pin) => directions?.has(pin) !== true))
      return undefined;
    const ports = pins.map((pin): Wire => ({
      key: portKey(String(pin)),
      offset,
      bits: bitsOfBox(this.widths.get(pin) ?? 0),
      direction: directions?.get(pin),
      lowestIndex: 0,
      upto: false,
      signed: false,
      attributes: [],
    }));
    const attributes = [INFERRED, ...(this.widthsDiffer ? [DYNAMIC_PORTS] : [])].map(flag);
    return {
      name,
      offset,
      box: 'blackbox',
      hasDynamicPorts: this.widthsDiffer,
      label: { ...newLabel(), attributes },
      ports,
      wires: [],
      cells: [],
      bitCount: FIRST_BIT,
    };
  }
}

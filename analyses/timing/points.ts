/** What the constraints and the library say of each input and output of a network. */
import type { Box, Interface } from '../../core/ir/design.js';
import { registerPositions, sectionsOf } from '../../core/ir/positions.js';
import type { Register, RegisterCell } from '../../core/ir/register.js';
import { InputError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { type Constraints, matches, type PortRule, type PortRuleKind } from '../../dialects/library/constraints.js';
import type { Library, Pin } from '../../dialects/library/library.js';
import { Module } from '../../dialects/netlist/module.js';
import { isPhysical } from '../../dialects/netlist/physical.js';
import { type GridArc, launchArcs, logicArcs, setupArcs } from '../cells/arcs.js';

/** See `Source`. Points that are alike share one. */
export interface SourceKind {
  readonly isNamed: boolean;
  readonly arrival: number;
  readonly slew: number;
  readonly isExternal: boolean;
  readonly arcs: readonly GridArc[];
}

/** See `Sink`. */
export interface SinkKind {
  readonly isPort: boolean;
  readonly delay: number;
  readonly loads: readonly number[];
  readonly arcs: readonly GridArc[];
  /** In a part of a larger design: the share of the whole's delay that is decided here. */
  readonly weight?: number;
}

export interface Point<Kind> {
  readonly name: string;
  readonly kind: Kind;
  /** The constraints that apply to the point. */
  readonly rules?: readonly (PortRule | undefined)[];
  /** For a source: the pins of its net that lie outside the design. */
  readonly beside?: SinkKind;
}

export interface Points {
  readonly sources: readonly Point<SourceKind>[];
  readonly sinks: readonly Point<SinkKind>[];
}

const IDEAL: SourceKind = { isNamed: false, arrival: 0, slew: 0, isExternal: false, arcs: [] };
const NAMED: SourceKind = { ...IDEAL, isNamed: true };
const PLAIN: SinkKind = { isPort: false, delay: 0, loads: [0, 0], arcs: [] };
const PORT: SinkKind = { ...PLAIN, isPort: true };
/** A sink that keeps a net alive without loading it. */
export const NO_PIN: SinkKind = { ...PLAIN, delay: -Infinity, loads: [] };

export class PointMaker {
  private latest: { boundary: Interface; points: Points } | undefined = undefined;
  private readonly kinds = new Map<unknown, SourceKind | SinkKind>();

  constructor(
    private readonly library: Library,
    private readonly constraints: Constraints,
  ) {}

  /** For a design's own interface, which a run asks about after every pass. */
  pointsAround(boundary: Interface): Points {
    if (this.latest?.boundary !== boundary) this.latest = { boundary, points: this.pointsOf(boundary) };
    return this.latest.points;
  }

  /** The names of the points inside a box begin with `path`. */
  pointsOf(boundary: Interface, path = ''): Points {
    const { inputs, outputs, registers, properties, boxes } = boundary;
    const named = new Set(inputs.concat(registers.flatMap(({ name, cell }) => (cell === undefined ? name : []))));
    const sources = inputs.map((name, i) => this.input(name ?? `input ${i}`));
    // An output on a fixed net needs no driver of its own.
    const fixed = new Set(boundary.fixedNets?.flatMap((net) => net.outputs));
    const sinks = outputs.map((name, i) =>
      this.output(name ?? `output ${i}`, !fixed.has(i) && (name === undefined || !named.has(name))),
    );
    const sections = sectionsOf(boundary);
    const [registerSources, registerSinks]: [Point<SourceKind>[], Point<SinkKind>[]] = [[], []];
    registerPositions(boundary).forEach((positions, i) => {
      const own = this.pointsOfRegister(registers[i], i, path);
      positions.sources.forEach((at, k) => (registerSources[at - sources.length] = own.sources[k]));
      positions.sinks.forEach((at, k) => (registerSinks[at - sinks.length] = own.sinks[k]));
    });
    let at = sections.outputs.properties - sinks.length;
    for (const { kind, name = kind, width } of properties)
      for (let bit = 0; bit < width; bit++) registerSinks[at++] = { name, kind: PLAIN };
    const pins = boxes.map((box, i) => this.pointsOfInstance(box, path + (box.label.name ?? `u${i}`)));
    return {
      sources: sources.concat(
        registerSources,
        pins.flatMap((each) => each.sources),
      ),
      sinks: sinks.concat(
        registerSinks,
        pins.flatMap((each) => each.sinks),
      ),
    };
  }

  /** Throws unless the library has the rule's cell. */
  driverArcs({ cell: name = '', pin: wanted, location }: PortRule): GridArc[] {
    const { cells } = this.library;
    const cell = cells.get(name);
    if (cell === undefined) {
      // A library has too many cells to list them all.
      const hint = suggestion(name, cells.keys());
      throw new InputError(`the library has no cell '${name}'${hint.endsWith('?') ? `; ${hint}` : ''}`, location);
    }
    const pin = cell.pins.find(({ direction, name: own }) => direction === 'output' && own === (wanted ?? own));
    if (pin === undefined)
      throw new InputError(`the cell '${name}' has no output${wanted === undefined ? '' : ` '${wanted}'`}`, location);
    return cell.state === undefined
      ? logicArcs(
          pin,
          cell.pins.filter(({ direction }) => direction === 'input'),
        )
      : launchArcs(pin);
  }

  private shared<Kind extends SourceKind | SinkKind>(key: unknown, make: () => Kind): Kind {
    if (!this.kinds.has(key)) this.kinds.set(key, make());
    return this.kinds.get(key) as Kind;
  }

  /** In the order of `RegisterPositions`. A register without a cell of the library is ideal. */
  private pointsOfRegister(
    { name, clocked, controls = [], cell, label }: Register,
    index: number,
    path: string,
  ): Points {
    if (cell !== undefined) return this.pointsOfInstance(cell, path + (label?.name ?? name ?? `register ${index}`));
    const own = path + (name ?? `register ${index}`);
    const sinks = [{ name: `${own} (next)`, kind: PLAIN }];
    if (clocked === true) sinks.push({ name: `${own} (clock)`, kind: NO_PIN });
    for (const control of controls) {
      const point = { name: `${own} (${control.kind})`, kind: control.asynchronous === true ? NO_PIN : PLAIN };
      sinks.push(...(control.kind === 'load' ? [point, point] : [point]));
    }
    return { sources: [{ name: own, kind: NAMED }], sinks };
  }

  private pointsOfInstance({ type, inputs, outputs }: Box | RegisterCell, instance: string): Points {
    const cell = this.library.cells.get(type.name);
    function pointAt<Kind>(
      side: 'inputs' | 'outputs',
      position: number,
      kindOf: (pin: Pin | undefined) => Kind,
    ): Point<Kind> {
      const name = type instanceof Module && position >= 0 ? type.nameOf(type[side].items[position]) : undefined;
      return { name: `${instance}/${name ?? position}`, kind: kindOf(cell?.pins.find((pin) => pin.name === name)) };
    }
    const launch = (pin: Pin | undefined): SourceKind =>
      pin === undefined ? IDEAL : this.shared(pin, () => ({ ...IDEAL, arcs: launchArcs(pin) }));
    const onlyChecks = cell?.state !== undefined || (type instanceof Module && isPhysical(type, inputs));
    const capture = (pin: Pin | undefined): SinkKind =>
      pin === undefined ? PLAIN : this.shared(pin, () => this.capture(pin, onlyChecks));
    return {
      sources: outputs.map((position) => pointAt('outputs', position, launch)),
      sinks: inputs.map((position) => pointAt('inputs', position, position < 0 ? () => NO_PIN : capture)),
    };
  }

  /** Of a flip-flop or a diode, only the pins with a setup time are timed. */
  private capture(pin: Pin, onlyChecks: boolean): SinkKind {
    const arcs = setupArcs(pin);
    return {
      isPort: false,
      delay: onlyChecks && arcs.length === 0 ? -Infinity : 0,
      loads: [pin.capacitance.rise, pin.capacitance.fall],
      arcs,
    };
  }

  /** Its place among the rules, or -1. */
  private ruleFor(kinds: readonly PortRuleKind[], name: string): number {
    return this.constraints.rules.findLastIndex(
      ({ kind, ports }) => kinds.includes(kind) && (ports?.some((pattern) => matches(pattern, name)) ?? true),
    );
  }

  private input(name: string): Point<SourceKind> {
    const { rules } = this.constraints;
    if (rules.length === 0) return { name, kind: NAMED };
    const { timeUnit } = this.library.electrical;
    const places = [this.ruleFor(['input-delay'], name), this.ruleFor(['driving-cell', 'input-transition'], name)];
    const [delay, drive] = places.map((place) => rules[place] as PortRule | undefined);
    const kind = this.shared(`input ${places.join()}`, () => ({
      isNamed: true,
      arrival: timeUnit * (delay?.value ?? 0),
      slew: timeUnit * (drive?.value ?? 0),
      isExternal: true,
      arcs: drive?.cell === undefined ? [] : this.driverArcs(drive),
    }));
    return { name, kind, rules: [delay, drive] };
  }

  private output(name: string, isPort: boolean): Point<SinkKind> {
    const { rules } = this.constraints;
    if (rules.length === 0) return { name, kind: isPort ? PORT : PLAIN };
    const { timeUnit, loadUnit } = this.library.electrical;
    const places = [this.ruleFor(['output-delay'], name), this.ruleFor(['load'], name)];
    const [delay, load] = places.map((place) => rules[place] as PortRule | undefined);
    const loads = [0, 1].map(() => loadUnit * (load?.value ?? 0));
    const kind = this.shared(`output ${places.join()} ${isPort}`, () => ({
      isPort,
      delay: timeUnit * (delay?.value ?? 0),
      loads,
      arcs: [],
    }));
    return { name, kind, rules: [delay, load] };
  }
}

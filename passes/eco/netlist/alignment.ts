/** A specification in the terms of the old netlist: over its sources, with a goal for each of its pins and output ports. */
import { conesOf, newAig } from '../../../analyses/correspondence/logic.js';
import { asAig } from '../../../analyses/equivalence/miter.js';
import { comparable } from '../../../analyses/pairing/comparable.js';
import { type CutPoint, pinsOfBoxes } from '../../../analyses/pairing/cut-points.js';
import { Pairer, type PairSettings, type Proposal } from '../../../analyses/pairing/pairer.js';
import type { Pair } from '../../../analyses/pairing/pairing.js';
import { outputDigests } from '../../../core/analysis/simulator.js';
import { copyCones } from '../../../core/ir/cones.js';
import type { Design, Interface } from '../../../core/ir/design.js';
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, TRUE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { registerPositions, type RegisterPositions, sectionsOf } from '../../../core/ir/positions.js';
import type { Register } from '../../../core/ir/register.js';
import { driversOf } from '../../../core/ir/traverse.js';
import { InputError } from '../../../core/support/errors.js';
import { interfaceOf } from '../../../dialects/netlist/lower.js';
import { Module } from '../../../dialects/netlist/module.js';
import { Netlist } from '../../../dialects/netlist/netlist.js';
import { registerTypeOf } from '../../../dialects/netlist/registers.js';
import { quoted, quotedList } from '../../../formats/source.js';
import { PinTargets, type Targets, wired } from './pin-targets.js';

const BLOCKS = 4;

/** An AIG over the sources of the old netlist. Its outputs are the compared ones, and then a net for each name. */
export interface Aligned {
  readonly network: Network;
  readonly names: readonly string[];
}

/** Whether a register's second output can equal its first, as it does in some cells while set and reset are both active. */
function canTie({ cell }: Register, sinks: () => readonly number[], first: number): boolean {
  const latch = cell?.type instanceof Module ? registerTypeOf(cell.type)?.latch : undefined;
  if (latch?.complement === undefined) return false;
  return (latch.controls ?? [])
    .slice(0, 2)
    .every(({ activeLow }, i) => sinks()[first + i] !== Number(activeLow === true));
}

/** The old netlist as one module, whose sources and sinks are the pins of its registers and boxes. */
export class OldNetlist {
  readonly boundary: Interface;
  readonly positions: readonly RegisterPositions[];

  constructor(readonly netlist: Netlist) {
    this.boundary = interfaceOf(netlist.top, [], netlist.origin.file);
    this.positions = registerPositions(this.boundary);
  }

  /** A variable for each source gives these values. The second output of a register is the complement of the first. */
  valuesOf(variables: readonly number[]): Lit[] {
    const values = [...variables] as Lit[];
    this.positions.forEach(({ sources, sinks }, i) => {
      const drivers = (): number[] => sinks.map((sink) => this.netlist.network.driver(sink));
      if (sources.length > 1 && !canTie(this.boundary.registers[i], drivers, 2))
        values[sources[1]] = (values[sources[0]] ^ 1) as Lit;
    });
    return values;
  }
}

export class Alignment {
  /** For each sink of the old netlist that the specification has too: the literal that it should have. */
  readonly goals = new Map<number, number>();
  private readonly editor: Editor;
  private readonly proposal: Proposal;
  private readonly file: string;
  /** The literals of the old netlist's sources, and of the inputs and outputs of the specification's network. */
  private readonly sources: readonly Lit[];
  private readonly leaves: Int32Array;
  private readonly drivers: readonly Lit[];
  private readonly positions: readonly RegisterPositions[];

  constructor(
    private readonly old: OldNetlist,
    private readonly design: Design,
    private readonly role: string,
    private readonly settings: PairSettings,
  ) {
    this.file = design instanceof Netlist ? design.origin.file : design.interface.name;
    const refuse = (message: string): never => this.refuse([`${message}, and a patch cannot rest on that`]);
    const pairer = new Pairer(comparable([old.netlist, design], { keepsBoxes: true, warn: refuse }), settings);
    this.proposal = pairer.likeliest();
    this.expectPartners();

    const count = sectionsOf(old.boundary).inputs.end;
    this.editor = newAig(count);
    this.sources = old.valuesOf(Array.from({ length: count }, (_, i) => 2 * (i + 1)));
    this.positions = registerPositions(design.interface);
    const network = asAig(design.network, settings.dialects);
    this.leaves = new Int32Array(network.inputs.length);
    for (const { a, b } of this.pairs('sources')) this.leaves[b] = this.sources[a];
    for (const { a, b, opposite } of this.registers()) {
      const [value, complement] = this.positions[b].sources;
      const state = this.stateOf(a) ^ Number(opposite);
      const second = this.old.positions[a].sources.at(1);
      this.leaves[value] = state ^ Number(design.interface.registers[b].polarity === 'inverted');
      if (complement !== undefined)
        this.leaves[complement] = second === undefined || opposite ? state ^ 1 : this.sources[second];
    }
    this.drivers = copyCones(this.editor, network, driversOf(network), this.leaves);
    for (const { a, b } of this.pairs('sinks')) this.goals.set(a, this.drivers[b]);
    this.specifyRegisters();
  }

  /** As messages show them. */
  sourceNames(): string[] {
    const { boundary, positions } = this.old;
    const names = boundary.inputs.map((name, i) => name ?? `input ${i}`);
    positions.forEach(({ sources }, i) => {
      const { name } = this.proposal.matching.points[0][i];
      sources.forEach(
        (source, at) => (names[source] = at === 0 ? name : (boundary.registers[i].cell?.complementName ?? `!${name}`)),
      );
    });
    for (const { name, sources } of pinsOfBoxes(boundary))
      for (const pin of sources) names[pin.position] = `${name}.${pin.name}`;
    return Array.from(this.sources, (_, i) => names[i] ?? `source ${i}`);
  }

  /** A compared sink that this specification lacks is 0. */
  aligned(compared: readonly number[]): Aligned {
    const { editor, design, leaves, drivers } = this;
    const inner = (design instanceof Netlist ? design.flattened() : design).namedNets?.();
    const { inputs, outputs } = this.proposal.pairing;
    const ports = (points: readonly Pair[], literals: ArrayLike<number>): (readonly [string, number])[] =>
      points.flatMap(({ name, kind, b }) => (kind === 'port' && b >= 0 ? [[name, literals[b]] as const] : []));
    const { registers } = design.interface;
    const nets = new Map<string, number>([
      ...ports(inputs, leaves),
      ...ports(outputs, drivers),
      ...registers.flatMap(({ name }, i) =>
        name === undefined ? [] : [[name, leaves[this.positions[i].sources[0]]] as const],
      ),
      ...(inner === undefined
        ? []
        : copyCones(editor, inner.network, driversOf(inner.network), leaves).map(
            (lit, i) => [inner.names[i], lit] as const,
          )),
    ]);
    const roots = [...compared.map((sink) => this.goals.get(sink) ?? FALSE), ...nets.values()];
    for (const root of roots) editor.addOutput(root as Lit);
    editor.removeDangling();
    return { network: editor.network, names: [...nets.keys()] };
  }

  private refuse(problems: readonly string[]): never {
    throw new InputError(problems.map((message) => ({ message, location: { file: this.file } })));
  }

  /** An input that is no longer read does no harm, and neither does a clock that one design leaves implicit. */
  private expectPartners(): void {
    const { role, proposal } = this;
    const { pairing } = proposal;
    const lone = (points: readonly Pair[], side: 'a' | 'b'): string[] =>
      points.filter((point) => point[side] < 0 && point.kind !== 'clock').map(({ name }) => name);
    const { network } = proposal.designs[1];
    const clocks = new Set(
      pairing.outputs.filter(({ kind, a }) => kind === 'clock' && a < 0).map(({ b }) => network.driver(b) >> 1),
    );
    const read = pairing.inputs.filter(({ kind, b }) => {
      const node = network.inputs.items[b];
      return b >= 0 && !clocks.has(node) && (kind === 'register' || network.refs[node] > 0);
    });
    const lacks = [
      [`the old netlist has no partner in the ${role} for`, lone(pairing.outputs, 'b')],
      [`the ${role} has no partner in the old netlist for`, [...lone(read, 'a'), ...lone(pairing.outputs, 'a')]],
    ] as const;
    const problems = [
      ...lacks.flatMap(([text, names]) =>
        names.length === 0 ? [] : [`${text} ${quotedList(names)}; a patch adds and removes no port, register or box`],
      ),
      ...pairing.mismatches,
    ];
    if (problems.length > 0) this.refuse(problems);
  }

  /** The partners among the registers that were written, as opposed to those that stand for a cell's second output. */
  private registers(): { a: number; b: number; opposite: boolean }[] {
    const { matching, sides } = this.proposal;
    return matching.all.flatMap(({ points: [a, b], opposite }) =>
      a < sides[0].written.length && b < sides[1].written.length ? { a, b, opposite } : [],
    );
  }

  /** The paired ports and pins of boxes, as places in the networks of the designs as they were given. */
  private pairs(which: 'sources' | 'sinks'): { a: number; b: number }[] {
    const { matching, pairing, designs } = this.proposal;
    const boundaries = [this.old.boundary, this.design.interface];
    const boxes = boundaries.map((boundary) => pinsOfBoxes(boundary).filter(({ isPhysical }) => !isPhysical));
    // The properties come after the registers, of which a comparable design may have more.
    const placeOf = (at: number, side: number): number => {
      const [own, given] = [designs[side].interface, boundaries[side]];
      return which === 'sinks' && at >= own.outputs.length ? at - own.registers.length + given.registers.length : at;
    };
    const ports = pairing[which === 'sources' ? 'inputs' : 'outputs'].filter(
      ({ kind, a, b }) => kind === 'port' && a >= 0 && b >= 0,
    );
    const pins = matching.all.flatMap(({ points }) => {
      const [left, right] = points.map((point, side): Pick<CutPoint, typeof which> | undefined => {
        const box = point - designs[side].interface.registers.length;
        return box < 0 ? undefined : boxes[side][box];
      });
      const others = new Map(right?.[which].map(({ name, position }) => [name, position]));
      return (left?.[which] ?? []).flatMap(({ name, position: a }) =>
        others.has(name) ? { a, b: others.get(name) as number } : [],
      );
    });
    return [...ports.map(({ a, b }) => ({ a: placeOf(a, 0), b: placeOf(b, 1) })), ...pins];
  }

  private stateOf(register: number): number {
    const { boundary, positions } = this.old;
    return this.sources[positions[register].sources[0]] ^ Number(boundary.registers[register].polarity === 'inverted');
  }

  private specifyRegisters(): void {
    const { editor, old, design, settings } = this;
    const { registers } = old.boundary;
    const hasControls = registers.some(({ controls }) => controls !== undefined);
    // Only controls make the old pins part of a goal, so a netlist without any need not be lowered.
    const own = hasControls ? copyCones(editor, old.netlist.network, driversOf(old.netlist.network), this.sources) : [];
    const maker = new PinTargets(editor);
    const choices = this.registers().map(({ a, b, opposite }) => {
      const { sinks } = old.positions[a];
      const pins = sinks.map((sink) => own.at(sink) ?? FALSE);
      const revised = wired(
        design.interface.registers[b],
        this.positions[b].sinks.map((sink) => this.drivers[sink]),
        opposite,
      );
      const targets = maker.of(wired(registers[a], pins), revised, this.stateOf(a));
      if (typeof targets === 'string')
        return this.refuse([
          `the register ${quoted(this.proposal.matching.points[0][a].name)} has ${targets} in the ${this.role}, and its cell in the old netlist has none; a patch replaces no register`,
        ]);
      const open = registers[a].cell?.inputs;
      const isLeft = (at: number): boolean =>
        (at === 1 && registers[a].clocked === true && revised.clock === undefined) || (open?.[at] ?? 0) < 0;
      return { sinks, pins, targets, isLeft };
    });
    const prefersNatural = this.simulate(choices, settings.seed);
    choices.forEach(({ sinks, targets, isLeft }, i) => {
      const goals = prefersNatural[i] ? (targets.natural ?? targets.nearest) : targets.nearest;
      sinks.forEach((sink, at) => isLeft(at) || this.goals.set(sink, goals[at]));
    });
  }

  /** For each register: false if random patterns show that it is right as it is, though its pins are not the natural ones. */
  private simulate(choices: readonly { pins: readonly number[]; targets: Targets }[], seed: number): boolean[] {
    const { editor } = this;
    const roots = choices.flatMap(({ pins, targets: { natural, nearest, wrong } }) => {
      if (natural === undefined || natural === nearest) return [TRUE, FALSE];
      return [
        wrong,
        pins.reduce((any: Lit, pin, at) => editor.or(any, editor.xor(pin as Lit, natural[at] as Lit)), FALSE),
      ];
    });
    const digests = outputDigests(conesOf(editor.network, [...roots, FALSE]), seed, BLOCKS);
    const never = digests[roots.length];
    return choices.map((_, i) => digests[2 * i] !== never || digests[2 * i + 1] === never);
  }
}

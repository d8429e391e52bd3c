/** Pairs registers and boxes by the names of their instances, and of the nets and ports that they drive. */
import type { Name } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { groupsOf } from '../../core/support/groups.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { numbered } from '../../formats/names.js';
import { InstanceArrays } from './arrays.js';
import type { Comparable, Sides } from './comparable.js';
import { type Basis, type CutPoint, Matching } from './cut-points.js';

/** A name under which a cut point, or with `inversion` its complement, is known. */
interface Naming {
  readonly name: string;
  readonly point: number;
  readonly inversion: number;
}

/** After `rename -wire`, Yosys calls a flip-flop by its net and its type. */
const YOSYS_TYPE = /\$_[A-Z][A-Z\d]*_([NP01]+_)?$/;

/** Whether a tool made the name up by counting: Yosys, ABC or one of the writers here. */
function isAutomatic(name: string): boolean {
  return /(^|[.\\])\$|\$\d+(\[\d+\])?$|(^|\.)_\d+_\.|(^|\.)(_\d+_|(new_)?n_*\d+_?|u_*\d+|l[io]?\d+)(\[\d+\])?(\.state)?$/.test(
    name,
  );
}

/** Yosys's `autoname` numbers the cells of one type around one net, as in `count_SB_DFF_Q_3`. */
function isNumberedAfter(name: string, type: string | undefined): boolean {
  return type !== undefined && name.includes(`_${type}_`);
}

class Names {
  readonly instances: Naming[] = [];
  /** Of the nets that the cut points drive themselves. */
  readonly nets: Naming[] = [];
  readonly automatic: Naming[] = [];
  private allAliases: Naming[] | undefined = undefined;
  /** The cut point that each node of the network is an output of, and the name of that pin. */
  private readonly owners = new Map<number, { point: number; pin: string }>();

  /** `phases` has for each register whether it is likely to hold the complement of what it stands for. */
  constructor(
    private readonly side: Comparable,
    points: readonly CutPoint[],
    phases: Uint8Array,
  ) {
    const { network, interface: boundary } = side.design;
    const { registers, boxes } = boundary;
    points.forEach(({ sources }, point) => {
      for (const { name, position } of sources) this.owners.set(network.inputs.items[position], { point, pin: name });
    });
    const isNameless = registers.every(({ name }) => name === undefined);
    registers.forEach((own, point) => {
      const { name, label, cell, polarity } = side.written.at(point) ?? own;
      this.addInstance(label?.name?.replace(YOSYS_TYPE, ''), cell?.type.name, point, phases[point]);
      this.add(
        this.nets,
        isNameless ? numbered('lo', point, registers.length) : name,
        point,
        Number(polarity === 'inverted'),
      );
      this.add(this.nets, cell?.complementName, point, 1);
    });
    boxes.forEach(({ label, type }, i) => this.addInstance(label.name, type.name, registers.length + i, 0));
  }

  /** Those of `nets`, and of all ports and nets that are the same signal or its complement. It lowers the design a second time. */
  get aliases(): Naming[] {
    return (this.allAliases ??= this.findAliases());
  }

  private findAliases(): Naming[] {
    const { design } = this.side;
    const inner = (design instanceof Netlist ? design.flattened() : design).namedNets?.();
    const found = [...this.nets];
    const collect = (network: Network, names: readonly Name[]): void => {
      const inputs = new Map(Array.from(network.inputs.view(), (node, i) => [node, design.network.inputs.items[i]]));
      names.forEach((name, i) => {
        const owner = this.owners.get(inputs.get(network.driver(i) >> 1) ?? 0);
        if (owner === undefined || name === undefined || isAutomatic(name)) return;
        // The outputs of a box are told apart, and no box is the complement of another.
        const inversion = owner.pin === '' ? network.driver(i) & 1 : 0;
        found.push({ name: owner.pin === '' ? name : `${owner.pin} ${name}`, point: owner.point, inversion });
      });
    };
    collect(design.network, design.interface.outputs);
    if (inner !== undefined) collect(inner.network, inner.names);
    return found;
  }

  private addInstance(name: Name, type: string | undefined, point: number, inversion: number): void {
    this.add(
      name !== undefined && isNumberedAfter(name, type) ? this.automatic : this.instances,
      name,
      point,
      inversion,
    );
  }

  private add(list: Naming[], name: Name, point: number, inversion: number): void {
    if (name !== undefined) (isAutomatic(name) ? this.automatic : list).push({ name, point, inversion });
  }
}

/** The namings by their names, without those that two cut points share. */
function uniquely(namings: readonly Naming[], keyOf: (name: string) => string): Map<string, Naming> {
  const groups = groupsOf(namings, ({ name }) => keyOf(name));
  const unique = groups.filter((group) => group.every(({ point }) => point === group[0].point));
  return new Map(unique.map(([first]) => [keyOf(first.name), first]));
}

/** A name also pairs with itself inside one more instance, as `r` does with `device0.r`. */
function pairNamesakes(matching: Matching, [left, right]: readonly (readonly Naming[])[], basis: Basis): Matching {
  const whole = (name: string): string => name;
  const inner = (name: string): string => name.slice(name.indexOf('.') + 1);
  for (const [leftKey, rightKey] of [
    [whole, whole],
    [whole, inner],
    [inner, whole],
  ]) {
    if (matching.all.length === Math.min(...matching.points.map(({ length }) => length))) break;
    const others = uniquely(right, rightKey);
    for (const [key, { point, inversion }] of uniquely(left, leftKey)) {
      const other = others.get(key);
      if (other !== undefined)
        matching.add({ points: [point, other.point], opposite: inversion !== other.inversion, basis });
    }
  }
  return matching;
}

/** The cut points that are left, by type. */
function singlesByType(matching: Matching): Sides<number[]>[] {
  const singles = [0, 1].flatMap((side) => matching.single(side).map((point) => ({ side, point })));
  return groupsOf(singles, ({ side, point }) => matching.points[side][point].type).map((group) => {
    const [left, right] = [0, 1].map((wanted) => group.flatMap(({ side, point }) => (side === wanted ? point : [])));
    return [left, right];
  });
}

export class NamePairer {
  private readonly names: readonly Names[];
  private allArrays: InstanceArrays | undefined = undefined;

  constructor(
    sides: Sides<Comparable>,
    private readonly points: Sides<readonly CutPoint[]>,
    phases: Sides<Uint8Array>,
  ) {
    this.names = sides.map((side, i) => new Names(side, points[i], phases[i]));
  }

  get arrays(): InstanceArrays {
    return (this.allArrays ??= new InstanceArrays(
      this.names.flatMap(({ instances, nets }) => [...instances, ...nets]).map(({ name }) => name),
    ));
  }

  /**
   * By the user's names. Those of instances come first, but are not sure where the names of nets say otherwise. The second design
   * counts the elements of the `reversed` arrays from the other end.
   */
  byUsersNames(reversed: readonly string[] = []): Matching {
    const { points } = this;
    const byInstance = pairNamesakes(new Matching(points), this.namings('instances', reversed), 'name');
    const byNet = pairNamesakes(new Matching(points), this.namings('nets', reversed), 'name');
    const byOwnNet = new Set(byNet.all);
    const isLeft = (side: number): boolean =>
      byNet
        .single(side)
        .some((point) => points[side][point].kind === 'register' || byInstance.of(side, point) === undefined);
    if (isLeft(0) && isLeft(1)) pairNamesakes(byNet, this.namings('aliases', reversed), 'name');

    const matching = new Matching(points);
    for (const partnership of byInstance.all) {
      const [left, right] = partnership.points.map((point, side) => byNet.of(side, point));
      if (left !== right) matching.add({ ...partnership, basis: 'automatic name' });
      else matching.add(left !== undefined && byOwnNet.has(left) ? left : partnership);
    }
    for (const partnership of byNet.all) matching.add(partnership);
    // Boxes cannot be confused where each design has only one of their type.
    for (const [left, right] of singlesByType(new Matching(points))) {
      if (left.length === 1 && right.length === 1 && points[0][left[0]].kind === 'box')
        matching.add({ points: [left[0], right[0]], opposite: false, basis: 'name' });
    }
    return matching;
  }

  /** `named`, and the others by automatic names, or in their order where both designs have equally many. */
  guess(named: Matching): Matching {
    const matching = pairNamesakes(
      named.copy(),
      this.names.map(({ automatic }) => automatic),
      'automatic name',
    );
    for (const [left, right] of singlesByType(matching))
      if (left.length === right.length)
        left.forEach((a, i) => matching.add({ points: [a, right[i]], opposite: false, basis: 'position' }));
    return matching;
  }

  private namings(kind: 'instances' | 'nets' | 'aliases', reversed: readonly string[]): Sides<Naming[]> {
    const [left, right] = this.names.map((names) => names[kind]);
    if (reversed.length === 0) return [left, right];
    return [left, right.map((naming) => ({ ...naming, name: this.arrays.renumber(naming.name, reversed) }))];
  }
}

/** Each register, and each box, with the one in the same place. */
export function pairByPosition(points: Sides<readonly CutPoint[]>): Matching {
  const matching = new Matching(points);
  for (const wanted of ['register', 'box']) {
    const [left, right] = points.map((list) => [...list.keys()].filter((point) => list[point].kind === wanted));
    left
      .slice(0, right.length)
      .forEach((a, i) => matching.add({ points: [a, right[i]], opposite: false, basis: 'position' }));
  }
  return matching;
}

/** Which ports and properties of two designs stand for the same thing. */
import type { Interface, Name } from '../../core/ir/design.js';
import { sectionsOf } from '../../core/ir/positions.js';
import { InputError } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { BENCH_NAMES } from '../../formats/bench/write.js';
import { BLIF_NAMES } from '../../formats/blif/syntax.js';
import { VERILOG_NAMES } from '../../formats/verilog/syntax.js';
import type { Sides } from './comparable.js';

/** An input or output of a network. Those with equal keys are paired. */
interface Point {
  readonly key: string;
  /** As a message shows it. */
  readonly name: string;
  /** A register's clock and its asynchronous controls are of the kind `clock`. */
  readonly kind: 'port' | 'register' | 'clock' | 'box';
}

type Placed = Pick<Point, 'key' | 'name'> & { readonly position: number };

/** Positions among the inputs or the outputs of the two networks; -1 where a side has none. */
export interface Pair {
  readonly name: string;
  readonly kind: Point['kind'];
  readonly a: number;
  readonly b: number;
}

export interface Ports {
  readonly by: 'name' | 'position';
  readonly inputs: readonly Pair[];
  /** With the properties. */
  readonly outputs: readonly Pair[];
  /** The ports that pair although a writer changed their names. */
  readonly renamed: readonly Sides<string>[];
}

function join(left: readonly Placed[], right: readonly Placed[]): Pair[] {
  const rest = new Map(right.map((point) => [point.key, point]));
  const pairs = left.map(({ key, name, position }): Pair => {
    const b = rest.get(key)?.position ?? -1;
    rest.delete(key);
    return { name, kind: 'port', a: position, b };
  });
  for (const { name, position } of rest.values()) pairs.push({ name, kind: 'port', a: -1, b: position });
  return pairs;
}

function propertiesOf(boundary: Interface): Placed[] {
  const counts = new Map<string, number>();
  let position = sectionsOf(boundary).outputs.properties;
  return boundary.properties.flatMap(({ kind, name: own, width }) => {
    const index = counts.get(kind) ?? 0;
    counts.set(kind, index + 1);
    const name = own ?? `${kind} ${index}`;
    return Array.from({ length: width }, (_, i) => ({
      key: `${kind} ${index} ${i}`,
      name: width > 1 ? `${name}[${i}]` : name,
      position: position++,
    }));
  });
}

/** What writers make of a port's name: a legal one, a second one for an output that is an input, or a bus of one bit without its index. */
function rewritingsOf(name: string, inputs: ReadonlySet<Name> | undefined, ownNames: ReadonlySet<Name>): string[] {
  const legal = [VERILOG_NAMES, BLIF_NAMES, BENCH_NAMES].map((rules) => rules.legal(name) || '_');
  const bus = /^(.+)\[(-?\d+)\]$/.exec(name);
  const isOneBit = bus !== null && [-1, 1].every((step) => !ownNames.has(`${bus[1]}[${Number(bus[2]) + step}]`));
  return [
    ...new Set(legal.filter((each) => each !== name || inputs?.has(name) === true)),
    ...(isOneBit ? [bus[1]] : []),
  ];
}

/** The names of `own` that `others` has only in a rewritten form, each with that form. A number follows it where it was taken. */
function renamings(
  own: readonly Name[],
  others: readonly Name[],
  inputs: ReadonlySet<Name> | undefined,
): Map<Name, string> {
  const [known, free] = [new Set(own), new Set(others)];
  const lacking = own.filter((name) => !free.delete(name)) as string[];
  const [found, numbers] = [new Map<Name, string>(), new Map<string, string[]>()];
  for (const name of lacking.length === 0 ? [] : (free as Set<string>)) {
    const base = name.replace(/_\d+$/, '');
    if (base !== name && numbers.get(base)?.push(name) === undefined) numbers.set(base, [name]);
  }
  for (const list of numbers.values()) list.reverse();
  for (const name of free.size === 0 ? [] : lacking) {
    for (const base of rewritingsOf(name, inputs, known)) {
      let written: string | undefined = base;
      while (written !== undefined && !free.delete(written)) written = numbers.get(base)?.pop();
      if (written === undefined) continue;
      found.set(name, written);
      break;
    }
  }
  return found;
}

/** As Verilog does when it is written from a design on the implicit clock. */
function addsClock(more: Interface, fewer: Interface): boolean {
  const isClocked = ({ registers }: Interface): boolean => registers.some(({ clocked }) => clocked === true);
  const hasOneMore = more.inputs.length === fewer.inputs.length + 1 && more.outputs.length === fewer.outputs.length;
  return hasOneMore && more.inputs.at(-1) === 'clock' && isClocked(more) && !isClocked(fewer);
}

export function pairPorts(sides: Sides<Interface>, byPosition: boolean): Ports {
  const [a, b] = sides;
  const identify = (names: readonly Name[]): boolean =>
    !names.includes(undefined) && new Set(names).size === names.length;
  const by =
    !byPosition && sides.flatMap(({ inputs, outputs }) => [inputs, outputs]).every(identify) ? 'name' : 'position';
  const [left, right] = sides.map(
    ({ inputs, outputs }) => `${counted(inputs.length, 'input')} and ${counted(outputs.length, 'output')}`,
  );
  if (by === 'position' && left !== right && !addsClock(a, b) && !addsClock(b, a))
    throw new InputError(`the ports pair by position, but one design has ${left}, and the other ${right}`);

  const renamed: Sides<string>[] = [];
  function pairsOf(what: 'input' | 'output'): Pair[] {
    const lists = sides.map((boundary) => boundary[`${what}s`]);
    const keys = lists.map((names): Name[] => names.map((name, i) => (by === 'name' ? name : String(i))));
    for (const side of by === 'name' ? [0, 1] : []) {
      const found = renamings(keys[side], keys[1 - side], what === 'output' ? new Set(sides[side].inputs) : undefined);
      for (const [name, written] of found) renamed.push([name ?? '', written]);
      if (found.size > 0) keys[side] = keys[side].map((name) => found.get(name) ?? name);
    }
    const [own, other] = lists.map((names, side) =>
      names.map((name, position): Placed => ({
        key: keys[side][position] ?? '',
        name: name ?? `${what} ${position}`,
        position,
      })),
    );
    return join(own, other);
  }
  return {
    by,
    inputs: pairsOf('input'),
    outputs: [...pairsOf('output'), ...join(propertiesOf(a), propertiesOf(b))],
    renamed,
  };
}

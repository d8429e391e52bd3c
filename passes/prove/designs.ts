/** The problems that designs pose: their own properties, or that two of them behave alike. */
import type { Doubts } from '../../analyses/pairing/doubts.js';
import { isPaired, type Pair, type Pairing } from '../../analyses/pairing/pairing.js';
import type { Design, Interface, PropertyKind } from '../../core/ir/design.js';
import type { Dialect } from '../../core/ir/network.js';
import { InputError } from '../../core/support/errors.js';
import { quoted, quotedList } from '../../formats/source.js';
import { type Judge, type Logic, type WiredDesign, Problem } from './problem.js';

type Dialects = ReadonlyMap<string, Dialect>;

/** An output of the network that a property owns. */
interface Watched {
  readonly output: number;
  readonly name: string;
}

function watched({ outputs, registers, properties }: Interface, wanted: PropertyKind): Watched[] {
  const found: Watched[] = [];
  let output = outputs.length + registers.length;
  for (const { kind, name, width } of properties) {
    if (kind === wanted) found.push({ output, name: name ?? `${kind[0]}${found.length}` });
    output += width;
  }
  return found;
}

/** The bad-state properties; without any, the outputs, as in older AIGER files. */
export function safetyProperties(boundary: Interface): Watched[] {
  const live = [...watched(boundary, 'justice'), ...watched(boundary, 'fairness')].map(({ name }) => name);
  if (live.length > 0)
    throw new InputError(
      `liveness is not supported, and ${quoted(boundary.name)} has justice or fairness properties: ${quotedList(live)}`,
    );
  const bads = watched(boundary, 'bad');
  return bads.length > 0 ? bads : boundary.outputs.map((name, output) => ({ output, name: name ?? `o${output}` }));
}

function allOf(outputs: Int32Array, signals: readonly Watched[], { one, and }: Logic): number {
  return signals.reduce((product, { output }) => and(product, outputs[output]), one);
}

/** The machine's inputs are the design's, and then the outputs of its boxes. */
export function problemOf(design: Design, judge: Judge, dialects: Dialects): Problem {
  const { inputs: ports, registers } = design.interface;
  const inputs = design.network.inputs
    .view()
    .map((_, i) => (i < ports.length ? i : i < ports.length + registers.length ? -1 : i - registers.length));
  const isLoose = Array.from({ length: inputs.length - registers.length }, (_, i) => i >= ports.length);
  return new Problem([{ design, inputs }], isLoose, judge, dialects);
}

export function safetyProblem(design: Design, dialects: Dialects): Problem {
  const [bads, constraints] = [safetyProperties(design.interface), watched(design.interface, 'constraint')];
  const judge: Judge = ([{ outputs }], logic) => ({
    bads: bads.map(({ output }) => outputs[output]),
    constraint: allOf(outputs, constraints, logic),
  });
  return problemOf(design, judge, dialects);
}

/** Registers without a reset value start alike if they are partners. By position, that takes equally many registers. */
function twinsOf([a, b]: readonly Design[], { pairedBy, inputs }: Pairing): Map<number, number> {
  const [left, right] = [a.interface, b.interface];
  if (pairedBy.registers === 'position' && left.registers.length !== right.registers.length) return new Map();
  return new Map(
    inputs
      .filter((point) => point.kind === 'register' && isPaired(point))
      .map((point): [number, number] => [point.b - right.inputs.length, point.a - left.inputs.length])
      .filter(([own, twin]) => right.registers[own].reset === 'unknown' && left.registers[twin].reset === 'unknown'),
  );
}

/**
 * Property i is that `compared[i]` never differs. `shared` are the machine's inputs, which have the registers among them
 * unless the problem is sequential. If it is, a run counts only while the constraints of either design hold.
 */
export function differenceProblem(
  designs: readonly [Design, Design],
  pairing: Pairing,
  doubts: Doubts,
  isSequential: boolean,
  shared: readonly Pair[],
  compared: readonly Pair[],
  dialects: Dialects,
): Problem {
  const wired = (['a', 'b'] as const).map((side, index): WiredDesign => {
    const design = designs[index];
    const inputs = new Int32Array(design.network.inputs.length).fill(-1);
    shared.forEach((point, i) => point[side] < 0 || (inputs[point[side]] = i));
    return { design, inputs, twins: side === 'b' && isSequential ? twinsOf(designs, pairing) : undefined };
  });
  const constraints = designs.map((design) => (isSequential ? watched(design.interface, 'constraint') : []));
  const judge: Judge = ([a, b], logic) => {
    const { one, not, and } = logic;
    const matters = (externalDontCares: Int32Array, output: number): number =>
      output < externalDontCares.length ? not(externalDontCares[output]) : one;
    const [left, right] = [a, b].map(({ outputs }, i) => allOf(outputs, constraints[i], logic));
    return {
      bads: compared.map((point) => {
        const [x, y] = [a.outputs[point.a], b.outputs[point.b]];
        const differs = and(not(and(x, y)), not(and(not(x), not(y))));
        return and(differs, and(matters(a.externalDontCares, point.a), matters(b.externalDontCares, point.b)));
      }),
      constraint: not(and(not(left), not(right))),
    };
  };
  if (!isSequential)
    return new Problem(
      wired,
      shared.map(() => false),
      judge,
      dialects,
    );
  const doubted = doubts.inputs.map((inputs) => new Set(inputs));
  const isLoose = shared.map(({ a, b }) => doubted[0].has(a) || doubted[1].has(b));
  // A start value that is free in one design only makes a real difference. In both, it may be one value that lacks its partner.
  const starts = designs.map(({ interface: { inputs, registers } }, side) =>
    registers.map(({ reset }, i) => reset === 'unknown' && doubted[side].has(inputs.length + i)),
  );
  return new Problem(wired, isLoose, judge, dialects, starts.every((list) => list.includes(true)) ? starts.flat() : []);
}

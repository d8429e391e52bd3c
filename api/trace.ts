/** What each bit of a counterexample does. */
import { synchronous } from '../analyses/equivalence/cycles.js';
import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import { InputError } from '../core/support/errors.js';
import { quoted } from '../formats/source.js';
import { parseWitnesses, type PropertyWitness } from '../formats/witness.js';
import { safetyProblem, safetyProperties } from '../passes/prove/designs.js';
import { rolesOfBits } from '../passes/prove/evidence/bits.js';
import { truncated } from '../passes/prove/evidence/ternary-run.js';
import { namesOf, traceOf, witnessOf } from '../passes/prove/evidence/waves.js';

export const ROLES = ["don't-care", 'optional', 'essential'] as const;

/** An input in every cycle, or a register without a reset value in the first. Each text has a character for each cycle. */
export interface ExplainedSignal {
  readonly name: string;
  readonly kind: 'input' | 'register';
  readonly values: string;
  /** The first letter of each bit's role. */
  readonly roles: string;
  /** The values of the justifying subset, and x outside it. */
  readonly subset: string;
}

export interface Explanation {
  readonly property: string;
  /** The cycle in which the property first fails, counting from 0. */
  readonly cycle: number;
  readonly signals: readonly ExplainedSignal[];
  /** With x for all that is outside the justifying subset. */
  readonly witness: PropertyWitness;
}

export interface ExplainSettings {
  /** By default, the first that the file has a witness for. */
  readonly property?: number;
  readonly dialects: ReadonlyMap<string, Dialect>;
  readonly warn: (message: string) => void;
}

export function explainWitness(given: Design, content: Buffer, file: string, settings: ExplainSettings): Explanation {
  const design = synchronous(given, settings.warn);
  const boundary = design.interface;
  const names = safetyProperties(boundary).map(({ name }) => name);
  const found = parseWitnesses(content, file, boundary, names.length).find(
    ({ property }) => property === (settings.property ?? property),
  );
  if (found === undefined)
    throw new InputError(
      `the file has no counterexample${settings.property === undefined ? '' : ` for b${settings.property}`}`,
      { file },
    );
  const { property, location } = found;
  const problem = safetyProblem(design, settings.dialects);
  const { machine, isLoose } = problem;
  if (isLoose.includes(true))
    throw new InputError(`${quoted(boundary.name)} has black boxes, for whose outputs a witness has no values`);
  const whole = traceOf(problem, found);
  const cycle = problem.replay([whole])[0].get(property);
  if (cycle === undefined)
    throw new InputError(`${quoted(names[property])} does not fail on this run while the constraints hold`, location);

  const trace = truncated(machine, whole, cycle);
  const { cares, essential, justifying } = rolesOfBits(machine, trace, property);
  const valueOf = (bit: number): number => trace.inputs.at(bit) ?? trace.initial[bit - trace.inputs.length];
  const signal = (name: string, kind: ExplainedSignal['kind'], bits: readonly number[]): ExplainedSignal => ({
    name,
    kind,
    values: bits.map(valueOf).join(''),
    roles: bits.map((bit) => ROLES[cares[bit] + essential[bit]][0]).join(''),
    subset: bits.map((bit) => (justifying[bit] === 1 ? valueOf(bit) : 'x')).join(''),
  });
  const registers = namesOf(
    boundary.registers.map(({ name }) => name),
    'l',
  ).flatMap((name, i) =>
    boundary.registers[i].reset === 'unknown' ? [signal(name, 'register', [trace.inputs.length + i])] : [],
  );
  const inputs = namesOf(boundary.inputs, 'i').map((name, i) =>
    signal(
      name,
      'input',
      Array.from({ length: trace.frames }, (_, frame) => frame * machine.inputs + i),
    ),
  );
  const witness = { property, ...witnessOf(problem, trace, (bit) => justifying[bit] === 1) };
  return { property: names[property], cycle, signals: [...registers, ...inputs], witness };
}

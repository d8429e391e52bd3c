import { findLowerings, type LoweringStep } from '../pass/lowering.js';
import type { Registry } from '../pass/registry.js';
import { acceptedDialects, givesModules, producedDialect } from '../pass/step.js';
import { InputError } from '../support/errors.js';
import { suggestion } from '../support/suggest.js';
import { listsOf, type PassStep, type Step } from './plan.js';

/** Stands for the dialect of a hierarchy of modules. */
const MODULES = 'netlist';

/** The lowerings that must come before a pass when the network is in the dialect `from`. */
export function loweringsBefore(step: PassStep, from: string, { dialects }: Registry): readonly LoweringStep[] {
  const { pass, location } = step;
  if (pass.kind === 'patch') throw new InputError(`'${pass.name}' is a step of 'eco' alone`, location);
  if (pass.kind === 'miter') throw new InputError(`'${pass.name}' is a step of 'equiv' alone`, location);
  if (pass.kind === 'goal')
    throw new InputError(`'${pass.name}' is a step of 'prove' and 'equiv', and gives no circuit`, location);
  const accepted = acceptedDialects(pass, step.options);
  for (const name of [...accepted, producedDialect(pass) ?? from]) {
    if (!dialects.has(name))
      throw new InputError(`unknown dialect '${name}'; ${suggestion(name, dialects.keys())}`, location);
  }
  if (accepted.includes(from)) return [];
  const route = accepted.map((to) => findLowerings(dialects, from, to)).find((found) => found !== undefined);
  if (route !== undefined) return route;
  throw new InputError(
    `'${pass.name}' needs ${accepted.join(' or ')}, and no lowering leads there from ${from}`,
    location,
  );
}

/** Follows the dialect through the steps without running them. Throws an `InputError` where they cannot go on. */
export function dialectAfter(steps: readonly Step[], start: string, registry: Registry): string {
  const known = new Map<readonly Step[], Map<string, string>>();

  function follow(list: readonly Step[], from: string): string {
    const ends = known.get(list) ?? new Map<string, string>();
    const end = ends.get(from) ?? list.reduce((dialect, step) => followStep(step, dialect), from);
    known.set(list, ends.set(from, end));
    return end;
  }

  function followPass(step: PassStep, from: string): string {
    const { pass, options } = step;
    if (givesModules(pass) && from === MODULES) return MODULES;
    // A step takes up the cells or the LUTs of modules as they are, if it can.
    const taken = acceptedDialects(pass, options).find((name) => registry.dialects.get(name)?.arity === 0);
    const given = from === MODULES ? (taken ?? 'aig') : from;
    const lowered = loweringsBefore(step, given, registry).at(-1)?.to ?? given;
    for (const list of listsOf(step)) follow(list, lowered);
    return givesModules(pass) ? MODULES : (producedDialect(pass) ?? lowered);
  }

  function followStep(step: Step, from: string): string {
    if (step.kind === 'pass') return followPass(step, from);
    if (step.kind === 'repeat') {
      let dialect = from;
      for (let round = 0; round < Math.min(step.max, registry.dialects.size); round++)
        dialect = follow(step.steps, dialect);
      return dialect;
    }
    if (step.kind === 'search') {
      const other = step.moves.map((move) => follow(move, from)).find((end) => end !== from);
      if (other === undefined) return from;
      throw new InputError(
        `a move must end in the dialect that it starts from, which is ${from}, not ${other}`,
        step.location,
      );
    }
    const ends = [...new Set(step.branches.map((branch) => follow(branch, from)))];
    if (ends.length === 1) return ends[0];
    throw new InputError(
      `the branches end in different dialects (${ends.join(', ')}), whose sizes do not compare`,
      step.location,
    );
  }

  return follow(steps, start);
}

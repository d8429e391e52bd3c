/** Model checking of a design's safety properties. */
import { synchronous } from '../analyses/equivalence/cycles.js';
import type { Plan } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import { quoted } from '../formats/source.js';
import type { Witness } from '../formats/witness.js';
import { safetyProblem, safetyProperties } from '../passes/prove/designs.js';
import { certificateOf } from '../passes/prove/evidence/proofs.js';
import type { Ruling } from '../passes/prove/evidence/verdicts.js';
import { witnessOf } from '../passes/prove/evidence/waves.js';
import type { Trace } from '../passes/prove/finding.js';
import type { Problem } from '../passes/prove/problem.js';
import { joinProofs } from '../passes/prove/reductions/reduction.js';
import { sharesOf } from '../passes/prove/strategies/groups.js';
import type { FlowChoice } from './planning.js';
import { planProof, solveProblem, type SolveSettings } from './solving.js';

export interface PropertyResult {
  /** Its position among the bad-state properties, or among the outputs if there are none. */
  readonly index: number;
  readonly name: string;
  readonly verdict: 'proved' | 'violated' | 'undecided';
  /** The step that decided it, and how long after the start. */
  readonly by?: string;
  readonly seconds?: number;
  /** A run from reset in whose last cycle it fails. */
  readonly witness?: Witness;
}

export interface ProveSettings extends SolveSettings {
  /** Use only steps that can be certified, and return a certificate if all properties are proved. */
  readonly certificate?: boolean;
  /** Take only this share of the properties. The index counts from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** Told of each property as soon as its verdict has been checked. */
  readonly onVerdict?: (property: PropertyResult) => void;
}

/** What `prove` has found: the verdict on each property, with its witness. */
export interface ProveResult {
  /** Violated if any property is, and proved if all are. */
  readonly verdict: PropertyResult['verdict'];
  readonly properties: readonly PropertyResult[];
  /** A witness circuit in the form that Certifaiger checks. */
  readonly certificate?: Design;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

/**
 * Also returns the problem, in whose terms the witnesses can be replayed.
 * @internal
 */
export async function provePlan(plan: Plan, given: Design, settings: ProveSettings): Promise<[ProveResult, Problem]> {
  const { certificate: certifies = false, shard, onVerdict } = settings;
  const start = performance.now();
  const secondsSoFar = (): number => (performance.now() - start) / 1000;
  const warnings: string[] = [];
  const design = synchronous(given, (message) => void warnings.push(message));
  const names = safetyProperties(design.interface).map(({ name }) => name);
  if (names.length === 0)
    throw new InputError(`${quoted(design.interface.name)} has no property and no output to prove`);
  const problem = safetyProblem(design, plan.registry.dialects);
  if (certifies && (shard !== undefined || problem.isLoose.includes(true)))
    throw new InputError(
      `a certificate cannot be made ${shard === undefined ? 'for a design with black boxes' : 'of a shard'}`,
    );
  if (
    shard !== undefined &&
    !(Number.isInteger(shard.index) && Number.isInteger(shard.count) && shard.index >= 1 && shard.index <= shard.count)
  )
    throw new InputError("a shard's index must be a whole number from 1 to its count");

  const wanted =
    shard === undefined ? [...names.keys()] : (sharesOf(problem.machine, shard.count).at(shard.index - 1) ?? []);
  if (wanted.length === 0) warnings.push('this shard is empty, since there are more shards than properties');
  const results = new Map<number, PropertyResult>(
    wanted.map((index) => [index, { index, name: names[index], verdict: 'undecided' }]),
  );
  // Very many properties may fail on one run.
  const witnesses = new Map<Trace, Witness>();
  const shown = (trace: Trace): Witness => {
    const witness = witnesses.get(trace) ?? witnessOf(problem, trace);
    witnesses.set(trace, witness);
    return witness;
  };
  const onRuling = (index: number, ruling: Ruling): void => {
    const { verdict, by } = ruling;
    if (verdict === 'undecided') {
      warnings.push(`${quoted(names[index])} fails if the black boxes may put out anything`);
      return;
    }
    const witness = verdict === 'violated' && { witness: shown(ruling.trace) };
    const result = { index, name: names[index], verdict, by, seconds: secondsSoFar(), ...witness };
    results.set(index, result);
    onVerdict?.(result);
  };
  const warn = (message: string): void => {
    if (!warnings.includes(message)) warnings.push(message);
  };
  const { proofs } = await solveProblem(
    problem,
    plan,
    { ...settings, warn },
    { properties: wanted, certifies, onRuling },
  );

  const properties = [...results.values()];
  const verdict =
    (['violated', 'undecided'] as const).find((worst) => properties.some((each) => each.verdict === worst)) ?? 'proved';
  const { machine } = problem;
  const certificate = certifies &&
    verdict === 'proved' && { certificate: certificateOf(machine, joinProofs(machine, proofs), design.interface) };
  return [{ verdict, properties, ...certificate, warnings, seconds: secondsSoFar() }, problem];
}

/** Decides whether a bad state can be reached from reset. Every verdict has been checked on `design` itself. */
export async function prove(design: Design, options: FlowChoice & ProveSettings = {}): Promise<ProveResult> {
  const [result] = await provePlan(await planProof(options, [design]), design, options);
  return result;
}

/** Runs a flow of `prove` on a problem. `prove` and `equiv` both stand on this. */
import { availableParallelism } from 'node:os';
import { passesOf, type Plan, type Step } from '../core/flow/plan.js';
import { engineFor } from '../core/flow/plugin-engine.js';
import type { Design } from '../core/ir/design.js';
import type { Instrumentation } from '../core/pass/instrumentation.js';
import type { StepDefinition } from '../core/pass/step.js';
import { InputError } from '../core/support/errors.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { builtinEngine } from '../passes/builtin.js';
import type { Attempt, StepRecord } from '../passes/prove/attempt.js';
import { shorten } from '../passes/prove/evidence/shorten.js';
import { type Ruling, Verdicts } from '../passes/prove/evidence/verdicts.js';
import { type Goal, narrowed } from '../passes/prove/goal.js';
import type { Problem } from '../passes/prove/problem.js';
import { inSession, type SessionSettings } from '../passes/prove/session.js';
import { solve } from '../passes/prove/solve.js';
import { type FlowChoice, planFlow } from './planning.js';

export const PROVE_FLOW = 'prove';

export interface SolveSettings {
  readonly seed?: number;
  /** Seconds after which what remains is left undecided. */
  readonly timeout?: number;
  /** The most threads to use. By default, as many as the machine has cores. */
  readonly threads?: number;
  /** Make each counterexample as short as any can be, by bounded model checking once the flow has ended. */
  readonly shortest?: boolean;
  /** If false, passes and engines run as JavaScript, and a flow on one thread. */
  readonly compiled?: boolean;
  readonly signal?: AbortSignal;
  /** Aborting this one does what the end of `timeout` does. */
  readonly finish?: AbortSignal;
  /** Hooks around each step. Those of a proof see the logic of one cycle, and those of `eco` the cheapest patched netlist. */
  readonly instrumentation?: readonly Instrumentation[];
  /** @internal */
  readonly verifyEach?: boolean;
  /**
   * Hears of what engines and passes warn of, perhaps more than once.
   * @internal
   */
  readonly warn?: (message: string) => void;
  /** @internal */
  readonly onStep?: (record: StepRecord) => void;
  /**
   * Runs the flow in place of this process, as a queue does.
   * @internal
   */
  readonly delegate?: (attempt: Attempt, goal: Goal, plan: Plan) => Promise<void>;
}

export function hasGoalSteps(steps: readonly Step[]): boolean {
  return passesOf(steps).some(({ pass }) => pass.kind === 'goal');
}

/** The one command that can run a step, unless the prover can. */
function ownerOf(step: StepDefinition): string | undefined {
  if (step.kind === 'miter') return 'equiv';
  if (step.kind === 'patch') return 'eco';
  return step.kind === 'design' || step.needsLibrary === true ? 'run' : undefined;
}

/** `command` is the one that runs the flow, if it has steps of its own. */
export function expectProvingFlow({ steps }: Pick<Plan, 'steps'>, command?: string): void {
  const problems = passesOf(steps).flatMap(({ pass, location }) => {
    const owner = ownerOf(pass);
    if (owner === undefined || owner === command) return [];
    const limit = owner === 'equiv' ? ', without --sequential' : '';
    return [{ message: `'${pass.name}' is a step of '${owner}' alone${limit}`, location }];
  });
  if (problems.length > 0) throw new InputError(problems);
}

/** Plans a flow of `prove`, with a registry that knows the dialects of the designs. */
export async function planProof(choice: FlowChoice, designs: readonly Design[] = [], command?: string): Promise<Plan> {
  const plan = await planFlow(choice, PROVE_FLOW);
  expectProvingFlow(plan, command);
  for (const { network } of designs.filter((design) => !(design instanceof Netlist)))
    if (!plan.registry.dialects.has(network.dialect.name)) plan.registry.add({ dialects: [network.dialect] });
  return plan;
}

type Limits = Pick<SessionSettings, 'seed' | 'threads' | 'deadline' | 'engine' | 'signal' | 'finish' | 'warn'>;

/** Fills in the defaults. The time limit counts from now. */
export function limitsOf(settings: SolveSettings): Limits {
  const { seed = 0, timeout, threads = availableParallelism(), compiled, signal, finish, warn } = settings;
  return {
    seed,
    threads,
    signal,
    finish,
    warn,
    deadline: timeout === undefined ? undefined : performance.now() + 1000 * timeout,
    engine: compiled === false ? undefined : builtinEngine,
  };
}

export function sessionSettings({ registry }: Plan, settings: SolveSettings, maxDepth: number): SessionSettings {
  const { verifyEach, onStep, instrumentation } = settings;
  const limits = limitsOf(settings);
  const engine = limits.engine && engineFor(limits.engine, registry);
  return { ...limits, engine, registry, maxDepth, verifyEach, onStep, instrumentation };
}

export interface Request {
  /** By default, all. */
  readonly properties?: readonly number[];
  /** Whether every proof must be inductive over one cycle. */
  readonly certifies?: boolean;
  readonly onRuling?: (property: number, ruling: Ruling) => void;
}

export function solveProblem(
  problem: Problem,
  plan: Plan,
  settings: SolveSettings,
  request: Request = {},
): Promise<Verdicts> {
  const { properties = problem.machine.bads.keys(), certifies, onRuling = (): void => {} } = request;
  return inSession(sessionSettings(plan, settings, certifies === true ? 1 : Infinity), async (attempt) => {
    const waits = ({ verdict }: Ruling): boolean => settings.shortest === true && verdict === 'violated';
    const verdicts = new Verdicts(problem, attempt, new Set(properties), (property, ruling) => {
      if (!waits(ruling)) onRuling(property, ruling);
    });
    const goal = narrowed(verdicts.goal);
    await (settings.delegate?.(attempt, goal, plan) ?? solve(attempt, goal, plan.steps));
    await verdicts.settle();
    if (settings.shortest !== true) return verdicts;
    if (!(await shorten(problem, attempt, verdicts.rulings)))
      settings.warn?.('a counterexample may not be the shortest, since the search for that did not end');
    for (const [property, ruling] of verdicts.rulings) if (waits(ruling)) onRuling(property, ruling);
    return verdicts;
  });
}

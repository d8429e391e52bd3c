/** Loading flows, with the built-in passes and the shipped flows at hand. */
import { existsSync } from 'node:fs';
import { parseOneLineFlow } from '../core/flow/one-line.js';
import type { Plan } from '../core/flow/plan.js';
import { Planner } from '../core/flow/planner.js';
import type { Scalar } from '../core/pass/options.js';
import { type Plugin, Registry } from '../core/pass/registry.js';
import { InputError } from '../core/support/errors.js';
import type { FileOptions } from '../formats/designs.js';
import { builtin } from '../passes/builtin.js';
import { stepSuggestion } from './abc-names.js';
import { SHIPPED_FLOWS } from './shipped.js';

export const DEFAULT_FLOW = 'resyn2';

export interface FlowChoice {
  /** A shipped flow's name or a YAML file. Without this or `steps`, the flow is resyn2, or `prove` for a proof. */
  readonly flow?: string;
  /** A flow on one line. */
  readonly steps?: string;
  /** Values for the flow's parameters. */
  readonly params?: Readonly<Record<string, Scalar>>;
  /** Plugins, or the modules that export them. */
  readonly plugins?: readonly (Plugin | string)[];
}

function looksLikeSteps(flow: string, { passes }: Registry): boolean {
  return (passes.has(flow) || /[;{]/.test(flow)) && !Object.hasOwn(SHIPPED_FLOWS, flow) && !existsSync(flow);
}

/** For flows that users write. */
export function plannerFor(registry: Registry): Planner {
  return new Planner(registry, SHIPPED_FLOWS, stepSuggestion);
}

/** Loads a flow with all that it refers to, and checks every name and option in it. */
export async function planFlow(
  { flow, steps, params = {}, plugins = [] }: FlowChoice,
  usual = DEFAULT_FLOW,
): Promise<Plan> {
  if (flow !== undefined && steps !== undefined) throw new InputError('give a flow or steps, not both');
  const registry = new Registry().add(builtin);
  const planner = plannerFor(registry);
  for (const plugin of plugins) {
    if (typeof plugin === 'string') await planner.addPlugin(plugin, '.', { file: '--plugin' });
    else registry.add(plugin);
  }
  const bindings = new Map(
    Object.entries(params).map(([name, value]) => [name, { value, location: { file: `--set ${name}` } }]),
  );
  if (steps !== undefined && /^[^\s;{(]+\.ya?ml$/i.test(steps))
    throw new InputError(`'${steps}' is a file; give it with -f`, { file: '-p' });
  if (flow !== undefined && looksLikeSteps(flow, registry))
    throw new InputError(`'${flow}' is no flow; give steps with -p`, { file: '-f' });
  if (steps !== undefined) return planner.planUndeclared(parseOneLineFlow(steps, registry), bindings);
  return planner.planSource(planner.load(flow ?? usual, '.'), bindings);
}

/** The dialects and formats that readers and writers are to know. */
export function extensionsOf({ dialects, formats }: Registry): FileOptions {
  return { dialects: [...dialects.values()], formats: [...formats.values()] };
}

import type { Dialect } from '../ir/network.js';
import { InputError, type Location } from '../support/errors.js';
import type { Pass } from './definition.js';
import { objectionTo } from './options.js';

/** What a plugin module exports by default. Gatefold's own passes and dialects arrive the same way. */
export interface Plugin {
  readonly passes?: readonly Pass[];
  readonly dialects?: readonly Dialect[];
}

/** Steps of a flow that are not passes. */
export const CONTROL_STEPS = ['flow', 'repeat', 'best-of', 'search'] as const;

const NAME = /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

function faultOfPass(pass: Pass): string | undefined {
  if ((CONTROL_STEPS as readonly string[]).includes(pass.name)) return 'has the name of a control step';
  if (typeof pass.run !== 'function') return "needs a function 'run'";
  if (typeof pass.summary !== 'string') return "needs a 'summary'";
  const accepts: unknown = pass.accepts;
  if (typeof accepts !== 'object' || accepts === null || !('pick' in accepts || 0 in accepts)) {
    return "needs 'accepts', a list of dialects such as ['aig']";
  }
  for (const [name, declared] of Object.entries(pass.options ?? {})) {
    if (name === 'levels') return "cannot declare 'levels', which every pass gets from the pass manager";
    if (typeof declared?.type !== 'string')
      return `must declare '${name}' with option.flag, option.integer or the like`;
    const objection = declared.default === undefined ? undefined : objectionTo(declared, declared.default);
    if (objection !== undefined) return `has a default for '${name}' that ${objection}`;
  }
  return undefined;
}

function faultOfDialect(dialect: Dialect): string | undefined {
  if (![0, 2, 3].includes(dialect.arity)) return "needs an 'arity' of 0, 2 or 3";
  return typeof dialect.check === 'function' ? undefined : "needs a function 'check'";
}

function register<T extends { readonly name: string }>(
  table: Map<string, T>,
  kind: string,
  item: T,
  faultOf: (item: T) => string | undefined,
  location?: Location,
): void {
  const name: unknown = item?.name;
  if (typeof name !== 'string' || !NAME.test(name)) {
    throw new InputError(`a ${kind} needs a name of lower-case words and hyphens, not '${String(name)}'`, location);
  }
  const fault = (table.get(name) ?? item) === item ? faultOf(item) : 'is already defined';
  if (fault !== undefined) throw new InputError(`the ${kind} '${name}' ${fault}`, location);
  table.set(name, item);
}

/** The passes and dialects that one flow can use. */
export class Registry {
  readonly passes = new Map<string, Pass>();
  readonly dialects = new Map<string, Dialect>();

  /** Plugins may be plain JavaScript, so their shape is checked here. */
  add(plugin: Plugin, location?: Location): this {
    for (const pass of plugin.passes ?? []) register(this.passes, 'pass', pass, faultOfPass, location);
    for (const dialect of plugin.dialects ?? []) register(this.dialects, 'dialect', dialect, faultOfDialect, location);
    return this;
  }
}

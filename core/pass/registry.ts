import type { AnyAnalysis } from '../analysis/cache.js';
import type { Dialect } from '../ir/network.js';
import { InputError, type Location } from '../support/errors.js';
import { announceRead } from '../support/files.js';
import type { Pass } from './definition.js';
import {
  type CostDefinition,
  type FilterDefinition,
  type GeneratorDefinition,
  type Named,
  passOf,
  withCostsAndFilters,
} from './extensions.js';
import type { FormatDefinition } from './format.js';
import { AREA, isMapper, type MappingCost, withMappingCosts } from './mapping-costs.js';
import { objectionTo } from './options.js';
import { isPass, kindOf, STEP_KINDS, type StepDefinition } from './step.js';

/** The version of the plugin API. It rises when a plugin for the previous version might no longer work. */
const API_VERSION = 1;

/** What a plugin module exports by default. Gatefold's own passes and dialects arrive the same way. */
export interface Plugin {
  /** The version of the API that it was written for. By default, 1. */
  readonly api?: number;
  readonly passes?: readonly Pass[];
  /** Steps of any kind. */
  readonly steps?: readonly StepDefinition[];
  readonly dialects?: readonly Dialect[];
  /** Only for the help. A pass uses an analysis by importing it. */
  readonly analyses?: readonly AnyAnalysis[];
  readonly costs?: readonly CostDefinition[];
  /** Costs for `lut-map` and `cell-map`. */
  readonly mappingCosts?: readonly MappingCost[];
  readonly filters?: readonly FilterDefinition[];
  readonly generators?: readonly GeneratorDefinition[];
  readonly formats?: readonly FormatDefinition[];
}

export const PLUGIN_LISTS = [
  'passes',
  'steps',
  'dialects',
  'analyses',
  'costs',
  'mappingCosts',
  'filters',
  'generators',
  'formats',
] as const;

/** Steps of a flow that are not passes. */
export const CONTROL_STEPS = ['flow', 'repeat', 'best-of', 'search'] as const;

const NAME = /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

function lacks(item: Named, method: string): string | undefined {
  if (typeof Reflect.get(item, method) !== 'function') return `needs a function '${method}'`;
  return typeof item.summary === 'string' ? undefined : "needs a 'summary'";
}

function faultOfStep(pass: StepDefinition): string | undefined {
  if ((CONTROL_STEPS as readonly string[]).includes(pass.name)) return 'has the name of a control step';
  if (!Object.hasOwn(STEP_KINDS, kindOf(pass))) return `needs a 'kind' among ${Object.keys(STEP_KINDS).join(', ')}`;
  const lack = lacks(pass, STEP_KINDS[kindOf(pass)].method);
  if (lack !== undefined) return lack;
  if (isPass(pass) || pass.kind === 'design') {
    const accepts: unknown = pass.accepts;
    if (typeof accepts !== 'object' || accepts === null || !('pick' in accepts || 0 in accepts))
      return "needs 'accepts', a list of dialects such as ['aig']";
  }
  if (pass.holds !== undefined && !['steps', 'branches'].includes(pass.holds))
    return "needs a 'holds' that is 'steps' or 'branches'";
  for (const [name, declared] of Object.entries(pass.options ?? {})) {
    if (name === pass.holds) return `cannot have the option '${name}', under which it holds steps`;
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

function faultOfCost(cost: CostDefinition): string | undefined {
  const { name, growth = 0 } = cost;
  if ('prepare' in cost && !('gain' in cost)) return "is a mapper's, and belongs in the list 'mappingCosts'";
  if (['nodes', 'literals'].includes(name)) return 'is already defined';
  return Number.isInteger(growth) && growth >= 0 ? lacks(cost, 'gain') : "needs a 'growth' that is a whole number";
}

function faultOfMappingCost(cost: MappingCost): string | undefined {
  if (cost.name === AREA) return 'is already defined';
  return typeof cost.dialect === 'string' ? lacks(cost, 'prepare') : 'must be made by defineLutCost or defineCellCost';
}

function faultOfFilter(filter: FilterDefinition): string | undefined {
  return ['none', 'exact', 'learned'].includes(filter.name) ? 'is already defined' : lacks(filter, 'admits');
}

function faultOfFormat(format: FormatDefinition): string | undefined {
  const { extensions, opening } = format;
  if (!Array.isArray(extensions) || !extensions.every((extension) => /^\.[a-z0-9_-]+$/.test(String(extension))))
    return "needs 'extensions', a list such as ['.eqn']";
  if (opening !== undefined && !(opening instanceof RegExp)) return "needs an 'opening' that is a regular expression";
  const methods = ['read', 'parse', 'print'] as const;
  return lacks(format, methods.find((method) => format[method] !== undefined) ?? 'write');
}

export function stepsOf({ passes = [], steps = [] }: Plugin): StepDefinition[] {
  return [...passes, ...steps];
}

/** `api` is that of a plugin. */
export function expectApi(api: unknown, location?: Location, plugin = 'the plugin'): void {
  if (api === undefined || api === API_VERSION) return;
  const advice = typeof api === 'number' && api > API_VERSION ? '; it needs a newer Gatefold' : '';
  throw new InputError(
    `${plugin} is written for version ${JSON.stringify(api)} of the API, but this Gatefold has version ${API_VERSION}${advice}`,
    location,
  );
}

/** All that one flow can use. */
export class Registry {
  /** The steps of all kinds. */
  readonly passes = new Map<string, StepDefinition>();
  readonly dialects = new Map<string, Dialect>();
  readonly analyses = new Map<string, AnyAnalysis>();
  readonly costs = new Map<string, CostDefinition>();
  readonly mappingCosts = new Map<string, MappingCost>();
  readonly filters = new Map<string, FilterDefinition>();
  readonly formats = new Map<string, FormatDefinition>();
  /** Each plugin, with its file if it came from one. */
  readonly plugins = new Map<Plugin, string | undefined>();
  /** The pass that carries out lowerings. */
  lowering: Pass | undefined = undefined;
  private readonly declared = new Map<string, StepDefinition>();
  private readonly generators = new Map<string, GeneratorDefinition>();

  /** Plugins may be plain JavaScript, so their shape is checked here. */
  add(plugin: Plugin, location?: Location, file?: string): this {
    /** Checks and enters the items, and returns those that are new. */
    const register = <T extends { readonly name: string }>(
      table: Map<string, T>,
      kind: string,
      items: readonly T[] | undefined,
      faultOf: (item: T) => string | undefined,
    ): T[] =>
      (items ?? []).filter((item) => {
        const name: unknown = item?.name;
        // No flow names a format, so it may be called as its users write it.
        if (typeof name !== 'string' || !(kind === 'format' ? name !== '' : NAME.test(name)))
          throw new InputError(
            `a ${kind} needs a name of lower-case words and hyphens, not '${String(name)}'`,
            location,
          );
        if (table.get(name) === item) return false;
        const fault = table.has(name) ? 'is already defined' : faultOf(item);
        if (fault !== undefined) throw new InputError(`the ${kind} '${name}' ${fault}`, location);
        table.set(name, item);
        return true;
      });

    expectApi(plugin.api, location);
    const generators = register(this.generators, 'generator', plugin.generators, (item) => lacks(item, 'propose'));
    const steps = register(this.declared, 'pass', [...stepsOf(plugin), ...generators.map(passOf)], faultOfStep);
    this.lowering ??= steps.filter(isPass).find((pass) => pass.optionsToLower !== undefined);
    register(this.dialects, 'dialect', plugin.dialects, faultOfDialect);
    register(this.analyses, 'analysis', plugin.analyses, () => undefined);
    register(this.costs, 'cost', plugin.costs, faultOfCost);
    register(this.mappingCosts, 'cost', plugin.mappingCosts, faultOfMappingCost);
    register(this.filters, 'filter', plugin.filters, faultOfFilter);
    register(this.formats, 'format', plugin.formats, faultOfFormat);
    if (file !== undefined) announceRead(file);
    this.plugins.set(plugin, file);
    for (const [name, step] of this.declared) this.passes.set(name, isPass(step) ? this.extended(step) : step);
    return this;
  }

  /** The pass, with the costs and filters of plugins among the values of its options. */
  private extended(pass: Pass): Pass {
    if (isMapper(pass)) return withMappingCosts(pass, this.mappingCosts);
    const isExtended = pass.takesCostAndFilter === true && this.costs.size + this.filters.size > 0;
    return isExtended ? withCostsAndFilters(pass, this.costs, this.filters) : pass;
  }
}

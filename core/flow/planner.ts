import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { option, type Scalar } from '../pass/options.js';
import { CONTROL_STEPS, type Registry } from '../pass/registry.js';
import { type Holds, isPass, optionsOf, type StepDefinition } from '../pass/step.js';
import { InputError, type Location, type Problem } from '../support/errors.js';
import { readFile } from '../support/files.js';
import { suggestion } from '../support/suggest.js';
import type {
  BestOfDocument,
  CallDocument,
  FlowDocument,
  FlowSource,
  HolderDocument,
  Path,
  RepeatDocument,
  SearchDocument,
  Settings,
  StepDocument,
} from './document.js';
import { USUAL_METRICS } from './document.js';
import { nestingProblems } from './kinds.js';
import { stepText } from './one-line.js';
import { type PassStep, passesOf, type Plan, type Step } from './plan.js';
import { importPlugin, resolvePlugin } from './plugins.js';
import { type Binding, type Bindings, Scope } from './scope.js';
import { parseYamlFlow } from './yaml-flow.js';

const MAX_STEPS = 100_000;
const ROUNDS = option.integer('The most rounds.', { default: 100, minimum: 1 });
const EFFORT = option.integer('How long to search.', { default: 2, minimum: 1 });

/** Turns a flow into a plan. It goes on after a wrong name or value, so that one message reports them all. */
export class Planner {
  private readonly problems: Problem[] = [];
  private readonly plugins = new Set<string>();
  private readonly sources = new Map<string, FlowSource>();
  private readonly calling: FlowSource[] = [];
  private steps = 0;
  private mayCall = true;

  constructor(
    private readonly registry: Registry,
    private readonly shipped: Readonly<Record<string, FlowDocument>>,
    /** What to say of a step that it does not know. */
    private readonly suggestStep = suggestion,
  ) {}

  async addPlugin(specifier: string, directory: string, location: Location): Promise<void> {
    const file = await resolvePlugin(specifier, directory, location);
    if (this.plugins.has(file)) return;
    this.plugins.add(file);
    this.registry.add(await importPlugin(file, location), location, file);
  }

  async planSource(source: FlowSource, params: Bindings): Promise<Plan> {
    return this.finish(await this.planFlow(source, params), source.document);
  }

  /** For a flow that declares no parameters, and takes those that it uses. */
  async planUndeclared(source: FlowSource, params: Bindings): Promise<Plan> {
    const scope = new Scope(source, this.problems);
    scope.supply(params, false);
    const steps = await this.planList(scope.source.document.steps, ['steps'], scope);
    if (this.problems.length === 0) scope.reportUnused();
    return this.finish(steps, scope.source.document);
  }

  /** For the steps of a plan, as `stepDocument` writes them. They may come from elsewhere, so they can call no file. */
  async planSteps(steps: readonly StepDocument[]): Promise<Plan> {
    this.mayCall = false;
    const source = { document: { steps }, directory: '.', locate: (): Location => ({ file: 'plan' }) };
    return this.planSource(source, new Map());
  }

  private finish(steps: readonly Step[], { hierarchy, params }: FlowDocument): Plan {
    this.problems.push(...nestingProblems(steps));
    const distinct = new Map(this.problems.map((problem) => [JSON.stringify(problem), problem]));
    if (distinct.size > 0) throw new InputError([...distinct.values()]);
    this.steps = 0;
    return {
      steps,
      registry: this.registry,
      keepHierarchy: hierarchy === 'keep',
      parameters: Object.keys(params ?? {}),
      plugins: [...this.plugins],
    };
  }

  /** `name` is a shipped flow or a file. */
  load(name: string, directory: string, mention?: Location): FlowSource {
    const isShipped = Object.hasOwn(this.shipped, name);
    if (!this.mayCall && !isShipped) throw new InputError('these steps cannot call a flow file', mention);
    const file = isAbsolute(name) ? name : join(directory, name);
    const key = isShipped ? name : resolve(file);
    let source = this.sources.get(key);
    if (source !== undefined) return source;
    if (isShipped) {
      source = { document: this.shipped[name], directory: '.', locate: () => ({ file: name }) };
    } else if (/[./\\]/.test(name) || existsSync(file)) {
      source = parseYamlFlow(readFile(file, mention), file);
    } else {
      throw new InputError(`unknown flow '${name}'; ${suggestion(name, Object.keys(this.shipped))}`, mention);
    }
    this.sources.set(key, source);
    return source;
  }

  private async planFlow(source: FlowSource, params: Bindings, caller?: Scope): Promise<Step[]> {
    for (const [index, specifier] of (source.document.plugins ?? []).entries()) {
      await this.addPlugin(specifier, source.directory, source.locate(['plugins', index]));
    }
    const scope = new Scope(source, this.problems, caller);
    scope.supply(params);
    this.calling.push(source);
    const steps = await this.planList(source.document.steps, ['steps'], scope);
    this.calling.pop();
    return steps;
  }

  private async planList(documents: readonly StepDocument[], path: Path, scope: Scope): Promise<Step[]> {
    const steps: Step[] = [];
    for (const [index, document] of documents.entries()) {
      const [name, body] = typeof document === 'string' ? [document, null] : Object.entries(document)[0];
      const place = typeof document === 'string' ? [...path, index] : [...path, index, name];
      if (++this.steps > MAX_STEPS) {
        throw new InputError(
          `a flow may have at most ${MAX_STEPS} steps, counting called flows`,
          scope.source.locate(place),
        );
      }
      for (const step of await this.planStep(name, body, place, scope)) steps.push(step);
    }
    return steps;
  }

  private async planStep(name: string, body: unknown, path: Path, scope: Scope): Promise<Step[]> {
    const location = scope.source.locate(path, 'key');
    const pass = this.registry.passes.get(name);
    if (pass?.holds !== undefined)
      return this.planHolder(pass, pass.holds, (body ?? {}) as HolderDocument, path, scope);
    if (pass !== undefined) return [this.planPass(pass, (body ?? {}) as Settings, path, scope)];
    if (Object.hasOwn(this.shipped, name)) return this.planCall({ name, params: body as Settings }, path, path, scope);
    if (!(CONTROL_STEPS as readonly string[]).includes(name)) {
      const hint = this.suggestStep(name, [
        ...this.registry.passes.keys(),
        ...Object.keys(this.shipped),
        ...CONTROL_STEPS,
      ]);
      return this.report(`unknown pass '${name}'; ${hint}`, location);
    }
    if (body === null) return this.report(`'${name}' needs its settings after a colon`, location);
    if (name === 'repeat') return this.planRepeat(body as RepeatDocument, path, scope);
    if (name === 'best-of') return this.planBestOf(body as BestOfDocument, path, scope);
    if (name === 'search') return this.planSearch(body as SearchDocument, path, scope);
    if (typeof body === 'string') return this.planCall({ name: body }, path, path, scope);
    return this.planCall(body as CallDocument, [...path, 'name'], [...path, 'params'], scope);
  }

  private planPass(pass: StepDefinition, settings: Settings, path: Path, scope: Scope): PassStep {
    const location = scope.source.locate(path, 'key');
    const declared = optionsOf(pass);
    const given: Record<string, Scalar> = {};
    for (const [name, written] of Object.entries(settings)) {
      if (Object.hasOwn(declared, name)) {
        given[name] = scope.check(name, declared[name], scope.bind(written, [...path, name])) ?? '';
      } else {
        const hint = suggestion(name, Object.keys(declared));
        this.report(`'${pass.name}' has no option '${name}'; ${hint}`, scope.source.locate([...path, name], 'key'));
      }
    }
    const options: Record<string, Scalar> = {};
    for (const [name, { default: fallback }] of Object.entries(declared)) {
      const value = given[name] ?? (name === 'levels' ? scope.levels : fallback);
      if (value === undefined) this.report(`'${pass.name}' needs the option '${name}'`, location);
      else options[name] = value;
    }
    try {
      pass.check?.(options, location);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problems.push(...error.problems);
    }
    return { kind: 'pass', pass, options, text: stepText(pass.name, given), inserted: false, location };
  }

  private async planHolder(
    pass: StepDefinition,
    key: Holds,
    body: HolderDocument,
    path: Path,
    scope: Scope,
  ): Promise<Step[]> {
    const { [key]: inner, ...settings } = body;
    const step = this.planPass(pass, settings as Settings, path, scope);
    if (inner === undefined && pass.defaultLists !== undefined) {
      const lists = await this.planLists(pass.defaultLists(step.options), [...path, key], scope);
      return [{ ...step, lists, hasDefaultLists: true }];
    }
    if (!Array.isArray(inner)) return this.report(`'${pass.name}' needs its ${key}`, step.location);
    const lists =
      key === 'steps'
        ? [await this.planList(inner as StepDocument[], [...path, key], scope)]
        : await this.planLists(inner as StepDocument[][], [...path, key], scope);
    return [{ ...step, lists }];
  }

  private async planCall(call: CallDocument, namePath: Path, paramsPath: Path, scope: Scope): Promise<Step[]> {
    const params = new Map<string, Binding>();
    for (const [name, written] of Object.entries(call.params ?? {})) {
      const binding = scope.bind(written, [...paramsPath, name]);
      const keyLocation = scope.source.locate([...paramsPath, name], 'key');
      if (binding !== undefined) params.set(name, { ...binding, keyLocation });
    }
    const called = scope.bind(call.name, namePath);
    if (called === undefined) return [];
    try {
      const source = this.load(String(called.value), scope.source.directory, called.location);
      if (this.calling.includes(source)) return this.report(`the flow '${called.value}' calls itself`, called.location);
      return await this.planFlow(source, params, scope);
    } catch (error) {
      throw error instanceof InputError ? new InputError([...new Set([...this.problems, ...error.problems])]) : error;
    }
  }

  private async planRepeat({ until, max, by, steps }: RepeatDocument, path: Path, scope: Scope): Promise<Step[]> {
    if (until === undefined && max === undefined) {
      this.report("'repeat' needs 'max', 'until: no-gain' or both", scope.source.locate(path, 'key'));
    }
    const rounds = scope.check('max', ROUNDS, max === undefined ? undefined : scope.bind(max, [...path, 'max']));
    const body = await this.planList(steps, [...path, 'steps'], scope);
    return [
      {
        kind: 'repeat',
        location: scope.source.locate(path, 'key'),
        max: Number(rounds),
        untilNoGain: until !== undefined,
        by: [by ?? USUAL_METRICS].flat(),
        steps: body,
      },
    ];
  }

  private async planBestOf(document: BestOfDocument, path: Path, scope: Scope): Promise<Step[]> {
    const branches = await this.planLists(document.branches, [...path, 'branches'], scope);
    return [
      {
        kind: 'best-of',
        untilMet: document.until !== undefined,
        location: scope.source.locate(path, 'key'),
        by: [document.by ?? USUAL_METRICS].flat(),
        branches,
      },
    ];
  }

  private async planSearch(document: SearchDocument, path: Path, scope: Scope): Promise<Step[]> {
    const written = document.effort === undefined ? undefined : scope.bind(document.effort, [...path, 'effort']);
    const effort = Number(scope.check('effort', EFFORT, written));
    const moves = await this.planLists(document.moves, [...path, 'moves'], scope);
    for (const { pass, location } of passesOf(moves.flat()))
      if (isPass(pass) && pass.needsLibrary === true)
        this.report(`'${pass.name}' needs the whole design, and so cannot be in a move`, location);
    return [{ kind: 'search', location: scope.source.locate(path, 'key'), effort, moves }];
  }

  private async planLists(lists: readonly (readonly StepDocument[])[], path: Path, scope: Scope): Promise<Step[][]> {
    const planned: Step[][] = [];
    for (const list of lists) planned.push(await this.planList(list, [...path, planned.length], scope));
    return planned;
  }

  private report(message: string, location: Location): never[] {
    this.problems.push({ message, location });
    return [];
  }
}

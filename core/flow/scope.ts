import { LEVELS_OPTION } from '../pass/definition.js';
import { objectionTo, type Option, type Scalar } from '../pass/options.js';
import type { Location, Problem } from '../support/errors.js';
import { suggestion } from '../support/suggest.js';
import type { FlowSource, Path } from './document.js';

/** A value and where it was written, so that a bad one is reported there and not where it ends up. */
export interface Binding {
  readonly value: Scalar;
  readonly location: Location;
  /** Where its name was written. */
  readonly keyLocation?: Location;
}

export type Bindings = ReadonlyMap<string, Binding>;

/** The parameters of one call of a flow. Every flow has the parameter `levels`, which the flows it calls inherit. */
export class Scope {
  private readonly bindings = new Map<string, Binding>();
  private readonly used = new Set<string>(['levels']);

  constructor(
    readonly source: FlowSource,
    private readonly problems: Problem[],
    caller?: Scope,
  ) {
    const { params, levels } = source.document;
    if (caller?.bindings.has('levels') === true) this.bindings.set('levels', caller.bindings.get('levels') as Binding);
    for (const [name, value] of Object.entries(params ?? {})) {
      this.bindings.set(name, { value, location: source.locate(['params', name]) });
    }
    const mode = levels === undefined ? undefined : this.bind(levels, ['levels']);
    if (mode !== undefined) this.bindings.set('levels', mode);
  }

  get levels(): Scalar | undefined {
    return this.check('levels', LEVELS_OPTION, this.bindings.get('levels'));
  }

  /** Overrides defaults. Unless `declared` is false, only parameters that the flow declares may be given. */
  supply(given: Bindings, declared = true): void {
    for (const [name, binding] of given) {
      if (!declared || name === 'levels' || this.bindings.has(name)) {
        this.bindings.set(name, binding);
      } else {
        const hint = suggestion(name, new Set([...this.bindings.keys(), 'levels']));
        this.problems.push({
          message: `the flow has no parameter '${name}'; ${hint}`,
          location: binding.keyLocation ?? binding.location,
        });
      }
    }
  }

  reportUnused(): void {
    for (const [name, { location }] of this.bindings) {
      if (!this.used.has(name)) this.problems.push({ message: `no step uses $${name}`, location });
    }
  }

  /** The value written at `path`, or the parameter that it names. Undefined after a problem. */
  bind(value: Scalar, path: Path): Binding | undefined {
    const location = this.source.locate(path);
    // The shape of a flow allows a list wherever a step might hold one.
    if (Array.isArray(value)) {
      this.problems.push({ message: `'${path.at(-1)}' must be true or false, a number or text`, location });
      return undefined;
    }
    if (typeof value !== 'string' || !value.startsWith('$')) return { value, location };
    const name = value.slice(1);
    if (name.startsWith('$')) return { value: name, location };
    this.used.add(name);
    const binding = this.bindings.get(name);
    if (binding !== undefined) return binding;
    const hint =
      this.bindings.size === 0
        ? "declare it under 'params', or give it with --set"
        : suggestion(name, this.bindings.keys());
    this.problems.push({ message: `unknown parameter '${name}'; ${hint}`, location });
    return undefined;
  }

  /** The bound value if it suits the option, else the option's default. */
  check(name: string, declared: Option, binding: Binding | undefined): Scalar | undefined {
    if (binding === undefined) return declared.default;
    const value = declared.type === 'string' ? String(binding.value) : binding.value;
    const objection = objectionTo(declared, value);
    if (objection === undefined) return value;
    this.problems.push({ message: `'${name}' ${objection}`, location: binding.location });
    return declared.default;
  }
}

/** Plans one flow of a study at each point of its grid. */
import { plannerFor } from '../../api/planning.js';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import type { FlowSource, Path } from '../../core/flow/document.js';
import { parseOneLineFlow } from '../../core/flow/one-line.js';
import { asWritten, type Step } from '../../core/flow/plan.js';
import type { Bindings } from '../../core/flow/scope.js';
import { checkShape } from '../../core/flow/shape.js';
import type { YamlFile } from '../../core/flow/yaml-flow.js';
import type { Scalar } from '../../core/pass/options.js';
import { Registry } from '../../core/pass/registry.js';
import { InputError, type Location, messageOf } from '../../core/support/errors.js';
import { formatFor } from '../../formats/designs.js';
import { builtin } from '../../passes/builtin.js';
import type { EntryDocument, GridDocument, StudyDocument } from './schema.js';
import type { CommandStage } from './task.js';

const MAX_POINTS = 100_000;
/** What a command's arguments can name beside its parameters. */
const PLACES = ['input', 'output', 'seed', 'lib'];

/** The values of the parameters that were given as lists. */
export type Point = Readonly<Record<string, Scalar>>;

export interface Variant {
  readonly point: Point;
  /** Empty for a command. */
  readonly steps: readonly Step[];
  readonly command?: CommandStage;
}

interface Axis {
  readonly name: string;
  readonly values: readonly Scalar[];
  readonly isList: boolean;
  readonly location: Location;
}

export function entryOf(written: string | EntryDocument): EntryDocument {
  if (typeof written !== 'string') return written;
  return Object.hasOwn(SHIPPED_FLOWS, written) || /\.ya?ml$/i.test(written) ? { flow: written } : { steps: written };
}

export class EntryPlanner {
  readonly registry = new Registry().add(builtin);
  readonly planner = plannerFor(this.registry);
  /** The study's parameters that some flow has. */
  readonly usedParams = new Set<string>();

  constructor(private readonly file: YamlFile<StudyDocument>) {}

  async variantsOf(entry: string, document: EntryDocument): Promise<Variant[]> {
    const path = ['flows', entry];
    const locate = (...rest: Path): Location => this.file.locate([...path, ...rest]);
    const kinds = (['flow', 'steps', 'command'] as const).filter((kind) => document[kind] !== undefined);
    if (kinds.length !== 1)
      throw new InputError(`'${entry}' needs exactly one of 'flow', 'steps' and 'command'`, locate());
    const misplaced = (kinds[0] === 'command' ? ['ablate'] : ['input', 'output', 'prints']).find(
      (key) => key in document,
    );
    if (misplaced !== undefined)
      throw new InputError(`'${misplaced}' does not go with '${kinds[0]}'`, locate(misplaced));
    const source = document.command === undefined ? this.sourceOf(document, path) : undefined;
    const axes = this.axesOf(document, path, source);
    if (axes.reduce((count, { values }) => count * values.length, 1) > MAX_POINTS)
      throw new InputError(`a grid may have at most ${MAX_POINTS} points`, locate());
    const grid = axes.reduce<Scalar[][]>(
      (points, { values }) => points.flatMap((point) => values.map((value) => [...point, value])),
      [[]],
    );
    const variants: Variant[] = [];
    for (const values of grid) {
      const params = new Map(axes.map(({ name, location }, i) => [name, { value: values[i], location }]));
      const point = Object.fromEntries(axes.flatMap(({ name, isList }, i) => (isList ? [[name, values[i]]] : [])));
      if (source === undefined) {
        variants.push({ point, steps: [], command: this.commandOf(document, path, params) });
        continue;
      }
      const isDeclared = document.flow !== undefined;
      const { steps, keepHierarchy } = await this.planner[isDeclared ? 'planSource' : 'planUndeclared'](source, params);
      if (keepHierarchy)
        throw new InputError("a study flattens its circuits, so it cannot run a flow with 'hierarchy: keep'", locate());
      variants.push({ point, steps: asWritten(steps) });
    }
    return variants;
  }

  private sourceOf({ flow, steps = '' }: EntryDocument, path: Path): FlowSource {
    const { directory, locate } = this.file;
    if (flow !== undefined) return this.planner.load(flow, directory, locate([...path, 'flow']));
    if (typeof steps === 'string')
      return parseOneLineFlow(steps, this.registry, { directory, location: locate([...path, 'steps']) });
    const source: FlowSource = {
      document: { steps },
      directory,
      locate: (inner, part) => locate([...path, ...inner], part),
    };
    checkShape(source);
    return source;
  }

  /** The flow's own parameters, and those of the study that it has. */
  private axesOf(document: EntryDocument, path: Path, source: FlowSource | undefined): Axis[] {
    const axesIn = (grid: GridDocument | undefined, at: Path): Axis[] =>
      Object.entries(grid ?? {}).map(([name, value]) => ({
        name,
        values: [value].flat(),
        isList: Array.isArray(value),
        location: this.file.locate([...at, 'params', name]),
      }));
    const has = ({ name }: Axis): boolean => {
      if (source === undefined) return document.command?.some((word) => String(word).includes(`{${name}}`)) === true;
      if (name === 'levels' || Object.hasOwn(source.document.params ?? {}, name)) return true;
      return document.flow === undefined && JSON.stringify(source.document.steps).includes(JSON.stringify(`$${name}`));
    };
    const shared = axesIn(this.file.document.params, []).filter(has);
    const own = axesIn(document.params, path);
    const idle = own.find((axis) => source === undefined && (!has(axis) || PLACES.includes(axis.name)));
    if (idle !== undefined)
      throw new InputError(`the command has no place {${idle.name}} for a parameter`, idle.location);
    for (const { name } of shared) this.usedParams.add(name);
    return [...new Map([...shared, ...own].map((axis) => [axis.name, axis])).values()];
  }

  private commandOf(document: EntryDocument, path: Path, params: Bindings): CommandStage {
    const locate = (...rest: Path): Location => this.file.locate([...path, ...rest]);
    const { prints = {} } = document;
    const command = (document.command ?? []).map((word) =>
      String(word).replace(/\{([\w-]+)\}/g, (place, name: string) => String(params.get(name)?.value ?? place)),
    );
    if (!command.some((word) => word.includes('{output}')))
      throw new InputError('a command must write its result to {output}', locate('command'));
    const attempt = (check: () => unknown, ...at: Path): void => {
      try {
        check();
      } catch (error) {
        throw new InputError(error instanceof InputError ? error.problems[0].message : messageOf(error), locate(...at));
      }
    };
    for (const [metric, pattern] of Object.entries(prints)) attempt(() => new RegExp(pattern), 'prints', metric);
    const [input, output] = (['input', 'output'] as const).map((key) => {
      const extension = (document[key] ?? 'aig').replace(/^\./, '');
      attempt(() => formatFor(`circuit.${extension}`, { formats: [...this.registry.formats.values()] }), key);
      return extension;
    });
    return { command, input, output, prints };
  }
}

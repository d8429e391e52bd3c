/** Turns the flows of a study into its columns: one for each point of a grid, and for each ablation. */
import { hasModuleSteps } from '../../api/design-subject.js';
import { expectProvingFlow, hasGoalSteps } from '../../api/solving.js';
import { dialectAfter } from '../../core/flow/dialect-check.js';
import { type Path, USUAL_METRICS } from '../../core/flow/document.js';
import { stepText } from '../../core/flow/one-line.js';
import {
  listsOf,
  mapFiles,
  passesOf,
  type PassStep,
  type Step,
  stepDocument,
  unusualOptions,
} from '../../core/flow/plan.js';
import type { YamlFile } from '../../core/flow/yaml-flow.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { ablationsOf } from './ablations.js';
import { entryOf, type EntryPlanner, type Point, type Variant } from './entries.js';
import type { EntryDocument, StudyDocument } from './schema.js';
import type { Stage } from './task.js';

export interface Column {
  readonly name: string;
  /** The name of its flow in the study. */
  readonly entry: string;
  readonly point: Point;
  readonly stages: readonly Stage[];
  /** The stages in a few words each: a step without its usual options, or a command. */
  readonly texts: readonly string[];
  readonly passes: readonly PassStep[];
  /** The dialect of its result, for a circuit that is an AIG. */
  readonly dialect: string;
  /** Whether it decides the properties of each circuit, in place of giving a circuit. */
  readonly proves: boolean;
  readonly isAblation: boolean;
  /** The name of the column that it is compared with. */
  baseline?: string;
}

/** Whether two points have the same values where their grids meet. */
function agree(a: Point, b: Point): boolean {
  return Object.entries(a).every(([name, value]) => (b[name] ?? value) === value);
}

/**
 * One step for each stage. A proof cannot be taken up again between two of its steps, and neither can a hierarchy of
 * modules. So those steps become one, as the body of a single round.
 */
function stageSteps(steps: readonly Step[]): readonly Step[] {
  const first = hasGoalSteps(steps) ? 0 : steps.findIndex((step) => hasModuleSteps([step]));
  if (first < 0 || first === steps.length - 1) return steps;
  const [{ location }, rest] = [steps[first], steps.slice(first)];
  return [
    ...steps.slice(0, first),
    { kind: 'repeat', location, max: 1, untilNoGain: false, by: USUAL_METRICS, steps: rest },
  ];
}

function textOf(step: Step): string {
  const lists = step.kind === 'pass' && step.hasDefaultLists === true ? [] : listsOf(step);
  const name = step.kind === 'pass' ? stepText(step.pass.name, unusualOptions(step)) : step.kind;
  return lists.length === 0 ? name : `${name}(${lists.map((list) => list.map(textOf).join('; ')).join(' | ')})`;
}

export class ColumnMaker {
  private readonly columns = new Map<string, Column>();

  constructor(
    private readonly file: YamlFile<StudyDocument>,
    private readonly entries: EntryPlanner,
    /** Gives the digest of a model's file. */
    private readonly addModel: (file: string, location: Location) => string,
  ) {}

  async make(): Promise<Column[]> {
    const { document, locate } = this.file;
    const entries = Object.entries(document.flows).map(([name, written]) => [name, entryOf(written)] as const);
    if (entries.length === 0) throw new InputError("'flows' must not be empty", locate(['flows']));
    for (const [name, entry] of entries) await this.add(name, entry);
    const unused = Object.keys(document.params ?? {}).find((name) => !this.entries.usedParams.has(name));
    if (unused !== undefined)
      throw new InputError(`no flow has the parameter '${unused}'`, locate(['params', unused], 'key'));
    const columns = [...this.columns.values()];
    const usual = this.columnsOf(document.baseline ?? entries[0][0], ['baseline']);
    for (const [name, { baseline }] of entries) {
      const others = baseline === undefined ? usual : this.columnsOf(baseline, ['flows', name, 'baseline']);
      const candidates = others[0].entry === name ? [] : others;
      for (const column of columns.filter(({ entry }) => entry === name))
        column.baseline ??= (candidates.find(({ point }) => agree(point, column.point)) ?? others[0]).name;
    }
    return columns;
  }

  /** The columns of the flow `name`, or the one column of that name. */
  private columnsOf(name: string, path: Path): Column[] {
    const all = [...this.columns.values()];
    const found = all.filter((column) => column.name === name || (column.entry === name && !column.isAblation));
    if (found.length > 0) return found;
    const hint = suggestion(name, new Set(all.map(({ entry }) => entry)));
    throw new InputError(
      `no ${path.at(-1) === 'from' ? 'earlier ' : ''}flow is named '${name}'; ${hint}`,
      this.file.locate(path),
    );
  }

  private async add(entry: string, document: EntryDocument): Promise<void> {
    const locate = (...rest: Path): Location => this.file.locate(['flows', entry, ...rest]);
    const starts = document.from === undefined ? [undefined] : this.columnsOf(document.from, ['flows', entry, 'from']);
    if (starts.some((start) => start?.proves === true))
      throw new InputError(`'${document.from}' is a proof, and gives no circuit to start from`, locate('from'));
    const { size } = this.columns;
    for (const variant of await this.entries.variantsOf(entry, document)) {
      for (const start of starts.filter((each) => agree(each?.point ?? {}, variant.point))) {
        const whole = this.columnOf(entry, start, variant);
        this.push(whole, locate());
        for (const [index, text] of [document.ablate ?? []].flat().entries()) {
          const location = locate('ablate', index);
          for (const { suffix, steps } of ablationsOf(variant.steps, text, location)) {
            if (!this.canRun(steps, start)) continue;
            const column = this.columnOf(entry, start, { ...variant, steps });
            this.push({ ...column, name: `${whole.name} ${suffix}`, baseline: whole.name, isAblation: true }, location);
          }
        }
      }
    }
    if (this.columns.size === size)
      throw new InputError(`no column of '${document.from}' has the parameters of '${entry}'`, locate('from'));
  }

  private columnOf(entry: string, start: Column | undefined, { point: own, steps, command }: Variant): Column {
    const point = { ...start?.point, ...own };
    const stages = command ?? mapFiles(stageSteps(steps), this.addModel).map((step) => ({ step: stepDocument(step) }));
    return {
      name: stepText(entry, point),
      entry,
      point,
      stages: (start?.stages ?? []).concat(stages),
      texts: [...(start?.texts ?? []), ...(command === undefined ? steps.map(textOf) : [command.command.join(' ')])],
      passes: [...(start?.passes ?? []), ...passesOf(steps)],
      dialect: command === undefined ? this.dialectAfter(steps, start) : 'aig',
      proves: hasGoalSteps(steps),
      isAblation: false,
    };
  }

  /** Throws an `InputError` if the steps cannot follow `start`. A proof leaves the circuit as it is. */
  private dialectAfter(steps: readonly Step[], start: Column | undefined): string {
    const dialect = start?.dialect ?? 'aig';
    if (!hasGoalSteps(steps)) return dialectAfter(steps, dialect, this.entries.registry);
    expectProvingFlow({ steps });
    return dialect;
  }

  /** False where a pass is left without the dialect that it needs. */
  private canRun(steps: readonly Step[], start: Column | undefined): boolean {
    try {
      this.dialectAfter(steps, start);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  private push(column: Column, location: Location): void {
    if (this.columns.has(column.name)) throw new InputError(`two columns are named '${column.name}'`, location);
    this.columns.set(column.name, column);
  }
}

/** `gatefold test`: circuits in text IR whose comments give a flow and what is expected of it. */
import { dirname } from 'node:path';
import { plannerFor } from '../../api/planning.js';
import { type FlowResult, runPlan } from '../../api/run.js';
import { parseOneLineFlow } from '../../core/flow/one-line.js';
import { Registry } from '../../core/pass/registry.js';
import { describeProblem, InputError, type Location, messageOf, type Problem } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { decodeText, withoutWideEncoding } from '../../core/support/text.js';
import { formatDesign, parseDesign } from '../../formats/designs.js';
import { builtin } from '../../passes/builtin.js';
import { countersOf, measuresOf } from '../study/measures.js';
import { EXIT_DONE, EXIT_NO } from './exit-codes.js';
import { Files, type Input, type InputFlags, readOptions } from './files.js';
import { print, printJson } from './terminal.js';

export interface TestFlags extends InputFlags {
  readonly seed: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const KINDS = ['FLOW', 'PLUGIN', 'EXPECT', 'HAS', 'LACKS', 'FAILS'];
const COMPARISONS: Readonly<Record<string, (difference: number) => boolean>> = {
  '=': (difference) => difference === 0,
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};

interface Directive {
  readonly kind: string;
  readonly text: string;
  readonly location: Location;
}

function directivesOf(content: Buffer, file: string): Directive[] {
  const lines = decodeText(withoutWideEncoding(content)).split(/\r\n?|\n/);
  const directives = lines.flatMap((line, index): Directive[] => {
    const [, kind, text] = /^\s*#\s*([A-Z]{3,}):(.*)/.exec(line) ?? [];
    const location = { file, line: index + 1, column: line.indexOf('#') + 1 };
    if (kind === undefined) return [];
    if (!KINDS.includes(kind))
      throw new InputError(`unknown directive '${kind}'; ${suggestion(kind, KINDS)}`, location);
    if (text.trim() === '') throw new InputError(`'${kind}' needs something after it`, location);
    return [{ kind, text: text.trim(), location }];
  });
  const flows = directives.filter(({ kind }) => kind === 'FLOW');
  if (flows.length !== 1)
    throw new InputError("a test needs one line such as '# FLOW: rewrite'", flows.at(1)?.location ?? { file });
  return directives;
}

function unmetFigure(
  { text, location }: Directive,
  figures: Readonly<Record<string, number | undefined>>,
): string | undefined {
  const [, name, comparison, value] = /^([\w-]+)\s*(=|[<>]=?)\s*(\d+(?:\.\d+)?)$/.exec(text) ?? [];
  if (name === undefined)
    throw new InputError("expected a figure, a comparison and a number, as in 'size <= 3'", location);
  const actual = Object.hasOwn(figures, name) ? figures[name] : undefined;
  if (actual === undefined)
    throw new InputError(`unknown figure '${name}'; ${suggestion(name, Object.keys(figures))}`, location);
  return COMPARISONS[comparison](actual - Number(value)) ? undefined : `expected ${text}, but it is ${actual}`;
}

function unmet(directives: readonly Directive[], result: FlowResult, written: string): Problem[] {
  const figures = { ...countersOf(result.passes), ...measuresOf(result.design, result.after) };
  let at = 0;
  const faultOf = (directive: Directive): string | undefined => {
    const { kind, text } = directive;
    if (kind === 'EXPECT') return unmetFigure(directive, figures);
    if (kind === 'FAILS') return 'the flow did not fail';
    if (kind === 'LACKS') return written.includes(text) ? `the result has '${text}':\n${written}` : undefined;
    if (kind !== 'HAS') return undefined;
    if (!written.includes(text, at))
      return `the result lacks '${text}'${at > 0 ? ' after the last match' : ''}:\n${written}`;
    at = written.indexOf(text, at) + text.length;
    return undefined;
  };
  return directives.flatMap((directive) => {
    const message = faultOf(directive);
    return message === undefined ? [] : [{ message, location: directive.location }];
  });
}

async function problemsOf({ name: file, content }: Input, flags: TestFlags): Promise<Problem[]> {
  const directives = directivesOf(content, file);
  const ofKind = (wanted: string): Directive[] => directives.filter(({ kind }) => kind === wanted);
  const [[flow], failures] = [ofKind('FLOW'), ofKind('FAILS')];
  const registry = new Registry().add(builtin);
  const planner = plannerFor(registry);
  for (const plugin of flags.plugin ?? []) await planner.addPlugin(plugin, '.', { file: '--plugin' });
  for (const { text, location } of ofKind('PLUGIN')) await planner.addPlugin(text, dirname(file), location);
  let outcome: [FlowResult, string];
  try {
    const source = parseOneLineFlow(flow.text, registry, { directory: dirname(file), location: flow.location });
    const plan = await planner.planUndeclared(source, new Map());
    const options = await readOptions(flags, plan.registry);
    const settings = { seed: flags.seed, library: options.library, verifyEach: true, check: true, threads: 1 };
    const result = await runPlan(plan, parseDesign(content, file, options), settings);
    outcome = [result, Buffer.from(formatDesign(result.design, 'result.gfir', options)).toString()];
  } catch (error) {
    if (failures.length === 0)
      return error instanceof InputError
        ? [...error.problems]
        : [{ message: messageOf(error), location: flow.location }];
    return failures
      .filter(({ text }) => !messageOf(error).includes(text))
      .map(({ location }) => ({ message: `it failed otherwise: ${messageOf(error)}`, location }));
  }
  const undecided =
    outcome[0].checked === true ? [] : [{ message: 'the proof did not finish', location: flow.location }];
  return [...undecided, ...unmet(directives, ...outcome)];
}

export async function runTests(tests: readonly string[], flags: TestFlags): Promise<number> {
  const results: { file: string; problems: string[] }[] = [];
  const files = new Files(flags, tests);
  for (const file of tests) {
    const problems = (await problemsOf(files.read(file), flags)).map(describeProblem);
    results.push({ file, problems });
    if (flags.json !== true) for (const problem of problems) print(problem);
  }
  const failed = results.filter(({ problems }) => problems.length > 0).length;
  if (flags.json === true) printJson(results);
  else if (flags.quiet !== true) print(`${results.length - failed} passed, ${failed} failed`);
  return failed === 0 ? EXIT_DONE : EXIT_NO;
}

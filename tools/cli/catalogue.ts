import { stepSuggestion } from '../../api/abc-names.js';
import { planFlow } from '../../api/planning.js';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import type { FlowDocument } from '../../core/flow/document.js';
import { subjectOf } from '../../core/flow/kinds.js';
import { flowSchema } from '../../core/flow/schema.js';
import { isMapper } from '../../core/pass/mapping-costs.js';
import { describeValues } from '../../core/pass/options.js';
import { CONTROL_STEPS, type Registry } from '../../core/pass/registry.js';
import {
  givesModules,
  isPass,
  kindOf,
  optionsOf,
  producedDialect,
  statisticsOf,
  type StepDefinition,
} from '../../core/pass/step.js';
import { InputError } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import { NETLIST } from '../../dialects/netlist/netlist.js';
import { columns, print, printJson } from './terminal.js';

export interface PassesFlags {
  readonly plugin?: readonly string[];
  readonly schema?: boolean;
  readonly json?: boolean;
}

const TITLES = {
  pass: 'Passes',
  flow: 'Flows',
  dialect: 'Dialects',
  analysis: 'Analyses',
  cost: 'Costs',
  filter: 'Filters',
  format: 'Formats',
};

interface Entry {
  readonly kind: keyof typeof TITLES;
  readonly name: string;
  readonly summary: string;
  readonly data: object;
  details(): string[];
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function dialectsOf(step: StepDefinition): string {
  if (step.kind === 'patch') return 'none; it is a step of eco';
  if (step.kind === 'miter') return 'none; it is a step of equiv';
  if (step.kind === 'goal') return 'none; it is a step of prove and equiv';
  if ('pick' in step.accepts) return 'set by its options';
  const result = givesModules(step) ? NETLIST.name : producedDialect(step);
  return step.accepts.join(', ') + (result === undefined ? '' : ` to ${result}`);
}

/** What a step works on, and what it holds. */
export function usageOf(step: StepDefinition): string[] {
  const { name, holds } = step;
  const example = `${name}(a${holds === 'steps' ? ';' : ' |'} b)`;
  return [
    ...(isPass(step) ? [] : [`Works on: ${subjectOf(kindOf(step))}`]),
    `Dialects: ${dialectsOf(step)}`,
    ...(holds === undefined
      ? []
      : [`${step.defaultLists === undefined ? 'Holds' : 'May hold'}: ${holds}, as in ${example}`]),
  ];
}

/** Name, values, default and description of each option. */
export function optionRows(options: ReturnType<typeof optionsOf>): string[][] {
  return Object.entries(options).map(([name, declared]) => [
    name,
    describeValues(declared),
    String(declared.default ?? 'required'),
    declared.description,
  ]);
}

function passEntry(pass: StepDefinition): Entry {
  const { name, summary, description, holds } = pass;
  const [produces, statistics] = [producedDialect(pass), statisticsOf(pass)];
  const accepts = !('accepts' in pass) || 'pick' in pass.accepts ? undefined : pass.accepts;
  const counters = indented(columns(Object.entries(statistics)));
  return {
    kind: 'pass',
    name,
    summary,
    data: { description, worksOn: kindOf(pass), holds, accepts, produces, options: optionsOf(pass), statistics },
    details: () => [
      ...(description === undefined ? [] : [description, '']),
      ...usageOf(pass),
      '',
      'Options:',
      ...optionRows(optionsOf(pass)).flatMap(([option, values, fallback, text]) => [
        `  ${option}: ${values} (${fallback === 'required' ? fallback : `default ${fallback}`})`,
        `      ${text}`,
      ]),
      ...(counters.length === 0 ? [] : ['', 'Statistics:', ...counters]),
    ],
  };
}

function flowEntry(name: string, flow: FlowDocument): Entry {
  const details = (): string[] => [packageNamed('yaml').stringify(flow).trimEnd()];
  return { kind: 'flow', name, summary: flow.description ?? '', data: flow, details };
}

function plainEntries<T extends { name: string; summary?: string }>(
  kind: Entry['kind'],
  items: ReadonlyMap<string, T>,
  detail: (item: T) => string,
): Entry[] {
  return [...items.values()].map((item) => ({
    kind,
    name: item.name,
    summary: item.summary ?? '',
    data: {},
    details: () => [detail(item)],
  }));
}

function entriesOf({ passes, dialects, analyses, costs, mappingCosts, filters, formats }: Registry): Entry[] {
  const sweeps = [...passes.values()]
    .filter(isPass)
    .flatMap(({ name, takesCostAndFilter }) => (takesCostAndFilter === true ? [name] : []))
    .join(', ');
  const mappers = [...passes.values()].filter(isPass).filter(isMapper);
  const mappersTo = (dialect: string): string =>
    mappers.flatMap(({ name, produces }) => (produces === dialect ? [name] : [])).join(', ');
  return [
    ...[...passes.values()].map(passEntry),
    ...Object.entries(SHIPPED_FLOWS).map(([name, flow]) => flowEntry(name, flow)),
    ...[...dialects.values(), NETLIST].map(({ name, summary }): Entry => {
      const users = [...passes.values()].filter(
        (step) => 'accepts' in step && !('pick' in step.accepts) && step.accepts.includes(name),
      );
      const details = (): string[] => [`Passes: ${users.map((pass) => pass.name).join(', ') || 'none'}`];
      return { kind: 'dialect', name, summary, data: {}, details };
    }),
    ...plainEntries('analysis', analyses, () => 'A pass gets it with context.get.'),
    ...plainEntries('cost', costs, ({ name }) => `Give cost=${name} to: ${sweeps}`),
    ...plainEntries('cost', mappingCosts, ({ name, dialect }) => `Give cost=${name} to: ${mappersTo(dialect)}`),
    ...plainEntries('filter', filters, ({ name }) => `Give filter=${name} to: ${sweeps}`),
    ...plainEntries('format', formats, ({ extensions }) => `Extensions: ${extensions.join(', ')}`),
  ];
}

function overview(entries: readonly Entry[]): string[] {
  const lines = indented(columns(entries.map(({ name, summary }) => [name, summary])));
  const sections = Object.entries(TITLES).flatMap(([kind, title]) => {
    const own = lines.filter((_, i) => entries[i].kind === kind);
    return own.length === 0 ? [] : [`${title}:`, ...own, ''];
  });
  return [...sections, "'gatefold passes NAME' describes one of them."];
}

export async function describe(name: string | undefined, flags: PassesFlags): Promise<void> {
  const { registry } = await planFlow({ steps: '', plugins: flags.plugin });
  if (flags.schema === true) return printJson(flowSchema([...registry.passes.values()], Object.keys(SHIPPED_FLOWS)));
  const all = entriesOf(registry);
  const chosen = all.filter((entry) => name === undefined || entry.name === name);
  if (name !== undefined && chosen.length === 0) {
    if ((CONTROL_STEPS as readonly string[]).includes(name))
      throw new InputError(
        `'${name}' is a control step, not a pass; docs/flows.md and 'gatefold passes --schema' describe it`,
      );
    throw new InputError(
      `no pass, flow or dialect is named '${name}'; ${stepSuggestion(name, new Set(all.map((entry) => entry.name)))}`,
    );
  }
  if (flags.json === true)
    return printJson(
      chosen.map((entry) => ({ kind: entry.kind, name: entry.name, summary: entry.summary, ...entry.data })),
    );
  const details = (entry: Entry): string[] => [
    `${entry.name} (${entry.kind}): ${entry.summary}`,
    '',
    ...entry.details(),
  ];
  return print((name === undefined ? overview(all) : chosen.flatMap(details)).join('\n'));
}

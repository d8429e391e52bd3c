import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { LEVELS_OPTION } from '../../core/pass/definition.js';
import type { Options } from '../../core/pass/options.js';
import { stepsOf } from '../../core/pass/registry.js';
import type { StepDefinition } from '../../core/pass/step.js';
import { NETLIST } from '../../dialects/netlist/netlist.js';
import { builtin } from '../../passes/builtin.js';
import { optionRows, usageOf } from '../cli/catalogue.js';

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  const named = rows.map(([name, ...rest]) => [`\`${name}\``, ...rest]);
  return [header, header.map(() => '---'), ...named].map(line).join('\n');
}

function optionTable(options: Options): string {
  return table(['Option', 'Values', 'Default', 'Meaning'], optionRows(options));
}

function passSection(pass: StepDefinition): string[] {
  const text = [`${pass.summary}.`, pass.description, ...usageOf(pass).map((line) => `${line}.`)];
  return [`## ${pass.name}`, text.filter((part) => part !== undefined).join(' '), optionTable(pass.options ?? {})];
}

export function passReference(): string {
  const flows = Object.entries(SHIPPED_FLOWS).map(([name, { description = '', params = {} }]) => [
    name,
    description,
    Object.entries(params)
      .map(([param, value]) => `\`${param}=${value}\``)
      .join(', '),
  ]);
  const dialects = [...(builtin.dialects ?? []), NETLIST].map(({ name, summary }) => [name, summary]);
  const blocks = [
    '# Passes, flows and dialects',
    'Written by `npm run generate` from the declarations. `gatefold passes NAME` prints the same.',
    table(['Flow', 'Purpose', 'Parameters'], flows),
    table(['Dialect', 'Gates'], dialects),
    'Every pass that works on a network also takes this option:',
    optionTable({ levels: LEVELS_OPTION }),
    ...stepsOf(builtin).flatMap(passSection),
  ];
  return `${blocks.join('\n\n')}\n`;
}

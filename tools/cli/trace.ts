import { planFlow } from '../../api/planning.js';
import { type Explanation, explainWitness, ROLES } from '../../api/trace.js';
import { counted } from '../../core/support/text.js';
import { formatVcd } from '../../formats/vcd.js';
import { formatWitness } from '../../formats/witness.js';
import { Files, type InputFlags, isVcd, readOptions, WITNESS_FORMATS } from './files.js';
import { print, printJson, warn } from './terminal.js';

export interface TraceFlags extends InputFlags {
  readonly output?: string;
  readonly property?: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

function describe({ property, cycle, signals }: Explanation): string[] {
  const roles = signals.map((signal) => signal.roles).join('');
  const counts = ROLES.map((role) => `${roles.split(role[0]).length - 1} ${role}`).toReversed();
  const kept = signals.reduce((sum, { subset }) => sum + subset.replaceAll('x', '').length, 0);
  const row = (label: string, wanted: string, at: number): string[] => {
    const bits = signals
      .filter(({ kind, subset }) => kind === wanted && subset[at] !== 'x')
      .map(({ name, subset, roles: own }) => (own[at] === 'e' ? `${name}=${subset[at]}` : `(${name}=${subset[at]})`));
    return bits.length === 0 ? [] : [`  ${label}: ${bits.join(' ')}`];
  };
  return [
    `${property} fails in cycle ${cycle}`,
    `${counted(roles.length, 'bit')}: ${counts.join(', ')}`,
    `${counted(kept, 'bit')} ${kept === 1 ? 'is' : 'are'} enough, as ternary simulation confirms; those in brackets are optional`,
    ...row('at reset', 'register', 0),
    ...Array.from({ length: cycle + 1 }, (_, at) => row(`cycle ${at}`, 'input', at)).flat(),
  ];
}

export async function explainTrace(input: string, file: string, flags: TraceFlags): Promise<void> {
  const { property } = flags;
  const files = new Files(flags, [input, file], [flags.output]);
  const output = flags.output === undefined ? undefined : files.output(flags.output, WITNESS_FORMATS);
  const { registry } = await planFlow({ steps: '', plugins: flags.plugin });
  const design = files.readDesign(input, await readOptions(flags, registry));
  const { name: witness, content } = files.read(file);
  const explanation = explainWitness(design, content, witness, { property, dialects: registry.dialects, warn });
  if (output !== undefined) {
    const waves = explanation.signals.map(({ name, subset }) => ({
      name,
      values: subset.padEnd(explanation.cycle + 1, 'x'),
    }));
    const text = isVcd(output.name)
      ? formatVcd([{ name: design.interface.name, waves }])
      : formatWitness(explanation.witness);
    output.write(text);
  }
  if (flags.json === true) printJson(explanation);
  else if (flags.quiet !== true) print(describe(explanation).join('\n'));
}

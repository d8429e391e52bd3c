/** What to tell someone who types a command of ABC. docs/from-abc.md has the longer table. */
import { suggestion } from '../core/support/suggest.js';

/** The pass or shipped flow that is nearest to each command. */
export const ABC_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    balance: ['b'],
    rewrite: ['rw', 'rwz', 'drw'],
    refactor: ['rf', 'rfz', 'drf'],
    resub: ['rs', 'rsz'],
    area: ['dc2', 'deepsyn'],
    'sop-balance': ['sopb'],
    fraig: ['ifraig'],
    choices: ['dch'],
    'lut-map': ['if'],
    'lut-resub': ['mfs', 'mfs2'],
    'cell-map': ['map', 'nf', 'amap'],
    'correct-timing': ['buffer', 'upsize', 'dnsize'],
    'sequential-sweep': ['scorr', 'lcorr'],
    bmc: ['bmc3'],
    ic3: ['pdr'],
  }).flatMap(([own, commands]) => commands.map((command): [string, string] => [command, own])),
);

/** `suggestion` for the name of a step. */
export function stepSuggestion(name: string, known: Iterable<string>): string {
  if (name === 'strash' || name === 'st') return `ABC's '${name}' is not needed, since lowerings are inserted`;
  const own = ABC_NAMES.get(name);
  return own === undefined ? suggestion(name, known) : `in place of ABC's '${name}' there is '${own}'`;
}

/** From a line of the shell to its statements, and from ABC's commands to steps. */
import { ABC_NAMES } from '../../api/abc-names.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { expanded, usualAliases } from '../abc/aliases.js';
import { Arguments } from '../abc/command.js';
import { LOGIC_COMMANDS } from '../abc/logic.js';
import { LUT_COMMANDS } from '../abc/luts.js';
import { type Line, linesOf } from '../abc/script.js';
import { Session } from '../abc/session.js';
import { Files } from '../cli/files.js';

export interface Statement {
  readonly text: string;
  readonly location: Location;
}

/** Statements end at a semicolon outside brackets and quotes, and a `#` that begins a word begins a comment. */
export function statementsOf(text: string, file: string, line: number): Statement[] {
  const statements: Statement[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|'[^']*'|(?<!\S)#|[;(){}]|$/g)) {
    depth += Number(token === '(' || token === '{') - Number(token === ')' || token === '}');
    if (token !== '' && token !== '#' && (token !== ';' || depth > 0)) continue;
    const own = text.slice(start, index);
    if (own.trim() !== '')
      statements.push({ text: own.trim(), location: { file, line, column: start + own.search(/\S/) + 1 } });
    if (token === '#') break;
    start = index + 1;
  }
  return statements;
}

/** Its first word and the others, where a quoted name is one word. */
export function wordsOf({ text, location }: Statement): Line {
  const [name, ...words] = Array.from(text.matchAll(/"([^"]*)"|'([^']*)'|\S+/g), ([word, a, b]) => a ?? b ?? word);
  return { name, words, location };
}

/** Notes what the commands of `gatefold-abc` would run. */
class Recorder extends Session {
  readonly texts: string[] = [];

  override add(text: string): void {
    this.texts.push(text);
  }
}

/** The commands that are steps and nothing else. */
const COMMANDS = new Map(
  [...LOGIC_COMMANDS, ...LUT_COMMANDS]
    .filter(({ hasOperands }) => hasOperands !== true)
    .flatMap((command) => command.names.split(' ').map((name) => [name, command] as const)),
);
const ALIASES = usualAliases();

/** The names of ABC that the shell knows. */
export const ABC_WORDS: readonly string[] = [...COMMANDS.keys(), ...ALIASES.keys(), ...ABC_NAMES.keys()];

/** With ABC's short names of commands spelled out, such as `r` and `ps`. */
export function unabbreviated(line: Line): Line {
  const name = ALIASES.get(line.name);
  return name === undefined || name.includes(' ') ? line : { ...line, name };
}

/** The steps for one of ABC's commands or aliases. `isOwn` tells the names of Gatefold's passes and flows, which win where there is no option. */
export async function stepsFor(line: Line, isOwn: (name: string) => boolean): Promise<string[]> {
  const { name, words, location } = line;
  const [alias, command, own] = [ALIASES.get(name), COMMANDS.get(name), ABC_NAMES.get(name.replace(/^&/, ''))];
  if (isOwn(name) && words.length === 0) return [name];
  if (alias !== undefined) {
    const steps: string[] = [];
    for (const each of expanded(alias, line)) steps.push(...(await stepsFor(each, isOwn)));
    return steps;
  }
  if (name === 'fraig_store') return [];
  if (name === 'fraig_restore') return ['choices'];
  if (command === undefined) {
    if (words.length === 0) return [own ?? name];
    throw new InputError(`give options as in '${own ?? name}{name=value}'; 'help ${own ?? name}' lists them`, location);
  }
  const [recorder, args] = [new Recorder(new Files()), new Arguments(line, command)];
  for (const message of args.warnings) recorder.warnOnce(message, location);
  await command.run(recorder, args);
  return recorder.texts;
}

/** Whether a statement has the form of one of ABC's commands: a name, and perhaps options that begin with a dash. */
export function abcLineOf({ text, location }: Statement): Line | undefined {
  if (!/^&?[\w-]+(\s+-[^{(]*)?$/.test(text)) return undefined;
  return { ...linesOf(text, location.file)[0], location };
}

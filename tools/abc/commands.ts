/** From the lines of a script to what they do. A whole script is checked before any of it runs. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { plain, print, printRaw } from '../cli/terminal.js';
import { type Aliases, expanded, usualAliases } from './aliases.js';
import { CELL_COMMANDS } from './cells.js';
import { CIRCUIT_COMMANDS } from './circuits.js';
import { Arguments, type Command, noWork } from './command.js';
import { LOGIC_COMMANDS } from './logic.js';
import { LUT_COMMANDS } from './luts.js';
import { REGISTER_COMMANDS } from './registers.js';
import { REPORT_COMMANDS } from './reports.js';
import { type Line, readLines } from './script.js';
import type { Session } from './session.js';

export interface Action extends Pick<Command, 'continuesRecipe'> {
  readonly location: Location;
  /** Whether the program ends here. */
  readonly quits?: boolean;
  readonly run?: (session: Session) => void | Promise<void>;
}

const MAX_NESTING = 16;

/** Of two commands with one name, the later counts. */
export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  [CIRCUIT_COMMANDS, REPORT_COMMANDS, LOGIC_COMMANDS, REGISTER_COMMANDS, CELL_COMMANDS, LUT_COMMANDS]
    .flat()
    .flatMap((command) => command.names.split(' ').map((name) => [name, command] as const)),
);

interface Scope {
  readonly aliases: Aliases;
  /** The aliases that are being expanded. Inside itself, the name of an alias means the command. */
  readonly open: readonly string[];
  readonly depth: number;
}

type Runner = Omit<Command, 'names'>;

function actionOf(line: Line, command: Runner): Action {
  const { location } = line;
  const args = new Arguments(line, command);
  const run = (session: Session): void | Promise<void> => {
    for (const message of args.warnings) session.warnOnce(message, location);
    return command.run(session, args);
  };
  return { location, continuesRecipe: command.continuesRecipe, run };
}

function runsFlow(flow: string): Runner {
  return { run: (session) => session.runFlow(flow) };
}

const SOURCE: Runner = { applied: 's', needless: 'px', hasOperands: true, continuesRecipe: true, run: noWork };

function sourced(line: Line, scope: Scope): Action[] {
  const args = new Arguments(line, SOURCE);
  const [file, isMissing] = [args.file(), !existsSync(args.file())];
  // Yosys turns the argument of -script into a path, even if it is the name of a shipped flow.
  const isShipped = isMissing && Object.hasOwn(SHIPPED_FLOWS, basename(file));
  if (isShipped || /\.ya?ml$/i.test(file))
    return [actionOf(line, { ...SOURCE, ...runsFlow(isShipped ? basename(file) : file) })];
  if (scope.depth === MAX_NESTING) throw new InputError(`scripts may nest at most ${MAX_NESTING} deep`, line.location);
  const lines = isMissing && args.has('s') ? [] : readLines(file, line.location);
  return [
    actionOf(line, SOURCE),
    ...lines.flatMap((each) => actionsOfLine(each, { ...scope, depth: scope.depth + 1 })),
  ];
}

function echo(words: readonly string[]): void {
  if (words[0] === '-n') printRaw(plain(words.slice(1).join(' ')));
  else print(words.join(' '));
}

function actionsOfLine(line: Line, scope: Scope): Action[] {
  const { name, words, location } = line;
  const { aliases, open } = scope;
  const alias = open.includes(name) ? undefined : aliases.get(name);
  if (alias !== undefined)
    return expanded(alias, line).flatMap((each) => actionsOfLine(each, { ...scope, open: [...open, name] }));
  if (name === 'echo') return [{ location, continuesRecipe: true, run: () => echo(words) }];
  if (name === 'quit') return [{ location, quits: true }];
  if (name === 'source') return sourced(line, scope);
  if (name === 'alias') {
    if (words.length < 2) throw new InputError("'alias' needs a name and its commands", location);
    aliases.set(words[0], words.slice(1).join(' '));
    return [];
  }
  const command = Object.hasOwn(SHIPPED_FLOWS, name) ? runsFlow(name) : COMMANDS.get(name);
  if (command !== undefined) return [actionOf(line, command)];
  const names = [...COMMANDS.keys(), 'source', ...aliases.keys(), ...Object.keys(SHIPPED_FLOWS)];
  throw new InputError(`unknown command '${name}'; ${suggestion(name, names)}`, location);
}

/** The lines add their aliases to `aliases`. */
export function actionsOf(lines: readonly Line[], aliases = usualAliases()): Action[] {
  return lines.flatMap((line) => actionsOfLine(line, { aliases, open: [], depth: 0 }));
}

/** What each of ABC's commands means here. A whole script is checked before any of it runs. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { print } from '../cli/terminal.js';
import { STEPS } from './recipes.js';
import { Arguments, type Line, readLines } from './script.js';
import type { Session } from './session.js';

export interface Action {
  readonly location: Location;
  readonly run: (session: Session) => void | Promise<void>;
}

type Command = (session: Session, args: Arguments) => void | Promise<void>;

const MAX_NESTING = 16;

function sweepOptions(args: Arguments): string {
  return `keep-depth=${!args.has('l')},zero-gain=${args.has('z')}`;
}

function adds(steps: string): Command {
  return (session) => session.add(steps);
}

function cellMap(isForArea: (args: Arguments) => boolean): Command {
  return (session, args) => {
    session.require(args.number('D'));
    session.add(isForArea(args) ? 'cell-map{objective=area}' : STEPS.map);
  };
}

function corrects(step: string): Command {
  return (session, args) => {
    session.require(args.number('D'));
    session.add(step);
  };
}

const nothing: Command = () => {};

/** Each row has the names of commands that mean the same. */
const ROWS: readonly (readonly [string, Command])[] = [
  ['read read_blif read_aiger read_verilog', (session, args) => session.read(args.file())],
  [
    'read_lib read_library read_genlib',
    (session, args) => session.readLibrary(args.file(), args.all('X'), args.has('m')),
  ],
  ['read_lut', (session, args) => session.readLuts(args.file())],
  ['read_constr', (session, args) => session.readConstraints(args.file())],
  ['write write_blif write_aiger write_verilog', (session, args) => session.write(args.file())],
  ['print_stats stime &ps', (session) => session.report()],
  // These commands need no work: Gatefold has one network, always in topological order.
  // It does not retime, which is correct but may be larger.
  ['&get &put topo scorr &scorr dretime retime', nothing],
  ['strash &st', adds(STEPS.strash)],
  ['fraig ifraig &fraig', adds(STEPS.fraig)],
  ['dc2 &dc2', adds(STEPS.dc2)],
  ['balance', (session, args) => session.add(`balance{keep-depth=${!args.has('l')}}`)],
  ['rewrite', (session, args) => session.add(`rewrite{${sweepOptions(args)}}`)],
  ['refactor', (session, args) => session.add(`refactor{${sweepOptions(args)}}`)],
  [
    'resub',
    (session, args) =>
      session.add(`resub{${sweepOptions(args)},cut-size=${args.number('K') ?? 8},new-gates=${args.number('N') ?? 1}}`),
  ],
  ['dch &dch', adds(STEPS.dch)],
  ['if &if', (session, args) => session.mapLuts(args.number('K'), args.has('a'))],
  ['mfs mfs2 lutpack', adds('lut-resub')],
  ['map &nf', cellMap((args) => args.has('a'))],
  ['amap', cellMap(() => true)],
  ['buffer', corrects(STEPS.buffer)],
  ['upsize', corrects(STEPS.upsize)],
  ['dnsize', corrects(STEPS.dnsize)],
  ['dress', adds('recover-names')],
];

const COMMANDS = new Map(ROWS.flatMap(([names, command]) => names.split(' ').map((name) => [name, command] as const)));

function actionsOfLine(line: Line, depth: number): Action[] {
  const { name, words, location } = line;
  const args = new Arguments(line);
  const action = (run: Action['run']): Action[] => [{ location, run }];
  if (name === 'echo') return action(() => print(words.join(' ')));
  if (Object.hasOwn(SHIPPED_FLOWS, name)) return action((session) => session.runFlow(name));
  if (name === 'source') {
    // Yosys turns the argument of -script into a path.
    const file = args.file();
    if (/\.ya?ml$/i.test(file)) return action((session) => session.runFlow(file));
    if (Object.hasOwn(SHIPPED_FLOWS, basename(file)) && !existsSync(file))
      return action((session) => session.runFlow(basename(file)));
    if (depth === MAX_NESTING) throw new InputError(`scripts may nest at most ${MAX_NESTING} deep`, location);
    return actionsOf(readLines(file, location), depth + 1);
  }
  const command = COMMANDS.get(name);
  if (command !== undefined) return action((session) => command(session, args));
  throw new InputError(
    `unknown command '${name}'; ${suggestion(name, [...COMMANDS.keys(), 'source', ...Object.keys(SHIPPED_FLOWS)])}`,
    location,
  );
}

export function actionsOf(lines: readonly Line[], depth = 0): Action[] {
  return lines.flatMap((line) => actionsOfLine(line, depth));
}

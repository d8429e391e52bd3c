/** The commands that optimise logic before it is mapped. */
import { InputError } from '../../core/support/errors.js';
import { adds, type Arguments, type Command, noWork, notCarriedOut } from './command.js';
import { STRASH } from './recipes.js';
import type { Session } from './session.js';

const MAX_RESUB_CUT = 12;
const MAX_REFACTOR_CUT = 15;

/** `-l` toggles whether the depth is kept. The commands differ in what holds without it. */
function sweepOptions(args: Arguments, keepsDepth: boolean): string {
  return `keep-depth=${keepsDepth !== args.has('l')},zero-gain=${args.has('z')}`;
}

function cutSize(session: Session, args: Arguments, letter: string, usual: number, most: number): string {
  const size = args.number(letter) ?? usual;
  if (size > most)
    session.warnOnce(
      notCarriedOut(`${args.name} -${letter} ${size}`, `cuts have at most ${most} leaves`),
      args.location,
    );
  return `cut-size=${Math.min(size, most)}`;
}

/** The file of the circuit that `fraig_store` last saw. */
const stored = new WeakMap<Session, string | undefined>();

/** `choices` makes snapshots of its own, so those of the script need not be kept. They have to be of the present circuit. */
function restore(session: Session): void {
  if (!stored.has(session)) throw new InputError("'fraig_restore' needs a 'fraig_store' before it");
  if (stored.get(session) !== session.source)
    throw new InputError("'fraig_restore' cannot bring back a circuit from before the last 'read'");
  stored.delete(session);
  session.add('choices');
}

export const LOGIC_COMMANDS: readonly Command[] = [
  // Gatefold has one network. It is always in topological order, and has no dangling gates.
  { names: '&get', needless: 'cmnrs', continuesRecipe: true, run: noWork },
  { names: '&put', needless: 's', omitted: 'eio', continuesRecipe: true, run: noWork },
  { names: 'topo', continuesRecipe: true, run: noWork },
  { names: 'sweep', needless: 's', continuesRecipe: true, run: noWork },
  { names: 'strash', needless: 'acr', omitted: 'i', run: adds(STRASH) },
  { names: '&st', needless: 'L:acmrus', omitted: 'M:bi', run: adds(STRASH) },
  { names: 'fraig', needless: 'R:D:C:rscpta', omitted: 'e', run: adds('fraig') },
  { names: 'ifraig', needless: 'P:C:L:sp', run: adds('fraig') },
  { names: '&fraig', needless: 'J:W:R:I:L:D:C:N:P:M:rckngxyopwq', omitted: 'F:mds', run: adds('fraig') },
  { names: 'fx', needless: 'S:D:N:W:M:P:sdzcnxw', run: adds('extract') },
  {
    names: 'balance',
    applied: 'l',
    needless: 'x',
    omitted: 'ds',
    run: (session, args) => session.add(`balance{keep-depth=${!args.has('l')}}`),
  },
  { names: '&b', needless: 'N:asw', omitted: 'd', run: adds('balance') },
  {
    names: 'rewrite',
    applied: 'lz',
    needless: 'w',
    run: (session, args) => session.add(`rewrite{${sweepOptions(args, true)}}`),
  },
  {
    names: 'drw',
    applied: 'lz',
    needless: 'C:N:frw',
    omitted: 'M:',
    run: (session, args) => session.add(`rewrite{${sweepOptions(args, false)}}`),
  },
  {
    names: 'refactor',
    applied: 'N:lz',
    omitted: 'M:',
    run: (session, args) =>
      session.add(`refactor{${sweepOptions(args, true)},${cutSize(session, args, 'N', 10, MAX_REFACTOR_CUT)}}`),
  },
  {
    names: 'drf',
    applied: 'K:lz',
    needless: 'M:C:ew',
    run: (session, args) =>
      session.add(`refactor{${sweepOptions(args, false)},${cutSize(session, args, 'K', 12, MAX_REFACTOR_CUT)}}`),
  },
  {
    names: 'resub',
    applied: 'K:N:lz',
    needless: 'w',
    omitted: 'M:F:P:D:V:',
    run: (session, args) =>
      session.add(
        `resub{${sweepOptions(args, true)},${cutSize(session, args, 'K', 8, MAX_RESUB_CUT)},new-gates=${args.number('N') ?? 1}}`,
      ),
  },
  // These steps never add a level, which is right with and without `-l`.
  { names: 'dc2', needless: 'blf', omitted: 'p', run: adds('resyn2; resub') },
  { names: '&dc2 &syn3 &syn4', needless: 'lw', run: adds('resyn2; resub') },
  { names: '&syn2', needless: 'R:akmdw', run: adds('resyn2') },
  { names: '&sopb', needless: 'L:W:C:R:', run: adds('sop-balance') },
  { names: 'dch', needless: 'W:C:S:stgcfrx', omitted: 'p', run: adds('choices') },
  { names: '&dch', needless: 'W:C:S:stfrgcxy', omitted: 'pemn', run: adds('choices') },
  { names: '&synch2', needless: 'W:C:S:K:R:fr', run: adds('choices') },
  { names: 'fraig_store', run: (session) => void stored.set(session, session.source) },
  { names: 'fraig_restore', needless: 'R:D:C:', run: restore },
];

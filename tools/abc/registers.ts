/** The commands that work on registers. A circuit without any is left as it is, as in ABC. */
import { summarize } from '../../core/ir/summary.js';
import { type Arguments, type Command, notCarriedOut } from './command.js';
import type { Session } from './session.js';

function hasRegisters(session: Session): boolean {
  return summarize(session.current()).registers > 0;
}

/** The sweep works on an AIG, so a circuit that was mapped is mapped again. */
function sweep(session: Session, depth = 1): void {
  if (!hasRegisters(session)) return;
  const { mapping } = session;
  session.add(`sequential-sweep{depth=${depth}}`, 'registers');
  if (mapping !== undefined) session.add(mapping.text, mapping.job);
}

const sweepToDepth: Command['run'] = (session, args) => sweep(session, args.number('F'));

/** After a mapping for area, `-D` is the delay that the logic has to meet. Only so does LibreLane give its clock period. */
function retime(session: Session, args: Arguments): void {
  if (session.mapping?.job === 'area-mapping') session.cells.require({ clockPeriod: args.number('D') });
  if (hasRegisters(session)) session.warnOnce(notCarriedOut(args.name, 'registers stay where they are'), args.location);
}

export const REGISTER_COMMANDS: readonly Command[] = [
  {
    names: 'scorr',
    applied: 'F:',
    needless: 'P:Q:C:L:S:V:M:X:R:B:pdsqw',
    omitted: 'N:I:cmlkoef',
    run: sweepToDepth,
  },
  { names: '&scorr', applied: 'F:', needless: 'C:X:P:S:Z:prcqow', omitted: 'G:ke', run: sweepToDepth },
  { names: 'scleanup', needless: 'F:S:mw', omitted: 'cen', run: (session) => sweep(session) },
  // The warning for the command covers its options.
  { names: 'retime', applied: 'D:', needless: 'M:fbso', continuesRecipe: true, run: retime },
  { names: 'dretime', needless: 'N:S:mfbia', continuesRecipe: true, run: retime },
  { names: '&retime', needless: 'N:', continuesRecipe: true, run: retime },
];

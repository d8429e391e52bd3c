/** The commands of Yosys's `abc9` and `abc_new`, which work on extended AIGER. */
import { availableParallelism } from 'node:os';
import { proveThroughBoxes } from '../../api/box-proof.js';
import { proveSame } from '../../api/equiv.js';
import { lutFiguresOf } from '../../api/lut-timing.js';
import type { Design } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { hasTimes, readBoxLibrary } from '../../formats/aiger/libraries.js';
import { print } from '../cli/terminal.js';
import { adds, type Arguments, type Command, notCarriedOut } from './command.js';
import { STRASH } from './recipes.js';
import type { Session } from './session.js';

/** The seconds after which `&verify` gives up, unless `-T` says otherwise. */
const PROOF_SECONDS = 60;

/** Registers stay where they are, so `-s` needs no other proof. */
async function verify(session: Session, args: Arguments): Promise<void> {
  const after = await session.flush();
  const before = session.original as Design;
  // A netlist is lowered in another order than a flow leaves it in.
  if (before instanceof Netlist || before.interface.registers.length !== after.interface.registers.length) {
    session.warnOnce(notCarriedOut(args.name, "compare the files with 'gatefold equiv'"), args.location);
    return;
  }
  const limits = { timeout: args.number('T') || PROOF_SECONDS, threads: availableParallelism() };
  const { wrongOutput, complete } = await (hasTimes(before) && hasTimes(after)
    ? proveThroughBoxes(before, after, limits)
    : proveSame(before.network, after.network, before.interface.dontCares, limits));
  if (wrongOutput !== undefined) throw new Error(`the result differs from the input at output ${wrongOutput}`);
  if (complete) print('Networks are equivalent.');
  else session.warnOnce(`'${args.name}' found no difference, but no proof in ${limits.timeout} s`, args.location);
}

/** The best mapping that `&save` has seen: the fastest, and of those the smallest. */
const saved = new WeakMap<Session, { design: Design; mapping: Session['mapping']; delay: number; area: number }>();

async function save(session: Session): Promise<void> {
  const design = await session.flush();
  const figures = session.timing ?? lutFiguresOf(design, session.luts.library(true));
  if (figures === undefined) throw new InputError("'&save' needs a mapped circuit");
  const { delay, area } = figures;
  const best = saved.get(session);
  if (best === undefined || delay < best.delay || (delay === best.delay && area < best.area))
    saved.set(session, { design, mapping: session.mapping, delay, area });
}

function load(session: Session): void {
  const best = saved.get(session);
  if (best === undefined) throw new InputError("'&load' needs a '&save' before it");
  session.restore(best.design, best.mapping);
}

export const EXTENDED_COMMANDS: readonly Command[] = [
  { names: 'read_box', hasOperands: true, run: (session, args) => void (session.boxes = readBoxLibrary(args.file())) },
  {
    names: '&read &r',
    needless: 'cs',
    hasOperands: true,
    run(session, args) {
      saved.delete(session);
      return session.read(args.file());
    },
  },
  {
    names: '&write &w',
    needless: 'n',
    omitted: 'upicabmls',
    hasOperands: true,
    continuesRecipe: true,
    run: (session, args) => session.writeSoon(args.file()),
  },
  { names: '&sweep', needless: 'W:C:S:tfrw', omitted: 'ce', run: adds('fraig{window=400,conflicts=30}; remove-boxes') },
  { names: '&unmap', run: adds(STRASH) },
  { names: '&dsdb &blut', needless: 'L:W:K:C:R:mraw', run: adds('sop-balance') },
  { names: '&save', run: save },
  { names: '&load', run: load },
  { names: '&verify', applied: 'T:s', needless: 'C:', omitted: 'yd', run: verify },
];

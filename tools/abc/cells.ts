/** The commands that read a cell library, map to it and correct the timing. */
import { Netlist } from '../../dialects/netlist/netlist.js';
import { type Arguments, type Command, notCarriedOut } from './command.js';
import { readConstraintFile } from './constraint-file.js';
import { readLibraryCache, writeLibraryCache } from './library-cache.js';
import type { Session } from './session.js';

/** From this many percent on, `&nf -R` relaxes the delay so far that only the area counts. */
const AREA_RELAXATION = 100;

/**
 * Whether the circuit is logic that Yosys has cut out of a design, and loads count. Each output then has the load of the constraint
 * file, although it may drive any number of flip-flops.
 */
function hasHiddenLoads(session: Session): boolean {
  const design = session.current();
  if (session.cells.load === undefined || !(design instanceof Netlist)) return false;
  return design.top.outputs.view().every((net) => /^ys__n\d+$/.test(design.top.nameOf(net) ?? ''));
}

function map(session: Session, args: Arguments, forArea: boolean): void {
  session.cells.require({ clockPeriod: args.number('D') });
  if (session.isTimed && session.current().interface.boxes.some(({ model }) => model?.delays !== undefined))
    session.warnOnce('the delays of the box library are not used for cells', args.location);
  const last = hasHiddenLoads(session) ? '; buffer-outputs' : '';
  if (forArea) session.add(`asic-area${last}`, 'area-mapping');
  else session.add(`asic${last}`, 'delay-mapping');
}

function mapRelaxed(session: Session, args: Arguments): void {
  const percent = args.number('R') ?? 0;
  if (percent > 0 && percent < AREA_RELAXATION)
    session.warnOnce(notCarriedOut(`&nf -R ${percent}`, 'give the delay with -D'), args.location);
  map(session, args, args.has('a') || percent >= AREA_RELAXATION);
}

function corrects(options: string): Command['run'] {
  return (session, args) => {
    session.cells.require({ clockPeriod: args.number('D') });
    session.add(`correct-timing{${options},wide-rewiring=false}`, 'correction');
  };
}

function buffer(session: Session, args: Arguments): void {
  const limits = { maxFanout: args.number('N'), maxTransition: args.number('S') };
  session.cells.require(limits);
  session.add('correct-timing{driver=quick,wide-rewiring=false}', 'correction');
  if (limits.maxFanout || limits.maxTransition)
    session.add('correct-timing{driver=limits,wide-rewiring=false}', 'correction');
}

export const CELL_COMMANDS: readonly Command[] = [
  {
    names: 'read_lib',
    applied: 'X:m',
    needless: 'S:G:wa',
    omitted: 'M:dnups',
    hasOperands: true,
    run: (session, args) => session.cells.addLibrary([args.file()], args.all('X'), args.has('m')),
  },
  {
    names: 'read_library read_genlib',
    applied: 'X:m',
    omitted: 'W:E:K:n',
    hasOperands: true,
    run: (session, args) => session.cells.addLibrary([args.file()], args.all('X'), args.has('m')),
  },
  { names: 'write_scl', hasOperands: true, run: (session, args) => writeLibraryCache(session, args.file()) },
  {
    names: 'read_scl',
    omitted: 'd',
    hasOperands: true,
    run: (session, args) => readLibraryCache(session, args.file()),
  },
  {
    names: 'read_constr',
    omitted: 'n',
    hasOperands: true,
    run: (session, args) => readConstraintFile(session, args.file()),
  },
  {
    names: 'map',
    applied: 'D:a',
    needless: 'A:B:F:S:G:M:rsf',
    omitted: 'puo',
    run: (session, args) => map(session, args, args.has('a')),
  },
  { names: '&nf', applied: 'D:R:a', needless: 'C:F:A:L:E:Q:kpqfw', omitted: 'K:M:Z:', run: mapRelaxed },
  { names: 'amap', needless: 'F:A:C:E:Q:mxs', omitted: 'i', run: (session, args) => map(session, args, true) },
  // With or without `-c`, wires follow the library's default wire load.
  { names: 'buffer', applied: 'N:S:', needless: 'G:bpcw', omitted: 's', continuesRecipe: true, run: buffer },
  {
    names: 'upsize',
    applied: 'D:',
    needless: 'I:J:W:R:N:G:X:B:csw',
    omitted: 'T:d',
    continuesRecipe: true,
    run: corrects('driver=critical,rounds=4'),
  },
  {
    names: 'dnsize',
    applied: 'D:',
    needless: 'I:J:N:G:X:csw',
    omitted: 'T:d',
    continuesRecipe: true,
    run: corrects('driver=non-critical,rounds=4'),
  },
  {
    names: 'mfs3',
    needless: 'I:O:V:F:K:L:H:R:M:C:N:P:W:D:E:armzespdlw',
    continuesRecipe: true,
    run: corrects('driver=non-critical'),
  },
];

/** The commands that change which paths are timed, and against what. */
import { cellPlace, Corner, type Exception, type PathPoints } from '../../dialects/library/timing-rules.js';
import { quoted } from '../source.js';
import type { Handler, Handlers } from '../tcl/interpreter.js';
import { type Arguments, numberIn } from './arguments.js';
import { type CellObject, isDriver, type SdcObject, type Terminal } from './objects.js';
import type { Session } from './session.js';

const PATH_OPTIONS = `-rise -fall -reset_path ${['from', 'through', 'to'].map((end) => `-${end}= -rise_${end}= -fall_${end}=`).join(' ')}`;

/** Whether paths can only pass it. */
function isInner(object: SdcObject): boolean {
  const cell = object.kind === 'cell' ? (object as CellObject) : (object as Terminal).cell;
  return object.kind === 'net' || cell?.sort === 'gate' || cell?.sort === 'module';
}

/** The points that one option names. A module stands for the registers and boxes in it. */
function pointsOf(session: Session, argument: Arguments['options'][number]): { ends: PathPoints; inner: PathPoints } {
  const { finder, design } = session;
  const isThrough = argument.option.endsWith('through');
  const edge = argument.option.startsWith('-rise') ? 0 : argument.option.startsWith('-fall') ? 1 : undefined;
  const objects = finder
    .resolve(argument, isThrough ? ['port', 'pin', 'cell', 'net'] : ['clock', 'port', 'pin', 'cell', 'net'])
    .flatMap((object) =>
      isThrough || (object as CellObject).sort !== 'module'
        ? object
        : design.cells.filter((cell) => cell.fullName.startsWith(`${object.fullName}/`) && !isInner(cell)),
    );
  const placesOf = (wanted: (object: SdcObject) => boolean): Set<string> =>
    new Set(
      objects
        .filter((object) => object.kind !== 'clock' && wanted(object))
        .flatMap((object) => design.placesOf(object)),
    );
  const clocks = new Set(objects.flatMap(({ kind, name }) => (kind === 'clock' ? name : [])));
  return {
    ends: { places: placesOf((object) => !isThrough && !isInner(object)), clocks, edge },
    inner: {
      places: placesOf((object) => object.kind !== 'net' && (isThrough || isInner(object))),
      nets: placesOf(({ kind }) => kind === 'net'),
      clocks: new Set(),
      edge,
    },
  };
}

const isEmpty = ({ places, nets, clocks }: PathPoints): boolean => places.size + (nets?.size ?? 0) + clocks.size === 0;

/** A pin at which no path begins or ends counts as one that paths go through. That makes up to four exceptions of one. */
function addException(
  session: Session,
  args: Arguments,
  own: Pick<Exception, 'kind' | 'value'> & Partial<Exception>,
): void {
  const given = (end: string): ReturnType<typeof pointsOf>[] =>
    args.options.filter(({ option }) => option.endsWith(end)).map((argument) => pointsOf(session, argument));
  const [from, throughs, to] = [given('from').at(-1), given('through').map(({ inner }) => inner), given('to').at(-1)];
  if ([from, to].some((end) => end !== undefined && !isEmpty(end.inner)))
    session.warn(
      `${quoted(args.name)} names a pin at which no path begins or ends, which is taken as '-through'`,
      args.location,
    );
  const forms = (end: typeof from): { end?: PathPoints; through: PathPoints[] }[] =>
    end === undefined ? [{ through: [] }] : [{ end: end.ends, through: [] }, { through: [end.inner] }];
  const exceptions = forms(from)
    .flatMap((start) =>
      forms(to).map((finish): Exception => {
        const path = { from: start.end, throughs: [...start.through, ...throughs, ...finish.through], to: finish.end };
        return { ...own, ...path, edge: args.edge(), resets: args.has('-reset_path') };
      }),
    )
    .filter(
      (each) => ![each.from, ...each.throughs, each.to].some((points) => points !== undefined && isEmpty(points)),
    );
  session.timing.exceptions.push(...exceptions);
  session.note('exception', args, exceptions.length);
}

function disableTiming(session: Session, args: Arguments): void {
  const { timing, finder, design } = session;
  const named = finder.resolve(args.rest(0, 'objects'), ['port', 'pin', 'cell', 'lib_cell', 'lib_pin']);
  const objects = named.flatMap((object): readonly SdcObject[] => {
    if (!object.kind.startsWith('lib_')) return [object];
    const cells = design.cells.filter(({ typeName }) => typeName === object.fullName.replace(/\/.*/, ''));
    return object.kind === 'lib_cell'
      ? cells
      : cells.flatMap(({ pins }) => pins.filter(({ name }) => name === object.name));
  });
  for (const object of objects) {
    const cell = object.kind === 'cell' ? (object as CellObject) : undefined;
    const [from, to] = ['-from', '-to'].map((option) => {
      const name = args.get(option)?.text;
      if (name === undefined || cell === undefined) return undefined;
      return (
        cell.pins.find((pin) => pin.name === name) ?? args.fail(`${quoted(cell.typeName)} has no pin ${quoted(name)}`)
      );
    });
    if (cell === undefined || cell.sort === 'module') {
      for (const place of design.placesOf(object)) timing.disabled.add(place);
    } else if (cell.sort !== 'gate') {
      const place = cellPlace(cell.flatName);
      timing.disabledArcs.set(place, [...(timing.disabledArcs.get(place) ?? []), { from: from?.place, to: to?.place }]);
    } else if (from !== undefined && to !== undefined && cell.pins.filter(isDriver).length > 1) {
      session.leaveOut(
        args,
        `${quoted(cell.fullName)} has several outputs, and a gate's arcs can only be disabled by pin`,
      );
    } else {
      for (const place of design.placesOf(from ?? to ?? cell)) timing.disabled.add(place);
    }
  }
  session.note('exception', args, objects.length);
}

export function exceptionCommands(session: Session): Handlers {
  const cornerOf = (args: Arguments): Corner | undefined => args.edge('-setup', '-hold');
  const delay = (corner: Corner): Handler =>
    session.command(`${PATH_OPTIONS} -ignore_clock_latency -datapath_only !-probe`, (args) => {
      const ignoresLatency = args.has('-ignore_clock_latency') || args.has('-datapath_only');
      addException(session, args, {
        kind: 'delay',
        corner,
        value: session.time(args.operand(0, 'a delay')),
        ignoresLatency,
      });
    });
  return {
    set_false_path: session.command(`${PATH_OPTIONS} -setup -hold`, (args) => {
      if (!args.options.some(({ option }) => /(from|through|to)$/.test(option)))
        args.fail("a false path needs '-from', '-through' or '-to'");
      addException(session, args, { kind: 'false', corner: cornerOf(args), value: 0 });
    }),
    set_multicycle_path: session.command(`${PATH_OPTIONS} -setup -hold -start -end`, (args) => {
      const [corner, value] = [cornerOf(args), numberIn(args.operand(0, 'a number of cycles'), 'a whole number')];
      const countsAtStart = args.has('-start') || (corner === Corner.Early && !args.has('-end'));
      addException(session, args, { kind: 'multicycle', corner, value, countsAtStart });
    }),
    set_max_delay: delay(Corner.Late),
    set_min_delay: delay(Corner.Early),
    set_disable_timing: session.command('-from= -to=', (args) => disableTiming(session, args)),
    set_case_analysis: session.command('', (args) => {
      const { text } = args.operand(0, 'a value');
      if (/^(ris|fall)(e|ing)?$/.test(text)) return session.leaveOut(args, 'only 0 and 1 are supported');
      if (!/^(0|1|zero|one)$/.test(text)) args.fail(`expected 0 or 1, found ${quoted(text)}`);
      const places = session.placesIn(args.rest(1, 'ports or pins'));
      for (const place of places) session.timing.constants.set(place, text === '1' || text === 'one' ? 1 : 0);
      return void session.note('case-analysis', args, places.length);
    }),
  };
}

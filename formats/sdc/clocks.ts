/** The commands that define clocks and their relations. */
import { type Clock, Corner, type Generation } from '../../dialects/library/timing-rules.js';
import { quoted } from '../source.js';
import type { Handlers } from '../tcl/interpreter.js';
import { type Arguments, EDGE_AND_CORNER, numberIn, numbersIn } from './arguments.js';
import type { Session } from './session.js';

/** A clock replaces one of the same name, and without `-add` takes its sources from any other. */
function define(session: Session, args: Arguments, shape: Pick<Clock, 'period' | 'edges' | 'generation'>): void {
  const { timing, finder, design } = session;
  const objects = args.operands.length === 0 ? [] : finder.resolve(args.rest(0, 'sources'), ['port', 'pin', 'net']);
  const sources = objects.flatMap((object) => design.placesOf(object));
  const given = args.get('-name')?.text;
  const name = finder.objectOf(given ?? '')?.name ?? given ?? objects.at(0)?.fullName ?? 'clock';
  timing.clocks = timing.clocks.filter((other) => {
    if (other.name === name) return false;
    if (args.has('-add') || other.sources.length === 0) return true;
    other.sources = other.sources.filter((place) => !sources.includes(place));
    return other.sources.length > 0;
  });
  const corners = { sourceLatency: [], networkLatency: [], transition: [], uncertainty: [] };
  timing.clocks.push({ name, ...shape, sources, ...corners, location: args.location });
}

function createClock(session: Session, args: Arguments): void {
  const period = session.time(args.get('-period') ?? args.fail("a clock needs '-period'"), 'a number above 0');
  const waveform = args.get('-waveform');
  const [rise = 0, fall = period / 2, ...more] =
    waveform === undefined ? [] : numbersIn(waveform).map((time) => time * session.units.time);
  if (more.length > 0) session.warn('only the first two edges of a waveform count', args.location);
  if (fall <= rise) args.fail('the edges of a waveform must come in rising order');
  define(session, args, { period, edges: [rise, fall] });
}

function generateClock(session: Session, args: Arguments): void {
  const numberOf = (option: string, range: Parameters<typeof numberIn>[1]): number | undefined => {
    const argument = args.get(option);
    return argument && numberIn(argument, range);
  };
  const [edges, shifts, master] = ['-edges', '-edge_shift', '-master_clock'].map((option) => args.get(option));
  const source = session.placesIn(args.get('-source') ?? args.fail("a generated clock needs '-source'")).at(0);
  const generation: Generation = {
    source: source ?? '',
    master: master && session.clocksIn(master).at(0)?.name,
    divideBy: numberOf('-divide_by', 'a whole number above 0'),
    multiplyBy: numberOf('-multiply_by', 'a whole number above 0'),
    dutyCycle: numberOf('-duty_cycle', 'a number above 0'),
    edges: edges && numbersIn(edges, 'a whole number above 0'),
    shifts: shifts === undefined ? [] : numbersIn(shifts).map((time) => time * session.units.time),
    inverts: args.has('-invert'),
  };
  const list = generation.edges;
  if (list !== undefined && (list.length !== 3 || list[2] <= list[0]))
    args.fail("'-edges' needs three edges in rising order");
  args.operand(0, 'the pins of the clock');
  define(session, args, { period: NaN, edges: [NaN, NaN], generation });
}

function setLatency(session: Session, args: Arguments): void {
  const { timing, finder, design } = session;
  const value = session.time(args.operand(0, 'a value'));
  const objects = finder.resolve(args.rest(1, 'clocks or pins'), ['clock', 'port', 'pin']);
  const corners = args.has('-early') || args.has('-late') ? args.corners('-late', '-early') : args.corners();
  const only = args.get('-clock');
  const names = only && session.clocksIn(only).map(({ name }) => name);
  for (const object of objects) {
    const places = object.kind === 'clock' ? [] : design.placesOf(object);
    const isMeant = ({ name, sources }: Clock): boolean =>
      object.kind === 'clock'
        ? name === object.name
        : names?.includes(name) !== false && sources.some((place) => places.includes(place));
    if (args.has('-source') || object.kind === 'clock') {
      const clocks = timing.clocks.filter(isMeant);
      if (clocks.length === 0) session.leaveOut(args, `no clock is defined at ${quoted(object.fullName)}`);
      for (const clock of clocks)
        args.assign(args.has('-source') ? clock.sourceLatency : clock.networkLatency, () => value, corners);
      continue;
    }
    for (const place of places) {
      const added = (names ?? [undefined]).map((clock) => ({ clock, values: args.assign([], () => value, corners) }));
      timing.latencies.set(place, [...(timing.latencies.get(place) ?? []), ...added]);
    }
  }
  session.note('clock', args, objects.length);
}

function setUncertainty(session: Session, args: Arguments): void {
  const value = session.time(args.operand(0, 'a value'));
  const corners = args.corners('-setup', '-hold');
  const [from, to] = ['from', 'to'].map((end) => args.options.findLast(({ option }) => option.endsWith(end)));
  if (from === undefined && to === undefined) {
    const clocks = session.clocksIn(args.rest(1, 'clocks'));
    for (const clock of clocks) for (const corner of corners) clock.uncertainty[corner] = value;
    session.note('clock', args, clocks.length);
    return;
  }
  if (from === undefined || to === undefined) args.fail("an uncertainty between clocks needs both '-from' and '-to'");
  const [fromEdge, toEdge] = [args.edge('-rise_from', '-fall_from'), args.edge('-rise_to', '-fall_to') ?? args.edge()];
  const targets = session.clocksIn(to);
  const pairs = session
    .clocksIn(from)
    .flatMap((launch) =>
      targets.map(({ name }) => ({ from: launch.name, fromEdge, to: name, toEdge, corners, value })),
    );
  session.timing.uncertainties.push(...pairs);
  session.note('clock', args, pairs.length);
}

export function clockCommands(session: Session): Handlers {
  const { timing } = session;
  return {
    create_clock: session.command('-name= -period= -waveform= -add', (args) => createClock(session, args)),
    create_generated_clock: session.command(
      '-name= -source= -master_clock= -divide_by= -multiply_by= -duty_cycle= -invert -edges= -edge_shift= -combinational -add !-preinvert !-pll_output= !-pll_feedback=',
      (args) => generateClock(session, args),
    ),
    set_clock_latency: session.command(`${EDGE_AND_CORNER} -source -early -late -clock= !-dynamic=`, (args) =>
      setLatency(session, args),
    ),
    set_clock_uncertainty: session.command(
      '-from= -rise_from= -fall_from= -to= -rise_to= -fall_to= -rise -fall -setup -hold',
      (args) => setUncertainty(session, args),
    ),
    set_clock_transition: session.command(EDGE_AND_CORNER, (args) => {
      const value = session.time(args.operand(0, 'a value'), 'a number of at least 0');
      const clocks = session.clocksIn(args.rest(1, 'clocks'));
      for (const clock of clocks) args.assign(clock.transition, () => value);
      session.note('clock', args, clocks.length);
    }),
    set_clock_groups: session.command(
      '-name= -group= -asynchronous -logically_exclusive -physically_exclusive -exclusive -allow_paths',
      (args) => {
        const groups = args.options
          .filter(({ option }) => option === '-group')
          .map((group) => new Set(session.clocksIn(group).map(({ name }) => name)));
        if (!args.has('-allow_paths')) timing.clockGroups.push(groups);
        session.note('clock', args, groups.filter(({ size }) => size > 0).length);
      },
    ),
    set_clock_gating_check: session.command('-setup= -hold= !-rise !-fall !-high !-low', (args) => {
      if (args.operands.length > 0) return session.leaveOut(args, 'it can only be given for the whole design');
      const margins = { [Corner.Late]: args.get('-setup'), [Corner.Early]: args.get('-hold') };
      for (const [corner, margin] of Object.entries(margins))
        if (margin !== undefined) timing.gatingMargins[Number(corner)] = session.time(margin);
      return void session.note('clock', args);
    }),
    set_propagated_clock: session.command('', (args) =>
      session.leaveOut(args, 'clocks are ideal here; give their delay with set_clock_latency'),
    ),
    // Every clock is ideal.
    unset_propagated_clock: () => '',
  };
}

/** The commands for units, wires, derating, design rules and directives. */
import type { Limits } from '../../dialects/library/library.js';
import { suggestion } from '../../core/support/suggest.js';
import { quoted } from '../source.js';
import type { Handler, Handlers } from '../tcl/interpreter.js';
import { type Arguments, numberIn } from './arguments.js';
import type { CellObject, NetObject, ObjectKind, SdcObject, Terminal } from './objects.js';
import { settingsOf } from './ports.js';
import type { Session } from './session.js';

const PREFIXES: Readonly<Record<string, number>> = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3, '': 1, k: 1e3 };
/** The symbol of each unit, and the size of the one that Gatefold counts in. */
const UNITS = { time: ['s', 1e-9], capacitance: ['f', 1e-12], resistance: ['ohm', 1e3] } as const;

function setUnits({ units }: Session, args: Arguments): void {
  for (const name of ['time', 'capacitance', 'resistance'] as const) {
    const [text, [symbol, size]] = [args.get(`-${name}`)?.text, UNITS[name]];
    if (text === undefined) continue;
    const [, count, prefix] = new RegExp(`^([\\d.]*)\\s*([fpnumk]?)${symbol}$`).exec(text.toLowerCase()) ?? [];
    const unit = (Number(count || 1) * PREFIXES[prefix]) / size;
    units[name] = unit > 0 ? Number(unit.toPrecision(12)) : args.fail(`unknown unit ${quoted(text)}`);
  }
}

/** A limit on a clock, a module or a pin is applied to the whole design, which is the safe side. */
function limit(session: Session, key: keyof Limits, unit?: 'time' | 'capacitance'): Handler {
  const { timing, finder, design, units } = session;
  return session.command('!-clock_path !-data_path !-rise !-fall', (args) => {
    const value = numberIn(args.operand(0, 'a value'), 'a number above 0') * (unit === undefined ? 1 : units[unit]);
    const objects =
      args.operands.length < 2
        ? finder.all('design').slice(0, 1)
        : finder.resolve(args.rest(1, 'objects'), ['design', 'port', 'clock', 'pin', 'cell']);
    for (const object of objects) {
      const isTop = object.kind === 'design' && object.name === design.top.name;
      if (object.kind === 'port') {
        const settings = settingsOf(session, object as Terminal);
        settings.limits = { ...settings.limits, [key]: value };
      } else {
        if (!isTop)
          session.warn(
            `${quoted(args.name)} holds for the whole design, and not just for a ${object.kind}`,
            args.location,
          );
        timing.limits = { ...timing.limits, [key]: isTop ? value : Math.min(value, timing.limits[key] ?? Infinity) };
      }
    }
    session.note('limit', args, objects.length);
  });
}

function setDerate(session: Session, args: Arguments): void {
  const { derates } = session.timing;
  const value = numberIn(args.operand(0, 'a factor'), 'a number above 0');
  if (args.operands.length > 1) return session.leaveOut(args, 'it can only be given for the whole design');
  const picked = { cell: args.has('-cell_delay'), wire: args.has('-net_delay'), check: args.has('-cell_check') };
  const kinds = (['cell', 'wire', 'check'] as const).filter((kind) => picked[kind]);
  // An ideal clock has no delays to derate.
  if (args.has('-data') || !args.has('-clock'))
    for (const kind of kinds.length > 0 ? kinds : (['cell', 'wire'] as const))
      for (const corner of args.corners('-late', '-early')) derates[kind][corner] = value;
  return void session.note('other', args);
}

function directive(
  session: Session,
  kinds: readonly ObjectKind[],
  add: (object: SdcObject) => [keyof Session['directives'], string],
): Handler {
  return session.command('', (args) => {
    const last = args.operands.at(1)?.text ?? '';
    if (/^(false|0)$/i.test(last))
      return session.warn(
        `${quoted(args.name)} cannot take anything back, so with ${quoted(last)} it is left out`,
        args.location,
      );
    for (const object of session.finder.resolve(args.operand(0, 'what it applies to'), kinds)) {
      const [list, text] = add(object);
      session.directives[list].push({ text, location: args.location });
    }
    return undefined;
  });
}

export function environmentCommands(session: Session): Handlers {
  const { timing, design } = session;
  const units = session.command(
    '-time= -capacitance= -resistance= -voltage= -current= -power= -distance= -digits=',
    (args) => setUnits(session, args),
  );
  return {
    set_units: units,
    set_cmd_units: units,
    set_max_capacitance: limit(session, 'maxLoad', 'capacitance'),
    set_max_transition: limit(session, 'maxSlew', 'time'),
    set_max_fanout: limit(session, 'maxFanout'),
    set_timing_derate: session.command(
      '-early -late -clock -data -cell_delay -net_delay -cell_check !-rise !-fall',
      (args) => setDerate(session, args),
    ),
    set_wire_load_model: session.command('-name= -library= -max -min', (args) => {
      const name = (args.get('-name') ?? args.operand(0, "'-name'")).text;
      const models = design.library?.electrical.wires ?? new Map<string, never>();
      if (args.has('-min') && !args.has('-max')) return session.leaveOut(args, 'setup and hold have one model');
      if (!models.has(name))
        return session.leaveOut(
          args,
          `the library has no wire load ${quoted(name)}; ${suggestion(name, models.keys())}`,
        );
      timing.wireLoad = models.get(name);
      return void session.note('other', args);
    }),
    remove_wire_load_model: session.command('', (args) => {
      timing.wireLoad = 'none';
      session.note('other', args);
    }),
    set_wire_load_mode: session.command('', (args) => {
      if (args.operand(0, 'a mode').text !== 'top') session.leaveOut(args, 'the whole design has one model');
    }),
    set_dont_touch: directive(session, ['cell', 'design', 'net'], (object) => {
      if (object.kind === 'net') return ['keep', (object as NetObject).net.name ?? object.name];
      return ['dontTouch', object.kind === 'cell' ? (object as CellObject).flatName : object.name];
    }),
    set_dont_use: directive(session, ['lib_cell'], ({ name }) => ['dontUse', name]),
  };
}

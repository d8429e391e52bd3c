/** The commands that describe what lies outside the ports. */
import {
  Corner,
  type PortDelay,
  type PortSettings,
  type Rule,
  type RuleKind,
} from '../../dialects/library/timing-rules.js';
import { quoted } from '../source.js';
import type { Handler, Handlers } from '../tcl/interpreter.js';
import { type Arguments, EDGE_AND_CORNER, numberIn } from './arguments.js';
import type { Terminal } from './objects.js';
import type { Session } from './session.js';

export function settingsOf({ timing: { ports } }: Session, { place }: Terminal): PortSettings {
  return ports.get(place) ?? (ports.set(place, {}).get(place) as PortSettings);
}

/** The ports from the operand `first` on, and the command as a rule. A port of the other direction gets a warning. */
function portsOf(
  session: Session,
  args: Arguments,
  kind: RuleKind,
  first: number,
  direction?: Terminal['direction'],
): [Terminal[], Rule] {
  const named = session.finder.resolve<Terminal>(args.rest(first, 'ports'), ['port']);
  const ports = named.filter((port) => port.direction === (direction ?? port.direction));
  const fitting = new Set(ports.map(({ name }) => name));
  const other = named.find(({ name }) => !fitting.has(name));
  if (other !== undefined)
    session.warn(
      `${quoted(args.name)} is left out for each ${other.direction}, such as ${quoted(other.name)}`,
      args.location,
    );
  return [ports, session.note(kind, args, ports.length)];
}

/** Without `-add_delay` it takes the place of the port's delays against other clocks. */
function portDelay(session: Session, direction: Terminal['direction']): Handler {
  const options = `${EDGE_AND_CORNER} -clock= -clock_fall -add_delay -source_latency_included -network_latency_included !-reference_pin= !-level_sensitive`;
  return session.command(options, (args) => {
    const [value, given, edge] = [
      session.time(args.operand(0, 'a value')),
      args.get('-clock'),
      Number(args.has('-clock_fall')),
    ];
    const clock = (given && session.clocksIn(given).at(0))?.name ?? session.timing.clocks.at(0)?.name;
    const [ports, rule] = portsOf(session, args, `${direction}-delay`, 1, direction);
    for (const port of ports) {
      const settings = settingsOf(session, port);
      const earlier = settings[`${direction}Delays`] ?? [];
      const delay: PortDelay = earlier.find((each) => each.clock === clock && each.edge === edge) ?? {
        clock,
        edge,
        values: [],
      };
      settings[`${direction}Delays`] = args.has('-add_delay') ? [...new Set([...earlier, delay])] : [delay];
      args.assign(delay.values, (corner, before) => {
        const isWorse = before !== undefined && (corner === Corner.Late ? before.value > value : before.value < value);
        return isWorse && args.has('-add_delay') ? before : { value, rule };
      });
      delay.includesSourceLatency = args.has('-source_latency_included');
      delay.includesNetworkLatency = args.has('-network_latency_included');
    }
  });
}

export function portCommands(session: Session): Handlers {
  const { units } = session;
  const amountOf = (args: Arguments): number => numberIn(args.operand(0, 'a value'), 'a number of at least 0');
  const ofInputs = (kind: RuleKind, key: 'transitions' | 'resistances', unit: keyof typeof units): Handler =>
    session.command(`${EDGE_AND_CORNER} !-clock= !-clock_fall`, (args) => {
      const value = units[unit] * amountOf(args);
      for (const port of portsOf(session, args, kind, 1, 'input')[0])
        args.assign((settingsOf(session, port)[key] ??= []), () => value);
    });
  const fanout = session.command('-min -max', (args) => {
    const value = amountOf(args);
    for (const port of portsOf(session, args, 'load', 1, 'output')[0]) settingsOf(session, port).fanoutLoad = value;
  });
  return {
    set_input_delay: portDelay(session, 'input'),
    set_output_delay: portDelay(session, 'output'),
    set_input_transition: ofInputs('input-transition', 'transitions', 'time'),
    set_drive: ofInputs('driving-cell', 'resistances', 'resistance'),
    set_driving_cell: session.command(
      `${EDGE_AND_CORNER} -lib_cell= -library= -pin= -from_pin= -input_transition_rise= -input_transition_fall= -no_design_rule -dont_scale !-multiply_by= !-clock= !-clock_fall`,
      (args) => {
        const [rise, fall] = ['rise', 'fall'].map((edge) => {
          const transition = args.get(`-input_transition_${edge}`);
          return transition === undefined ? 0 : session.time(transition, 'a number of at least 0');
        });
        const [cell, pin, fromPin] = ['-lib_cell', '-pin', '-from_pin'].map((option) => {
          const text = args.get(option)?.text;
          return session.finder.objectOf(text ?? '')?.name ?? (text || undefined);
        });
        const own = {
          pin,
          fromPin,
          transitions: [rise, fall] as const,
          hasLimits: !args.has('-no_design_rule'),
          location: args.location,
        };
        const driver = { ...own, cell: cell ?? args.fail("a driving cell needs '-lib_cell'") };
        for (const port of portsOf(session, args, 'driving-cell', 0, 'input')[0])
          args.assign((settingsOf(session, port).drivers ??= []), () => driver);
      },
    ),
    set_load: session.command(`${EDGE_AND_CORNER} -pin_load -wire_load !-subtract_pin_load`, (args) => {
      const [value, key] = [
        units.capacitance * amountOf(args),
        args.has('-wire_load') ? 'wireLoads' : 'pinLoads',
      ] as const;
      for (const port of portsOf(session, args, 'load', 1)[0])
        args.assign((settingsOf(session, port)[key] ??= []), () => value);
    }),
    set_fanout_load: fanout,
    set_port_fanout_number: fanout,
  };
}

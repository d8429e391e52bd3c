/** Reads SDC by running it as Tcl, against a design. docs/constraints.md lists the commands. */
import { suggestion } from '../../core/support/suggest.js';
import type { Constraints } from '../../dialects/library/constraints.js';
import type { Library } from '../../dialects/library/library.js';
import type { Module } from '../../dialects/netlist/module.js';
import { quoted, type Source, type Warn } from '../source.js';
import { TclFiles } from '../tcl/files.js';
import type { Call } from '../tcl/interpreter.js';
import { clockCommands } from './clocks.js';
import { environmentCommands } from './environment.js';
import { exceptionCommands } from './exceptions.js';
import { DesignObjects } from './objects.js';
import { portCommands } from './ports.js';
import { queryCommands } from './queries.js';
import { Session } from './session.js';

/** In a name such as `data[3]` or `data[*]`, tools take the brackets as text. */
const INDEX = /^(\d+(:\d+)?|\*)$/;

/** Commands of SDC that are left out. Their names are no slips. */
const STANDARD =
  /^(group_path|create_voltage_area|set_(max_(area|time_borrow|\w+_power)|min_(capacitance|pulse_width)|ideal_\w+|logic_\w+|(clock_)?sense|data_check|resistance|voltage|operating_conditions|wire_load_\w+))$/;

/** `onSource` hears of each file that is sourced, in order. */
export function readSdc(
  source: Source,
  top: Module,
  library: Library | undefined,
  warn: Warn,
  onSource?: (file: string) => void,
): Constraints {
  // A command in a loop would say the same many times.
  const said = new Set<string>();
  const warnOnce: Warn = (message, location) => {
    if (said.size < said.add(JSON.stringify([message, location])).size) warn(message, location);
  };
  const unknown = ({ name, args, command }: Call): string => {
    if (args.length === 0 && INDEX.test(name)) return `[${name}]`;
    const near = suggestion(name, tcl.handlers.keys());
    warnOnce(
      `the command ${quoted(name)} is not supported, and is left out${name.length > 5 && !STANDARD.test(name) && near.startsWith('did') ? `; ${near}` : ''}`,
      command.where(),
    );
    return '';
  };
  const files = new TclFiles(unknown, onSource);
  const tcl = files.interpreter;
  const session = new Session(new DesignObjects(top, library), warnOnce);
  for (const commands of [queryCommands, clockCommands, portCommands, exceptionCommands, environmentCommands])
    tcl.define(commands(session, tcl));
  files.run(source);
  const { timing, directives } = session;
  if (
    said.size === 0 &&
    [timing.clocks, timing.rules, ...Object.values(directives)].every(({ length }) => length === 0)
  )
    warn('the file gives no constraint', { file: source.file });
  return { timing, anchors: session.design.anchors, ...directives };
}

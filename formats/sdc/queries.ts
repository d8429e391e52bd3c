/** The commands that make collections, and those that look into them. */
import { quoted } from '../source.js';
import { eachOf } from '../tcl/control.js';
import type { Handler, Handlers, Interpreter } from '../tcl/interpreter.js';
import { formatBoolean, formatList, integerIn } from '../tcl/values.js';
import type { Arguments } from './arguments.js';
import type { CellObject, NetObject, ObjectKind, SdcObject, Terminal } from './objects.js';
import { filterOf, propertyOf } from './properties.js';
import type { Session } from './session.js';

const KINDS: readonly ObjectKind[] = ['port', 'pin', 'cell', 'net', 'clock', 'design', 'lib', 'lib_cell', 'lib_pin'];

/** The objects of a kind that `-of_objects` finds at another. */
function neighbours(kind: ObjectKind, object: SdcObject, { finder, timing, design }: Session): readonly SdcObject[] {
  if (object.kind === kind) return [object];
  if (kind === 'lib_cell') return object.kind === 'cell' ? finder.matching(kind, (object as CellObject).typeName) : [];
  if (kind === 'lib_pin') return finder.matching(kind, `${object.name}/*`);
  // Listing the cells fills in the pins of the nets.
  if (design.cells.length + design.ports.length === 0 || !['cell', 'net', 'pin', 'port'].includes(object.kind))
    return [];
  const { net } = object as NetObject;
  const pins =
    object.kind === 'cell' ? (object as CellObject).pins : object.kind === 'net' ? net.terminals : [object as Terminal];
  if (kind === 'cell') return pins.flatMap(({ cell }) => cell ?? []);
  if (kind === 'net') return pins.flatMap((pin) => design.nets.find((each) => each.net === pin.net) ?? []);
  if (kind !== 'clock') return pins.filter((pin) => pin.kind === kind);
  const places = pins.map((pin) => design.placesBefore(pin));
  return finder
    .all(kind)
    .filter((_, i) => timing.clocks[i].sources.some((place) => places.some((each) => each.has(place))));
}

function query(kind: ObjectKind, session: Session): Handler {
  const { finder, warn } = session;
  return session.command(
    '-hierarchical -regexp -nocase -exact -leaf -filter= -of_objects= !-hsc= !-include_generated_clocks',
    (args) => {
      const how = {
        isRegular: args.has('-regexp'),
        ignoresCase: args.has('-nocase'),
        isHierarchical: args.has('-hierarchical'),
      };
      const [owners, filter] = [args.get('-of_objects'), args.get('-filter')];
      const byPattern = (pattern: string): readonly SdcObject[] => {
        const found = finder.matching(kind, finder.objectOf(pattern)?.fullName ?? pattern, how);
        if (found.length === 0 && !args.has('-quiet') && args.operands.length > 0)
          warn(
            `no ${kind.replace('_', ' ')} is named ${quoted(finder.objectOf(pattern)?.fullName ?? pattern)}`,
            args.location,
          );
        return found;
      };
      // The braces of a regular expression make no list.
      const split = (text: string): string[] =>
        how.isRegular && !text.startsWith('{') ? (text.match(/\S+/g) ?? []) : finder.elementsOf(text);
      const patterns =
        args.operands.length === 0 ? [how.isRegular ? '.*' : '*'] : args.operands.flatMap(({ text }) => split(text));
      const objects =
        owners === undefined
          ? patterns.flatMap((pattern) =>
              finder.objectOf(pattern)?.kind === kind ? (finder.objectOf(pattern) as SdcObject) : byPattern(pattern),
            )
          : finder
              .resolve(owners, ['cell', 'net', 'pin', 'port', 'lib_cell'])
              .flatMap((owner) => neighbours(kind, owner, session));
      return finder.collection(filter === undefined ? objects : objects.filter(filterOf(filter.text, session)));
    },
  );
}

function registers(args: Arguments, session: Session): readonly SdcObject[] {
  const { design } = session;
  const clocks = args.get('-clock');
  const sources = clocks && session.clocksIn(clocks).flatMap((clock) => clock.sources);
  const hasRole = ({ place }: Terminal, roles: string): boolean =>
    roles.split(' ').some((role) => place.endsWith(`/(${role})`));
  const isClocked = (pin: Terminal): boolean => {
    const before = hasRole(pin, 'clock') ? design.placesBefore(pin) : undefined;
    return sources?.some((place) => before?.has(place)) === true;
  };
  const only = args.edge('-edge_triggered', '-level_sensitive');
  const sorts = ['flip-flop', 'latch'].filter((_, i) => (only ?? i) === i);
  const cells = design.cells.filter(
    ({ sort, pins }) => sorts.includes(sort) && (sources === undefined || pins.some(isClocked)),
  );
  const picks = {
    '-data_pins': 'data enable load loaded',
    '-clock_pins': 'clock',
    '-async_pins': 'reset set',
    '-output_pins': 'value complement',
  };
  const roles = Object.entries(picks).flatMap(([option, own]) => (args.has(option) ? own : []));
  return roles.length === 0 ? cells : cells.flatMap(({ pins }) => pins.filter((pin) => hasRole(pin, roles.join(' '))));
}

export function queryCommands(session: Session, tcl: Interpreter): Handlers {
  const { finder, design, timing } = session;
  const objectsIn = (args: Arguments, index: number): SdcObject[] =>
    finder.resolve(args.operand(index, 'objects'), KINDS);
  const isClockSource = ({ place }: Terminal): boolean => timing.clocks.some(({ sources }) => sources.includes(place));
  const ports = (direction: Terminal['direction']): Handler =>
    session.command('-no_clocks !-clock= !-edge_triggered !-level_sensitive', (args) =>
      finder.collection(
        design.ports.filter((port) => port.direction === direction && !(args.has('-no_clocks') && isClockSource(port))),
      ),
    );
  const property = (name?: string): Handler =>
    session.command('-object_type=', (args) => {
      const values = objectsIn(args, 0).map((object) =>
        propertyOf(object, name ?? args.operand(1, 'a property').text, session),
      );
      return values.length === 1 ? values[0] : formatList(values);
    });
  const isClock = session.command('', (args) =>
    formatBoolean(finder.resolve<Terminal>(args.operand(0, 'a pin'), ['port', 'pin']).some(isClockSource)),
  );
  return {
    ...Object.fromEntries(
      KINDS.flatMap((kind) => [`get_${kind}s`, `get_${kind}`].map((name) => [name, query(kind, session)])),
    ),
    all_inputs: ports('input'),
    all_outputs: ports('output'),
    all_clocks: () => finder.collection(finder.all('clock')),
    all_registers: session.command(
      '-clock= -cells -data_pins -clock_pins -async_pins -output_pins -level_sensitive -edge_triggered !-no_hierarchy !-rise_clock= !-fall_clock=',
      (args) => finder.collection(registers(args, session)),
    ),
    current_design: session.command('', (args) => {
      const name = args.operands.at(0)?.text ?? design.top.name;
      if (name !== design.top.name && finder.objectOf(name) === undefined)
        session.warn(
          `the constraints are for ${quoted(name)}, and are applied to ${quoted(design.top.name)}`,
          args.location,
        );
      return finder.collection(finder.all('design').slice(0, 1));
    }),
    get_property: property(),
    get_attribute: property(),
    get_name: property('name'),
    get_full_name: property('full_name'),
    get_object_name: property('full_name'),
    'sta::is_clock': isClock,
    'sta::is_clock_src': isClock,
    sizeof_collection: session.command('', (args) => String(objectsIn(args, 0).length)),
    index_collection: session.command('', (args) =>
      finder.collection(
        objectsIn(args, 0)
          .slice(integerIn(args.operand(1, 'an index').text))
          .slice(0, 1),
      ),
    ),
    filter_collection: session.command('', (args) =>
      finder.collection(objectsIn(args, 0).filter(filterOf(args.operand(1, 'a filter').text, session))),
    ),
    add_to_collection: session.command('-unique', (args) =>
      finder.collection([...objectsIn(args, 0), ...objectsIn(args, 1)]),
    ),
    ...Object.fromEntries(
      ['remove_from_collection', 'delete_from_list'].map((name) => [
        name,
        session.command('-intersect', (args) => {
          const second = new Set(objectsIn(args, 1));
          return finder.collection(
            objectsIn(args, 0).filter((object) => second.has(object) === args.has('-intersect')),
          );
        }),
      ]),
    ),
    foreach_in_collection: (call) => eachOf(tcl, call),
  };
}

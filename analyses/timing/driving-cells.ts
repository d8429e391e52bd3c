/** The arcs by which a library cell drives an input port. */
import { InputError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { namesIn, truthTableOf } from '../../dialects/library/expression.js';
import type { Library, Limits } from '../../dialects/library/library.js';
import type { Corner, DrivingCell } from '../../dialects/library/timing-rules.js';
import { arcsFromEdge, atSlew, delayArcs, type GridArc, inversionsOf, logicArcs } from '../cells/arcs.js';
import { limitsOf } from '../cells/pack-library.js';

export interface Drive {
  /** Their delays are only what the load adds. */
  readonly arcs: readonly GridArc[];
  readonly limits?: Limits;
}

/** Throws unless the library has the cell and its pins. Without `fromPin` it is the first input with an arc, as in OpenSTA. */
export function driveOf({ cells }: Library, driver: DrivingCell, corner: Corner): Drive {
  const { cell: name, pin: wanted, fromPin, transitions, location } = driver;
  const cell = cells.get(name);
  if (cell === undefined) {
    // A library has too many cells to list them all.
    const hint = suggestion(name, cells.keys());
    throw new InputError(`the library has no cell '${name}'${hint.endsWith('?') ? `; ${hint}` : ''}`, location);
  }
  const pin = cell.pins.find(({ direction, name: own }) =>
    wanted === undefined ? direction === 'output' : direction !== 'input' && own === wanted,
  );
  if (pin === undefined)
    throw new InputError(`the cell '${name}' has no output${wanted === undefined ? '' : ` '${wanted}'`}`, location);
  const delays = pin.arcs.filter(({ type }) => /^combinational|_edge$/.test(type));
  const from = cell.pins.find(
    (each) => each.name === (fromPin ?? each.name) && delays.some((arc) => arc.from === each.name),
  );
  if (from === undefined && fromPin !== undefined)
    throw new InputError(`the cell '${name}' has no arc from '${fromPin}' to '${pin.name}'`, location);
  const inputs = cell.pins.filter(({ direction }) => direction === 'input');
  const names = inputs.map((each) => each.name);
  const isLogic = pin.function !== undefined && [...namesIn(pin.function)].every((each) => names.includes(each));
  const arcs = isLogic
    ? logicArcs(pin, inputs, truthTableOf(pin.function, names), { corner }).filter((arc) => inputs[arc.pin] === from)
    : delays
        .filter((arc) => arc.from === from?.name)
        .flatMap((arc) =>
          arc.type.endsWith('_edge')
            ? arcsFromEdge(arc, Number(arc.type === 'falling_edge'))
            : delayArcs(arc, inversionsOf(arc.sense ?? 'positive')),
        );
  return {
    arcs: arcs.map((arc) => atSlew(arc, transitions[arc.inEdge], true)),
    ...(driver.hasLimits && { limits: limitsOf(pin) }),
  };
}

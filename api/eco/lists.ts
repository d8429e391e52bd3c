import { InputError } from '../../core/support/errors.js';
import type { Net } from '../../dialects/netlist/module.js';
import { quoted, type Warn } from '../../formats/source.js';
import { Netlists } from '../../passes/eco/netlist/netlists.js';
import type { TaskSettings } from '../../passes/eco/netlist/netlist-task.js';
import type { EcoSettings } from './interface.js';

/** A wrong weight is an error, and a wrong hint is not. */
export function namedSettings(
  { flat, specification }: Netlists,
  settings: EcoSettings,
  warn: Warn,
): Pick<TaskSettings, 'weights' | 'hints'> {
  const { weights, hints = {}, locate } = settings;
  const nets = new Map(
    weights === undefined && settings.hints === undefined ? [] : flat.names.map((_, net) => [flat.nameOf(net), net]),
  );
  const priced = Object.entries(weights ?? {}).map(([name, weight]): [Net, number] => {
    const net = nets.get(name);
    if (net === undefined)
      throw new InputError(`the old netlist has no net ${quoted(name)}`, locate?.('weights', name));
    if (!(weight >= 0 && Number.isFinite(weight)))
      throw new InputError(`the weight of ${quoted(name)} must be a number from 0 up`, locate?.('weights', name));
    return [net, weight];
  });
  const known = new Set(specification.names);
  const pairs = Object.entries(hints).flatMap(([name, partner]): [Net, string][] => {
    const net = nets.get(name);
    if (net !== undefined && known.has(partner)) return [[net, partner]];
    const lack =
      net === undefined ? `the old netlist has no net ${quoted(name)}` : `the new design has no net ${quoted(partner)}`;
    warn(`${lack}; the hint is left out`, locate?.('hints', name));
    return [];
  });
  return { weights: weights && new Map(priced), hints: pairs };
}

import { convertGates } from '../core/ir/copy.js';
import type { NodeId } from '../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../core/ir/network.js';
import { AND_TABLE, GateSet, NO_RECIPE } from '../core/logic/gate-set.js';
import { gatesFromTables } from '../dialects/aig/from-tables.js';

function checkOwnGate(network: Network, node: NodeId): string | undefined {
  const { gateSet } = network;
  if (gateSet === undefined || !network.isGate(node)) return undefined;
  const isOwn = network.op(node) >= Op.Table && network.arity(node) === 3 && gateSet.includes(network.ownTable(node));
  return isOwn ? undefined : "every gate must be one of the dialect's own";
}

/**
 * Declares a dialect of structurally hashed three-input gates with complemented edges, on which sweeps work. Each of
 * `gates` is a truth table of 8 bits, such as 0xe8 for the majority. The lowerings from `aig`, `xaig` and `mig` and to
 * `aig` come with it.
 */
export function hashedDialect(name: string, summary: string, gates: readonly number[]): Dialect {
  for (let i = 0; i < gates.length; i++)
    if ((gates[i] & 0xff) !== gates[i])
      throw new RangeError(`a gate of the ${name} dialect is no truth table of 8 bits`);
  const gateSet = new GateSet(gates);
  if (gateSet.recipeFor(AND_TABLE) === NO_RECIPE) throw new RangeError(`no gate of the ${name} dialect can be an AND`);
  const dialect: Dialect = {
    name,
    summary,
    arity: 0,
    gateSet,
    check: checkOwnGate,
    lowerFrom: {
      aig: (source) => convertGates(source, dialect),
      xaig: (source) => convertGates(source, dialect),
      mig: (source) => convertGates(source, dialect),
    },
    lowerTo: { aig: gatesFromTables },
  };
  return dialect;
}

import { cloneNetwork } from '../core/ir/image.js';
import { type Lit, nodeOf, phaseOf } from '../core/ir/literal.js';
import { type Network, newNaming } from '../core/ir/network.js';

/**
 * A copy of a network, with the same node numbers, in which the nets of these gates have these names and all others have none. A pass
 * returns it; any later edit drops the names. A writer changes one that is taken, with a warning.
 * In an AIG, XAIG or MIG a literal may be complemented, and its gate is then written inverted.
 */
export function withNetNames(network: Network, names: Iterable<readonly [Lit, string]>): Network {
  const copy = cloneNetwork(network);
  const naming = (copy.naming = newNaming(copy));
  for (const [lit, name] of names) {
    const gate = nodeOf(lit);
    if (typeof name !== 'string' || name === '') throw new TypeError(`literal ${lit} needs a name`);
    if (!network.isGate(gate)) throw new RangeError(`'${name}' is given to literal ${lit}, which is no gate`);
    if (naming.nets[gate] !== '') throw new RangeError(`'${name}' and '${naming.nets[gate]}' are given to one gate`);
    if (phaseOf(lit) === 1 && !network.hashed)
      throw new RangeError(
        `'${name}' is given to a complement, which is no net in the ${network.dialect.name} dialect`,
      );
    naming.nets[gate] = name;
    naming.inverted[gate] = phaseOf(lit);
  }
  return copy;
}

import { sectionsOf } from '../core/ir/positions.js';
import { verifyNetwork } from '../core/ir/verify.js';
import type { FormatDefinition } from '../core/pass/extensions.js';
import { InputError, messageOf } from '../core/support/errors.js';
import { lowered, withBareRegisters } from './adapt.js';
import type { Format } from './format.js';

/** A plugin's reader may throw anything at a bad file, and what it returns is verified. */
export function formatOf(definition: FormatDefinition): Format {
  const { name, extensions, opening, dialect = 'aig' } = definition;
  const read: Format['read'] = ({ bytes, file }) => {
    try {
      const design = definition.read?.(bytes, file);
      if (design?.network === undefined) throw new TypeError('its reader must return a design');
      const { network, interface: boundary } = design;
      verifyNetwork(network);
      const { inputs, outputs } = sectionsOf(boundary);
      if (network.inputs.length !== inputs.end || network.outputs.length !== outputs.end)
        throw new RangeError('its reader gave a network that has other ports than the interface');
      return design;
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`${name}: ${messageOf(error)}`, { file });
    }
  };
  const write: Format['write'] = (design, context) => {
    const { dialects, file } = context;
    const content = definition.write?.(lowered(withBareRegisters(design, name, context), dialect, dialects));
    if (content === undefined) throw new InputError(`${name} can only be read`, { file });
    return typeof content === 'string' ? Buffer.from(content) : content;
  };
  return { name, extensions, opening, write, ...(definition.read && { read }) };
}

/** Calls the reader or the writer that a format declares. */
import type { Design } from '../core/ir/design.js';
import { sectionsOf } from '../core/ir/positions.js';
import { verifyNetwork } from '../core/ir/verify.js';
import type { FormatContext, FormatDefinition, ParseContext } from '../core/pass/format.js';
import { InputError, messageOf } from '../core/support/errors.js';
import { lowered, withBareRegisters } from './adapt.js';

export function isReadable(format: FormatDefinition): boolean {
  return format.parse !== undefined || format.read !== undefined;
}

function verified(design: Design | undefined): Design {
  if (design?.network === undefined) throw new TypeError('its reader must return a design');
  const { network, interface: boundary } = design;
  verifyNetwork(network);
  const { inputs, outputs } = sectionsOf(boundary);
  if (network.inputs.length !== inputs.end || network.outputs.length !== outputs.end)
    throw new RangeError('its reader gave a network that has other ports than the interface');
  return design;
}

export function readWith(format: FormatDefinition, content: Uint8Array, context: ParseContext): Design {
  const { file } = context;
  if (format.read === undefined) {
    const design = format.parse?.(content, context);
    // Asking a netlist for its network would lower it.
    if (typeof design === 'object' && design !== null && 'network' in design) return design;
    throw new InputError(`${format.name}: its reader must return a design`, { file });
  }
  try {
    return verified(format.read(content, file));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${format.name}: ${messageOf(error)}`, { file });
  }
}

export function writeWith(format: FormatDefinition, design: Design, context: FormatContext): Uint8Array {
  const { name, dialect = 'aig' } = format;
  const content =
    format.write === undefined
      ? format.print?.(design, context)
      : format.write(lowered(withBareRegisters(design, name, context), dialect, context.dialects));
  if (content === undefined) throw new InputError(`${name} can only be read`, { file: context.file });
  return typeof content === 'string' ? Buffer.from(content) : content;
}

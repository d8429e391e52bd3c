/** A design as the model checker sees it: with time in cycles of one clock. */
import type { Design } from '../../core/ir/design.js';
import { isBare } from '../../core/ir/register.js';
import { InputError } from '../../core/support/errors.js';
import { asynchronousParts, withoutControls } from '../../dialects/netlist/controls.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { Schedule } from '../../dialects/netlist/schedule.js';
import { asNetlist } from '../../formats/adapt.js';
import { quoted, quotedList } from '../../formats/source.js';
import { withBuses } from './buses.js';
import { clockingFault } from './clocks.js';

export function warnOfAsynchronous(parts: readonly (string | undefined)[], warn: (message: string) => void): void {
  if (parts.length === 0) return;
  warn(
    `the asynchronous set or reset of ${quotedList(parts)} is taken to act on the output at once and on the state at the next cycle`,
  );
}

export function expectOneClock(design: Design): void {
  const fault = clockingFault(design);
  if (fault !== undefined) throw new InputError(`${quoted(design.interface.name)} must have one clock, but ${fault}`);
}

/** With bare registers, and no boxes but black ones and floating tri-state nets. It must have one clock. */
export function synchronous(design: Design, warn: (message: string) => void): Design {
  const { name, boxes, registers } = design.interface;
  let opened = design;
  if (boxes.length > 0 || !registers.every(isBare)) {
    const { top } = asNetlist(design);
    const flat = inlined(top, ({ body }) => body !== 'none', name);
    warnOfAsynchronous(asynchronousParts(top, flat), warn);
    const bare = withoutControls(flat);
    const resolved = withBuses(bare, true);
    // A net that feeds its own drivers stays a cut point, and then so do the others.
    const closesLoop = resolved !== bare && new Schedule(resolved).loops.size > 0;
    opened = lowerModule(closesLoop ? withBuses(bare) : resolved, [], name);
  }
  expectOneClock(opened);
  return opened;
}

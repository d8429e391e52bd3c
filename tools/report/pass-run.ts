import type { PassRun } from '../../core/pass/instrumentation.js';

/** As in `[round 2] rewrite{zero-gain=true}`. */
export function describeRun({ text, inserted, within }: PassRun): string {
  return `${within.length > 0 ? `[${within.join(', ')}] ` : ''}${text}${inserted ? ' (inserted)' : ''}`;
}

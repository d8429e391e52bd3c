/**
 * Throws if `condition` is false. In a kernel it does so as JavaScript and in the checked build. The plain build leaves
 * the whole call out, so its arguments must change nothing.
 */
export function assert(condition: boolean, message: string): asserts condition {
  if (!condition) throw new Error(message);
}

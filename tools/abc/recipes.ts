/** The commands of ABC's usual recipes for standard cells, which the flow `asic` does better as a whole than one by one. */

export const STEPS = {
  strash: 'lower{to=aig}',
  fraig: 'fraig',
  dc2: 'resyn2; resub',
  dch: 'choices',
  map: 'cell-map',
  buffer: 'correct-timing{driver=quick}',
  upsize: 'correct-timing{driver=critical,rounds=4}',
  dnsize: 'correct-timing{driver=non-critical,rounds=4}',
} as const;

const BEFORE: readonly string[] = [STEPS.strash, STEPS.fraig, STEPS.dc2, STEPS.dch, STEPS.map];
const AFTER: readonly string[] = [STEPS.buffer, STEPS.upsize, STEPS.dnsize];

/** Puts `asic` in place of the last mapping for delay, with the usual steps before and after it. */
export function withAsic(steps: readonly string[]): string[] {
  const at = steps.lastIndexOf(STEPS.map);
  if (at < 0) return [...steps];
  const start = steps.findLastIndex((step, i) => i < at && !BEFORE.includes(step)) + 1;
  const end = steps.findIndex((step, i) => i > at && !AFTER.includes(step));
  return [...steps.slice(0, start), STEPS.strash, 'asic', ...(end < 0 ? [] : steps.slice(end))];
}

/** A recipe of ABC's commands for standard cells, which one flow does better as a whole than its steps do one by one. */

/** What a step is for. A `correction` improves a mapped circuit and leaves it mapped. No recipe reaches across an `other`. */
export type Job = 'logic' | 'registers' | 'lut-mapping' | 'delay-mapping' | 'area-mapping' | 'correction' | 'other';

export interface Step {
  /** As for `gatefold run -p`. */
  readonly text: string;
  readonly job: Job;
}

export const STRASH = 'lower{to=aig}';

export function isCellMapping(step: Step | undefined): boolean {
  return step?.job === 'delay-mapping' || step?.job === 'area-mapping';
}

/**
 * The last mapping says whether a recipe is for delay or for area. LibreLane's strategies for area end with a mapping for delay
 * too, so a recipe that has a clock period to hold it is also for area if half of its mappings are.
 */
function decidingMapping(mappings: readonly Step[], hasPeriod: boolean): Step {
  const forArea = mappings.filter(({ job }) => job === 'area-mapping');
  return hasPeriod && 2 * forArea.length >= mappings.length ? forArea[0] : mappings[mappings.length - 1];
}

/**
 * The steps as one flow. A recipe is the last mapping to cells, with the steps that lead to it and the corrections after it.
 * Of those only the work on registers stays, since the flows for cells merge and remove none.
 */
export function flowOf(steps: readonly Step[], hasPeriod: boolean): string {
  const textOf = (some: readonly Step[]): string[] => some.map(({ text }) => text);
  const at = steps.findLastIndex(isCellMapping);
  if (at < 0) return textOf(steps).join('; ');
  const start = steps.findLastIndex(({ job }, i) => i < at && job === 'other') + 1;
  const end = steps.findIndex(({ job }, i) => i > at && job !== 'correction');
  return [
    ...textOf(steps.slice(0, start)),
    STRASH,
    ...new Set(textOf(steps.slice(start, at).filter(({ job }) => job === 'registers'))),
    decidingMapping(steps.slice(start).filter(isCellMapping), hasPeriod).text,
    ...textOf(end < 0 ? [] : steps.slice(end)),
  ].join('; ');
}

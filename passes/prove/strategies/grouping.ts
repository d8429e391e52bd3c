/**
 * Groups of properties with nearly the same support, after Dureja et al., "Accelerating Parallel Verification via
 * Complementary Property Partitioning and Strategy Exploration". With the affinity t, no property has less affinity to
 * the centre of its group than 1 at level 1, t at level 2, and 3t - 2 at level 3.
 */
import { groupsOf } from '../../../core/support/groups.js';
import type { Supports } from './supports.js';

/** Its centre is the first. */
export type Group = readonly number[];

export interface GroupingSettings {
  /** The level. At 0 each property is alone. */
  readonly grouping: number;
  readonly affinity: number;
  /** There are at least so many groups, if there are that many properties. */
  readonly workers: number;
}

export const USUAL_GROUPING: GroupingSettings = { grouping: 3, affinity: 0.9, workers: 1 };

/** A word is compared with so many of the latest kinds, which keeps the time linear. */
const MAX_KINDS = 64;

export function qualityOf(supports: Supports, group: Group): number {
  return group.reduce((least, property) => Math.min(least, supports.affinity(group[0], property)), 1);
}

/** For each level, what makes the key that centres must share for their groups to be joined. */
const LEVELS: readonly ((supports: Supports, affinity: number) => (row: Int32Array) => Int32Array)[] = [
  () => (row) => row,
  // The heaviest bits, as far as they make up the affinity.
  ({ weights, total }, affinity) => {
    let bits = 0;
    for (let weight = 0; weight < affinity * total; bits++) weight += weights[bits];
    return (row) => row.slice(0, (bits + 31) >> 5).map((word, at) => (at < bits >> 5 ? word : word & ~(-1 << bits)));
  },
  // For each word, one that was seen before and is near enough.
  (supports, affinity) => {
    const kinds: number[][] = [];
    const reaches = Array.from({ length: (supports.weights.length + 31) >> 5 }, (_, at) =>
      supports.weights.subarray(32 * at, 32 * at + 32).reduce((sum, weight) => sum + (1 - affinity) * weight, 0),
    );
    return (row) =>
      row.map((word, at) => {
        const known = (kinds[at] ??= []);
        const near = known.findLast((kind) => supports.weigh(at, kind ^ word) <= reaches[at]);
        if (near === undefined && known.push(word) > MAX_KINDS) known.shift();
        return near ?? word;
      });
  },
];

/** Two groups, neither of a lower quality. The group must have two properties or more. */
export function split(supports: Supports, group: Group): [Group, Group] {
  const [centre] = group;
  const affinities = group.map((property) => supports.affinity(centre, property));
  const least = affinities.reduce((a, b) => Math.min(a, b));
  if (least === 1) return [group.slice(0, group.length >> 1), group.slice(group.length >> 1)];
  const farthest = group[affinities.indexOf(least)];
  const leaves = group.map((property, i) => supports.affinity(farthest, property) > affinities[i]);
  return [group.filter((_, i) => !leaves[i]), [farthest, ...group.filter((each, i) => leaves[i] && each !== farthest)]];
}

export function groupProperties(
  supports: Supports,
  properties: readonly number[],
  settings: GroupingSettings,
): Group[] {
  const { grouping, affinity, workers } = settings;
  let groups: Group[] = properties.map((property) => [property]);
  for (const keyFor of LEVELS.slice(0, grouping)) {
    if (groups.length <= workers) break;
    const keyOf = keyFor(supports, affinity);
    groups = groupsOf(groups, ([centre]) => keyOf(supports.rows[centre]).join()).map((joined) => joined.flat());
  }
  while (groups.length < Math.min(workers, properties.length)) {
    const [{ group: worst }] = groups
      .filter(({ length }) => length > 1)
      .map((group) => ({ group, quality: qualityOf(supports, group) }))
      .toSorted((a, b) => a.quality - b.quality || b.group.length - a.group.length);
    groups = groups.flatMap((group) => (group === worst ? split(supports, group) : [group]));
  }
  return groups;
}

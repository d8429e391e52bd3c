/** Finds places for the names of points in a plot, where they cover no point and no other name. */

/** In pixels. The width is that of a wide character, so a name takes no more room than is kept for it. */
const CHARACTER = 7;
const HEIGHT = 13;
const GAP = 6;
/** How many lines above or below its point a name may stand. */
const FARTHEST = 6;

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

export interface Place extends Box {
  readonly anchor: 'start' | 'end';
  /** Whether it is so far from its point that a line has to lead there. */
  readonly isFar: boolean;
}

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** A place for each point with a name, the nearest that is free, and undefined if there is none. Earlier points choose first. */
export function placeLabels(
  points: readonly { readonly x: number; readonly y: number; readonly name?: string }[],
  frame: Box,
): (Place | undefined)[] {
  const taken: Box[] = points.map(({ x, y }) => ({ left: x - 4, right: x + 4, top: y - 4, bottom: y + 4 }));
  return points.map(({ x, y, name }) => {
    const width = CHARACTER * (name?.length ?? 0);
    for (let lines = 0; name !== undefined && lines <= FARTHEST; lines++) {
      for (const top of [y - HEIGHT * (lines + 1) - 1, y + HEIGHT * lines + 1]) {
        for (const anchor of ['start', 'end'] as const) {
          const left = anchor === 'start' ? x + GAP : x - GAP - width;
          const place = { left, right: left + width, top, bottom: top + HEIGHT, anchor, isFar: lines > 0 };
          const fits =
            left >= frame.left && place.right <= frame.right && top >= frame.top && place.bottom <= frame.bottom;
          if (!fits || taken.some((other) => overlap(place, other))) continue;
          taken.push(place);
          return place;
        }
      }
    }
    return undefined;
  });
}

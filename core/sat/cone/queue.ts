import { extended, IntList } from '../../support/arrays.js';
import { UNASSIGNED } from '../trail.js';

/**
 * The variable move-to-front (VMTF) decision heuristic: variables by how recently they took part in a conflict (Biere
 * and Fröhlich, "Evaluating CDCL Variable Scoring Schemes"). Unlike a VSIDS heap it costs nothing to set up for a
 * query. The front is the end of `order`. A variable that moves there leaves a 0 behind, so variable 0 is never
 * decided.
 */
export class VmtfQueue {
  /** How many places `pick` has looked at. The solver turns that into ticks, and clears it. */
  work = 0;
  private readonly order = new IntList();
  private places = new Int32Array(0);
  private variables = 0;
  /** No variable after this place is unassigned. */
  private cursor = 0;

  add(variable: number): void {
    if (variable === this.places.length) this.places = extended(this.places, 2 * variable + 64);
    this.variables++;
    this.places[variable] = this.order.length;
    this.order.push(variable);
  }

  rewind(): void {
    this.cursor = this.order.length - 1;
  }

  reopen(variable: number): void {
    this.cursor = Math.max(this.cursor, this.places[variable]);
  }

  /** The unassigned variable nearest to the front, or 0. */
  pick(values: Uint8Array): number {
    const { items } = this.order;
    let { cursor } = this;
    while (cursor > 0 && (items[cursor] === 0 || values[2 * items[cursor]] !== UNASSIGNED)) cursor--;
    this.work += this.cursor - cursor;
    this.cursor = cursor;
    return items[cursor];
  }

  /** Moves assigned variables to the front, in the order that they had. It overwrites the list. */
  bump(variables: IntList): void {
    const { order, places } = this;
    const { items, length } = variables;
    for (let i = 0; i < length; i++) items[i] = places[items[i]];
    sortRising(items, length);
    for (let i = 0; i < length; i++) {
      const variable = order.items[items[i]];
      if (variable === 0) continue;
      order.items[items[i]] = 0;
      places[variable] = order.length;
      order.push(variable);
    }
    if (order.length > this.variables + (this.variables >> 1) + 64) this.compact();
  }

  private compact(): void {
    const { order, places } = this;
    let kept = 1;
    for (let at = 1; at < order.length; at++) {
      const variable = order.items[at];
      if (variable === 0) continue;
      places[variable] = kept;
      order.items[kept++] = variable;
    }
    order.length = kept;
    this.rewind();
  }
}

/** Shell's sort. */
function sortRising(items: Int32Array, length: number): void {
  let gap = 1;
  while (9 * gap < length) gap = 3 * gap + 1;
  for (; gap > 0; gap = Math.floor(gap / 3)) {
    for (let i = gap; i < length; i++) {
      const item = items[i];
      let at = i;
      for (; at >= gap && items[at - gap] > item; at -= gap) items[at] = items[at - gap];
      items[at] = item;
    }
  }
}

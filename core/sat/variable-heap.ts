import { extended, IntList } from '../support/arrays.js';
import type { Real } from '../support/bits.js';

const DECAY: Real = 0.95;
const CEILING: Real = 1e100;

/** Variables by how recently and how often they took part in conflicts (VSIDS), most active first. */
export class VariableHeap {
  private readonly heap = new IntList();
  /** One more than a variable's place in the heap; 0 if it is not there. */
  private places = new Int32Array(0);
  private activities = new Float64Array(0);
  private increment: Real = 1;

  get size(): number {
    return this.heap.length;
  }

  reserve(variables: number): void {
    this.places = extended(this.places, variables);
    this.activities = extended(this.activities, variables);
  }

  reset(variables: number): void {
    this.heap.clear();
    this.places.fill(0, 0, variables);
    this.activities.fill(0, 0, variables);
    this.increment = 1;
  }

  insert(variable: number): void {
    if (this.places[variable] !== 0) return;
    this.heap.push(variable);
    this.raise(variable, this.heap.length - 1);
  }

  pop(): number {
    const { heap, places, activities } = this;
    const { items } = heap;
    const top = items[0];
    const last = heap.pop();
    let hole = 0;
    for (let child = 1; child < heap.length; child = 2 * hole + 1) {
      if (child + 1 < heap.length && activities[items[child + 1]] > activities[items[child]]) child++;
      if (activities[items[child]] <= activities[last]) break;
      this.put(items[child], hole);
      hole = child;
    }
    this.put(last, hole);
    places[top] = 0;
    return top;
  }

  bump(variable: number): void {
    const { activities } = this;
    activities[variable] += this.increment;
    if (activities[variable] > CEILING) {
      for (let other = 0; other < activities.length; other++) activities[other] = activities[other] / CEILING;
      this.increment = this.increment / CEILING;
    }
    if (this.places[variable] !== 0) this.raise(variable, this.places[variable] - 1);
  }

  /** Makes later bumps weigh more. */
  decay(): void {
    this.increment = this.increment / DECAY;
  }

  private raise(variable: number, from: number): void {
    const { activities } = this;
    const { items } = this.heap;
    let hole = from;
    for (; hole > 0 && activities[items[(hole - 1) >> 1]] < activities[variable]; hole = (hole - 1) >> 1) {
      this.put(items[(hole - 1) >> 1], hole);
    }
    this.put(variable, hole);
  }

  private put(variable: number, place: number): void {
    this.heap.items[place] = variable;
    this.places[variable] = place + 1;
  }
}

import { MAX_VARIABLES, variableWord, wordCount } from '../logic/truth.js';
import { extended } from '../support/arrays.js';
import type { Window } from './window.js';

/** Truth tables of the nodes of a window over its leaves, each computed when it is first asked for. */
export class WindowTables {
  /** Words in one table. */
  private words = 0;
  data = new Int32Array(0);
  private known = new Uint8Array(0);
  /** How many tables at the start of `data` hold variables of the present width. */
  private variables = 0;

  /** The window's `version` that the tables are for. */
  private version = -1;

  constructor(private readonly window: Window) {}

  private reset(): void {
    const { leafCount, size, version } = this.window;
    this.version = version;
    if (leafCount > MAX_VARIABLES) throw new RangeError(`a window's functions need at most ${MAX_VARIABLES} leaves`);
    const words = wordCount(leafCount);
    if (this.known.length < size) this.known = new Uint8Array(2 * size);
    if (this.data.length < size * words) this.data = extended(this.data, 2 * size * words);
    const { data, known } = this;
    for (let leaf = words === this.words ? this.variables : 0; leaf < leafCount; leaf++) {
      for (let w = 0; w < words; w++) data[leaf * words + w] = variableWord(leaf, w);
    }
    this.words = words;
    this.variables = leafCount;
    for (let i = 0; i < size; i++) known[i] = i < leafCount ? 1 : 0;
  }

  /** Where in `data` the table of the window's node number `index` begins. */
  startOf(index: number): number {
    if (this.version !== this.window.version || this.known[index] !== 1) this.computeCone(index);
    return index * this.words;
  }

  private computeCone(index: number): void {
    if (this.version !== this.window.version) this.reset();
    const { known } = this;
    const { fanins, kinds, leafCount } = this.window;
    if (known[index] === 1) return;
    // A caller that goes through the nodes in order finds the fanins known.
    if (kinds[index] < 0 && (known[fanins[2 * index] >> 1] & known[fanins[2 * index + 1] >> 1]) === 1) {
      this.compute(index);
      return;
    }
    const needed = 2;
    known[index] = needed;
    for (let i = index; i >= leafCount; i--) {
      if (known[i] !== needed) continue;
      for (let slot = 2 * i; slot < 2 * i + 2; slot++)
        if (known[fanins[slot] >> 1] === 0) known[fanins[slot] >> 1] = needed;
      if (kinds[i] >= 0 && known[kinds[i] >> 1] === 0) known[kinds[i] >> 1] = needed;
    }
    for (let i = leafCount; i <= index; i++) if (known[i] === needed) this.compute(i);
  }

  private compute(index: number): void {
    this.window.evaluate(this.data, this.words, index);
    this.known[index] = 1;
  }
}

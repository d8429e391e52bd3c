/** Static timing as a cached analysis. It lasts through edits, and passes from each network of a run to the next. */
import type { Analysis, CacheEntry } from '../../core/analysis/cache.js';
import { fanoutsAnalysis } from '../../core/analysis/fanouts.js';
import { MatchLibrary } from '../cells/match-library.js';
import { Boundary } from './boundary.js';
import { carryOver } from './carry-over.js';
import { Loads } from './loads.js';
import { Timing } from './timing.js';

function areEqual(a: Float64Array, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Timing needs a library and a boundary beside the network. So the cache holds this, and the first request supplies those. */
export class TimingCache {
  private timing: Timing | undefined = undefined;
  /** What `timing` was made for. */
  packedLibrary: Float64Array = new Float64Array(0);
  packedBoundary: Float64Array = new Float64Array(0);

  constructor(private readonly entry: CacheEntry) {}

  /** The timing of the network as it is now. `flags` are those of `Loads`, by node. */
  under(packedLibrary: Float64Array, packedBoundary: Float64Array, flags: Int32Array): Timing {
    const { timing } = this;
    if (timing === undefined) return this.open(packedLibrary, packedBoundary, flags);
    timing.repair();
    return timing;
  }

  private open(packedLibrary: Float64Array, packedBoundary: Float64Array, flags: Int32Array): Timing {
    const { entry } = this;
    const library = new MatchLibrary(packedLibrary);
    const loads = new Loads(entry.network, entry.get(fanoutsAnalysis), library, new Boundary(packedBoundary), flags);
    const timing = new Timing(entry.listen(loads), entry.statistics);
    const earlier = this.inherit(packedLibrary, packedBoundary);
    if (earlier === undefined) {
      timing.compute();
    } else {
      entry.countAsHit();
      carryOver(earlier, timing);
      timing.repair();
    }
    this.packedLibrary = packedLibrary;
    this.packedBoundary = packedBoundary;
    this.timing = timing;
    return timing;
  }

  /** The timing of the network that was timed last, if it had this library and this boundary. */
  private inherit(packedLibrary: Float64Array, packedBoundary: Float64Array): Timing | undefined {
    const predecessor = this.entry.succeed();
    if (predecessor === undefined) return undefined;
    const earlier = predecessor.value as TimingCache;
    if (!areEqual(earlier.packedBoundary, packedBoundary)) return undefined;
    if (!areEqual(earlier.packedLibrary, packedLibrary)) return undefined;
    return earlier.timing;
  }
}

export const timingAnalysis: Analysis<TimingCache> = {
  name: 'timing',
  compute: (entry: CacheEntry): TimingCache => new TimingCache(entry),
};

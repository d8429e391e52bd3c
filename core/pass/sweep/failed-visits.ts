/**
 * The cache of failed visits: the roots where a sweep found no gain, kept for the next sweep with the same options.
 * With each root it keeps the visit's footprint. While no node of that is touched, another visit would fail again.
 */
import type { Analysis, CacheEntry } from '../../analysis/cache.js';
import type { Cuts } from '../../analysis/cuts.js';
import type { Levels } from '../../analysis/levels.js';
import { Touches } from '../../analysis/touches.js';
import type { NodeId } from '../../ir/literal.js';
import { IntList } from '../../support/arrays.js';
import { mix } from '../../support/bits.js';

/**
 * The offsets in the record of one failed visit:
 *
 *     time of the visit | digest of the root's cuts | digest of the levels | count | the nodes of the footprint
 */
const CUTS = 1;
const LEVELS = 2;
const COUNT = 3;
const NODES = 4;
/** The digest of a visit in which levels played no part. */
const ANY_LEVELS = 0;
/** Larger footprints are rare, and are not kept. */
const MAX_NODES_KEPT = 160;

class Records {
  /** For each root: where its record begins in `pool`, or 0 if it has none. */
  readonly starts: Int32Array;
  readonly pool: IntList;

  constructor(nodes: number) {
    this.starts = new Int32Array(nodes);
    this.pool = new IntList(24 * nodes);
    this.pool.push(0);
  }
}

/** The records of all sweeps of a flow, as an analysis. */
export class FailedVisitStore {
  /** Indexed by the sweep's `step`. */
  readonly records: Records[] = [];

  constructor(readonly touches: Touches) {}
}

export const failedVisitsAnalysis: Analysis<FailedVisitStore> = {
  name: 'fruitless-visits',
  compute: (context: CacheEntry): FailedVisitStore =>
    new FailedVisitStore(context.listen(new Touches(context.network))),
};

/** One sweep's view of the store. It reads the records of the previous sweep, and replaces them by its own. */
export class FailedVisitCache {
  private readonly touches: Touches;
  private readonly before: Records;
  private readonly after: Records;

  /** `cuts` are given if the generator reads them, since they can change through an edit below the window. */
  constructor(
    store: FailedVisitStore,
    step: number,
    private readonly levels: Levels,
    private readonly cuts: Cuts | undefined,
  ) {
    const { records, touches } = store;
    while (records.length <= step) records.push(new Records(0));
    this.touches = touches;
    this.before = records[step];
    this.after = new Records(touches.times.length);
    records[step] = this.after;
  }

  /** `slack` is how many levels the root may rise, or -1 for any number. */
  wouldFailAgain(root: NodeId, slack: number): boolean {
    const { before, after } = this;
    const start = root < before.starts.length ? before.starts[root] : 0;
    if (start === 0) return false;
    const { times } = this.touches;
    const { items } = before.pool;
    const end = start + NODES + items[start + COUNT];
    for (let at = start + NODES; at < end; at++) if (times[items[at]] > items[start]) return false;
    if (items[start + CUTS] !== this.digestOfCuts(root)) return false;
    const levels = items[start + LEVELS];
    if (levels !== ANY_LEVELS && levels !== this.digestOfLevels(root, slack, items, start + NODES, end)) return false;
    after.starts[root] = after.pool.length;
    after.pool.append(items, start, end - start);
    return true;
  }

  /** `footprint` includes the root. */
  recordFailure(root: NodeId, slack: number, footprint: IntList, levelsMattered: boolean): void {
    const { starts, pool } = this.after;
    if (footprint.length > MAX_NODES_KEPT) return;
    starts[root] = pool.length;
    pool.push(this.touches.now);
    pool.push(this.digestOfCuts(root));
    pool.push(levelsMattered ? this.digestOfLevels(root, slack, footprint.items, 0, footprint.length) : ANY_LEVELS);
    pool.push(footprint.length);
    pool.append(footprint.items, 0, footprint.length);
  }

  private digestOfCuts(root: NodeId): number {
    const { cuts } = this;
    return cuts === undefined ? 0 : cuts.digest(root);
  }

  /** Hashes levels relative to the root's, so that the digest survives when the whole window moves up or down. */
  private digestOfLevels(root: NodeId, slack: number, nodes: Int32Array, start: number, end: number): number {
    const { levels } = this;
    const top = levels.of(root);
    let digest = slack;
    for (let at = start; at < end; at++) digest = mix(digest, top - levels.of(nodes[at]));
    return digest | 1;
  }
}

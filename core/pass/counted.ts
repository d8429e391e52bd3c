/** How the counters of the analyses come back from another thread. */
import type { AnalysisLedger } from '../analysis/cache.js';

export interface Counted<T> extends Pick<AnalysisLedger, 'names' | 'rows'> {
  readonly value: T;
}

/** A result with all that `ledger` has counted, which starts afresh. */
export function counted<T>(value: T, ledger: AnalysisLedger): Counted<T> {
  return { value, names: ledger.names.splice(0), rows: ledger.rows.splice(0) };
}

export function takeCounted<T>({ value, names, rows }: Counted<T>, ledger: AnalysisLedger): T {
  names.forEach((name, i) => ledger.add(name, rows[i].hits, rows[i].repairs, rows[i].recomputations));
  return value;
}

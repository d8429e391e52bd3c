import type { Analysis, CacheEntry } from '../../core/analysis/cache.js';
import type { Dialect } from '../../core/ir/network.js';
import { NpnTable } from '../../core/logic/npn.js';
import { AIG_STRUCTURES } from './libraries/aig.generated.js';
import { MIG_STRUCTURES } from './libraries/mig.generated.js';
import { XAIG_STRUCTURES } from './libraries/xaig.generated.js';
import { RewriteLibrary } from './rewrite-library.js';

/** The libraries for one dialect. An XAIG has the AIG's too, whose structures share the insides of their XORs. */
export class Libraries {
  readonly npn = new NpnTable();
  readonly all: RewriteLibrary[] = [];

  constructor(dialect: Dialect) {
    if (dialect.xors === true) this.all.push(new RewriteLibrary(XAIG_STRUCTURES, 3));
    this.all.push(dialect.arity === 3 ? new RewriteLibrary(MIG_STRUCTURES, 3) : new RewriteLibrary(AIG_STRUCTURES, 2));
  }
}

/** No edit can outdate them. As an analysis they are decoded once for a network, without global state. */
export const librariesAnalysis: Analysis<Libraries> = {
  name: 'rewrite-library',
  compute: (context: CacheEntry): Libraries => context.keep(new Libraries(context.network.dialect)),
};

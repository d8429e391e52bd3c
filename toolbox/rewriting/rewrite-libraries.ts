import type { Dialect } from '../../core/ir/network.js';
import { NpnTable } from '../../core/logic/npn.js';
import { AIG_STRUCTURES } from './libraries/aig.generated.js';
import { MIG_STRUCTURES } from './libraries/mig.generated.js';
import { XAIG_STRUCTURES } from './libraries/xaig.generated.js';
import { RewriteLibrary } from './rewrite-library.js';

function kindOf(dialect: Dialect): number {
  return dialect.xors === true ? 0 : dialect.arity;
}

/** The libraries for one dialect. An XAIG has the AIG's too, whose structures share the insides of their XORs. */
export class Libraries {
  readonly npn = new NpnTable();
  readonly all: RewriteLibrary[] = [];
  readonly kind: number;

  constructor(dialect: Dialect) {
    this.kind = kindOf(dialect);
    if (dialect.xors === true) this.all.push(new RewriteLibrary(XAIG_STRUCTURES, 3));
    this.all.push(dialect.arity === 3 ? new RewriteLibrary(MIG_STRUCTURES, 3) : new RewriteLibrary(AIG_STRUCTURES, 2));
  }
}

/** Decoded libraries do not depend on the network, and are kept for the next one. */
const decoded: Libraries[] = [];

export function librariesOf(dialect: Dialect): Libraries {
  for (let i = 0; i < decoded.length; i++) if (decoded[i].kind === kindOf(dialect)) return decoded[i];
  return decoded[decoded.push(new Libraries(dialect)) - 1];
}

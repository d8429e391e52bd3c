/** Literals, networks and their analyses. */
export { Editor } from '../core/ir/editor.js';
export {
  FALSE,
  type Lit,
  literal,
  NO_LIT,
  nodeOf,
  type NodeId,
  not,
  notIf,
  phaseOf,
  TRUE,
} from '../core/ir/literal.js';
export { type Dialect, MAX_NODES, Network, Op } from '../core/ir/network.js';
export { sortGates } from '../core/ir/traverse.js';
export { aig } from '../dialects/aig/aig.js';
export { lut } from '../dialects/lut/lut.js';
export { mig } from '../dialects/mig/mig.js';
export { xaig } from '../dialects/xaig/xaig.js';

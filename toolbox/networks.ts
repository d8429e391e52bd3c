/** Literals, networks and dialects. */
export { convertGates } from '../core/ir/copy.js';
export { Editor } from '../core/ir/editor.js';
export { GateView } from '../core/ir/gate-view.js';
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
export { computeLevels, sortGates } from '../core/ir/traverse.js';
export { AND, OR, XOR } from '../core/logic/gate.js';
export { aig } from '../dialects/aig/aig.js';
export { lut } from '../dialects/lut/lut.js';
export { mig } from '../dialects/mig/mig.js';
export { xaig } from '../dialects/xaig/xaig.js';
export { hashedDialect } from './hashed-dialect.js';
export { withNetNames } from './names.js';

/** What the compiled engine holds: these exports and all that they need. After a change, `npm run generate`. */
export { aig } from '../dialects/aig/aig.js';
export { choice } from '../dialects/choice/choice.js';
export { lut } from '../dialects/lut/lut.js';
export { lutMapKernel } from './map/lut-map.js';
export { lutResubKernel } from './map/lut-resub.js';
export { balanceKernel } from './optimize/balance.js';
export { choicesKernel } from './optimize/choices.js';
export { refactorKernel } from './optimize/refactor.js';
export { resubKernel } from './optimize/resub.js';
export { rewriteKernel } from './optimize/rewrite.js';
export { matchCutsKernel } from './verify/cut-matching.js';
export { fraigKernel } from './verify/fraig.js';

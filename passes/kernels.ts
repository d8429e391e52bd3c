/** What the compiled engine holds: these exports and all that they need. After a change, `npm run generate`. */
export { aig } from '../dialects/aig/aig.js';
export { cell } from '../dialects/cell/cell.js';
export { choice } from '../dialects/choice/choice.js';
export { lut } from '../dialects/lut/lut.js';
export { cellMapKernel } from './map/cell-map.js';
export { lutMapKernel } from './map/lut-map.js';
export { lutResubKernel } from './map/lut-resub.js';
export { balanceKernel } from './optimize/balance.js';
export { choicesKernel } from './optimize/choices.js';
export { refactorKernel } from './optimize/refactor.js';
export { resubKernel } from './optimize/resub.js';
export { rewriteKernel } from './optimize/rewrite.js';
export { correctTimingKernel } from './timing/correct-timing.js';
export { measureKernel } from './timing/measure.js';
export { matchCutsKernel } from './verify/cut-matching.js';
export { fraigKernel } from './verify/fraig.js';

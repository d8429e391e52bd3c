/** What the compiled prover holds: these exports and all that they need. After a change, `npm run generate -- prover`. */
export { bmcKernel, inductionKernel } from './bmc.js';
export { checkerKernel } from './checker.js';
export { correspondenceKernel, fastInductionKernel } from './correspondence.js';
export { ic3Kernel } from './ic3.js';
export { neededRegistersKernel } from './needed-registers.js';
export { rarityKernel } from './rarity.js';

/** Boolean functions: truth tables, their normal forms, and logic that computes them. */
export { FactoredForm } from '../core/logic/factored-form.js';
export { NpnCanonizer } from '../core/logic/npn-canonizer.js';
export { SumOfProducts } from '../core/logic/sum-of-products.js';
export { TruthTable } from '../core/logic/truth-table.js';
export { variableWord } from '../core/logic/truth.js';
export { ExactSynthesizer } from './exact-synthesizer.js';

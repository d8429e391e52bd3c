/** Boolean functions: truth tables, their normal forms, and logic that computes them. */
export { TruthTable } from '../core/logic/truth-table.js';

/** The SAT solver, and networks as clauses. */
export { CnfEncoder } from '../core/sat/cnf-encoder.js';
export { SatSolver } from '../core/sat/sat-solver.js';
export { Answer } from '../core/sat/solver.js';

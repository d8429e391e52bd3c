import type { Pass } from '../../core/pass/definition.js';
import { sequentialSweep } from './sequential-sweep.js';
import { engines, reductions } from './steps.js';
import { groups } from './strategies/groups.js';
import { localize } from './strategies/localize.js';
import { portfolio } from './strategies/portfolio.js';
import { speculate } from './strategies/speculate.js';

export const sequentialPasses: readonly Pass[] = [
  sequentialSweep,
  ...reductions,
  ...engines,
  portfolio,
  groups,
  localize,
  speculate,
];

import type { Pass } from '../../core/pass/definition.js';
import { engines, reductions } from './steps.js';
import { groups } from './strategies/groups.js';
import { localize } from './strategies/localize.js';
import { portfolio } from './strategies/portfolio.js';
import { speculate } from './strategies/speculate.js';

export const provingSteps: readonly Pass[] = [...reductions, ...engines, portfolio, groups, localize, speculate];

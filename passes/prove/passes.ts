import type { GoalStep } from './step.js';
import { engines, reductions } from './steps.js';
import { groups } from './strategies/groups.js';
import { localize } from './strategies/localize.js';
import { portfolio } from './strategies/portfolio.js';
import { speculate } from './strategies/speculate.js';

export const provingSteps: readonly GoalStep[] = [...reductions, ...engines, portfolio, groups, localize, speculate];

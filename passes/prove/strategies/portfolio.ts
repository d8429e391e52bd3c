import { solve } from '../solve.js';
import type { GoalStep } from '../step.js';
import { defineTactic } from '../tactic.js';

export const portfolio: GoalStep = defineTactic({
  name: 'portfolio',
  summary: 'Run branches side by side, until every property has an answer from one of them',
  description:
    'Branches whose engines are on one thread get equal time. What a branch does to the machine stays inside that branch.',
  holds: 'branches',
  async apply(attempt, goal, _options, branches) {
    await Promise.all(branches.map((steps) => solve(attempt.within({ among: branches.length }), goal, steps)));
  },
});

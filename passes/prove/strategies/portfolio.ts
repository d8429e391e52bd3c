import type { Pass } from '../../../core/pass/definition.js';
import { solve } from '../solve.js';
import { defineTactic } from '../tactic.js';

export const portfolio: Pass = defineTactic({
  name: 'portfolio',
  summary: 'Run branches side by side, until every property has an answer from one of them',
  description:
    'Branches whose engines are on one thread get equal time. What a branch does to the machine stays inside that branch.',
  async apply(attempt, goal, _options, branches) {
    await Promise.all(branches.map((steps) => solve(attempt.within({ among: branches.length }), goal, steps)));
  },
});

// A cost for the built-in sweeps: gatefold run examples/alu.aag --plugin examples/shallow.ts -p 'rewrite{cost=shallow}'
import type { CostDefinition, Plugin } from 'gatefold';

const GATES_PER_LEVEL = 1.5;

const shallow: CostDefinition = {
  name: 'shallow',
  summary: 'Spend a gate where that saves a level',
  growth: 1,
  gain: ({ window, cost, levelBefore, levelAfter }) =>
    window.mffcSize - cost + GATES_PER_LEVEL * (levelBefore - levelAfter),
};

export default { api: 1, costs: [shallow] } satisfies Plugin;

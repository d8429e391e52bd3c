/** Fits the classifier that carries a Q-table over to cones which the table does not have, and assesses it. */
import { runFlow } from '../../api/run.js';
import type { Design } from '../../core/ir/design.js';
import { Random } from '../../core/support/random.js';
import { CONE_SCALES, POLICY_LAYERS } from '../../passes/optimize/refactor/policy.js';
import { STRATEGIES } from '../../passes/optimize/refactor/refactor.js';
import { Learner } from './learner.js';
import type { State } from './q-learning.js';

const BATCHES = 4000;
const BATCH_SAMPLES = 64;
const RATE = 0.01;

/** A state's stake: what a wrong choice can lose over all its visits. It is 0 until every action has been tried there. */
function stakeOf({ values, visits }: State): number {
  return Math.min(...visits) * (Math.max(...values) - Math.min(...values));
}

/** An action that is nearly as good as the best is nearly as right. */
function sampleOf({ features, values }: State): { features: Float64Array; labels: Float64Array } {
  const [best, worst] = [Math.max(...values), Math.min(...values)];
  return {
    features: Float64Array.from(features, (feature, at) => feature / CONE_SCALES[at]),
    labels: Float64Array.from(values, (value) => (value - worst) / (best - worst)),
  };
}

/** States are drawn by their stakes. Gives undefined if the choice matters nowhere. */
export function fitPolicy(table: readonly State[], seed: number): number[] | undefined {
  const states = table.filter((state) => stakeOf(state) > 0);
  if (states.length === 0) return undefined;
  const random = new Random(seed);
  const learner = new Learner(() => random.share(), POLICY_LAYERS);
  const total = states.reduce((sum, state) => sum + stakeOf(state), 0);
  const urn = states.flatMap((state) => {
    const lots = Math.floor((stakeOf(state) / total) * BATCHES * BATCH_SAMPLES + random.share());
    const sample = sampleOf(state);
    return Array.from({ length: lots }, () => sample);
  });
  for (let batch = 0; batch < BATCHES; batch++) {
    for (let i = 0; i < BATCH_SAMPLES; i++) {
      const { features, labels } = urn[random.below(urn.length)];
      learner.values.set(features);
      learner.labels.set(labels);
      learner.learn();
    }
    learner.step((RATE * (1 + Math.cos((Math.PI * batch) / BATCHES))) / 2);
  }
  return Array.from(learner.parameters, (value) => Number(value.toPrecision(4)));
}

export interface Reduction {
  readonly strategy: string;
  /** The shares of the gates and of the levels that one `refactor` takes off. */
  readonly size: number;
  readonly depth: number;
}

/** `model` is a file, or empty for the shipped one. */
export async function compareStrategies(
  design: Design,
  model: string,
  seed: number,
  oneCone: boolean,
): Promise<Reduction[]> {
  const rows: Reduction[] = [];
  for (const strategy of STRATEGIES) {
    const steps = 'lower{to=aig}; refactor{strategy=$strategy,model=$model,one-cone=$one-cone}';
    const { passes } = await runFlow(design, { steps, params: { strategy, model, 'one-cone': oneCone }, seed });
    const [before, after] = passes.slice(-2);
    const saved = (figure: 'size' | 'depth'): number => (before[figure] - after[figure]) / Math.max(before[figure], 1);
    rows.push({ strategy, size: saved('size'), depth: saved('depth') });
  }
  return rows;
}

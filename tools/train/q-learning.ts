/**
 * Learns which strategy suits which cone, by Q-learning. An episode is one adaptive sweep over a piece of each circuit, a
 * state is the features of a cone, and the reward is what the chosen strategy saved there.
 */
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { LevelMode } from '../../core/analysis/levels.js';
import { Pieces } from '../../core/flow/search/pieces.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { KernelContext, SILENT } from '../../core/pass/kernel.js';
import { NetworkState } from '../../core/pass/state.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import { Random } from '../../core/support/random.js';
import { Action, Policy } from '../../passes/optimize/refactor/policy.js';
import { EXACT_CONFLICTS, Strategist } from '../../passes/optimize/refactor/strategist.js';
import { refactor } from '../../passes/optimize/refactor/refactor.js';
import { aig, ExactSynthesizer } from '../../toolbox/index.js';
import { UNFILTERED } from '../../toolbox/sweep/settings.js';
import { StandardSweep } from '../../toolbox/sweep/standard-sweep.js';

const EPISODES = 30;
const PIECE_GATES = 2000;
/** The next cone hardly depends on the action, so a greater weight on it would mostly add noise. */
const DISCOUNT = 0.05;
/** The chance of a random action begins at 1, and is multiplied by this after each episode. */
const DECAY = 0.97;
/** In gates: the reward for a lower level at no cost, on the critical path and off it. */
const LEVEL_REWARDS = [0.05, 1];

export interface State {
  readonly features: readonly number[];
  /** By action. */
  readonly values: number[];
  readonly visits: number[];
}

function bestAction({ values }: State): Action {
  return values.indexOf(Math.max(...values));
}

class Agent extends Policy {
  readonly states = new Map<string, State>();
  exploration = 1;
  private last: { state: State; action: Action; reward: number } | undefined = undefined;

  constructor(private readonly random: Random) {
    super(0);
    this.looks = true;
  }

  override choose(features: Int32Array, _possible: number): number {
    const key = features.join();
    const state = this.states.get(key) ?? { features: [...features], values: [0, 0, 0], visits: [0, 0, 0] };
    this.states.set(key, state);
    this.update(Math.max(...state.values));
    const action = this.random.share() < this.exploration ? this.random.below(Action.Count) : bestAction(state);
    this.last = { state, action, reward: 0 };
    return 1 << action;
  }

  reward(saved: number): void {
    if (this.last !== undefined) this.last.reward = saved > 0 ? saved : LEVEL_REWARDS[this.last.state.features[0]];
  }

  /** Bellman's update for the last action, at a rate that makes each value a mean. */
  update(prospect: number): void {
    if (this.last === undefined) return;
    const { state, action, reward } = this.last;
    state.values[action] += (reward + DISCOUNT * prospect - state.values[action]) / ++state.visits[action];
    this.last = undefined;
  }
}

class Rewards extends Filter {
  constructor(private readonly agent: Agent) {
    super();
  }

  override replaced(_root: NodeId, saved: number): void {
    this.agent.reward(saved);
  }
}

/** The Q-table, for AIGs and the pass's default options. `onProgress` gets the share of the work that is done. */
export function learnValues(
  circuits: readonly Network[],
  seed: number,
  oneCone: boolean,
  onProgress?: (share: number) => void,
): State[] {
  const random = new Random(seed);
  const agent = new Agent(random);
  const synthesizer = new ExactSynthesizer(aig, EXACT_CONFLICTS);
  const cutSize = Number(refactor.options?.['cut-size'].default);
  const pieces = circuits
    .filter(({ gateCount }) => gateCount > 0)
    .map((network) => new Pieces(network, PIECE_GATES, random));
  for (let episode = 0; episode < EPISODES; episode++, agent.exploration *= DECAY) {
    for (const [index, circuit] of pieces.entries()) {
      onProgress?.((episode + index / pieces.length) / EPISODES);
      const state = new NetworkState(circuit.piece(random.below(circuit.count)), seed, new AnalysisLedger());
      const context = new KernelContext(state, LevelMode.Bounded, SILENT);
      const sweep = new StandardSweep(context, UNFILTERED, true);
      sweep.sweeper.run(new Strategist(sweep, agent, synthesizer, cutSize, oneCone), new Rewards(agent));
      agent.update(0);
    }
  }
  return [...agent.states.values()];
}

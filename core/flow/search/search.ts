/**
 * A seeded search for fewer gates. Each round cuts the network into random pieces, and tries one move on each. A move on
 * the whole of a large network would win in some places and lose in others. Piece by piece, the wins can be kept alone.
 */
import type { Network } from '../../ir/network.js';
import { definePass, type PassContext } from '../../pass/definition.js';
import type { PassManager } from '../../pass/manager.js';
import type { Plugin } from '../../pass/registry.js';
import { Random } from '../../support/random.js';
import type { Searcher } from '../network-subject.js';
import { stepText } from '../one-line.js';
import type { Plan } from '../plan.js';
import { Odds } from './odds.js';
import { canJoin, Pieces } from './pieces.js';
import { openTrials, type Trials } from './trials.js';

const ROUNDS_PER_EFFORT = 10;
/** The size of the pieces in edges, which is drawn anew for each round. */
const FEWEST_EDGES = 200;
const MOST_EDGES = 10_000;
/** After so many rounds without a gain, one round takes any result. */
const PATIENCE = 12;
/** After this many such escapes without a new best network, the search goes back to the best. */
const ESCAPES = 2;

type Counter = 'rounds' | 'trials' | 'gains';

class Search {
  private readonly random: Random;
  private readonly odds: Odds;

  constructor(
    private readonly context: PassContext<Counter>,
    private readonly trials: Trials,
    moves: number,
    /** The share of the work that is done, after so many rounds. */
    private readonly shareAfter: (rounds: number) => number,
    /** Whether the search runs until a deadline. Only then may the result depend on the clock and on the number of threads. */
    private readonly isTimed: boolean,
  ) {
    this.random = new Random(context.seed);
    this.odds = new Odds(moves);
  }

  async run(start: Network): Promise<Network> {
    const { statistics } = this.context;
    let [best, current] = [start, start];
    let [stalled, escapes] = [0, 0];
    while (best.gateCount > 0 && this.goesOn()) {
      const isStuck = stalled >= PATIENCE;
      if (isStuck && ++escapes > ESCAPES) [current, escapes] = [best, 1];
      const next = await this.round(current, isStuck);
      stalled = isStuck || next.gateCount < current.gateCount ? 0 : stalled + 1;
      current = next;
      if (current.gateCount < best.gateCount) [best, escapes] = [current, 0];
      statistics.rounds++;
    }
    return best;
  }

  private goesOn(): boolean {
    const share = this.shareAfter(this.context.statistics.rounds);
    return share < 1 && this.context.progress(share);
  }

  private async round(network: Network, takesAny: boolean): Promise<Network> {
    const { random, odds, trials, isTimed } = this;
    const { statistics } = this.context;
    const edges = network.refs.reduce((sum, fanoutCount) => sum + fanoutCount, 0) - network.outputs.length;
    const pieceEdges = FEWEST_EDGES * (MOST_EDGES / FEWEST_EDGES) ** random.share();
    const pieces = new Pieces(network, Math.ceil((network.gateCount * pieceEdges) / Math.max(edges, 1)), random);
    const lots = Array.from({ length: Math.max(pieces.count, isTimed ? trials.threads : 1) }, (_, i) => ({
      index: i % pieces.count,
      move: odds.draw(random),
      seed: random.word() >>> 0,
    }));
    const outcomes: { network: Network; saved: number; cost: number }[] = [];
    let taken = 0;
    const work = async (): Promise<void> => {
      for (let lot = taken++; lot < lots.length && this.goesOn(); lot = taken++) {
        const { index, move, seed } = lots[lot];
        const piece = pieces.piece(index);
        const { network: result, seconds } = await trials.run({ move, piece, seed });
        outcomes[lot] = {
          network: result,
          saved: piece.gateCount - result.gateCount,
          cost: isTimed ? seconds : edges / pieces.count,
        };
      }
    };
    await Promise.all(Array.from({ length: trials.threads }, work));

    const replacements: (Network | undefined)[] = [];
    outcomes.forEach(({ network: result, saved, cost }, lot) => {
      const { index, move } = lots[lot];
      const fits = canJoin(result);
      odds.record(move, fits ? saved : 0, cost);
      statistics.trials++;
      if (fits && saved > 0) statistics.gains++;
      const isBest = result.gateCount < (replacements[index]?.gateCount ?? Infinity);
      if (fits && isBest && (saved >= 0 || (takesAny && index === 0))) replacements[index] = result;
    });
    return pieces.join(replacements);
  }
}

/** A search that ends the whole flow goes on until the time limit, if there is one. */
export function searcherFor(manager: PassManager, plan: Plan, builtin: Plugin): Searcher {
  return async (step, within) => {
    const { settings } = manager;
    const { effort, moves } = step;
    const deadline = step === plan.steps.at(-1) && within.length === 0 ? settings.deadline : undefined;
    if ((effort === 1 && deadline === undefined) || !manager.inTime()) return;
    const start = performance.now();
    const shareAfter = (rounds: number): number =>
      deadline === undefined
        ? rounds / (ROUNDS_PER_EFFORT * (effort - 1))
        : (performance.now() - start) / (deadline - start);
    const { dialect } = manager.workspace;
    const pass = definePass({
      name: 'search',
      summary: '',
      accepts: [dialect.name],
      statistics: { rounds: '', trials: '', gains: '' },
      async run(context) {
        const trials = openTrials(moves, dialect, plan, builtin, settings);
        try {
          return await new Search(context, trials, moves.length, shareAfter, deadline !== undefined).run(
            context.network,
          );
        } finally {
          await trials.close();
        }
      },
    });
    await manager.run({ pass, options: {}, text: stepText('search', { effort }), inserted: false }, within);
    // The search was meant to use up the time, so nothing was cut short.
    if (deadline !== undefined && settings.finish?.aborted !== true) manager.timedOut = false;
  };
}

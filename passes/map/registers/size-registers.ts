/**
 * Sizes flip-flops and latches. They lie outside the network, so `correct-timing` cannot. Each round estimates from the loads and the
 * slacks which moves pay, makes them all at once, and times the whole. If that does not pay, it tries the better half.
 */
import type { Technology } from '../../../analyses/cells/technology.js';
import type { Design } from '../../../core/ir/design.js';
import type { Network } from '../../../core/ir/network.js';
import type { Register } from '../../../core/ir/register.js';
import { defineDesignStep, type DesignStep } from '../../../core/pass/design-step.js';
import { option } from '../../../core/pass/options.js';
import { gatesFromTables } from '../../../dialects/aig/from-tables.js';
import { PRICE_OPTION } from '../../timing/correction/correct-timing.js';
import { GOAL_OPTIONS, goalOf } from '../../timing/goal.js';
import { behaviourNetwork } from './behaviour.js';
import { Complements } from './complements.js';
import { type Move, type Moves, Objective } from './objective.js';
import { RegisterCells } from './register-cells.js';
import { Sizes } from './sizes.js';

function behaviourOfCells({ interface: boundary, network }: Design): Network {
  return behaviourNetwork({ interface: boundary, network: gatesFromTables(network) });
}

export const sizeRegisters: DesignStep = defineDesignStep({
  name: 'size-registers',
  summary: 'Give each flip-flop and latch the size of its cell that pays under its load and its slack',
  description:
    'The limits on load and transition come first. Once the clock period is met, only area counts. ' +
    'Changes that do not pay when the whole design is timed are undone.',
  accepts: ['cell'],
  needsLibrary: true,
  changesRegisters: true,
  provesResult: true,
  appliesTo: ({ registers }) => registers.some(({ cell }) => cell !== undefined),
  options: {
    price: PRICE_OPTION,
    rounds: option.integer('The most rounds for each kind of change. Each times the whole design.', {
      default: 4,
      minimum: 1,
    }),
    'least-delay': GOAL_OPTIONS['least-delay'],
    complements: option.flag('Let an unused complement output stand in for an inverter.', true),
  },
  statistics: {
    resized: 'Registers that have another size.',
    inverters: 'Inverters that a complement output has replaced.',
    undone: 'Rounds that did not pay.',
  },
  async transform(context, options) {
    const { design, statistics } = context;
    const { registers } = design.interface;
    const technology = context.target as Technology;
    const cells = new RegisterCells(technology, design.interface);
    const isFree = registers.map(
      (each) => cells.of(each) !== undefined && each.cell?.outputs.includes(-1) === false && !cells.isFixed(each),
    );
    if (!isFree.includes(true)) return design;
    const goal = goalOf(technology, options);
    const objective = new Objective(technology, context.kernelOn, goal, options.price);
    let best = objective.time(design);

    const improve = <M extends Move>(kind: Moves<M>, share: number): void => {
      const promising = (): M[] =>
        kind
          .from(best)
          .filter(({ gain }) => gain > 0)
          .toSorted((a, b) => b.gain - a.gain || 0);
      for (
        let round = 0, moves = promising();
        round < options.rounds && moves.length > 0 && context.progress(share);
        round++
      ) {
        const trial = objective.time(kind.apply(best.design, moves));
        const pays = objective.pays(best, trial);
        if (pays) best = trial;
        else statistics.undone++;
        moves = pays ? promising() : moves.slice(0, moves.length >> 1);
      }
    };
    if (options.complements) improve(new Complements(cells, isFree, objective, technology), 0);
    improve(new Sizes(cells, isFree, objective), 0.5);

    const result = best.design;
    const changed = (keyOf: (register: Register) => unknown): number =>
      result.interface.registers.filter((each, i) => keyOf(each) !== keyOf(registers[i])).length;
    statistics.resized = changed(({ cell }) => cell?.type);
    statistics.inverters = changed(({ polarity }) => polarity);
    if (statistics.inverters > 0) await context.expectSame(behaviourOfCells(design), behaviourOfCells(result));
    return result;
  },
});

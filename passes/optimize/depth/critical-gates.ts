import { levelsAnalysis } from '../../../core/analysis/levels.js';
import { orderAnalysis } from '../../../core/analysis/order.js';
import { requiredLevelsAnalysis } from '../../../core/analysis/required-levels.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { IntList } from '../../../core/support/arrays.js';

/** The gates that have at most `slack` levels to spare in a network that may be `depth` deep, fanins first. */
export function criticalGates(context: KernelContext, depth: number, slack: number): IntList {
  const levels = context.get(levelsAnalysis);
  const required = context.get(requiredLevelsAnalysis);
  const gates = context.get(orderAnalysis).sorted();
  const critical = new IntList();
  for (let i = 0; i < gates.length; i++)
    if (required.of(gates.items[i], depth) - levels.of(gates.items[i]) <= slack) critical.push(gates.items[i]);
  return critical;
}

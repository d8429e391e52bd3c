/** Series-parallel networks of transistors, and the functions that they compute. */
import { Covers } from '../../core/logic/covers.js';
import type { FunctionTable } from '../../core/logic/function-table.js';
import { variableWord, wordCount } from '../../core/logic/truth.js';
import { lowestBit } from '../../core/support/bits.js';

/** One transistor, which a number names, or networks in series or in parallel. */
export type Switches = number | { readonly series: boolean; readonly parts: readonly Switches[] };

export function leavesOf(switches: Switches): number[] {
  return typeof switches === 'number' ? [switches] : switches.parts.flatMap(leavesOf);
}

/** Series for parallel and parallel for series, with each transistor renamed. */
export function dualOf(switches: Switches, rename: (leaf: number) => number): Switches {
  if (typeof switches === 'number') return rename(switches);
  return { series: !switches.series, parts: switches.parts.map((part) => dualOf(part, rename)) };
}

/** The most transistors in series. */
export function stackOf(switches: Switches): number {
  if (typeof switches === 'number') return 1;
  const stacks = switches.parts.map(stackOf);
  return switches.series ? stacks.reduce((sum, stack) => sum + stack) : Math.max(...stacks);
}

/** The truth table of a stage with this pull-down network. Its transistors are the variables, in order. */
export function tableOfStage(pullDown: Switches): Int32Array {
  return Int32Array.from({ length: wordCount(leavesOf(pullDown).length) }, (_, word) => {
    let variable = 0;
    const conducts = (switches: Switches): number =>
      typeof switches === 'number'
        ? variableWord(variable++, word)
        : switches.parts.map(conducts).reduce((a, b) => (switches.series ? a & b : a | b));
    return ~conducts(pullDown);
  });
}

/** The connected components of a set of variables, under the adjacency `linked`. */
function componentsOf(variables: number, linked: (variable: number) => number): number[] {
  const parts: number[] = [];
  for (let rest = variables; rest !== 0; rest &= ~parts[parts.length - 1]) {
    let part = rest & -rest;
    for (let seen = 0; seen !== part;) {
      const variable = lowestBit(part & ~seen);
      seen |= 1 << variable;
      part |= linked(variable) & rest;
    }
    parts.push(part);
  }
  return parts;
}

/**
 * Finds the pull-down network of each function of a table. Two transistors are in series exactly if some cube of the
 * off-set has both (Golumbic, Mintz and Rotics, "Factoring and Recognition of Read-Once Functions").
 */
export class PullDowns {
  private readonly covers: Covers;
  private readonly known = new Map<number, Switches | undefined>();

  constructor(private readonly functions: FunctionTable) {
    this.covers = new Covers(functions, 1);
  }

  /** Undefined unless the function is that of a stage with one transistor for each variable. */
  of(id: number): Switches | undefined {
    if (!this.known.has(id)) this.known.set(id, this.find(id));
    return this.known.get(id);
  }

  private find(id: number): Switches | undefined {
    const { covers, functions } = this;
    const count = functions.variablesOf(id);
    const together = new Int32Array(count);
    for (let at = covers.start(id); at < covers.end(id); at++) {
      const members = [...together.keys()].filter((variable) => (covers.cubes.items[at] >> (2 * variable)) & 1);
      for (const a of members) for (const b of members) together[a] |= 1 << b;
    }
    const split = (variables: number): Switches => {
      const parallel = componentsOf(variables, (variable) => together[variable]);
      const parts = parallel.length > 1 ? parallel : componentsOf(variables, (variable) => ~together[variable]);
      return parts.length > 1 ? { series: parallel.length === 1, parts: parts.map(split) } : lowestBit(variables);
    };
    const pullDown = split((1 << count) - 1);
    const isInOrder = leavesOf(pullDown).join() === [...together.keys()].join();
    return isInOrder && functions.find(tableOfStage(pullDown), 0, count) === id ? pullDown : undefined;
  }
}

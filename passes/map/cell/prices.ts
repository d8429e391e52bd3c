/** What the matches of the cell mapper cost. */
import type { Pattern } from '../../../analyses/cells/match-library.js';
import type { Lit } from '../../../core/ir/literal.js';
import type { Real } from '../../../core/support/bits.js';
import type { CellMatch } from '../../../toolbox/cells/costs.js';
import type { Cells } from '../../../toolbox/cells/library.js';

/** A match costs its area. */
export class MatchPrices {
  /** Whether a price follows from the pattern alone, so that the search can end at the first one that is too large. */
  areAreas = true;

  /** The price of a pattern that computes the literal `root`, with `inputs` at its pins. */
  of(_root: number, pattern: Pattern, _inputs: Int32Array): Real {
    return pattern.area;
  }
}

/** A match costs what a plugin says. The mapper then runs as JavaScript. */
export class PluginPrices extends MatchPrices {
  /** Brings prices to the magnitude of areas, for which the mapper's bounds and tolerances are made. */
  scale = 1;

  constructor(
    private readonly cells: Cells,
    private readonly priceOf: (match: CellMatch) => number,
  ) {
    super();
    this.areAreas = false;
  }

  /** Of a pattern of several cells each is priced, and the root stands for the nets between them, which are no literals. */
  override of(root: number, { steps, arity }: Pattern, inputs: Int32Array): Real {
    let price = 0;
    for (let at = 0; at < steps.length;) {
      const cell = this.cells.cellTagged(steps[at++]);
      const leaves: Lit[] = [];
      for (const end = at + cell.inputs.length; at < end; at++)
        leaves.push((steps[at] < arity ? inputs[steps[at]] : root) as Lit);
      price += this.priceOf({ cell, root: root as Lit, leaves }) / cell.outputs.length;
    }
    return this.scale * price;
  }
}

/** What `eco` takes and gives. */
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Design } from '../../core/ir/design.js';
import type { Location } from '../../core/support/errors.js';
import type { Library } from '../../dialects/library/library.js';
import type { Relation } from '../../passes/eco/blocks/environment.js';
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import type { SolveSettings } from '../solving.js';
import type { Change } from './changes.js';

export interface EcoStep {
  readonly step: string;
  readonly outcome: 'patched' | 'impossible' | 'undecided' | 'skipped';
  readonly cost?: number;
  readonly gates?: number;
  readonly note?: string;
  readonly seconds: number;
}

export interface EcoSettings extends Omit<SolveSettings, 'shortest' | 'verifyEach' | 'onStep' | 'delegate'> {
  /** The price of each net of the old netlist that a patch may read. The cost is then their sum. */
  readonly weights?: Readonly<Record<string, number>>;
  /** The new design is a relation: it reads ports of the old netlist, and its one output is 1 where their values are allowed. */
  readonly relation?: boolean;
  /** What the old netlist was made from. */
  readonly oldSpec?: Design;
  /** For nets of the old netlist: the net of the new design that is likely to take its place. */
  readonly hints?: Readonly<Record<string, string>>;
  /** The instances that a patch of cells must be made of. */
  readonly spares?: readonly string[];
  /** The cells of the old netlist, from `readLibrary`. */
  readonly library?: Library;
  readonly constraints?: ConstraintOptions;
  /** Pair ports, registers and boxes by position even where they have names. */
  readonly byPosition?: boolean;
  /** Seconds after which the search stops. The proof of a patch gets as long again. */
  readonly timeout?: number;
  /**
   * Told of each step as it ends.
   * @internal
   */
  readonly onStep?: (step: EcoStep) => void;
  /**
   * Where a file of weights, hints or spares has a name.
   * @internal
   */
  readonly locate?: (list: 'weights' | 'hints' | 'spares', name: string) => Location | undefined;
}

/** The figures of a netlist. */
export interface Standing {
  readonly size: number;
  readonly depth: number;
  /** For a netlist of cells. */
  readonly timing?: TimingReport;
}

export interface Patch {
  /** The patched netlist, which is proved equivalent to the new design. */
  readonly design: Design;
  /** The patch alone, as a module `patch` whose ports bear the names of nets. */
  readonly module: Design;
  readonly strategy: string;
  /** The block that it is in, if the hierarchy was kept. */
  readonly block?: string;
  readonly cost: number;
  readonly gates: number;
  /** How many pins it has moved to other old nets. They are not in `module`. */
  readonly moved: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly changes: readonly Change[];
  /** The source lines of the old netlist that it touches, if that has locations. */
  readonly lines?: readonly string[];
  readonly before: Standing;
  readonly after: Standing;
}

/** What `eco` has found. */
export interface EcoResult {
  /** Impossible if every step that applied has proved that no patch of its kind exists. */
  readonly verdict: 'patched' | 'impossible' | 'undecided';
  readonly patch?: Patch;
  readonly steps: readonly EcoStep[];
  /** An input under which no values of the undriven nets are right. */
  readonly witness?: readonly { readonly name: string; readonly value: number }[];
  /**
   * From `eco-block`, for a block with few pins.
   * @internal
   */
  readonly relation?: Relation;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

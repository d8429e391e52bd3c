/** The designs of an ECO, with their ports, registers and boxes paired. */
import type { PairSettings } from '../../../analyses/pairing/pairer.js';
import type { Design } from '../../../core/ir/design.js';
import type { Lit } from '../../../core/ir/literal.js';
import { inlined } from '../../../dialects/netlist/hierarchy.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../../dialects/netlist/netlist.js';
import { asNetlist } from '../../../formats/adapt.js';
import { type Aligned, Alignment, OldNetlist } from './alignment.js';

export type { Aligned };

export class Netlists {
  readonly old: Netlist;
  /** Without the user's hierarchy, but with its cells. */
  readonly flat: Module;
  /** With the logic of the cells too. Its first nets are those of `flat`. */
  readonly logic: Module;
  readonly sourceNames: readonly string[];
  /** The places of the sinks that the new design specifies. */
  readonly compared: readonly number[];
  readonly specification: Aligned;
  readonly oldSpecification: Aligned | undefined;
  private readonly pins: OldNetlist;

  constructor(old: Design, revised: Design, oldSpec: Design | undefined, settings: PairSettings) {
    this.old = asNetlist(old);
    const { top, origin } = this.old;
    this.flat = inlined(top, isHierarchy, origin.file);
    this.logic = inlined(this.flat, (type) => !type.isOpaque, origin.file);
    this.pins = new OldNetlist(new Netlist(this.logic, origin));
    const alignment = new Alignment(this.pins, revised, 'new design', settings);
    this.sourceNames = alignment.sourceNames();
    this.compared = [...alignment.goals.keys()].toSorted((a, b) => a - b);
    this.specification = alignment.aligned(this.compared);
    this.oldSpecification =
      oldSpec && new Alignment(this.pins, oldSpec, 'old specification', settings).aligned(this.compared);
  }

  /** The value of each source, from a variable for each. A register's second output has no value of its own. */
  valuesOf(variables: readonly number[]): Lit[] {
    return this.pins.valuesOf(variables);
  }
}

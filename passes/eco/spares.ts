import { InputError, type Location } from '../../core/support/errors.js';
import { sinksOf } from '../../dialects/netlist/boundary.js';
import type { Module } from '../../dialects/netlist/module.js';
import type { Element, PlacedInstance } from '../../dialects/netlist/element.js';
import type { Revision } from '../../dialects/netlist/revision.js';
import { quoted } from '../../formats/source.js';

/** Cells of the old netlist that nothing reads, and which alone a patch may use. */
export class Spares {
  /** The names of the instances of each cell. */
  readonly byCell = new Map<string, string[]>();

  constructor(module: Module, names: readonly string[], locate: (name: string) => Location | undefined) {
    const instances = new Map(module.instances.map((instance) => [instance.label.name, instance]));
    const read = new Set([...sinksOf(module), ...module.operands.view()].map((signal) => signal >> 1));
    for (const name of new Set(names)) {
      const instance = instances.get(name);
      if (instance?.type.cellArea === undefined || instance.type.isOpaque)
        throw new InputError(`the old netlist has no logic cell named ${quoted(name)}`, locate(name));
      if (instance.outputs.some((net) => read.has(net)))
        throw new InputError(`${quoted(name)} is no spare, since its output is read`, locate(name));
      this.byCell.set(instance.type.name, [...(this.byCell.get(instance.type.name) ?? []), name]);
    }
  }

  /** A cell of which these need more than there are. */
  shortOf(instances: readonly { readonly type: Module }[]): string | undefined {
    const names = instances.map(({ type }) => type.name);
    return names.find((name) => names.filter((other) => other === name).length > (this.byCell.get(name)?.length ?? 0));
  }

  /** Each new cell takes the place and the name of a spare. */
  assign(revision: Revision, added: readonly PlacedInstance[]): void {
    const left = new Map([...this.byCell].map(([cell, names]) => [cell, [...names]]));
    const taken = new Set<Element>();
    for (const instance of added) {
      const name = left.get(instance.type.name)?.shift();
      const spare = revision.instances.find(({ label }) => label.name === name) as PlacedInstance;
      taken.add(spare);
      instance.label = spare.label;
    }
    revision.remove(taken);
  }
}

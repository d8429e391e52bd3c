import type { Pattern } from '../../../dialects/library/constraints.js';
import { Directives } from '../../../dialects/netlist/directives.js';
import { inlined } from '../../../dialects/netlist/hierarchy.js';
import { isHierarchy, type Netlist } from '../../../dialects/netlist/netlist.js';

/** The instances of a netlist that are not to be touched. An instance is named by its path, as in `u1.u2.name`. */
export class Untouched {
  /** The outermost of those that are instances of the user's modules. */
  readonly blocks: string[] = [];
  private readonly outermost = new Set<string>();
  /** The instances that contain a don't-touch one. */
  private readonly holders = new Set<string>();

  constructor({ top, origin }: Netlist, patterns: readonly Pattern[]) {
    const { stays } = new Directives([], patterns);
    for (const { type, label } of inlined(top, isHierarchy, origin.file, stays).instances.filter(stays)) {
      if (label.name === undefined) continue;
      this.outermost.add(label.name);
      if (isHierarchy(type)) this.blocks.push(label.name);
      for (const holder of pathsAbove(label.name)) this.holders.add(holder);
    }
  }

  /** Whether an instance is don't-touch, or lies in one that is. */
  has(name = ''): boolean {
    return this.outermost.size > 0 && [name, ...pathsAbove(name)].some((path) => this.outermost.has(path));
  }

  /** Whether replacing an instance would change a don't-touch one. */
  meets(name: string): boolean {
    return this.has(name) || this.holders.has(name);
  }
}

function pathsAbove(name: string): string[] {
  return Array.from(name.matchAll(/\./g), ({ index }) => name.slice(0, index));
}

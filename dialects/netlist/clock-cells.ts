/** The cells of a design's clock networks, which flows that map to a library leave alone. */
import type { Module } from './module.js';

export class ClockCells {
  /** By the name of a module: the names of such instances in it or under it, as they are once it is flattened. */
  private readonly byModule = new Map<string, Set<string>>();

  /** `names` are those of the cells in `top` flattened. A cell of a module with several instances counts if it does in any. */
  constructor(top?: Module, names: ReadonlySet<string> = new Set()) {
    if (top !== undefined && names.size > 0) this.enter(top, [...names]);
  }

  includes(module: string, instance: string | undefined): boolean {
    return instance !== undefined && this.byModule.get(module)?.has(instance) === true;
  }

  private enter(module: Module, names: readonly string[]): void {
    this.byModule.set(module.name, new Set([...(this.byModule.get(module.name) ?? []), ...names]));
    module.instances.forEach(({ type, label }, index) => {
      if (type.cellArea !== undefined) return;
      const path = `${label.name ?? `${type.name}_${index}`}.`;
      const inner = names.filter((name) => name.startsWith(path)).map((name) => name.slice(path.length));
      if (inner.length > 0) this.enter(type, inner);
    });
  }
}

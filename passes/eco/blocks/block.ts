import { inlined, modulesUnder } from '../../../dialects/netlist/hierarchy.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { isHierarchy } from '../../../dialects/netlist/netlist.js';
import { Revision } from '../../../dialects/netlist/revision.js';

/** A hierarchy can have exponentially many blocks. */
export const MAX_BLOCKS = 10_000;

/** An instance of one of the user's modules, at any depth. */
export interface Block {
  /** Its hierarchical name, joined by dots. */
  readonly name: string;
  readonly type: Module;
  /** Its place among the instances at each level. */
  readonly path: readonly number[];
}

/** The blocks of a hierarchy, outermost first. Where there are more than `MAX_BLOCKS`, it lists only one more. */
export function blocksOf(top: Module): Block[] {
  const blocks: Block[] = [{ name: '', type: top, path: [] }];
  for (const { name, type, path } of blocks) {
    type.instances.forEach((instance, index) => {
      const own = instance.label.name ?? `${instance.type.name}_${index}`;
      if (isHierarchy(instance.type) && blocks.length <= MAX_BLOCKS + 1)
        blocks.push({ name: path.length === 0 ? own : `${name}.${own}`, type: instance.type, path: [...path, index] });
    });
  }
  return blocks.slice(1);
}

export function isCombinational(type: Module): boolean {
  return modulesUnder(type).every(({ latches, isOpaque }) => latches.length === 0 && !isOpaque);
}

/** The design as gates, with the block left as a box. */
export function environmentOf(top: Module, { name, type }: Block, file: string): Module {
  return inlined(
    top,
    (each) => !each.isOpaque,
    file,
    (instance) => instance.type === type && instance.label.name === name,
  );
}

/**
 * The hierarchy with the block revised. A module on the way there that has other instances too stays for those, and
 * its changed copy gets a name that ends in `_eco`.
 */
export function withBlock(top: Module, { path }: Block, revised: Revision): Module {
  const modules = modulesUnder(top);
  const uses = (type: Module): number =>
    modules.reduce((sum, { instances }) => sum + instances.filter((each) => each.type === type).length, 0);
  const names = new Set(modules.map(({ name }) => name));
  const copy = (module: Module, depth: number, isShared: boolean): Module => {
    const revision = depth === path.length ? revised : new Revision(module);
    if (depth < path.length) {
      const instance = revision.instances[path[depth]];
      instance.type = copy(instance.type, depth + 1, isShared || uses(instance.type) > 1);
    }
    let { name } = module;
    while (isShared && names.has(name)) name += '_eco';
    names.add(name);
    return revision.finish(name);
  };
  return copy(top, 0, false);
}

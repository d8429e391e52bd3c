/** Finds objects by their handles, their names or patterns. To Tcl, a collection is a list of handles. */
import { matches } from '../../dialects/library/constraints.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { quoted, type Warn } from '../source.js';
import { parseList, regularExpression } from '../tcl/values.js';
import type { Argument } from './arguments.js';
import type { DesignObjects, ObjectKind, SdcObject } from './objects.js';

export interface Matching {
  readonly isRegular?: boolean;
  readonly ignoresCase?: boolean;
  /** Whether a pattern is tried at every level of the hierarchy. */
  readonly isHierarchical?: boolean;
}

const HANDLE = /^_object(\d+)_$/;

function depthOf(name: string): number {
  return name.split('/').length;
}

/** A backslash only protects the character after it from Tcl. */
export function plainPattern(pattern: string): string {
  return pattern.replaceAll('\\', '');
}

export class Finder {
  private readonly objects: SdcObject[] = [];
  private readonly handles = new Map<SdcObject, string>();
  private readonly lists = new Map<ObjectKind, readonly SdcObject[]>();
  private readonly indices = new Map<ObjectKind, Map<string, SdcObject[]>>();
  private readonly clockObjects = new Map<string, SdcObject>();

  constructor(
    readonly design: DesignObjects,
    private readonly clockNames: () => readonly string[],
    private readonly warn: Warn,
  ) {}

  collection(objects: Iterable<SdcObject>): string {
    const { handles } = this;
    const handleOf = (object: SdcObject): string =>
      handles.get(object) ?? (handles.set(object, `_object${this.objects.push(object) - 1}_`).get(object) as string);
    return Array.from(new Set(objects), handleOf).join(' ');
  }

  objectOf(handle: string): SdcObject | undefined {
    return this.objects[Number(HANDLE.exec(handle)?.[1])];
  }

  /** The elements of a list, and of the lists in it. A pattern keeps its backslashes. */
  elementsOf(list: string): string[] {
    return (
      (/[{"]/.test(list)
        ? parseList(list).flatMap((each) => (each === list ? each : this.elementsOf(each)))
        : list.match(/\S+/g)) ?? []
    );
  }

  /** The objects that an argument stands for. A name is looked for among each of `kinds` in turn. What does not fit gets a warning. */
  resolve<T extends SdcObject>({ text, location }: Argument, kinds: readonly ObjectKind[]): T[] {
    const wanted = kinds.join(' or ').replaceAll('_', ' ');
    const found = this.elementsOf(text).flatMap((element) => {
      const object = this.objectOf(element);
      if (object !== undefined && kinds.includes(object.kind)) return object;
      const name = object?.fullName ?? element;
      // Where a clock is wanted, its port will do.
      for (const kind of object === undefined || kinds[0] === 'clock' ? kinds : []) {
        const named = this.matching(kind, name);
        if (named.length > 0) return named;
      }
      this.warn(
        object === undefined
          ? `no ${wanted} is named ${quoted(name)}`
          : `${quoted(name)} is no ${wanted}, and is left out`,
        location(),
      );
      return [];
    });
    return [...new Set(found)] as T[];
  }

  all(kind: ObjectKind): readonly SdcObject[] {
    const { clockObjects, lists } = this;
    if (kind !== 'clock') return lists.get(kind) ?? (lists.set(kind, this.list(kind)).get(kind) as SdcObject[]);
    for (const name of this.clockNames())
      if (!clockObjects.has(name)) clockObjects.set(name, { kind, name, fullName: name });
    return this.clockNames().map((name) => clockObjects.get(name) as SdcObject);
  }

  /** A wildcard stays within one level. A path whose levels were flattened into one name with dots is found by its slashes too. */
  matching(kind: ObjectKind, given: string, how: Matching = {}): readonly SdcObject[] {
    if (how.isRegular === true) {
      const expression = regularExpression(`^(?:${given})$`, how.ignoresCase === true ? 'i' : '');
      const fits = (name: string): boolean => expression.test(name) || expression.test(name.replace(/\[\d+\]$/, ''));
      return this.all(kind).filter((object) => this.namesOf(object, how).some(fits));
    }
    const pattern = plainPattern(given);
    const found = this.byWildcards(kind, pattern, how);
    if (found.length > 0 || !pattern.includes('/') || !['cell', 'pin', 'net'].includes(kind)) return found;
    return this.byWildcards(kind, pattern.replace(kind === 'pin' ? /\/(?=.*\/)/g : /\//g, '.'), how);
  }

  private byWildcards(kind: ObjectKind, pattern: string, how: Matching): readonly SdcObject[] {
    const fold = (text: string): string => (how.ignoresCase === true ? text.toLowerCase() : text);
    const isExact = !/[*?]/.test(pattern) && how.ignoresCase !== true && how.isHierarchical !== true;
    if (isExact && ['port', 'cell', 'pin', 'net'].includes(kind)) return this.indexOf(kind).get(pattern) ?? [];
    // `get_pins *` means the pins of the top level's instances.
    const depth = kind === 'pin' ? Math.max(depthOf(pattern), 2) : depthOf(pattern);
    const isByLevel = how.isHierarchical !== true && ['cell', 'pin', 'net'].includes(kind);
    const isAtLevel = ({ fullName, name }: SdcObject): boolean => depthOf(fullName) - depthOf(name) < depth;
    const own = fold(
      kind === 'lib_cell'
        ? pattern.replace(/^.*\//, '')
        : kind === 'lib_pin'
          ? pattern.replace(/^.*\/(?=.*\/)/, '')
          : pattern,
    );
    return this.all(kind).filter(
      (object) =>
        (!isByLevel || isAtLevel(object)) && this.namesOf(object, how).some((name) => matches(own, fold(name))),
    );
  }

  private namesOf({ fullName }: SdcObject, { isHierarchical }: Matching): string[] {
    return isHierarchical === true ? fullName.split('/').map((_, i, levels) => levels.slice(i).join('/')) : [fullName];
  }

  /** The name of a bus leads to its bits. */
  private indexOf(kind: ObjectKind): Map<string, SdcObject[]> {
    const index = this.indices.get(kind) ?? new Map<string, SdcObject[]>();
    for (const object of this.indices.has(kind) ? [] : this.all(kind)) {
      for (const name of new Set([object.fullName, object.fullName.replace(/\[-?\d+\]$/, '')]))
        if (index.get(name)?.push(object) === undefined) index.set(name, [object]);
    }
    this.indices.set(kind, index);
    return index;
  }

  private list(kind: ObjectKind): readonly SdcObject[] {
    const { design } = this;
    const named = (names: readonly string[]): SdcObject[] => names.map((name) => ({ kind, name, fullName: name }));
    const cells = [...(design.library?.cells.values() ?? [])];
    if (kind === 'port' || kind === 'cell' || kind === 'net') return design[`${kind}s`];
    if (kind === 'pin') return design.cells.flatMap(({ pins }) => pins);
    if (kind === 'lib') return named(design.library?.name.split(' + ') ?? []);
    if (kind === 'lib_cell') return named(cells.map(({ name }) => name));
    if (kind === 'lib_pin')
      return cells.flatMap((cell) => cell.pins.map(({ name }) => ({ kind, name, fullName: `${cell.name}/${name}` })));
    return named(
      modulesUnder(design.top)
        .toReversed()
        .flatMap(({ name, cellArea }) => (cellArea === undefined ? name : [])),
    );
  }
}

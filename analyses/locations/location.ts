/** Locations as values: read from labels, merged, and turned into labels and text again. */
import { type Annotation, type Design, type Label, newLabel } from '../../core/ir/design.js';
import { attributeOf, INFERRED_SOURCE, locationLabels, SCOPE, SOURCE } from '../../core/ir/location.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { extrasOf } from '../../formats/json/extras.js';

const MAX_SPANS = 4;
const SPAN = /^(.*):(\d+)(?:\.\d+)?(?:-(\d+)(?:\.\d+)?)?$/;
/** The techmap files and cell models of Yosys, installed or as WebAssembly. */
const YOSYS_FILE = /[\\/]share[\\/]yosys[\\/]|^\/share\/|^\+\//;

export interface SourceLocation {
  /** Each like `alu.v:12.5-12.20`. The first is the main one. */
  readonly spans: readonly string[];
  /** The path of the instance; empty in the top module. */
  readonly scope: string;
  readonly isInferred: boolean;
  /** A label that says all this. */
  readonly label: Label;
}

/** By node. */
export type NodeLocations = (SourceLocation | undefined)[];

function parseSpan(span: string): { file: string; first: number; last: number } {
  const [, file = span, first, last = first] = SPAN.exec(span) ?? [];
  return { file, first: Number(first), last: Number(last) };
}

/** Like `alu.v:12`. A span of an unknown form stays as it is. */
export function lineOf(span: string): string {
  return span.replace(SPAN, '$1:$2');
}

/** As a report has it. */
export function linesOf({ spans, isInferred }: SourceLocation): { lines: string[]; inferred?: boolean } {
  return { lines: [...new Set(spans.map(lineOf))], ...(isInferred && { inferred: true }) };
}

/** The main lines of some locations, each once. */
export function mainLines(locations: readonly (SourceLocation | undefined)[]): string[] {
  return [...new Set(locations.flatMap((location) => (location === undefined ? [] : lineOf(location.spans[0]))))];
}

export function hasLocations(design: Design): boolean {
  return design instanceof Netlist
    ? modulesUnder(design.top).some((module) => module.hasLocations())
    : locationLabels.has(design.network);
}

/** The locations of one design. Equal ones are one object. */
export class LocationTable {
  private readonly known = new Map<string, SourceLocation>();
  private readonly bySource = new Map<string, SourceLocation | undefined>();
  private readonly unions = new Map<SourceLocation, Map<SourceLocation, SourceLocation>>();
  private readonly guesses = new Map<SourceLocation, SourceLocation>();
  /** The instances that Yosys has flattened, by the span of their module. */
  private readonly flattened = new Map<string, Label[]>();
  private inBlif = false;

  constructor(design: Design) {
    const scopes = design instanceof Netlist ? extrasOf.get(design)?.modules.get(design.top.name)?.scopes : undefined;
    for (const label of scopes ?? []) {
      const span = attributeOf(label, 'module_src') ?? '';
      if (this.flattened.get(span)?.push(label) === undefined) this.flattened.set(span, [label]);
    }
  }

  /** Undefined unless the label names a line of the user's. */
  read(label: Label | undefined): SourceLocation | undefined {
    const source = attributeOf(label, SOURCE);
    if (label === undefined || source === undefined) return undefined;
    this.inBlif ||= label.inBlif === true;
    if (!this.bySource.has(source)) {
      const spans = source.split('|').filter((span) => !YOSYS_FILE.test(span) && !/^$|:0\.0-0\.0$/.test(span));
      this.bySource.set(source, spans.length === 0 ? undefined : this.make(spans, this.scopeAround(spans[0]), false));
    }
    const plain = this.bySource.get(source);
    if (plain === undefined || label.attributes.length === 1) return plain;
    const isInferred = attributeOf(label, INFERRED_SOURCE) !== undefined;
    return this.make(plain.spans, attributeOf(label, SCOPE) ?? plain.scope, isInferred);
  }

  inferred(location: SourceLocation | undefined): SourceLocation | undefined {
    if (location === undefined || location.isInferred) return location;
    let guess = this.guesses.get(location);
    if (guess === undefined) this.guesses.set(location, (guess = this.make(location.spans, location.scope, true)));
    return guess;
  }

  /** The spans of both, as far as there is room. Those of `other` are left out if they are inferred. */
  union(main: SourceLocation | undefined, other: SourceLocation | undefined): SourceLocation | undefined {
    if (main === undefined) return other;
    if (other === undefined || other === main || other.isInferred || main.spans.length === MAX_SPANS) return main;
    let unions = this.unions.get(main);
    if (unions === undefined) this.unions.set(main, (unions = new Map()));
    let union = unions.get(other);
    if (union === undefined)
      unions.set(other, (union = this.make([...main.spans, ...other.spans], main.scope, main.isInferred)));
    return union;
  }

  private make(given: readonly string[], scope: string, isInferred: boolean): SourceLocation {
    const spans = given.length === 1 ? given : [...new Set(given)].slice(0, MAX_SPANS);
    const source = spans.join('|');
    const key = `${Number(isInferred)}${scope}\n${source}`;
    const known = this.known.get(key);
    if (known !== undefined) return known;
    const attributes: Annotation[] = [{ name: SOURCE, kind: 'string', value: source }];
    if (scope !== '') attributes.push({ name: SCOPE, kind: 'string', value: scope });
    if (isInferred) attributes.push({ name: INFERRED_SOURCE, kind: 'bits', value: '1' });
    const location = { spans, scope, isInferred, label: { ...newLabel(), attributes, inBlif: this.inBlif } };
    this.known.set(key, location);
    return location;
  }

  /** The flattened instance whose module holds a span. Of several, only the module is known, and is given in parentheses. */
  private scopeAround(span: string): string {
    const { file, first } = parseSpan(span);
    for (const [whole, instances] of this.flattened) {
      if (!whole.startsWith(file)) continue;
      const module = parseSpan(whole);
      if (module.file !== file || first < module.first || first > module.last) continue;
      const [label] = instances;
      return instances.length === 1
        ? (attributeOf(label, 'hdlname') ?? label.name ?? '')
        : `(${attributeOf(label, 'module_hdlname') ?? attributeOf(label, 'module')})`;
    }
    return '';
  }
}

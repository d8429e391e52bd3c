/** The attributes that say where in the RTL something came from. docs/locations.md describes them. */
import type { Annotation, Label } from './label.js';
import type { Network } from './network.js';

/** Spans of source text, separated by `|`. */
export const SOURCE = 'src';
/** The path of the instance, with a space between its levels. */
export const SCOPE = 'scopename';
/** Set where the spans are those of something nearby. */
export const INFERRED_SOURCE = 'src_inferred';

/** By node: the labels that hold the locations of a network's gates. Passes work on copies, and so never see them. */
export const locationLabels = new WeakMap<Network, readonly (Label | undefined)[]>();

export function attributeOf(label: Label | undefined, name: string): string | undefined {
  if (label === undefined) return undefined;
  const { attributes } = label;
  for (let i = 0; i < attributes.length; i++) if (attributes[i].name === name) return attributes[i].value;
  return undefined;
}

export function hasSource(label: Label | undefined): label is Label {
  return attributeOf(label, SOURCE) !== undefined;
}

export function isLocationAttribute({ name }: Annotation): boolean {
  return name === SOURCE || name === SCOPE || name === INFERRED_SOURCE;
}

/** The label of something in the instance `scope`, once that is flattened. */
export function inScope(label: Label, scope: string): Label {
  if (scope === '' || !hasSource(label)) return label;
  const inner = attributeOf(label, SCOPE);
  const path: Annotation = { name: SCOPE, kind: 'string', value: inner === undefined ? scope : `${scope} ${inner}` };
  return { ...label, attributes: [...label.attributes.filter(({ name }) => name !== SCOPE), path] };
}

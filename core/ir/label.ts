/** Names and attributes. */

/** A port's name, where the source gave one. */
export type Name = string | undefined;

/** An attribute, or a parameter of an instance. `bits` are binary digits or x, highest first. */
export interface Annotation {
  readonly name: string;
  readonly kind: 'string' | 'bits' | 'number';
  readonly value: string;
}

/** What a source says of an object beyond its logic. */
export interface Label {
  name: Name;
  readonly attributes: Annotation[];
  readonly parameters: Annotation[];
  /**
   * Whether it was read from the extended lines of BLIF.
   * @internal
   */
  inBlif?: boolean;
  /**
   * The open pins of an instance that BLIF connects to `unconn`.
   * @internal
   */
  openPins?: string[];
}

export function newLabel(name?: string): Label {
  return { name, attributes: [], parameters: [] };
}

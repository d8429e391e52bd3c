/** Tri-state nets and supply nets: the wiring of a design that no logic may come into. */
import type { Label, Name } from './label.js';

/**
 * A net whose ports and pins are wired together directly, whatever the network has between them. A gate would turn a floating value
 * into 0 or 1, or cut off a supply. Logic reads the net as the network's input for its port, or for its last driver.
 * @internal
 */
export interface FixedNet {
  readonly name: Name;
  readonly label?: Label;
  /** Its position among the design's inputs, if it is one. */
  readonly input?: number;
  /** Its position among the design's outputs, if it is one. The other `outputs` are further names for it. */
  readonly output?: number;
  /** The value of a supply net that the module itself drives. */
  readonly constant?: 0 | 1;
  /** Whether it is a tri-state net. */
  readonly floats: boolean;
  /** Positions among the outputs of all boxes. */
  readonly drivers: readonly number[];
  /** Positions among the design's outputs. */
  readonly outputs: readonly number[];
  /** Positions among the inputs of all boxes. */
  readonly pins: readonly number[];
}

/**
 * A power or ground pin, with the position of its net among the fixed nets.
 * @internal
 */
export interface SupplyPin {
  readonly pin: string;
  readonly net: number;
}

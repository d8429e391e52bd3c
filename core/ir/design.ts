import type { FixedNet, SupplyPin } from './fixed-net.js';
import type { Annotation, Label, Name } from './label.js';
import type { Network } from './network.js';
import type { Register } from './register.js';

export { type Annotation, type Label, type Name, newLabel } from './label.js';
export { type Register, type Trigger, TRIGGERS } from './register.js';

export const PROPERTY_KINDS = ['bad', 'constraint', 'justice', 'fairness'] as const;
export type PropertyKind = (typeof PROPERTY_KINDS)[number];

export interface Property {
  readonly kind: PropertyKind;
  readonly name: Name;
  /** How many outputs of the network it owns: any number for justice, else 1. */
  readonly width: number;
}

export interface Range {
  readonly msb: number;
  readonly lsb: number;
}

/** A port as a module's header declares it. It takes the next input or output, or one for each bit from the lsb up. */
export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output';
  /** Declared as bidirectional. It counts as an output if the module drives it. */
  readonly inout?: boolean;
  readonly range?: Range;
  readonly signed?: boolean;
  /**
   * Whether it is an output of a black box that can float.
   * @internal
   */
  readonly threeState?: boolean;
}

/**
 * What extended AIGER and its box library say of a box.
 * @internal
 */
export interface BoxModel {
  /** The number of its type in the box library, and its own, by which Yosys finds it again. */
  readonly id: number;
  readonly serial: number;
  /** For each output, the delay from each input. Absent without a box library. */
  readonly delays?: Float64Array;
  /**
   * Empty for a black box. Otherwise an AIG: the two operands of each gate, and then the literal at each output. The variables are
   * the constant, the inputs and the gates.
   */
  readonly logic: Int32Array;
}

/** An instance that flows leave as it is: a black box, a cell that is not to be touched, or a module that is kept apart. */
export interface Box {
  readonly type: { readonly name: string };
  readonly label: Label;
  /** The positions of the connected pins among the type's inputs and among its outputs. */
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /**
   * The names of the nets at `outputs`, which a netlist of cells keeps.
   * @internal
   */
  readonly nets?: readonly Name[];
  /**
   * The start value of the storage in a cell.
   * @internal
   */
  readonly reset?: 0 | 1;
  /** @internal */
  readonly supplies?: readonly SupplyPin[];
  /** @internal */
  readonly model?: BoxModel;
}

/**
 * What the boundary of a network means. Passes never see it, so they cannot lose it.
 *
 *     network inputs:   inputs,  the registers' outputs, their second outputs, the boxes' outputs
 *     network outputs:  outputs, the registers' data, the properties' signals, the clocks, the controls, the boxes' inputs
 */
export interface Interface {
  readonly name: string;
  readonly inputs: readonly Name[];
  readonly outputs: readonly Name[];
  /** Absent where the ports are just the inputs and then the outputs, one bit each. */
  readonly ports?: readonly Port[];
  readonly registers: readonly Register[];
  readonly properties: readonly Property[];
  readonly boxes: readonly Box[];
  /**
   * The tri-state nets and supply nets.
   * @internal
   */
  readonly fixedNets?: readonly FixedNet[];
  /**
   * The power and ground connections that new cells get.
   * @internal
   */
  readonly cellSupplies?: readonly SupplyPin[];
  /**
   * When each input arrives and each output is due. If it has these, the registers have `times` and the boxes a `model`.
   * @internal
   */
  readonly times?: { readonly arrivals: readonly number[]; readonly required: readonly number[] };
  /** An AIG over the inputs that says for each output when its value does not matter. */
  readonly dontCares?: Network;
  readonly attributes?: readonly Annotation[];
  readonly comments: readonly string[];
}

export interface DesignSummary {
  readonly name: string;
  readonly dialect: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly registers: number;
  readonly properties: number;
  /** Instances that flows leave as they are. */
  readonly boxes: number;
  /** The number of gates. */
  readonly size: number;
  /** The number of gates on the longest path. */
  readonly depth: number;
  /** The area of its cells, if it has any. */
  readonly area?: number;
}

/** The inner nets of a design, as the outputs of an AIG over the inputs of its network. */
export interface NamedNets {
  readonly network: Network;
  readonly names: readonly string[];
}

/** A network in one dialect and its interface. Running a flow gives a new design and leaves this one as it is. */
export interface Design {
  readonly interface: Interface;
  readonly network: Network;
  /** The library that it was mapped to. */
  readonly library?: { readonly name: string };
  /**
   * For a design that was lowered from named nets.
   * @internal
   */
  readonly namedNets?: () => NamedNets;
  /**
   * For a design whose network is not what it is stored as.
   * @internal
   */
  summary?(): DesignSummary;
}

/** For a network all of whose inputs and outputs are ports without names. */
export function plainInterface({ inputs, outputs }: Network, name: string): Interface {
  const nameless = ({ length }: { length: number }): Name[] => Array.from({ length }, () => undefined);
  return {
    name,
    inputs: nameless(inputs),
    outputs: nameless(outputs),
    registers: [],
    properties: [],
    boxes: [],
    comments: [],
  };
}

export function widthOf(range: Range | undefined): number {
  return range === undefined ? 1 : Math.abs(range.msb - range.lsb) + 1;
}

/** The index of the bit that is `offset` places above the lsb. */
export function indexAt({ msb, lsb }: Range, offset: number): number {
  return msb >= lsb ? lsb + offset : lsb - offset;
}

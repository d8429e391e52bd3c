import type { Real as Double } from 'gatefold/toolbox';

export enum Mode {
  Add,
  Multiply,
}

interface Operands {
  readonly whole: number;
  readonly real: Double;
}

interface Outputs {
  readonly reals: Float64Array;
  readonly ints: Int32Array;
}

export interface Sum extends Operands {
  readonly mode: Mode;
  readonly negates: boolean;
  readonly outputs: Outputs;
  /** No kernel reads it. */
  readonly remark: string;
}

/** How the inputs and the registers of a design switch in the user's simulation. */
export interface Stimulus {
  /** How many steps there are. A step is a moment at which signals change. */
  readonly steps: number;
  /** The clock cycles that all the steps stand for. */
  readonly cycles: number;
  /** By the name of a signal: for each 32 steps a word of its values before them, and then one of those after. */
  readonly words: ReadonlyMap<string, Int32Array>;
}

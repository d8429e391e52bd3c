/**
 * Truth tables as runs of 32-bit words. Bit m is the value under the assignment whose bit v is variable v. A table
 * of fewer than five variables repeats itself to fill its one word.
 */

export const MAX_VARIABLES = 16;

/** The five variables that vary inside a word. */
export const WORD_VARIABLES = Int32Array.from([0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000]);

export function wordCount(variables: number): number {
  return variables <= 5 ? 1 : 1 << (variables - 5);
}

/** Word number `word` of the table of `variable`. */
export function variableWord(variable: number, word: number): number {
  return variable < 5 ? WORD_VARIABLES[variable] : -((word >> (variable - 5)) & 1);
}

export function bitAt(table: Int32Array, start: number, minterm: number): number {
  return (table[start + (minterm >> 5)] >> minterm) & 1;
}

/** `word` with `variable`, one of the first five, fixed at 0. */
export function cofactor0(word: number, variable: number): number {
  const low = word & ~WORD_VARIABLES[variable];
  return low | (low << (1 << variable));
}

/** `word` with `variable`, one of the first five, fixed at 1. */
export function cofactor1(word: number, variable: number): number {
  const high = word & WORD_VARIABLES[variable];
  return high | (high >>> (1 << variable));
}

/** The set of variables on which the function depends, as a bit mask. */
export function supportOf(table: Int32Array, start: number, variables: number): number {
  const words = wordCount(variables);
  let support = 0;
  for (let variable = 0; variable < variables; variable++) {
    for (let w = 0; w < words; w++) {
      const word = table[start + w];
      const other = variable < 5 ? cofactor0(word, variable) : table[start + (w ^ (1 << (variable - 5)))];
      if (word === other) continue;
      support |= 1 << variable;
      break;
    }
  }
  return support;
}

/** Writes to the start of `target` the same function over only the variables in `support`, which keep their order. */
export function shrinkToSupport(table: Int32Array, start: number, support: number, target: Int32Array): void {
  let minterm = 0;
  let w = 0;
  do {
    let word = 0;
    for (let bit = 0; bit < 32; bit++) {
      word |= bitAt(table, start, minterm) << bit;
      minterm = (minterm - support) & support;
    }
    target[w++] = word;
  } while (minterm !== 0);
}

/** Drops the operands that a function does not need, and returns how many are left. */
export function trimToSupport(table: Int32Array, operands: Int32Array, count: number, target: Int32Array): number {
  const support = supportOf(table, 0, count);
  let arity = 0;
  for (let v = 0; v < count; v++) if ((support >> v) & 1) operands[arity++] = operands[v];
  if (arity < count) shrinkToSupport(table, 0, support, target);
  else for (let w = 0; w < wordCount(arity); w++) target[w] = table[w];
  return arity;
}

/** Complements one variable of the table at the start of `table`. */
export function flipVariable(table: Int32Array, variables: number, variable: number): void {
  for (let w = 0, words = wordCount(variables); w < words; w++) {
    const word = table[w];
    if (variable < 5) {
      const high = WORD_VARIABLES[variable];
      table[w] = ((word & high) >>> (1 << variable)) | ((word & ~high) << (1 << variable));
    } else if (variableWord(variable, w) === 0) {
      table[w] = table[w + (1 << (variable - 5))];
      table[w + (1 << (variable - 5))] = word;
    }
  }
}

/** Exchanges the variables `low` and `high` of the table at the start of `table`. */
export function swapVariables(table: Int32Array, variables: number, low: number, high: number): void {
  const words = wordCount(variables);
  if (high < 5) {
    const shift = (1 << high) - (1 << low);
    const moving = WORD_VARIABLES[low] & ~WORD_VARIABLES[high];
    for (let w = 0; w < words; w++) {
      const change = (table[w] ^ (table[w] >>> shift)) & moving;
      table[w] ^= change | (change << shift);
    }
    return;
  }
  for (let w = 0; w < words; w++) {
    if (variableWord(high, w) !== 0 || variableWord(low, w) === 0) continue;
    const other = w + (1 << (high - 5)) - (low < 5 ? 0 : 1 << (low - 5));
    const shift = low < 5 ? 1 << low : 0;
    const change = (table[w] ^ (table[other] << shift)) & variableWord(low, w);
    table[w] ^= change;
    table[other] ^= change >>> shift;
  }
}

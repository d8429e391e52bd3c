/**
 * The gates that a dialect defines for itself, as functions of three operands. A function is 8 bits, of which bit m is
 * the value where operand i is bit i of m.
 */

/** What an operand of a recipe may be, as a literal: the constant, and then the three variables. */
const OPERAND_TABLES = Int32Array.from([0x00, 0xff, 0xaa, 0x55, 0xcc, 0x33, 0xf0, 0x0f]);
export const AND_TABLE = 0x88;
export const XOR_TABLE = 0x66;
export const MAJORITY_TABLE = 0xe8;
export const MUX_TABLE = 0xd8;
export const NO_RECIPE = -1;

/** The function `table` of three words. */
export function ternaryWord(table: number, a: number, b: number, c: number): number {
  let word = 0;
  for (let row = 0; row < 8; row++)
    word |= -((table >> row) & 1) & (a ^ ((row & 1) - 1)) & (b ^ (((row >> 1) & 1) - 1)) & (c ^ ((row >> 2) - 1));
  return word;
}

function dependsOn(table: number, variable: number): boolean {
  return (((table >> (1 << variable)) ^ table) & OPERAND_TABLES[3 + 2 * variable]) !== 0;
}

/** A function of up to three literals, over the distinct nodes that it depends on. Equal functions get equal forms. */
export class NormalGate {
  /** In rising order. The unused places hold node 0. */
  readonly nodes = new Int32Array(3);
  count = 0;
  table = 0;

  read(table: number, a: number, b: number, c: number): void {
    this.count = 0;
    this.nodes.fill(0);
    this.insert(a >> 1);
    this.insert(b >> 1);
    this.insert(c >> 1);
    this.table = ternaryWord(table, this.tableOf(a), this.tableOf(b), this.tableOf(c)) & 0xff;
    for (let i = 0; i < this.count; i++) {
      if (dependsOn(this.table, i)) continue;
      const { nodes } = this;
      this.read(this.table, i === 0 ? 0 : 2 * nodes[0], i === 1 ? 0 : 2 * nodes[1], i === 2 ? 0 : 2 * nodes[2]);
      return;
    }
  }

  /** With fewer than two nodes: the literal that the function is. */
  get folded(): number {
    return 2 * this.nodes[0] + (this.table & 1);
  }

  private insert(node: number): void {
    const { nodes } = this;
    if (node === 0 || node === nodes[0] || node === nodes[1]) return;
    let at = this.count++;
    for (; at > 0 && nodes[at - 1] > node; at--) nodes[at] = nodes[at - 1];
    nodes[at] = node;
  }

  private tableOf(lit: number): number {
    const { nodes } = this;
    const node = lit >> 1;
    return OPERAND_TABLES[(node === 0 ? 0 : node === nodes[0] ? 2 : node === nodes[1] ? 4 : 6) + (lit & 1)];
  }
}

/**
 * For each function of three variables, a *recipe* that makes it of one gate, with its operands permuted, complemented,
 * repeated or tied to constants:
 *
 *     the gate's function: 8 bits | output phase: 1 | operand 2, operand 1, operand 0: 3 bits each
 */
export class GateSet {
  private readonly recipes = new Int32Array(256);

  constructor(private readonly tables: readonly number[]) {
    this.recipes.fill(NO_RECIPE);
    // Later recipes overwrite earlier ones, so the plainest of the first gate stay.
    for (let gate = tables.length - 1; gate >= 0; gate--)
      for (let operands = 511; operands >= 0; operands--) this.enter(tables[gate], operands);
  }

  /** Whether a function is that of one of the gates. */
  includes(table: number): boolean {
    return this.tables.includes(table);
  }

  recipeFor(table: number): number {
    return this.recipes[table];
  }

  private enter(gate: number, operands: number): void {
    const a = OPERAND_TABLES[operands & 7];
    const b = OPERAND_TABLES[(operands >> 3) & 7];
    const table = ternaryWord(gate, a, b, OPERAND_TABLES[operands >> 6]) & 0xff;
    for (let i = 0; i < 3; i++) {
      const variable = ((operands >> (3 * i + 1)) & 3) - 1;
      if (variable >= 0 && !dependsOn(table, variable)) return;
    }
    this.recipes[table] = (gate << 10) | operands;
    this.recipes[table ^ 0xff] = (gate << 10) | 512 | operands;
  }
}

/** The function of a recipe's gate. */
export function gateOfRecipe(recipe: number): number {
  return recipe >> 10;
}

export function phaseOfRecipe(recipe: number): number {
  return (recipe >> 9) & 1;
}

/** The literal at one operand of a recipe's gate, where `nodes` are the variables. */
export function operandOfRecipe(recipe: number, index: number, nodes: Int32Array): number {
  const operand = (recipe >> (3 * index)) & 7;
  return operand < 2 ? operand : 2 * nodes[(operand >> 1) - 1] + (operand & 1);
}

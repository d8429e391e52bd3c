/** The Boolean expressions of genlib and Liberty. */
import { variableWord, wordCount } from '../../core/logic/truth.js';

export type Expression =
  | { readonly kind: 'constant'; readonly value: 0 | 1 }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'not' | 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] };

const MAX_NESTING = 200;
const TOKEN = /[^\s!'^*&+|()"\\~]+|[^\s"\\]/g;
const OPERATORS = "!~'^*&+|()";
const CONSTANTS: Readonly<Record<string, 0 | 1>> = { 0: 0, 1: 1, CONST0: 0, CONST1: 1 };

type Operator = 'and' | 'or' | 'xor';

/**
 * The binary operators, from the loosest to the tightest. Negation binds tighter than all. SIS's genlib has no XOR;
 * ABC added it, and binds it as C does.
 */
const PRECEDENCE: Readonly<Record<'liberty' | 'genlib', readonly Operator[]>> = {
  liberty: ['or', 'and', 'xor'],
  genlib: ['or', 'xor', 'and'],
};
const SYMBOLS: Readonly<Record<Operator, string>> = { and: '*&', or: '+|', xor: '^' };

/** Two operands side by side are an AND. `fail` gets the cause of an error. */
export function parseExpression(
  text: string,
  fail: (cause: string) => never,
  syntax: keyof typeof PRECEDENCE = 'liberty',
): Expression {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;
  const accept = (symbols: string): boolean =>
    at < tokens.length && tokens[at].length === 1 && symbols.includes(tokens[at]) && ++at > 0;
  const startsOperand = (): boolean => at < tokens.length && !"'^*&+|)".includes(tokens[at]);
  const expected = (what: string): never =>
    fail(
      `expected ${what} in the function '${text.slice(0, 200)}', found ${at < tokens.length ? `'${tokens[at]}'` : 'its end'}`,
    );

  function chain(level: number, depth: number): Expression {
    const kind = PRECEDENCE[syntax].at(level);
    if (kind === undefined) return unary(depth);
    const operands = [chain(level + 1, depth)];
    while (accept(SYMBOLS[kind]) || (kind === 'and' && startsOperand())) operands.push(chain(level + 1, depth));
    return operands.length === 1 ? operands[0] : { kind, operands };
  }

  function unary(depth: number): Expression {
    let negated = false;
    while (accept('!~')) negated = !negated;
    const operand = primary(depth);
    while (accept("'")) negated = !negated;
    return negated ? { kind: 'not', operands: [operand] } : operand;
  }

  function primary(depth: number): Expression {
    if (accept('(')) {
      if (depth === MAX_NESTING) fail(`a function may nest at most ${MAX_NESTING} deep`);
      const inner = chain(0, depth + 1);
      return accept(')') ? inner : expected("')'");
    }
    if (at === tokens.length || OPERATORS.includes(tokens[at])) expected('a name');
    const name = tokens[at++];
    return Object.hasOwn(CONSTANTS, name) ? { kind: 'constant', value: CONSTANTS[name] } : { kind: 'name', name };
  }

  const expression = chain(0, 0);
  return at === tokens.length ? expression : expected('an operator');
}

/** The names in an expression, in the order of their first appearance. */
export function namesIn(expression: Expression, names = new Set<string>()): Set<string> {
  if (expression.kind === 'name') names.add(expression.name);
  else if (expression.kind !== 'constant') for (const operand of expression.operands) namesIn(operand, names);
  return names;
}

export function truthTableOf(expression: Expression, variables: readonly string[]): Int32Array {
  function wordOf(part: Expression, word: number): number {
    if (part.kind === 'constant') return -part.value;
    if (part.kind === 'name') return variableWord(variables.indexOf(part.name), word);
    const words = part.operands.map((operand) => wordOf(operand, word));
    if (part.kind === 'not') return ~words[0];
    return words.reduce((a, b) => (part.kind === 'and' ? a & b : part.kind === 'or' ? a | b : a ^ b));
  }
  return Int32Array.from({ length: wordCount(variables.length) }, (_, word) => wordOf(expression, word));
}

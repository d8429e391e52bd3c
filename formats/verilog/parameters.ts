/** The parameters that a module declares, and the values that instances give them. */
import { type Annotation, widthOf } from '../../core/ir/design.js';
import { isLiteralAhead, readAnnotation } from './constants.js';
import type { Expressions } from './expressions.js';
import type { Scope } from './scope.js';
import { BehaviouralError, NAME, type Tokens } from './tokens.js';
import { type Bit, bitsValue, type Value, X, Z } from './values.js';

const TYPE_WIDTHS: ReadonlyMap<string, number> = new Map([
  ['integer', 32],
  ['int', 32],
  ['time', 64],
  ['bit', 1],
  ['logic', 1],
]);
const TYPE_WORDS = new Set([...TYPE_WIDTHS.keys(), 'real', 'realtime', 'string', 'signed', 'unsigned']);

function bitsAnnotation(name: string, bits: readonly Bit[]): Annotation {
  const digits = bits.map((bit) => (bit === X ? 'x' : bit === Z ? 'z' : bit));
  return { name, kind: 'bits', value: digits.toReversed().join('') || '0' };
}

/** The value that an instance or a `defparam` gives: a literal as it stands, or the bits of a constant expression. */
export function readParameterValue(tokens: Tokens, expressions: Expressions, name: string): Annotation {
  if (isLiteralAhead(tokens)) return readAnnotation(tokens, name);
  const value = expressions.readConstant();
  const integer = value.signed ? expressions.evaluator.integerOf(value) : undefined;
  if (integer !== undefined && value.width === 32) return { name, kind: 'number', value: String(integer) };
  return bitsAnnotation(name, expressions.evaluator.bitsOf(value));
}

export class ParameterDeclarations {
  /** The default of each parameter that an instance may set, unless only a behavioural reader could evaluate it. */
  readonly defaults: Annotation[] = [];

  constructor(
    private readonly tokens: Tokens,
    private readonly scope: Scope,
    private readonly expressions: Expressions,
  ) {}

  /** One declaration. In a header, it also takes the comma before the next. */
  read(): void {
    const { tokens, scope, expressions } = this;
    const isLocal = tokens.acceptAny(['parameter', 'localparam']) === 'localparam';
    const types = this.readTypes();
    const range = expressions.readRange();
    const width = range === undefined ? TYPE_WIDTHS.get(types[0]) : widthOf(range);
    const isReal = types.some((type) => type.startsWith('real'));
    const isSigned = types.some((type) => ['signed', 'integer', 'int'].includes(type)) && !types.includes('unsigned');
    do {
      const id = tokens.nameId();
      const name = tokens.names.texts[id];
      tokens.expect('=');
      const start = tokens.position;
      const literal = isLiteralAhead(tokens) ? readAnnotation(tokens, name) : undefined;
      tokens.position = start;
      const value = isReal || (literal?.kind === 'number' && /[.e]/i.test(literal.value)) ? undefined : this.tryValue();
      tokens.position = start;
      tokens.skipExpression();
      const bits = value && expressions.evaluator.assigned(value, width ?? value.width);
      // Without a type or a range, a parameter is as its value is.
      const signed = isSigned || (width === undefined && value?.signed === true);
      scope.parameters.set(id, { value: bits && bitsValue(bits, signed), range });
      const keepsLiteral = literal !== undefined && (range === undefined || literal.kind === 'string');
      const given = keepsLiteral ? literal : bits && bitsAnnotation(name, bits);
      if (!isLocal && given !== undefined) this.defaults.push(given);
    } while (tokens.accept(',') && tokens.peek() === NAME && tokens.peek(1) === '=');
  }

  private readTypes(): string[] {
    const { tokens } = this;
    const types: string[] = [];
    while (TYPE_WORDS.has(tokens.peekName() || tokens.peek()) && tokens.peek(1) !== '=') {
      types.push(tokens.peekName() || tokens.peek());
      tokens.advance();
    }
    return types;
  }

  /** A behavioural value, such as a function's, is an error only where something reads the parameter. */
  private tryValue(): Value | undefined {
    try {
      return this.expressions.readConstant();
    } catch (error) {
      if (error instanceof BehaviouralError) return undefined;
      throw error;
    }
  }
}

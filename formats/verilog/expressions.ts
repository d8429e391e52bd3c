import { indexAt, type Range, widthOf } from '../../core/ir/design.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import { quoted } from '../source.js';
import { MAX_WIDTH, readConstant } from './constants.js';
import type { Declared, Scope } from './scope.js';
import { NAME, NUMBER, type Tokens } from './tokens.js';
import { arithmetic, BITWISE, type Bits, bitsValue, Evaluator, isConstant, operation, type Value } from './values.js';

export const MAX_NESTING = 500;

/** Binary operators by how tightly they bind. */
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ['||', '&&', '|', '^ ~^ ^~', '&', '== != === !==', '< <= > >=', '<< >> <<< >>>', '+ -', '* / %', '**'].flatMap(
    (group, i) => group.split(' ').map((symbol): [string, number] => [symbol, i + 1]),
  ),
);
const UNARY = new Set(['~', '!', '&', '|', '^', '~&', '~|', '~^', '^~', '+', '-']);
const ARITHMETIC: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};
const MAX_EXPONENT = 1024;

export class Expressions {
  readonly evaluator: Evaluator;
  private depth = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    /** Told of each x or z in a constant. */
    private readonly onUnknown: (digit: string, offset: number) => void,
  ) {
    this.evaluator = new Evaluator(draft.module, (bits) => tokens.source.spend(bits, tokens.offset));
  }

  read(): Value {
    const { tokens } = this;
    if (tokens.peek() === NAME && (tokens.peek(1) === ',' || tokens.peek(1) === ')')) return this.reference();
    this.enter();
    let value = this.binary(1);
    if (tokens.accept('?')) {
      const condition = this.evaluator.isTrue(value);
      const whenTrue = this.read();
      tokens.expect(':');
      value = operation('?', [whenTrue, this.read()], [condition]);
    }
    this.depth--;
    return value;
  }

  /** The nets on the left of an assignment. */
  readTarget(): Net[] {
    const { offset } = this.tokens;
    if (this.tokens.peek() !== '{' && this.tokens.peek() !== NAME) this.tokens.expected('a net');
    const { bits } = this.primary() as Bits;
    return bits.map((signal) =>
      signal < 2 || signal & 1 || this.draft.module.names[signal >> 1] === undefined
        ? this.draft.claim(0, offset)
        : signal >> 1,
    );
  }

  readInteger(): number {
    const { tokens } = this;
    const { offset } = tokens;
    if (
      tokens.peek() === NUMBER &&
      (tokens.peek(1) === ']' || tokens.peek(1) === ':') &&
      /^\d{1,9}$/.test(tokens.text())
    ) {
      const integer = Number(tokens.text());
      tokens.advance();
      return integer;
    }
    return (
      this.evaluator.integerOf(this.read()) ??
      tokens.behavioural('an index or count that is not a constant integer', offset)
    );
  }

  readRange(): Range | undefined {
    const { tokens } = this;
    if (!tokens.accept('[')) return undefined;
    const msb = this.readInteger();
    tokens.expect(':');
    const lsb = this.readInteger();
    tokens.expect(']');
    return { msb, lsb };
  }

  private enter(): void {
    if (++this.depth > MAX_NESTING) this.tokens.fail(`an expression may nest at most ${MAX_NESTING} deep`);
  }

  private binary(loosest: number): Value {
    const { tokens, depth } = this;
    let left = this.unary();
    for (let symbol = tokens.peek(); (PRECEDENCE.get(symbol) ?? 0) >= loosest; symbol = tokens.peek()) {
      const { offset } = tokens;
      const operands = [left];
      // A run of one associative operator is one wide gate, however long.
      const repeats = ['&', '|', '^', '&&', '||'].includes(symbol);
      while ((repeats || operands.length === 1) && tokens.accept(symbol))
        operands.push(this.binary((PRECEDENCE.get(symbol) ?? 0) + 1));
      this.enter();
      left = this.combine(symbol, operands, offset);
    }
    this.depth = depth;
    return left;
  }

  private combine(symbol: string, operands: readonly Value[], offset: number): Value {
    const { evaluator } = this;
    if (symbol === '&' || symbol === '|' || symbol === '^') return operation(symbol, operands);
    if (symbol === '~^' || symbol === '^~') return operation('~', [operation('^', operands)]);
    if (symbol === '&&' || symbol === '||') {
      return bitsValue([
        evaluator.reduce(
          symbol === '&&' ? Gate.And : Gate.Or,
          operands.map((operand) => evaluator.isTrue(operand)),
        ),
      ]);
    }
    if (symbol === '==' || symbol === '!=')
      return bitsValue([evaluator.isTrue(operation('^', operands)) ^ Number(symbol === '==')]);
    if (symbol === '<<' || symbol === '>>') return operation(symbol, [operands[0]], evaluator.bitsOf(operands[1]));
    return this.fold(symbol, operands, offset);
  }

  /** Arithmetic is for ranges and indices, so it takes only constants. */
  private fold(symbol: string, operands: readonly Value[], offset: number): Value {
    const refuse = (): never => this.tokens.behavioural(`the operator '${symbol}'`, offset);
    if (!operands.every(isConstant)) refuse();
    if (symbol === '**') {
      const exponent = this.evaluator.integerOf(operands[1]) ?? -1;
      if (exponent < 0 || exponent > MAX_EXPONENT) refuse();
      return arithmetic([operands[0]], (base) =>
        base === BigInt.asIntN(64, base) ? base ** BigInt(exponent) : refuse(),
      );
    }
    if (!Object.hasOwn(ARITHMETIC, symbol)) refuse();
    return arithmetic(operands, (a, b) =>
      b === 0n && '/%'.includes(symbol) ? this.tokens.fail('this divides by 0', offset) : ARITHMETIC[symbol](a, b),
    );
  }

  private unary(): Value {
    const { tokens, evaluator } = this;
    const { offset } = tokens;
    const symbol = tokens.peek();
    if (!UNARY.has(symbol)) return this.primary();
    tokens.advance();
    this.enter();
    const operand = this.unary();
    this.depth--;
    if (symbol === '~') return operation('~', [operand]);
    if (symbol === '!') return bitsValue([evaluator.isTrue(operand) ^ 1]);
    if (symbol === '+') return operand;
    if (symbol === '-') return this.fold('-', [bitsValue([0], true), operand], offset);
    const kind = BITWISE[symbol.replace('~', '') as keyof typeof BITWISE];
    return bitsValue([evaluator.reduce(kind, evaluator.bitsOf(operand)) ^ (symbol.length - 1)]);
  }

  private primary(): Value {
    const { tokens } = this;
    const kind = tokens.peek();
    if (kind === NAME) return this.reference();
    if (kind === NUMBER) return this.constant();
    if (tokens.accept('{')) return this.concatenation();
    if (!tokens.accept('(')) tokens.expected('an expression');
    const inner = this.read();
    tokens.expect(')');
    return inner;
  }

  private constant(): Bits {
    const { offset } = this.tokens;
    const { digits, signed } = readConstant(this.tokens);
    for (const digit of 'xz') if (digits.includes(digit)) this.onUnknown(digit, offset);
    return bitsValue(Array.from(digits, (digit) => Number(digit === '1')).toReversed(), signed);
  }

  /** After the opening brace. */
  private concatenation(): Bits {
    const { tokens } = this;
    const { offset } = tokens;
    const first = this.read();
    const repeated = tokens.accept('{');
    const count = repeated
      ? (this.evaluator.integerOf(first) ?? tokens.behavioural('a count that is not a constant integer', offset))
      : 1;
    const parts = [this.evaluator.bitsOf(repeated ? this.read() : first)];
    while (tokens.accept(',')) parts.push(this.evaluator.bitsOf(this.read()));
    tokens.expect('}');
    if (repeated) tokens.expect('}');
    const once = parts.toReversed().flat();
    if (count < 1 || count * once.length > MAX_WIDTH)
      tokens.fail(`a concatenation must have from 1 to ${MAX_WIDTH} bits`, offset);
    tokens.source.spend(count * once.length, offset);
    const bits = once.slice();
    while (bits.length < count * once.length) bits.push(bits[bits.length - once.length]);
    return bitsValue(bits);
  }

  private reference(): Bits {
    const { tokens, scope } = this;
    const { offset } = tokens;
    const id = tokens.nameId();
    const name = tokens.names.texts[id];
    if (tokens.peek() === '(' || tokens.peek() === '.')
      tokens.behavioural(`a function call or a path such as ${quoted(name + tokens.peek())}`, offset);
    const known = scope.netsOf(id);
    if (known === undefined && scope.parameters.has(id)) {
      scope.readsParameters = true;
      return (
        (tokens.peek() === '[' ? undefined : scope.parameters.get(id)) ??
        tokens.behavioural(`this use of the parameter ${quoted(name)}`, offset)
      );
    }
    const declared = known ?? scope.declare(id, undefined, offset);
    if (tokens.accept('[')) return this.select(declared, name, offset);
    if (declared.range === undefined) return bitsValue([2 * declared.first], declared.signed);
    return bitsValue(this.slice(declared.first, widthOf(declared.range)), declared.signed);
  }

  /** After the opening bracket. */
  private select({ first, range }: Declared, name: string, offset: number): Bits {
    const { tokens } = this;
    if (range === undefined) return tokens.fail(`${quoted(name)} is not declared as a bus`, offset);
    const placeOf = (index: number): number => {
      const place = Math.abs(index - range.lsb);
      if (place < widthOf(range) && indexAt(range, place) === index) return place;
      return tokens.fail(`${quoted(name)} has the bits [${range.msb}:${range.lsb}], and no bit ${index}`, offset);
    };
    const left = this.readInteger();
    const form = tokens.acceptAny([':', '+:', '-:']);
    const right = form === undefined ? left : this.readInteger();
    tokens.expect(']');
    const other = form === '+:' ? left + right - 1 : form === '-:' ? left - right + 1 : right;
    const [high, low] = [placeOf(left), placeOf(other)];
    if (form === ':' ? high < low : form !== undefined && right < 1)
      tokens.fail(`this select runs against the range of ${quoted(name)}`, offset);
    return bitsValue(this.slice(first + Math.min(high, low), Math.abs(high - low) + 1));
  }

  private slice(first: Net, width: number): Signal[] {
    this.tokens.source.spend(width, this.tokens.offset);
    const bits: Signal[] = [];
    for (let net = first; net < first + width; net++) bits.push(2 * net);
    return bits;
  }
}

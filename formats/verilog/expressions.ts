import { type Annotation, indexAt, type Range, widthOf } from '../../core/ir/design.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import { type Note, quoted } from '../source.js';
import { MAX_WIDTH, readAttributes, readConstant, readStringConstant } from './constants.js';
import { addTriState } from './primitives.js';
import type { Scope } from './scope.js';
import { NAME, NUMBER, STRING, type Tokens } from './tokens.js';
import {
  arithmetic,
  BITWISE,
  type Bits,
  bitsValue,
  Evaluator,
  isConstant,
  operation,
  type Value,
  X,
  Z,
} from './values.js';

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
const COMPARISONS: Readonly<Record<string, (a: bigint, b: bigint) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
const FUNCTIONS = new Set(['$signed', '$unsigned', '$clog2']);
const MAX_EXPONENT = 1024;

export class Expressions {
  readonly evaluator: Evaluator;
  /** The attributes that stood after operators, as Yosys writes those of a gate, since this was last cleared. */
  readonly attributes: Annotation[] = [];
  /** Told of the nets that each name in an expression stands for. */
  onRead: ((bits: readonly Signal[], offset: number) => void) | undefined = undefined;
  private depth = 0;
  private onlyParameters = false;
  /** Where the last constant with an x or z stands. */
  private unknownAt = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    note: Note,
  ) {
    const { source } = tokens;
    this.evaluator = new Evaluator(draft.module, {
      spend: (bits) => source.spend(bits, tokens.offset),
      onUnknown: (digit) => note(`'${digit}' in a constant is taken as 0`, source, this.unknownAt),
      buffer: (driver) => {
        const output = 2 * draft.module.addNet();
        addTriState(draft, output, driver, this.unknownAt);
        return output;
      },
    });
  }

  read(): Value {
    const { tokens } = this;
    if (tokens.peek() === NAME && (tokens.peek(1) === ',' || tokens.peek(1) === ')')) return this.operand();
    this.enter();
    let value = this.binary(1);
    if (tokens.peek() === '?') value = this.selector(value);
    this.depth--;
    return value;
  }

  /** An expression of numbers, strings and parameters. */
  readConstant(): Value {
    const { depth } = this;
    this.onlyParameters = true;
    try {
      return this.read();
    } finally {
      [this.onlyParameters, this.depth] = [false, depth];
    }
  }

  /** The nets on the left of an assignment. */
  readTarget(): Net[] {
    const { offset } = this.tokens;
    if (this.tokens.peek() !== '{' && this.tokens.peek() !== NAME) this.tokens.expected('a net');
    const { onRead } = this;
    this.onRead = undefined;
    const { bits } = this.tokens.accept('{') ? this.concatenation() : this.reference();
    this.onRead = onRead;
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

  /** Takes an operator, and any attributes after it. */
  private acceptOperator(symbol: string): boolean {
    const { tokens } = this;
    if (!tokens.accept(symbol)) return false;
    if (tokens.peek() === '(*') for (const attribute of readAttributes(tokens)) this.attributes.push(attribute);
    return true;
  }

  /** The rest of `first ? a : second ? b : c`. A chain of any length is one operation, and no nesting. */
  private selector(first: Value): Value {
    const conditions: Signal[] = [];
    const arms: Value[] = [];
    let value = first;
    while (this.acceptOperator('?')) {
      conditions.push(this.evaluator.isTrue(value));
      arms.push(this.read());
      this.tokens.expect(':');
      value = this.binary(1);
    }
    arms.push(value);
    return operation('?', arms, conditions);
  }

  private binary(loosest: number): Value {
    const { tokens, depth } = this;
    let left = this.unary();
    for (let symbol = tokens.peek(); (PRECEDENCE.get(symbol) ?? 0) >= loosest; symbol = tokens.peek()) {
      const { offset } = tokens;
      const operands = [left];
      // A run of one associative operator is one wide gate, however long.
      const repeats = ['&', '|', '^', '&&', '||'].includes(symbol);
      while ((repeats || operands.length === 1) && this.acceptOperator(symbol))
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
    if (symbol === '==' || symbol === '!=') return bitsValue([evaluator.differ(operands) ^ Number(symbol === '==')]);
    if (symbol === '<<' || symbol === '>>') return operation(symbol, [operands[0]], evaluator.signalsOf(operands[1]));
    return this.fold(symbol, operands, offset);
  }

  /** Arithmetic is for ranges and indices, so it takes only constants. */
  private fold(symbol: string, operands: readonly Value[], offset: number): Value {
    const refuse = (): never => this.tokens.behavioural(`the operator '${symbol}'`, offset);
    if (!operands.every(isConstant)) refuse();
    if (Object.hasOwn(COMPARISONS, symbol)) {
      const [a, b] = this.evaluator.compared(operands);
      return bitsValue([Number(COMPARISONS[symbol](a, b))]);
    }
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
    this.acceptOperator(symbol);
    this.enter();
    const operand = this.unary();
    this.depth--;
    if (symbol === '~') return operation('~', [operand]);
    if (symbol === '!') return bitsValue([evaluator.isTrue(operand) ^ 1]);
    if (symbol === '+') return operand;
    if (symbol === '-') return this.fold('-', [bitsValue([0], true), operand], offset);
    const kind = BITWISE[symbol.replace('~', '') as keyof typeof BITWISE];
    return bitsValue([evaluator.reduce(kind, evaluator.signalsOf(operand)) ^ (symbol.length - 1)]);
  }

  private primary(): Value {
    const { tokens } = this;
    const kind = tokens.peek();
    if (kind === NAME) return tokens.peek(1) === '(' && FUNCTIONS.has(tokens.peekName()) ? this.call() : this.operand();
    if (kind === NUMBER || kind === STRING) return this.constant();
    if (tokens.accept('{')) return this.concatenation();
    if (!tokens.accept('(')) tokens.expected('an expression');
    const inner = this.read();
    tokens.expect(')');
    return inner;
  }

  private call(): Bits {
    const { tokens, evaluator } = this;
    const { offset } = tokens;
    const name = tokens.name();
    const argument = this.primary();
    if (name !== '$clog2') return bitsValue(evaluator.bitsOf(argument), name === '$signed');
    const count = evaluator.constantOf(argument) ?? tokens.behavioural("'$clog2' of a net", offset);
    const logarithm = count > 1n ? (count - 1n).toString(2).length : 0;
    return bitsValue(
      Array.from({ length: 32 }, (_, bit) => (logarithm >> bit) & 1),
      true,
    );
  }

  private constant(): Bits {
    const { tokens } = this;
    const { offset } = tokens;
    const { digits, signed, fills } = tokens.peek() === STRING ? readStringConstant(tokens) : readConstant(tokens);
    if (/[xz]/.test(digits)) this.unknownAt = offset;
    const bits = Array.from(digits, (digit) => (digit === 'x' ? X : digit === 'z' ? Z : Number(digit)));
    return bitsValue(bits.toReversed(), signed, fills);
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
    // Yosys writes a signal without bits as `{0{1'b0}}`.
    if (count < 0 || count * once.length > MAX_WIDTH)
      tokens.fail(`a concatenation must have from 1 to ${MAX_WIDTH} bits`, offset);
    tokens.source.spend(count * once.length, offset);
    const bits = count === 0 ? [] : once.slice();
    while (bits.length < count * once.length) bits.push(bits[bits.length - once.length]);
    return bitsValue(bits);
  }

  private operand(): Bits {
    if (this.onRead === undefined) return this.reference();
    const { offset } = this.tokens;
    const value = this.reference();
    this.onRead(value.bits, offset);
    return value;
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
      scope.readParameters.add(name);
      const { value, range } = scope.parameters.get(id) ?? {};
      if (value === undefined) return tokens.behavioural(`this use of the parameter ${quoted(name)}`, offset);
      if (value.bits.some((bit) => bit < 0)) this.unknownAt = offset;
      tokens.source.spend(value.width, offset);
      if (!tokens.accept('[')) return value;
      const { low, width } = this.select(range ?? { msb: value.width - 1, lsb: 0 }, name, offset);
      return bitsValue(value.bits.slice(low, low + width));
    }
    if (this.onlyParameters) tokens.behavioural(`${quoted(name)}, which is no parameter, in a constant`, offset);
    const declared = known ?? scope.declare(id, undefined, offset);
    if (tokens.accept('[')) {
      const { low, width } = this.select(declared.range, name, offset);
      return bitsValue(this.slice(declared.first + low, width));
    }
    if (declared.range === undefined) return bitsValue([2 * declared.first], declared.signed);
    return bitsValue(this.slice(declared.first, widthOf(declared.range)), declared.signed);
  }

  /** After the opening bracket. `low` is the place of the lowest selected bit, from the lsb. */
  private select(range: Range | undefined, name: string, offset: number): { low: number; width: number } {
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
    return { low: Math.min(high, low), width: Math.abs(high - low) + 1 };
  }

  private slice(first: Net, width: number): Signal[] {
    this.tokens.source.spend(width, this.tokens.offset);
    const bits: Signal[] = [];
    for (let net = first; net < first + width; net++) bits.push(2 * net);
    return bits;
  }
}

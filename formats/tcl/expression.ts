/** The language of `expr`. An expression is parsed into a function, so that `&&`, `||` and `?:` evaluate only what they need. */
import { quoted } from '../source.js';
import { MAX_NESTING, type Parser, type Part } from './syntax.js';
import { booleanIn, fail, formatNumber, parseList, parseNumber, type TclNumber } from './values.js';

type Value = string | TclNumber;
type Thunk = () => Value;

/** From the loosest to the tightest. */
const BINARY = [
  /\|\|/y,
  /&&/y,
  /\|(?!\|)/y,
  /\^/y,
  /&(?!&)/y,
  /(?:in|ni|eq|ne)\b|==|!=/y,
  /<=|>=|<(?!<)|>(?!>)/y,
  /<<|>>/y,
  /[+-]/y,
  /\*(?!\*)|[/%]/y,
];
const NUMBER = /0x[\da-f]+|0b[01]+|0o[0-7]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy;
const REAL_FUNCTIONS = 'sqrt exp log log10 pow floor ceil sin cos tan asin acos atan atan2 hypot'.split(' ');

function textOf(value: Value): string {
  return typeof value === 'string' ? value : formatNumber(value);
}

function whole(value: number | boolean | bigint): TclNumber {
  return { value: Number(value), isReal: false };
}

function numberIn(value: Value): TclNumber | undefined {
  return typeof value === 'string' ? parseNumber(value) : value;
}

function isTrue(value: Value): boolean {
  return typeof value === 'string' ? booleanIn(value) : value.value !== 0;
}

/** Numbers compare by their values, and anything else as text. */
function compared(operator: string, left: Value, right: Value): boolean {
  const [x, y] = [numberIn(left), numberIn(right)];
  const [a, b] = x !== undefined && y !== undefined ? [x.value, y.value] : [textOf(left), textOf(right)];
  if (operator === '!=') return a !== b;
  return a === b ? operator.includes('=') : operator.includes(a < b ? '<' : '>');
}

function bitwise(operator: string, a: bigint, b: bigint): bigint {
  if (operator === '&' || operator === '|') return operator === '&' ? a & b : a | b;
  if (operator === '^') return a ^ b;
  return operator === '<<' ? a << BigInt.asUintN(8, b) : a >> BigInt.asUintN(8, b);
}

export class ExpressionParser {
  private depth = 0;

  constructor(
    private readonly parser: Parser,
    private readonly substitute: (parts: readonly Part[]) => string,
  ) {}

  parse(): () => string {
    const root = this.conditional();
    if (this.accept(/$/y) === undefined) this.refuse('an operator is missing');
    return () => {
      const value = root();
      return textOf(numberIn(value) ?? value);
    };
  }

  private refuse(cause: string): never {
    return fail(`cannot work out ${quoted(this.parser.text.trim())}: ${cause}`);
  }

  private accept(token: RegExp): string | undefined {
    this.parser.match(/(?:\s|\\\r?\n)*/y);
    return this.parser.match(token);
  }

  private expect(token: RegExp, text: string): void {
    if (this.accept(token) === undefined) this.refuse(`'${text}' is missing`);
  }

  private conditional(): Thunk {
    const condition = this.binary(0);
    if (this.accept(/\?/y) === undefined) return condition;
    const yes = this.deeper(() => this.conditional());
    this.expect(/:/y, ':');
    const no = this.deeper(() => this.conditional());
    return () => (isTrue(condition()) ? yes() : no());
  }

  private deeper(parse: () => Thunk): Thunk {
    if (++this.depth > MAX_NESTING) this.refuse(`it nests more than ${MAX_NESTING} deep`);
    const inner = parse();
    this.depth--;
    return inner;
  }

  private binary(level: number): Thunk {
    if (level === BINARY.length) return this.power();
    const first = this.binary(level + 1);
    const rest: [operator: string, operand: Thunk][] = [];
    for (let operator; (operator = this.accept(BINARY[level])) !== undefined;)
      rest.push([operator, this.binary(level + 1)]);
    return rest.length === 0
      ? first
      : () => rest.reduce((left, [operator, right]) => this.apply(operator, left, right), first());
  }

  private power(): Thunk {
    const base = this.unary();
    if (this.accept(/\*\*/y) === undefined) return base;
    const exponent = this.deeper(() => this.power());
    return () => this.apply('**', base(), exponent);
  }

  private unary(): Thunk {
    const operator = this.accept(/[-+!~]/y);
    if (operator === undefined) return this.primary();
    const operand = this.deeper(() => this.unary());
    if (operator === '!') return () => whole(!isTrue(operand()));
    return () => this.apply(operator === '~' ? '^' : '*', whole(operator === '+' ? 1 : -1), operand);
  }

  private primary(): Thunk {
    if (this.accept(/\(/y) !== undefined) {
      const inner = this.deeper(() => this.conditional());
      this.expect(/\)/y, ')');
      return inner;
    }
    if (this.accept(/(?=[$["{])/y) !== undefined) {
      const parts = this.parser.operand();
      return () => this.substitute(parts);
    }
    const constant = this.accept(NUMBER) ?? this.accept(/(?:true|false|yes|no|on|off)\b/iy);
    if (constant !== undefined) return () => constant;
    const name = this.accept(/\w+(?=\s*\()/y) ?? this.refuse('a value is missing');
    const operands: Thunk[] = [];
    while (this.accept(operands.length === 0 ? /\(/y : /,/y) !== undefined)
      operands.push(this.deeper(() => this.conditional()));
    this.expect(/\)/y, ')');
    return () =>
      this.call(
        name,
        operands.map((operand) => this.number(operand())),
      );
  }

  private number(value: Value): TclNumber {
    return numberIn(value) ?? this.refuse(`${quoted(textOf(value))} is no number`);
  }

  private finite(value: number, isReal: boolean): TclNumber {
    if (!Number.isFinite(value)) this.refuse('its value is not a finite number');
    return { value: isReal ? value : Math.trunc(value), isReal };
  }

  private call(name: string, operands: readonly TclNumber[]): TclNumber {
    const values = operands.map(({ value }) => value);
    const [first] = values;
    if (REAL_FUNCTIONS.includes(name))
      return this.finite((Reflect.get(Math, name) as (...values: number[]) => number)(...values), true);
    if (name === 'min' || name === 'max') return operands[values.indexOf(Math[name](...values))];
    if (name === 'abs') return { ...operands[0], value: Math.abs(first) };
    if (name === 'round') return whole(Math.sign(first) * Math.round(Math.abs(first)));
    if (name === 'double' || name === 'fmod') return this.finite(name === 'fmod' ? first % values[1] : first, true);
    if (['int', 'wide', 'entier'].includes(name)) return this.finite(first, false);
    return this.refuse(`there is no function ${quoted(name)}`);
  }

  private apply(operator: string, left: Value, operand: Thunk): Value {
    if (operator === '||') return whole(isTrue(left) || isTrue(operand()));
    if (operator === '&&') return whole(isTrue(left) && isTrue(operand()));
    const right = operand();
    if (operator === 'eq' || operator === 'ne') return whole((textOf(left) === textOf(right)) === (operator === 'eq'));
    if (operator === 'in' || operator === 'ni')
      return whole(parseList(textOf(right)).includes(textOf(left)) === (operator === 'in'));
    if (/^[<>]$|=$/.test(operator)) return whole(compared(operator, left, right));
    const [x, y] = [this.number(left), this.number(right)];
    const [a, b, isReal] = [x.value, y.value, x.isReal || y.isReal];
    if (operator === '+' || operator === '-') return this.finite(operator === '+' ? a + b : a - b, isReal);
    if (operator === '*' || operator === '**') return this.finite(operator === '*' ? a * b : a ** b, isReal);
    // Whole numbers round down.
    if (operator === '/') return this.finite(isReal ? a / b : Math.floor(a / b), isReal);
    if (isReal) this.refuse(`'${operator}' takes whole numbers`);
    return this.finite(
      operator === '%' ? a - b * Math.floor(a / b) : Number(bitwise(operator, BigInt(a), BigInt(b))),
      false,
    );
  }
}

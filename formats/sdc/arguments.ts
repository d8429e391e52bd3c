/** The options and operands of one SDC command. */
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { Corner, type Corners } from '../../dialects/library/timing-rules.js';
import { quoted, type Warn } from '../source.js';
import type { Call } from '../tcl/interpreter.js';
import { parseList, parseNumber } from '../tcl/values.js';

export interface Argument {
  readonly text: string;
  readonly location: () => Location;
}

/** Options that change nothing about the result. */
const HARMLESS = '-comment= -quiet -verbose';

export const EDGE_AND_CORNER = '-rise -fall -min -max';

export class Arguments {
  readonly name: string;
  readonly operands: Argument[] = [];
  /** In the order in which they were given, since some may repeat. */
  readonly options: (Argument & { readonly option: string })[] = [];

  /**
   * `known` lists the options. One that ends in `=` takes a value, and one that begins with `!` is not applied, and gets a warning.
   * As in other tools, an option may be cut short where that leaves no doubt.
   */
  constructor(
    private readonly call: Call,
    known: string,
    warn: Warn,
  ) {
    const { name, args, words } = call;
    const declared = new Map(`${known} ${HARMLESS}`.match(/\S+/g)?.map((each) => [each.replace(/[!=]/g, ''), each]));
    this.name = name;
    for (let at = 0; at < args.length; at++) {
      const [text, location] = [args[at], words[at].where];
      if (!/^-[a-z]/i.test(text)) {
        this.operands.push({ text, location });
        continue;
      }
      const fitting = declared.has(text) ? [text] : [...declared.keys()].filter((each) => each.startsWith(text));
      if (fitting.length !== 1)
        throw new InputError(
          `${quoted(name)} has no option ${quoted(text)} here; ${suggestion(text, declared.keys())}`,
          location(),
        );
      const form = declared.get(fitting[0]) as string;
      if (form.endsWith('=') && ++at === args.length) throw new InputError(`${quoted(text)} needs a value`, location());
      if (form.startsWith('!'))
        warn(`the option ${quoted(fitting[0])} of ${quoted(name)} is not supported, and is left out`, location());
      else this.options.push({ option: fitting[0], text: args[at], location: words[at].where });
    }
  }

  get location(): Location {
    return this.call.command.where();
  }

  /** As the file has it, on one line. */
  get text(): string {
    return this.call.command.text.replace(/(\\\r?\n|\s)+/g, ' ').trim();
  }

  fail(message: string): never {
    throw new InputError(message, this.location);
  }

  has(option: string): boolean {
    return this.get(option) !== undefined;
  }

  get(option: string): Argument | undefined {
    return this.options.findLast((each) => each.option === option);
  }

  operand(index: number, what: string): Argument {
    return this.operands.at(index) ?? this.fail(`${quoted(this.name)} needs ${what}`);
  }

  /** The operands from `index` on, as one list. */
  rest(index: number, what: string): Argument {
    return {
      ...this.operand(index, what),
      text: this.operands
        .slice(index)
        .map(({ text }) => text)
        .join(' '),
    };
  }

  /** The edge that one of two options picks; undefined for both. */
  edge(rise = '-rise', fall = '-fall'): number | undefined {
    return this.has(rise) === this.has(fall) ? undefined : Number(this.has(fall));
  }

  corners(late = '-max', early = '-min'): Corner[] {
    if (this.has(late) === this.has(early)) return [Corner.Late, Corner.Early];
    return [this.has(late) ? Corner.Late : Corner.Early];
  }

  /** Sets the entries that `-rise`, `-fall`, `-min` and `-max` pick. */
  assign<T>(
    values: Corners<T>,
    valueAt: (corner: Corner, before: T | undefined) => T,
    corners = this.corners(),
  ): Corners<T> {
    for (const corner of corners) {
      for (let edge = 0; edge < 2; edge++)
        if ((this.edge() ?? edge) === edge) values[2 * corner + edge] = valueAt(corner, values[2 * corner + edge]);
    }
    return values;
  }
}

const RANGES = {
  'a number': (): boolean => true,
  'a number above 0': (value: number): boolean => value > 0,
  'a number of at least 0': (value: number): boolean => value >= 0,
  'a whole number': (value: number): boolean => Number.isInteger(value),
  'a whole number above 0': (value: number): boolean => Number.isInteger(value) && value > 0,
};
export type NumberRange = keyof typeof RANGES;

export function numberIn({ text, location }: Argument, range: NumberRange = 'a number'): number {
  const value = parseNumber(text)?.value ?? NaN;
  if (Number.isFinite(value) && RANGES[range](value)) return value;
  throw new InputError(`expected ${range}, found ${quoted(text)}`, location());
}

export function numbersIn({ text, location }: Argument, range?: NumberRange): number[] {
  return parseList(text).map((each) => numberIn({ text: each, location }, range));
}

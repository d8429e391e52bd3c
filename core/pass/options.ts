import { suggestion } from '../support/suggest.js';

export type Scalar = boolean | number | string;

/** One option of a pass, in the words of JSON Schema. Without a default it must be given. */
export interface Option<T extends Scalar = Scalar> {
  readonly type: 'boolean' | 'integer' | 'number' | 'string';
  readonly description: string;
  readonly default: T | undefined;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly enum?: readonly T[];
  /**
   * Whether a value that is not empty names a file, which reproducers and studies then take along.
   * @internal
   */
  readonly isFile?: boolean;
}

export type Options = Readonly<Record<string, Option>>;

/** What a pass receives for its declared options. */
export type OptionValues<O extends Options = Options> = {
  readonly [Name in keyof O]: O[Name] extends Option<infer T> ? T : never;
};

export interface Range {
  readonly default: number;
  readonly minimum?: number;
  readonly maximum?: number;
}

/** Declares the options of a pass. */
export const option = {
  flag: (description: string, value = false): Option<boolean> => ({ type: 'boolean', description, default: value }),
  integer: (description: string, range: Range): Option<number> => ({ type: 'integer', description, ...range }),
  number: (description: string, range: Range): Option<number> => ({ type: 'number', description, ...range }),
  text: (description: string, value?: string): Option<string> => ({ type: 'string', description, default: value }),
  /** The first choice is the default. */
  choice: <const T extends string>(description: string, choices: readonly T[]): Option<T> => ({
    type: 'string',
    description,
    default: choices[0],
    enum: choices,
  }),
};

/** An option that names a file to read, and is empty by default. */
export function fileOption(description: string): Option<string> {
  return { ...option.text(description, ''), isFile: true };
}

/** The values that an option takes, in words. */
export function describeValues({ type, minimum, maximum, enum: choices }: Option): string {
  if (choices !== undefined) return choices.join(' | ');
  if (type === 'boolean') return 'true or false';
  if (type === 'string') return 'text';
  const kind = type === 'integer' ? 'an integer' : 'a number';
  if (minimum !== undefined && maximum !== undefined) return `${kind} from ${minimum} to ${maximum}`;
  if (minimum !== undefined) return `${kind} of at least ${minimum}`;
  return maximum === undefined ? kind : `${kind} of at most ${maximum}`;
}

/** Why `value` does not suit the option, as the rest of a sentence about it; undefined if it does. */
export function objectionTo(declared: Option, value: Scalar): string | undefined {
  const shown = typeof value === 'string' ? `'${value}'` : String(value);
  if (declared.enum !== undefined) {
    if (declared.enum.includes(value)) return undefined;
    return `cannot be ${shown}; ${suggestion(String(value), declared.enum.map(String))}`;
  }
  const suits =
    typeof value === 'number'
      ? (declared.type === 'number'
          ? Number.isFinite(value)
          : declared.type === 'integer' && Number.isInteger(value)) &&
        value >= (declared.minimum ?? -Infinity) &&
        value <= (declared.maximum ?? Infinity)
      : typeof value === declared.type;
  return suits ? undefined : `must be ${describeValues(declared)}, not ${shown}`;
}

/** Reads a value typed on a command line or in a one-line flow. */
export function parseScalar(text: string): Scalar {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
}

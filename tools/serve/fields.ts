/** Checks the fields of a request. */
import { InputError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';

/** What a field must be, in words, and the test for that. */
export interface Field<T> {
  readonly wanted: string;
  readonly fits: (value: unknown) => value is T;
  readonly isRequired?: true;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
type ValueOf<F> = F extends Field<infer T> ? T : never;
export type Values<F extends Fields> = {
  readonly [Name in keyof F]: F[Name] extends { isRequired: true } ? ValueOf<F[Name]> : ValueOf<F[Name]> | undefined;
};

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const text: Field<string> = { wanted: 'a string', fits: (value) => typeof value === 'string' };
export const flag: Field<boolean> = { wanted: 'true or false', fits: (value) => typeof value === 'boolean' };
export const amount: Field<number> = { wanted: 'a number', fits: (value) => typeof value === 'number' };
export const texts: Field<string[]> = {
  wanted: 'a list of strings',
  fits: (value): value is string[] => Array.isArray(value) && value.every(text.fits),
};

export function integerFrom(least: number): Field<number> {
  return {
    wanted: `a whole number from ${least} to ${2 ** 32 - 1}`,
    fits: (value): value is number => Number.isInteger(value) && Number(value) >= least && Number(value) < 2 ** 32,
  };
}

export function recordOf<T>(wanted: string, ...members: Field<T>[]): Field<Record<string, T>> {
  const fits = (value: unknown): value is Record<string, T> =>
    isRecord(value) && Object.values(value).every((each) => members.some((member) => member.fits(each)));
  return { wanted: `an object of ${wanted}`, fits };
}

export function required<T>(field: Field<T>): Field<T> & { isRequired: true } {
  return { ...field, isRequired: true };
}

/** A field that is null counts as left out. `owner` names the object in errors. */
export function checked<F extends Fields>(
  given: Readonly<Record<string, unknown>>,
  fields: F,
  owner: string,
): Values<F> {
  const values: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(fields, name))
      throw new InputError(`${owner} has no field '${name}'; ${suggestion(name, Object.keys(fields))}`);
    if (value === null) continue;
    if (!fields[name].fits(value))
      throw new InputError(
        `the field '${name}' of ${owner} must be ${fields[name].wanted}, not ${JSON.stringify(value).slice(0, 80)}`,
      );
    values[name] = value;
  }
  for (const name in fields)
    if (fields[name].isRequired === true && !(name in values))
      throw new InputError(`${owner} needs the field '${name}'`);
  return values as Values<F>;
}

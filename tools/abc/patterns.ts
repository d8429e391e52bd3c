/** ABC matches cell names as the shell matches file names. Gatefold's own patterns have only `*` and `?`. */
import { InputError } from '../../core/support/errors.js';

/** A character class, which may begin with its negation and then with `]`; an escaped character; or any other one. */
const PIECE = /\[([!^]?)(.[^\]]*)\]|\\?(.)/gs;

function expressionOf(pattern: string): RegExp {
  const source = pattern.replace(PIECE, (piece, negation: string, members?: string, symbol?: string) => {
    if (members !== undefined) return `[${negation && '^'}${members.replace(/[\\\]^]/g, '\\$&')}]`;
    return { '*': '.*', '?': '.' }[piece] ?? (symbol as string).replace(/\W/, '\\$&');
  });
  try {
    return new RegExp(`^${source}$`);
  } catch {
    throw new InputError(`a range in the pattern '${pattern}' runs backwards`);
  }
}

/** Patterns of Gatefold's that match the same of the `names`. One that matches nothing stays, so that it gets its warning. */
export function withoutClasses(pattern: string, names: readonly string[]): string[] {
  if (!/[[\\]/.test(pattern)) return [pattern];
  const expression = expressionOf(pattern);
  const matching = names.filter((name) => expression.test(name));
  return matching.length === 0 ? [pattern] : matching;
}

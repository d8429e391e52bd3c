/** How one of ABC's commands is declared, and how its words are read. */
import { InputError, type Location } from '../../core/support/errors.js';
import type { Line } from './script.js';
import type { Session } from './session.js';

/**
 * Options are written as for getopt: in `K:lz`, `-K` takes a value and `-l` and `-z` are switches. Every command also
 * takes `-v`. An option that is in none of the three lists gets a warning as unknown.
 */
export interface Command {
  /** The names under which it runs, with spaces between them. */
  readonly names: string;
  /** The options that `run` carries out. */
  readonly applied?: string;
  /** The options that need no work: they set what ABC prints, or tune a heuristic for which Gatefold has its own. */
  readonly needless?: string;
  /** The options that ask for another result and are not carried out. Each gets a warning. */
  readonly omitted?: string;
  /** Whether it takes words other than options, such as a file. */
  readonly hasOperands?: boolean;
  /** Whether it can stand in a recipe for cells after the mapping. A report that waits for the recipe's end waits on. */
  readonly continuesRecipe?: boolean;
  readonly run: (session: Session, args: Arguments) => void | Promise<void>;
}

export class Arguments {
  readonly name: string;
  readonly location: Location;
  readonly operands: string[] = [];
  /** One for each word that will have no effect. */
  readonly warnings: string[] = [];
  private readonly options = new Map<string, string[]>();

  constructor(line: Line, { applied = '', needless = '', omitted = '', hasOperands = false }: Omit<Command, 'names'>) {
    this.name = line.name;
    this.location = line.location;
    const known = `${applied}${needless}${omitted}v`;
    for (const words = [...line.words]; words.length > 0;) {
      const word = words.shift() as string;
      if (/^-[a-z]+$/i.test(word))
        for (const letter of word.slice(1)) {
          const isKnown = known.includes(letter);
          const hasValue = isKnown ? known.includes(`${letter}:`) : /^\d/.test(words[0] ?? '') && !hasOperands;
          const value = hasValue ? words.shift() : '';
          if (value === undefined) throw new InputError(`'${this.name} -${letter}' needs a value`, this.location);
          this.options.set(letter, [...this.all(letter), value]);
          if (!isKnown) this.warnings.push(`'${this.name} -${letter}' is an unknown option, and is left out`);
          else if (omitted.includes(letter)) this.warnings.push(notCarriedOut(`${this.name} -${letter}`));
        }
      else if (hasOperands) this.operands.push(word);
      else this.warnings.push(`'${this.name}' has no use for '${word}'`);
    }
  }

  /** As in ABC, a switch toggles, so two of them cancel. */
  has(letter: string): boolean {
    return this.all(letter).length % 2 === 1;
  }

  all(letter: string): string[] {
    return this.options.get(letter) ?? [];
  }

  number(letter: string): number | undefined {
    const text = this.all(letter).at(-1);
    if (text === undefined || Number(text || NaN) >= 0) return text === undefined ? undefined : Number(text);
    throw new InputError(`'${this.name} -${letter}' needs a number, not '${text}'`, this.location);
  }

  /** Yosys leaves some paths without quotes, so all the operands are one name. */
  file(): string {
    if (this.operands.length > 0) return this.operands.join(' ');
    throw new InputError(`'${this.name}' needs a file`, this.location);
  }
}

export function notCarriedOut(what: string, reason?: string): string {
  return `'${what}' is not carried out${reason === undefined ? '' : `: ${reason}`}`;
}

/** The `run` of a command that is always the same steps of optimisation. */
export function adds(steps: string): Command['run'] {
  return (session) => session.add(steps);
}

/** The `run` of a command that needs no work. */
export function noWork(): void {}

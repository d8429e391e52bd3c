/**
 * Evaluates Tcl, the language of SDC. It has no command that runs a program, writes a file or opens a socket, and it stops after a
 * fixed number of steps.
 */
import { InputError, type Location } from '../../core/support/errors.js';
import { quoted } from '../source.js';
import { ExpressionParser } from './expression.js';
import { type Command, type Locator, Parser, type Part, type Where, type Word } from './syntax.js';
import { fail, parseList, TclError } from './values.js';

/** A step is one command, or this many characters of its words and its result. */
const CHARACTERS_PER_STEP = 256;
const MAX_STEPS = 5_000_000;
const MAX_DEPTH = 400;
export const MAX_LENGTH = 1 << 26;

/** A command with its words substituted. */
export interface Call {
  readonly name: string;
  readonly args: readonly string[];
  /** For each argument, the word that it came from. */
  readonly words: readonly Word[];
  readonly command: Command;
}

export type Handler = (call: Call) => string | void;
export type Handlers = Readonly<Record<string, Handler>>;

/** `upvar` and `global` give one variable several names. */
export interface Variable {
  value?: string;
  elements?: Map<string, string>;
}
export type Frame = Map<string, Variable>;

/** Thrown by `break`, `continue` and `return`. It is no `Error`, which would record a stack for each turn of a loop. */
export class Jump {
  constructor(
    readonly kind: 'break' | 'continue' | 'return',
    readonly value = '',
  ) {}
}

/** No `catch` may hide that a limit was reached. */
export class LimitError extends InputError {}

export function expectArguments({ name, args }: Call, least: number, most = least): void {
  if (args.length < least || args.length > most)
    fail(`${quoted(name)} has too ${args.length < least ? 'few' : 'many'} arguments`);
}

export class Interpreter {
  readonly handlers = new Map<string, Handler>();
  /** The global variables, and then those of each procedure that is running. */
  frames: Frame[] = [new Map<string, Variable>()];
  private steps = 0;
  private depth = 0;
  private readonly scripts = new WeakMap<Word, readonly Command[]>();
  private readonly expressions = new WeakMap<Word, () => string>();

  /** `unknown` gets the commands without a handler. */
  constructor(private readonly unknown: Handler) {}

  define(handlers: Handlers): void {
    for (const [name, handler] of Object.entries(handlers)) this.handlers.set(name, handler);
  }

  run(commands: readonly Command[]): string {
    let result = '';
    for (const command of commands) result = this.execute(command);
    return result;
  }

  /** Runs an argument as a script. */
  runArgument({ args, words }: Call, index: number): string {
    return this.runWord(words[index], args[index]);
  }

  runWord(word: Word, text: string): string {
    this.spend(1, word.where);
    return this.run(this.parsed(this.scripts, word, text, (parser) => parser.script()));
  }

  /** Evaluates an argument as an expression. */
  evaluate(word: Word, text: string): string {
    const substitute = (parts: readonly Part[]): string => this.substitute(parts);
    return this.parsed(this.expressions, word, text, (parser) => new ExpressionParser(parser, substitute).parse())();
  }

  substitute(parts: readonly Part[]): string {
    let text = '';
    for (const part of parts) {
      if (typeof part === 'string') text += part;
      else if ('script' in part) text += this.located(part.where, () => this.nested(part.script));
      else text += this.valueOf(part);
      if (text.length > MAX_LENGTH) fail(`a value may have at most ${MAX_LENGTH} characters`);
    }
    return text;
  }

  /** The variable that a name without an index stands for. It is made if it does not exist. */
  variable(name: string, frame = this.frames[this.frames.length - 1]): Variable {
    const [own, key] = name.includes('::') ? [this.frames[0], name.replace(/^::/, '')] : [frame, name];
    return own.get(key) ?? (own.set(key, {}).get(key) as Variable);
  }

  /** `name` may be that of an array's element. */
  lookUp(name: string): string | undefined {
    const [, array, index] = /^([^(]+)\((.*)\)$/s.exec(name) ?? [];
    return array === undefined ? this.variable(name).value : this.variable(array).elements?.get(index);
  }

  get(name: string): string {
    return this.lookUp(name) ?? fail(`the variable ${quoted(name.replace(/^::/, ''))} is not set`);
  }

  /** Without a value it unsets. */
  set(name: string, value: string | undefined): string {
    const [, array, index] = /^([^(]+)\((.*)\)$/s.exec(name) ?? [];
    if ((value?.length ?? 0) > MAX_LENGTH) fail(`a value may have at most ${MAX_LENGTH} characters`);
    if (array === undefined) Object.assign(this.variable(name), { value, elements: undefined });
    else if (value === undefined) this.variable(array).elements?.delete(index);
    else (this.variable(array).elements ??= new Map<string, string>()).set(index, value);
    return value ?? '';
  }

  stepsFor(text: string): number {
    return text.length / CHARACTERS_PER_STEP;
  }

  spend(steps: number, where: Where): void {
    if ((this.steps += steps) > MAX_STEPS)
      throw new LimitError(`the constraints take more than ${MAX_STEPS} steps; is there an endless loop?`, where());
  }

  private valueOf({ variable, index, where }: Extract<Part, { variable: string }>): string {
    const name = index === undefined ? variable : `${variable}(${this.substitute(index)})`;
    return this.lookUp(name) ?? this.located(where, () => this.get(name));
  }

  /** An error of a single command in brackets lies at the bracket. */
  private nested(script: readonly Command[]): string {
    return script.length === 1 ? this.call(script[0]) : this.run(script);
  }

  private parsed<T>(cache: WeakMap<Word, T>, word: Word, text: string, parse: (parser: Parser) => T): T {
    const { braced } = word;
    const atWord: Locator = (): Location => word.where();
    if (braced === undefined || word.expands === true) return parse(new Parser(text, atWord));
    return cache.get(word) ?? (cache.set(word, parse(new Parser(braced.text, braced.locate))).get(word) as T);
  }

  private located(where: Where, work: () => string): string {
    try {
      return work();
    } catch (error) {
      throw error instanceof TclError ? new InputError(error.message, where()) : error;
    }
  }

  private execute(command: Command): string {
    return this.located(command.where, () => this.call(command));
  }

  private call(command: Command): string {
    const [values, words]: [string[], Word[]] = [[], []];
    try {
      if (++this.depth > MAX_DEPTH) throw new LimitError(`calls may nest at most ${MAX_DEPTH} deep`, command.where());
      for (const word of command.words) {
        const value = this.substitute(word.parts);
        this.spend(this.stepsFor(value), word.where);
        for (const each of word.expands === true ? parseList(value) : [value]) {
          values.push(each);
          words.push(word);
        }
      }
      const name = values[0]?.replace(/^::/, '') ?? '';
      const handler = this.handlers.get(name) ?? this.unknown;
      const result = handler({ name, args: values.slice(1), words: words.slice(1), command }) ?? '';
      this.spend(1 + this.stepsFor(result), command.where);
      return result;
    } finally {
      this.depth--;
    }
  }
}

/** The statements of `always` and `initial` blocks: assignments and checks under conditions. */
import type { Net, Signal } from '../../dialects/netlist/module.js';
import { type Note, quoted } from '../source.js';
import { type Check, MESSAGE_LEFT_OUT } from './checks.js';
import { readAttributes } from './constants.js';
import { type Expressions, MAX_NESTING } from './expressions.js';
import { skipDelay } from './timing.js';
import { NAME, type Tokens } from './tokens.js';
import type { Bit } from './values.js';

/** A chain of `if` and `else if`. It has a branch for each condition, and one more if it ends in `else`. */
export interface Choice {
  readonly kind: 'choice';
  readonly conditions: readonly Signal[];
  readonly branches: readonly Statement[];
}

export type Statement =
  | Choice
  | { readonly kind: 'block'; readonly statements: readonly Statement[] }
  | { readonly kind: 'assignment'; readonly nets: readonly Net[]; readonly bits: readonly Bit[] }
  | { readonly kind: 'check'; readonly check: Check };

const NOTHING: Statement = { kind: 'block', statements: [] };
const MESSAGE_TASKS = /^\$((display|write|strobe|monitor)[bho]?|info|warning|error)$/;
const CHECKS = new Set(['assert', 'assume', 'cover']);

export class StatementReader {
  /** Whether `=` may assign, besides `<=`. */
  private mayBlock = false;
  /** The nets that `=` has assigned in this block. */
  private readonly written = new Set<Net>();

  constructor(
    private readonly tokens: Tokens,
    private readonly expressions: Expressions,
    private readonly note: Note,
  ) {}

  /**
   * The body of a block. Every expression is read as of the block's start. That is right for `=` too, as long as nothing
   * reads a net after `=` has assigned it.
   */
  read(mayBlock: boolean): Statement {
    this.mayBlock = mayBlock;
    const statement = this.statement(0);
    if (this.written.size > 0) this.written.clear();
    this.expressions.onRead = undefined;
    return statement;
  }

  private statement(depth: number): Statement {
    const { tokens } = this;
    if (depth > MAX_NESTING) tokens.fail(`statements may nest at most ${MAX_NESTING} deep`);
    if (tokens.peek() === '(*') readAttributes(tokens);
    if (tokens.accept('begin')) return this.block(depth);
    if (tokens.peek() === 'if') return this.choice(depth);
    if (tokens.accept(';')) return NOTHING;
    const label = tokens.peek() === NAME && tokens.peek(1) === ':' ? tokens.name() : undefined;
    if (label !== undefined) tokens.advance();
    if (CHECKS.has(tokens.peekName()) && tokens.peek(1) === '(') return this.check(label);
    if (tokens.peek(1) !== '(' && tokens.peek(1) !== ';') return this.assignment();
    if (!MESSAGE_TASKS.test(tokens.peekName())) tokens.behavioural('this statement');
    this.note(MESSAGE_LEFT_OUT, tokens.source, tokens.offset);
    tokens.skipPast(';');
    return NOTHING;
  }

  private block(depth: number): Statement {
    const { tokens } = this;
    const statements: Statement[] = [];
    if (tokens.accept(':')) tokens.name("the block's name");
    while (!tokens.accept('end')) statements.push(this.statement(depth + 1));
    if (tokens.accept(':')) tokens.name("the block's name");
    return statements.length === 1 ? statements[0] : { kind: 'block', statements };
  }

  private choice(depth: number): Choice {
    const { tokens } = this;
    const conditions: Signal[] = [];
    const branches: Statement[] = [];
    do {
      const isLast = !tokens.accept('if');
      if (!isLast) {
        tokens.expect('(');
        conditions.push(this.condition());
      }
      const branch = this.statement(depth + 1);
      // `else begin if ... end` continues the chain.
      if (isLast && branch.kind === 'choice')
        return {
          kind: 'choice',
          conditions: conditions.concat(branch.conditions),
          branches: branches.concat(branch.branches),
        };
      branches.push(branch);
    } while (branches.length === conditions.length && tokens.accept('else'));
    return { kind: 'choice', conditions, branches };
  }

  /** After the opening parenthesis. */
  private condition(): Signal {
    const condition = this.expressions.evaluator.isTrue(this.expressions.read());
    this.tokens.expect(')');
    return condition;
  }

  private check(name: string | undefined): Statement {
    const { tokens } = this;
    const { offset } = tokens;
    const word = tokens.name();
    tokens.expect('(');
    const isLiveness = /^(s_)?eventually$/.test(tokens.peekName()) && tokens.accept(NAME);
    const check = { flavor: isLiveness ? 'live' : word, name, condition: this.condition(), offset };
    if (!tokens.accept(';')) tokens.behavioural(`an action after ${quoted(word)}`);
    return { kind: 'check', check };
  }

  private assignment(): Statement {
    const { tokens, expressions, written } = this;
    if (tokens.peek() !== '{' && tokens.peek() !== NAME) tokens.behavioural('this statement');
    const nets = expressions.readTarget();
    const blocks = this.mayBlock && tokens.accept('=');
    if (!blocks && !tokens.accept('<=')) tokens.behavioural('this statement');
    skipDelay(tokens, this.note);
    const bits = expressions.evaluator.assigned(expressions.read(), nets.length);
    tokens.expect(';');
    if (blocks) {
      for (const net of nets) written.add(net);
      expressions.onRead ??= (signals, offset): void => {
        if (signals.some((signal) => written.has(signal >> 1)))
          tokens.behavioural("reading a net after '=' has assigned it", offset);
      };
    }
    return { kind: 'assignment', nets, bits };
  }
}

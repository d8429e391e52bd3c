/**
 * The few forms of `always` and `initial` in which netlist writers put registers: assignments on one clock edge, under
 * any conditions; one assignment under one condition, for a latch; and constant initial values.
 */
import type { Trigger } from '../../core/ir/design.js';
import type { Net, Signal } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import { type Expressions, MAX_NESTING } from './expressions.js';
import { NAME, type Tokens } from './tokens.js';

type Assignments = Map<Net, Signal>;

export class Processes {
  /** The initial values of registers. */
  readonly initial = new Map<Net, { value: Signal; offset: number }>();

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly expressions: Expressions,
  ) {}

  readAlways(): void {
    const { tokens } = this;
    const { offset } = tokens;
    const isLatch = tokens.peek() === 'always_latch';
    tokens.advance();
    if (!isLatch && !tokens.accept('@')) tokens.behavioural("'always' without an event", offset);
    const parenthesised = !isLatch && tokens.accept('(');
    const edge = ['posedge', 'negedge'].find((word) => parenthesised && tokens.accept(word));
    if (edge === undefined && !isLatch && !tokens.accept('*')) tokens.behavioural("this 'always'", offset);
    const clock = edge === undefined ? undefined : this.expressions.evaluator.assigned(this.expressions.read(), 1)[0];
    if (parenthesised && !tokens.accept(')')) tokens.behavioural("'always' on more than one event", offset);
    if (clock !== undefined)
      this.addRegisters(
        this.statement((net) => 2 * net, '<=', 0),
        clock ^ Number(edge === 'negedge'),
        ['rising', 'falling'],
        offset,
      );
    else this.readLatch(offset);
  }

  readInitial(): void {
    const { offset } = this.tokens;
    this.tokens.advance();
    for (const [net, value] of this.statement((own) => 2 * own, undefined, 0)) this.initial.set(net, { value, offset });
  }

  private readLatch(offset: number): void {
    const { tokens } = this;
    if (!tokens.accept('if')) tokens.behavioural("this 'always'", offset);
    const enable = this.condition();
    const assignments = this.assignment(undefined);
    if (tokens.peek() === 'else') tokens.behavioural("this 'always'", offset);
    this.addRegisters(assignments, enable, ['high', 'low'], offset);
  }

  private addRegisters(
    assignments: Assignments,
    control: Signal,
    triggers: readonly [Trigger, Trigger],
    offset: number,
  ): void {
    const { module } = this.draft;
    const inverted = control < 2 ? 0 : control & 1;
    for (const [net, next] of assignments) {
      module.addLatch({
        net: this.draft.claim(net, offset),
        next: module.plain(next),
        reset: 'unknown',
        trigger: triggers[inverted],
        clock: control ^ inverted,
      });
    }
  }

  private condition(): Signal {
    this.tokens.expect('(');
    const condition = this.expressions.evaluator.isTrue(this.expressions.read());
    this.tokens.expect(')');
    return condition;
  }

  /** `before` gives the value that a net has if the statement leaves it alone. */
  private statement(before: (net: Net) => Signal, operator: '<=' | undefined, depth: number): Assignments {
    const { tokens } = this;
    if (depth > MAX_NESTING) tokens.fail(`statements may nest at most ${MAX_NESTING} deep`);
    const result: Assignments = new Map();
    if (tokens.accept('begin')) {
      const sofar = (net: Net): Signal => result.get(net) ?? before(net);
      while (!tokens.accept('end'))
        for (const [net, value] of this.statement(sofar, operator, depth + 1)) result.set(net, value);
    } else if (tokens.accept('if')) {
      const condition = this.condition();
      const whenTrue = this.statement(before, operator, depth + 1);
      const whenFalse = tokens.accept('else') ? this.statement(before, operator, depth + 1) : result;
      const nets = new Set([...whenTrue.keys(), ...whenFalse.keys()]);
      tokens.source.spend(nets.size, tokens.offset);
      for (const net of nets)
        result.set(
          net,
          this.expressions.evaluator.mux(
            condition,
            whenTrue.get(net) ?? before(net),
            whenFalse.get(net) ?? before(net),
          ),
        );
    } else if (!tokens.accept(';')) {
      return this.assignment(operator);
    }
    return result;
  }

  /** Without `operator`, either kind of assignment will do. */
  private assignment(operator: '<=' | undefined): Assignments {
    const { tokens, expressions } = this;
    if (tokens.peek() !== '{' && tokens.peek() !== NAME) tokens.behavioural('this statement');
    const nets = expressions.readTarget();
    if (!tokens.accept('<=') && (operator !== undefined || !tokens.accept('='))) tokens.behavioural('this statement');
    const bits = expressions.evaluator.assigned(expressions.read(), nets.length);
    tokens.expect(';');
    return new Map(nets.map((net, bit) => [net, bits[bit]]));
  }
}

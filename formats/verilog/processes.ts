/**
 * The forms of `always` and `initial` in which netlist writers put registers:
 *
 *     always @(posedge clk, negedge r) if (!r) q <= 0; else ...     a flip-flop, with any asynchronous controls first
 *     always @* if (r) q = 0; else if (en) q = d;                   a latch, whose last condition is its enable
 *     always begin q = d; end                                       a register on the implicit clock, as SIS writes it
 *     initial q = 0;                                                a start value
 */
import { type Annotation, newLabel, type Trigger } from '../../core/ir/design.js';
import type { WiredControl } from '../../core/ir/register.js';
import type { Net, Signal } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import type { Note } from '../source.js';
import { addCheck, type Schedule } from './checks.js';
import { type Assignments, Effects, holds, isConditional } from './effects.js';
import type { Expressions } from './expressions.js';
import { type Statement, StatementReader } from './statements.js';
import type { Tokens } from './tokens.js';
import { type Bit, type Evaluator, Z } from './values.js';

/** An `always` block, after its events. */
interface Block {
  readonly body: Statement;
  readonly attributes: readonly Annotation[];
  readonly offset: number;
}

/** A branch that acts while its condition holds, whatever the clock does. */
interface Override {
  readonly condition: Signal;
  readonly values: Assignments;
}

/** The signal that triggers a register, and the names of the trigger for the signal and for its complement. */
interface Clocking {
  readonly signal: Signal;
  readonly triggers: readonly [Trigger, Trigger];
}

/** A signal as a plain net or a constant, and whether that is its complement. */
function polarityOf(signal: Signal): { plain: Signal; inverted: number } {
  const inverted = signal < 2 ? 0 : signal & 1;
  return { plain: signal ^ inverted, inverted };
}

export class Processes {
  /** The start values of registers. */
  readonly initial = new Map<Net, { value: Bit; offset: number }>();
  private readonly evaluator: Evaluator;
  private readonly statements: StatementReader;
  private readonly effects: Effects;

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly expressions: Expressions,
    private readonly note: Note,
  ) {
    this.evaluator = expressions.evaluator;
    this.statements = new StatementReader(tokens, expressions, note);
    this.effects = new Effects(this.evaluator, (bits) => tokens.source.spend(bits, tokens.offset));
  }

  readAlways(attributes: readonly Annotation[]): void {
    const { tokens, effects } = this;
    const { offset } = tokens;
    const keyword = tokens.peek();
    tokens.advance();
    const hasEvents = keyword !== 'always_latch' && keyword !== 'always_comb' && tokens.accept('@');
    const edges = hasEvents ? this.readEdges(offset) : [];
    const block = { body: this.statements.read(edges.length === 0), attributes, offset };
    this.addChecks(block.body, edges.length === 0 ? 'always' : edges);
    if (!holds(block.body, 'assignment')) return;
    if (edges.length > 0) this.addFlipFlops(block, edges);
    else if (hasEvents || keyword !== 'always') this.addLatches(block);
    else this.addRegisters(block, effects.assignmentsOf(block.body), [], undefined);
  }

  readInitial(): void {
    const { offset } = this.tokens;
    this.tokens.advance();
    const body = this.statements.read(true);
    this.addChecks(body, 'initial');
    for (const [net, value] of this.effects.assignmentsOf(body)) this.initial.set(net, { value, offset });
  }

  /** Once all blocks are read. A reg that nothing loads keeps its start value. */
  applyInitialValues(): void {
    const { module } = this.draft;
    const latches = new Map(this.initial.size === 0 ? [] : module.latches.map((latch) => [latch.net, latch]));
    for (const [net, { value, offset }] of this.initial) {
      const latch = latches.get(net);
      if (value > 1 || value < Z) this.tokens.behavioural('an initial value that is not a constant', offset);
      if (latch !== undefined) latch.reset = value < 0 ? 'unknown' : (value as 0 | 1);
      else if (value >= 0 || !module.isDriven(net))
        module.drive(this.draft.claim(net, offset), this.evaluator.signal(value));
    }
  }

  private addChecks(body: Statement, schedule: Schedule): void {
    this.effects.forEachCheck(body, 1, (check, enable) => addCheck(this.draft, this.note, check, enable, schedule));
  }

  /** After the `@`. Gives the signals whose rising edges are the events, and none for `@*`. */
  private readEdges(offset: number): Signal[] {
    const { tokens, evaluator } = this;
    const edges: Signal[] = [];
    if (tokens.accept('*')) return edges;
    // With a blank on one side of the star, `(*)` looks like one end of an attribute.
    for (const spelling of [
      ['(', '*', ')'],
      ['(*', ')'],
      ['(', '*)'],
    ]) {
      if (spelling.every((kind, i) => tokens.peek(i) === kind) && spelling.every((kind) => tokens.accept(kind)))
        return edges;
    }
    if (!tokens.accept('(')) tokens.behavioural("this 'always'", offset);
    do {
      const edge = tokens.acceptAny(['posedge', 'negedge']) ?? tokens.behavioural("this 'always'", offset);
      edges.push(evaluator.signal(evaluator.assigned(this.expressions.read(), 1)[0]) ^ Number(edge === 'negedge'));
    } while (tokens.accept(',') || tokens.accept('or'));
    if (!tokens.accept(')')) tokens.behavioural("this 'always'", offset);
    return edges;
  }

  /** The first conditions test all edges but one, which is the clock. */
  private addFlipFlops(block: Block, edges: readonly Signal[]): void {
    const { body, offset } = block;
    const count = edges.length - 1;
    const { conditions, branches } = body.kind === 'choice' ? body : { conditions: [], branches: [] };
    const untested = new Map<Signal, number>();
    for (const edge of edges) untested.set(edge, (untested.get(edge) ?? 0) + 1);
    for (let i = 0; i < count; i++) {
      const left = untested.get(conditions[i]) ?? 0;
      if (left === 0)
        this.tokens.behavioural("an 'always' that does not first test each of its asynchronous events", offset);
      untested.set(conditions[i], left - 1);
    }
    const [signal] = edges.filter((edge) => untested.get(edge) === 1);
    const rest: Statement =
      count === 0 ? body : { kind: 'choice', conditions: conditions.slice(count), branches: branches.slice(count) };
    const overrides = conditions.slice(0, count).map((condition, i) => this.override(condition, branches[i], offset));
    this.addRegisters(block, this.effects.assignmentsOf(rest), overrides, { signal, triggers: ['rising', 'falling'] });
  }

  private addLatches(block: Block): void {
    const { body, offset } = block;
    const refuse = (): never => this.tokens.behavioural("this 'always'", offset);
    if (body.kind !== 'choice' || body.branches.length > body.conditions.length) return refuse();
    const overrides = body.conditions.map((condition, i) => this.override(condition, body.branches[i], offset));
    const { condition: signal, values } = overrides.pop() ?? refuse();
    const assignsAll = (other: Assignments): boolean =>
      other.size === values.size && [...other.keys()].every((net) => values.has(net));
    if (!overrides.every((override) => assignsAll(override.values))) refuse();
    const triggers = ['high', 'low'] as const;
    // A reset and then a set, with no data: Yosys's `$_SR_`, which is a latch that is never enabled.
    const isSetReset =
      overrides.length === 1 &&
      signal > 1 &&
      [...values].every(([net, value]) => value === 1 && overrides[0].values.get(net) === 0);
    if (!isSetReset) return this.addRegisters(block, values, overrides, { signal, triggers });
    const zeros = overrides[0].values;
    return this.addRegisters(block, zeros, [...overrides, { condition: signal, values }], { signal: 0, triggers });
  }

  private override(condition: Signal, branch: Statement, offset: number): Override {
    if (isConditional(branch)) this.tokens.behavioural("an 'if' within an asynchronous branch", offset);
    return { condition, values: this.effects.assignmentsOf(branch) };
  }

  /** `loaded` has what the clock loads while no override acts. */
  private addRegisters(
    { attributes, offset }: Block,
    loaded: Assignments,
    overrides: readonly Override[],
    clocking: Clocking | undefined,
  ): void {
    const { draft, evaluator } = this;
    const { module } = draft;
    const nets = new Set([...loaded.keys(), ...overrides.flatMap(({ values }) => [...values.keys()])]);
    draft.source.spend(nets.size * (overrides.length + attributes.length), offset);
    const clock = clocking && polarityOf(clocking.signal);
    for (const net of nets) {
      const controls: WiredControl[] = [];
      // While an override that does not assign this net acts, the net keeps its value.
      let isFree = 1;
      for (const { condition, values } of overrides) {
        const value = values.get(net);
        if (value === undefined) isFree = evaluator.and(isFree, condition ^ 1);
        else controls.push(this.control(evaluator.and(isFree, condition), evaluator.signal(value)));
      }
      module.addLatch({
        net: draft.claim(net, offset),
        next: module.plain(evaluator.mux(isFree, evaluator.signal(loaded.get(net) ?? 2 * net), 2 * net)),
        reset: 'unknown',
        ...(clock && { trigger: clocking.triggers[clock.inverted], clock: clock.plain }),
        ...(controls.length > 0 && { controls }),
        ...(attributes.length > 0 && { label: { ...newLabel(), attributes: [...attributes] } }),
      });
    }
  }

  private control(condition: Signal, value: Signal): WiredControl {
    const { plain, inverted } = polarityOf(condition);
    return {
      kind: value === 0 ? 'reset' : value === 1 ? 'set' : 'load',
      asynchronous: true,
      ...(inverted === 1 && { activeLow: true }),
      signal: plain,
      ...(value > 1 && { data: this.draft.module.plain(value) }),
    };
  }
}

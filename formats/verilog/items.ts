/** The second pass over a module: its assignments, primitives, instances and registers. */
import { type Annotation, type Label, newLabel } from '../../core/ir/design.js';
import { Gate, type Net, type Signal } from '../../dialects/netlist/module.js';
import type { Connection, Draft, Use } from '../draft.js';
import { quoted } from '../source.js';
import { readAnnotation, readAttributes } from './constants.js';
import { DECLARATION_WORDS, type Initialiser } from './declarations.js';
import type { Expressions } from './expressions.js';
import { Processes } from './processes.js';
import { netsIn } from './scope.js';
import { PRIMITIVES } from './syntax.js';
import { END, NAME, NUMBER, type Tokens } from './tokens.js';

const TRI_STATE = /^(bufif|notif|r?tran|r?[npc]mos|pull(up|down)|tri|wand|wor)/;

/** `buf` and `not` drive all their terminals but the last, and the other primitives only the first. */
export function addPrimitive(
  draft: Draft,
  [kind, inverted]: readonly [Gate, number],
  { connections, label, offset }: Omit<Use, 'typeName'>,
): void {
  const { module, source } = draft;
  if (connections.length < 2) source.fail(offset, 'a primitive needs an output and at least one input');
  const terminals = connections.map(({ pin, signals, offset: at }): Signal => {
    if (typeof pin === 'string') source.fail(at, 'the terminals of a primitive have no names');
    const isBit = signals.length === 1 || (signals.length > 1 && signals.every((signal) => signal < 2));
    return isBit ? signals[0] : source.fail(at, `a terminal of a primitive must be one bit, not ${signals.length}`);
  });
  const outputs = kind === Gate.Buffer ? terminals.length - 1 : 1;
  const operands = terminals.slice(outputs);
  for (let i = 0; i < outputs; i++) {
    const gate = module.addGate(kind, inverted, draft.claimSignal(terminals[i], connections[i].offset), operands);
    if (i === 0 && (label.name !== undefined || label.attributes.length > 0)) module.gateLabels[gate] = label;
  }
}

export class Items {
  private readonly processes: Processes;
  private readonly overrides: { instance: string; parameter: Annotation; offset: number }[] = [];

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly expressions: Expressions,
    /** Told of what is left out because it is only about timing. */
    private readonly onTiming: (what: string, offset: number) => void,
  ) {
    this.processes = new Processes(tokens, draft, expressions);
  }

  /** From the first item up to and including `endmodule`. */
  read(initialisers: readonly Initialiser[]): void {
    const { tokens } = this;
    while (!tokens.accept('endmodule')) this.readItem(readAttributes(tokens));
    const end = tokens.position;
    for (const initialiser of initialisers) this.initialise(initialiser);
    tokens.position = end;
    this.applyInitialValues();
    const uses = new Map(this.overrides.length === 0 ? [] : this.draft.uses.map((use) => [use.label.name, use]));
    for (const { instance, parameter, offset } of this.overrides) {
      (uses.get(instance) ?? tokens.fail(`no instance is named ${quoted(instance)}`, offset)).label.parameters.push(
        parameter,
      );
    }
  }

  private readItem(attributes: Annotation[]): void {
    const { tokens } = this;
    const kind = tokens.peek();
    if (kind === NAME || PRIMITIVES.has(kind)) this.readInstances(kind, attributes);
    else if (kind === 'assign') this.readAssignments();
    else if (DECLARATION_WORDS.has(kind)) this.skipPast(';');
    else if (kind.startsWith('always')) this.processes.readAlways();
    else if (kind === 'initial') this.processes.readInitial();
    else if (kind === 'defparam') this.readOverrides();
    else if (kind === 'specify') this.skipTiming("a 'specify' block", 'endspecify');
    else if (TRI_STATE.test(kind))
      tokens.fail(`'${kind}' is about tri-state or switch-level logic, which is not supported`);
    else if (/^[a-z]\w+$/.test(kind) && kind !== 'endmodule') tokens.behavioural(`'${kind}'`);
    else if (!tokens.accept(';')) tokens.expected("a declaration, an instance, 'assign' or 'endmodule'");
  }

  private skipPast(kind: string): void {
    const { tokens } = this;
    while (!tokens.accept(kind)) {
      if (tokens.peek() === END) tokens.expect(kind);
      tokens.advance();
    }
  }

  private skipTiming(what: string, end: string): void {
    this.onTiming(what, this.tokens.offset);
    this.skipPast(end);
  }

  private skipDelay(): void {
    const { tokens } = this;
    if (tokens.accept('#'))
      this.skipTiming('a delay', tokens.peek() === '(' ? ')' : tokens.peek() === NAME ? NAME : NUMBER);
  }

  private assign(nets: readonly Net[], offset: number): void {
    const { draft, expressions } = this;
    const bits = expressions.evaluator.assigned(expressions.read(), nets.length);
    nets.forEach((net, bit) => draft.module.drive(draft.claim(net, offset), bits[bit], nets.length === 1));
  }

  private readAssignments(): void {
    const { tokens } = this;
    tokens.advance();
    this.skipDelay();
    do {
      const { offset } = tokens;
      const nets = this.expressions.readTarget();
      tokens.expect('=');
      this.assign(nets, offset);
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private initialise({ declared, isRegister, position }: Initialiser): void {
    const { tokens, expressions } = this;
    const nets = netsIn(declared);
    tokens.position = position;
    const { offset } = tokens;
    if (isRegister) {
      expressions.evaluator
        .assigned(expressions.read(), nets.length)
        .forEach((value, bit) => this.processes.initial.set(nets[bit], { value, offset }));
    } else {
      this.assign(nets, offset);
    }
    if (![',', ';', ')'].includes(tokens.peek())) tokens.expected("',' or ';'");
  }

  /** A reg that nothing loads keeps its initial value. */
  private applyInitialValues(): void {
    const { module } = this.draft;
    const latches = new Map(module.latches.map((latch) => [latch.net, latch]));
    for (const [net, { value, offset }] of this.processes.initial) {
      const latch = latches.get(net);
      if (value > 1) this.tokens.behavioural('an initial value that is not a constant', offset);
      if (latch === undefined) module.drive(this.draft.claim(net, offset), value);
      else latch.reset = value as 0 | 1;
    }
  }

  private readOverrides(): void {
    const { tokens } = this;
    tokens.advance();
    do {
      const { offset } = tokens;
      const instance = tokens.name();
      tokens.expect('.');
      const name = tokens.name();
      tokens.expect('=');
      this.overrides.push({ instance, parameter: readAnnotation(tokens, name), offset });
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private readParameters(): Annotation[] {
    const { tokens } = this;
    const parameters: Annotation[] = [];
    if (!tokens.accept('#')) return parameters;
    tokens.expect('(');
    while (!tokens.accept(')')) {
      if (parameters.length > 0) tokens.expect(',');
      if (!tokens.accept('.')) tokens.behavioural('a parameter given by position');
      const name = tokens.name();
      tokens.expect('(');
      parameters.push(readAnnotation(tokens, name));
      tokens.expect(')');
    }
    return parameters;
  }

  private readInstances(kind: string, attributes: Annotation[]): void {
    const { tokens, draft } = this;
    const { offset } = tokens;
    const primitive = PRIMITIVES.get(kind);
    const typeName = primitive === undefined ? tokens.name() : kind;
    if (primitive !== undefined) {
      tokens.advance();
      this.skipDelay();
    }
    const parameters = this.readParameters();
    do {
      const name = tokens.peek() === NAME ? tokens.name() : undefined;
      if (tokens.peek() === '[') tokens.behavioural('an array');
      const label: Label =
        attributes.length + parameters.length === 0
          ? newLabel(name)
          : { name, attributes: [...attributes], parameters: [...parameters] };
      const use = { typeName, label, connections: this.readConnections(), offset };
      if (primitive === undefined) draft.uses.push(use);
      else addPrimitive(draft, primitive, use);
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private readConnections(): Connection[] {
    const { tokens, expressions } = this;
    const connections: Connection[] = [];
    tokens.expect('(');
    if (tokens.accept(')')) return connections;
    do {
      if (tokens.peek() === '(*') readAttributes(tokens);
      const { offset } = tokens;
      const named = tokens.accept('.');
      const pin = named ? tokens.name("a pin's name") : connections.length;
      if (named) tokens.expect('(');
      const value = tokens.peek() === ')' || tokens.peek() === ',' ? undefined : expressions.read();
      if (named) tokens.expect(')');
      const signals = value === undefined ? [] : expressions.evaluator.bitsOf(value);
      connections.push({
        pin,
        signals,
        signed: value?.signed,
        computed: value !== undefined && value.op !== 'bits',
        offset,
      });
    } while (tokens.accept(','));
    tokens.expect(')');
    return connections;
  }
}

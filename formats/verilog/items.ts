/** The second pass over a module: its assignments, primitives, instances and registers. */
import { type Annotation, newLabel } from '../../core/ir/design.js';
import type { Net } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import type { Note } from '../source.js';
import { readAttributes } from './constants.js';
import { DECLARATION_WORDS, type Initialiser } from './declarations.js';
import type { Expressions } from './expressions.js';
import { type LaterDriver, passFloatingValues } from './floating.js';
import { Instances } from './instances.js';
import { addTriState, type FloatingValue, isPrimitive, readStrengths, withStrength } from './primitives.js';
import { Processes } from './processes.js';
import { netsIn, type Scope } from './scope.js';
import { noteTiming, skipDelay } from './timing.js';
import { NAME, type Tokens } from './tokens.js';
import { Z } from './values.js';

const SWITCH_LEVEL = /^(r?tran|r?[npc]mos|pull(up|down)|tri|wand|wor)/;

export class Items {
  private readonly processes: Processes;
  private readonly instances: Instances;
  private readonly laterDrivers: LaterDriver[] = [];

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    private readonly expressions: Expressions,
    private readonly note: Note,
  ) {
    this.processes = new Processes(tokens, draft, expressions, note);
    this.instances = new Instances(tokens, draft, expressions, note);
  }

  /** From the first item up to and including `endmodule`. */
  read(initialisers: readonly Initialiser[]): void {
    const { tokens } = this;
    while (!tokens.accept('endmodule')) this.readItem(readAttributes(tokens));
    const end = tokens.position;
    for (const initialiser of initialisers) this.initialise(initialiser);
    tokens.position = end;
    this.processes.applyInitialValues();
    this.instances.applyOverrides();
    passFloatingValues(this.draft, this.laterDrivers, (net) => this.scope.declarationOf(net)?.direction !== undefined);
  }

  private readItem(attributes: Annotation[]): void {
    const { tokens } = this;
    const kind = tokens.peek();
    if (kind === NAME) this.instances.read(attributes);
    else if (kind === 'assign') this.readAssignments(attributes);
    else if (DECLARATION_WORDS.has(kind)) tokens.skipPast(';');
    else if (isPrimitive(kind)) this.instances.read(attributes);
    else if (kind.startsWith('always')) this.processes.readAlways(attributes);
    else if (kind === 'initial') this.processes.readInitial();
    else if (kind === 'defparam') this.instances.readOverrides();
    else if (kind === 'specify') this.skipTiming("a 'specify' block", 'endspecify');
    else if (kind === 'specparam') this.skipTiming("a 'specparam'", ';');
    else if (SWITCH_LEVEL.test(kind))
      tokens.fail(`'${kind}' is about wired or switch-level logic, which is not supported`);
    else if (/^[a-z]\w+$/.test(kind) && kind !== 'endmodule') tokens.behavioural(`'${kind}'`);
    else if (!tokens.accept(';')) tokens.expected("a declaration, an instance, 'assign' or 'endmodule'");
  }

  private skipTiming(what: string, end: string): void {
    noteTiming(this.tokens, this.note, what);
    this.tokens.skipPast(end);
  }

  /** The attributes of the statement and of its operators go to the gate that drives the first net. */
  private assign(
    nets: readonly Net[],
    floating: FloatingValue,
    attributes: readonly Annotation[],
    offset: number,
  ): void {
    const { draft, expressions } = this;
    const { module } = draft;
    const { evaluator, attributes: inner } = expressions;
    if (inner.length > 0) inner.length = 0;
    const bits = evaluator.assigned(expressions.read(), nets.length);
    nets.forEach((net, i) => {
      if (bits[i] <= Z || floating !== undefined)
        addTriState(draft, 2 * net, withStrength(draft, evaluator.triStateOf(bits[i]), floating), offset);
      else if (bits[i] > 1 && module.isDriven(net)) this.laterDrivers.push({ net, source: bits[i], offset });
      else module.drive(draft.claim(net, offset), evaluator.signal(bits[i]), nets.length === 1);
    });
    if (attributes.length + inner.length > 0 && module.driverOf(nets[0]) >= 0)
      module.gateLabels[module.driverOf(nets[0])] = { ...newLabel(), attributes: [...attributes, ...inner] };
  }

  private readAssignments(attributes: readonly Annotation[]): void {
    const { tokens } = this;
    tokens.advance();
    const floating = readStrengths(tokens, this.note);
    skipDelay(tokens, this.note);
    do {
      const { offset } = tokens;
      const nets = this.expressions.readTarget();
      tokens.expect('=');
      this.assign(nets, floating, attributes, offset);
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private initialise({ declared, isRegister, floating, position }: Initialiser): void {
    const { tokens, expressions } = this;
    const nets = netsIn(declared);
    tokens.position = position;
    const { offset } = tokens;
    if (isRegister) {
      expressions.evaluator
        .assigned(expressions.read(), nets.length)
        .forEach((value, bit) => this.processes.initial.set(nets[bit], { value, offset }));
    } else {
      this.assign(nets, floating, [], offset);
    }
    if (![',', ';', ')'].includes(tokens.peek())) tokens.expected("',' or ';'");
  }
}

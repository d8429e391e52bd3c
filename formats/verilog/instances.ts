/** Instances of primitives, modules and cells, with their parameters. */
import { type Annotation, type Label, newLabel } from '../../core/ir/design.js';
import type { Connection, Draft, Use } from '../draft.js';
import { type Note, quoted } from '../source.js';
import { mergedAttributes, readAttributes } from './constants.js';
import type { Expressions } from './expressions.js';
import { readParameterValue } from './parameters.js';
import { addPrimitive, readStrengths } from './primitives.js';
import { skipDelay } from './timing.js';
import { NAME, type Tokens } from './tokens.js';
import { Z } from './values.js';

export class Instances {
  /** What `defparam` gives, by the name of the instance. */
  private readonly overrides = new Map<string, { parameters: Annotation[]; offset: number }>();

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly expressions: Expressions,
    private readonly note: Note,
  ) {}

  /** One statement, which begins with a type's name or a primitive's keyword. */
  read(attributes: Annotation[]): void {
    const { tokens, draft } = this;
    const { offset } = tokens;
    const isPrimitive = tokens.peek() !== NAME;
    const typeName = isPrimitive ? tokens.peek() : tokens.peekName();
    tokens.advance();
    const floating = isPrimitive ? readStrengths(tokens, this.note) : undefined;
    if (isPrimitive || (tokens.peek() === '#' && tokens.peek(1) !== '(')) skipDelay(tokens, this.note);
    const parameters = this.readParameters();
    do {
      const name = tokens.peek() === NAME ? tokens.name() : undefined;
      const range = name === undefined ? undefined : this.expressions.readRange();
      if (
        !isPrimitive &&
        tokens.peek() !== '(' &&
        /^(logic|bit|int|typedef|import|enum|struct|assert|assume|cover)$/.test(typeName)
      )
        tokens.behavioural(quoted(typeName), offset);
      const label: Label =
        attributes.length + parameters.length === 0
          ? newLabel(name)
          : { name, attributes: [...attributes], parameters: [...parameters] };
      const use: Use = { typeName, label, connections: this.readConnections(isPrimitive), range, offset };
      if (isPrimitive) addPrimitive(draft, typeName, use, floating);
      else draft.uses.push(use);
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  /** A `defparam` statement. */
  readOverrides(): void {
    const { tokens, overrides } = this;
    tokens.advance();
    do {
      const { offset } = tokens;
      const instance = tokens.name();
      if (tokens.peek() === '[' || tokens.peek(2) === '.') tokens.behavioural("a 'defparam' through a path", offset);
      tokens.expect('.');
      const name = tokens.name();
      tokens.expect('=');
      if (!overrides.has(instance)) overrides.set(instance, { parameters: [], offset });
      overrides.get(instance)?.parameters.push(readParameterValue(tokens, this.expressions, name));
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  /** Once all instances are read. A `defparam` wins over the instance's own value. */
  applyOverrides(): void {
    if (this.overrides.size === 0) return;
    const labels = new Map(this.draft.uses.map(({ label }) => [label.name, label]));
    for (const [instance, { parameters, offset }] of this.overrides) {
      const label = labels.get(instance) ?? this.tokens.fail(`no instance is named ${quoted(instance)}`, offset);
      for (const parameter of mergedAttributes(label.parameters.splice(0), parameters))
        label.parameters.push(parameter);
    }
  }

  private readParameters(): Annotation[] {
    const { tokens } = this;
    const parameters: Annotation[] = [];
    if (!tokens.accept('#')) return parameters;
    tokens.expect('(');
    if (tokens.accept(')')) return parameters;
    do {
      if (!tokens.accept('.')) tokens.behavioural('a parameter given by position');
      const name = tokens.name();
      tokens.expect('(');
      // Without a value, the parameter keeps its default.
      if (tokens.peek() !== ')') parameters.push(readParameterValue(tokens, this.expressions, name));
      tokens.expect(')');
    } while (tokens.accept(','));
    tokens.expect(')');
    return parameters;
  }

  private readConnections(isPrimitive: boolean): Connection[] {
    const { tokens, expressions } = this;
    const { evaluator } = expressions;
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
      const bits = value === undefined ? [] : evaluator.bitsOf(value);
      const isOpen = !isPrimitive && bits[0] === Z && bits.every((bit) => bit === Z);
      connections.push({
        pin,
        signals: isOpen ? [] : evaluator.signals(bits),
        // A constant such as '1 fills its pin as a sign does.
        signed: value?.signed === true || (value?.op === 'bits' && value.fills),
        computed: value !== undefined && value.op !== 'bits',
        offset,
      });
    } while (tokens.accept(','));
    tokens.expect(')');
    return connections;
  }
}

/** The first pass over a module: its header, ports, nets and parameters, wherever they stand. */
import { type Annotation, newLabel, widthOf } from '../../core/ir/design.js';
import type { Draft } from '../draft.js';
import { type Note, quoted } from '../source.js';
import { mergedAttributes, readAttributes } from './constants.js';
import type { Expressions } from './expressions.js';
import { ParameterDeclarations } from './parameters.js';
import { PortList } from './port-list.js';
import { type FloatingValue, readStrengths } from './primitives.js';
import type { Declared, Scope } from './scope.js';
import { skipDelay } from './timing.js';
import { END, NAME, type Tokens } from './tokens.js';

const DIRECTIONS = ['input', 'output', 'inout'] as const;
const NET_TYPES = ['wire', 'reg', 'tri', 'uwire', 'supply0', 'supply1'];
export const DECLARATION_WORDS: ReadonlySet<string> = new Set([...DIRECTIONS, ...NET_TYPES, 'parameter', 'localparam']);
const BEHAVIOURAL = new Set(['function', 'task', 'generate', 'genvar', 'for', 'while', 'case', 'casex', 'casez']);
/** Constructs whose declarations are not the module's, each with the keyword that ends it. */
const INNER_SCOPES: ReadonlyMap<string, string> = new Map([
  ['function', 'endfunction'],
  ['task', 'endtask'],
  ['specify', 'endspecify'],
]);
const HEADER_WORDS: ReadonlySet<string> = new Set([...DIRECTIONS, 'parameter', 'localparam']);

/** A net that its declaration gives a value. */
export interface Initialiser {
  readonly declared: Declared;
  readonly isRegister: boolean;
  readonly floating: FloatingValue;
  readonly position: number;
}

export class Declarations {
  readonly initialisers: Initialiser[] = [];
  /** Where the items of the module begin among the tokens. */
  bodyStart = 0;
  readonly ports: PortList;
  readonly parameters: ParameterDeclarations;
  /** Whether only the ports and parameters are wanted. */
  private isStub = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    private readonly expressions: Expressions,
    private readonly note: Note,
  ) {
    this.parameters = new ParameterDeclarations(tokens, scope, expressions);
    this.ports = new PortList(tokens, draft, scope, expressions);
  }

  /** From after the module's name up to its `endmodule`. */
  read(): void {
    const { tokens } = this;
    this.readHeader();
    for (let kind = tokens.peek(); kind !== 'endmodule'; kind = tokens.peek()) {
      const attributes = kind === '(*' ? readAttributes(tokens) : undefined;
      // `supply0` and `supply1` are also drive strengths.
      if (DECLARATION_WORDS.has(tokens.peek()) && tokens.peek(-1) !== '(' && tokens.peek(1) !== ')') {
        this.readDeclaration(attributes ?? [], false);
        tokens.expect(';');
      } else if (attributes === undefined) {
        if (kind === END || kind === 'module') tokens.expected("'endmodule'");
        if (BEHAVIOURAL.has(kind)) tokens.behavioural(`'${kind}'`);
        tokens.skipToLandmark();
      }
    }
    this.ports.resolve();
  }

  /** As `read`, but it takes only ports and parameters, and passes over the rest of the body whatever that holds. */
  readStub(): void {
    const { tokens } = this;
    this.isStub = true;
    this.readHeader();
    for (let kind = tokens.peek(), depth = 0; kind !== 'endmodule'; kind = tokens.peek()) {
      const closer = INNER_SCOPES.get(kind);
      if (kind === END || kind === 'module') tokens.expected("'endmodule'");
      if (kind === 'begin' || kind === 'end') depth += kind === 'begin' ? 1 : -1;
      if (closer !== undefined) tokens.skipPast(closer);
      else if (depth === 0 && HEADER_WORDS.has(kind)) this.readDeclaration(this.attributesBefore(), false);
      else tokens.skipToLandmark();
    }
    this.ports.resolve();
  }

  /** The attributes that end just before the token ahead. */
  private attributesBefore(): Annotation[] {
    const { tokens } = this;
    const { position } = tokens;
    while (tokens.peek(-1) === '*)') {
      do tokens.position--;
      while (tokens.peek() !== '(*' && tokens.position > this.bodyStart);
    }
    const attributes = readAttributes(tokens);
    if (tokens.position !== position) tokens.expected('an attribute');
    return attributes;
  }

  private readHeader(): void {
    const { tokens } = this;
    if (tokens.accept('#')) {
      tokens.expect('(');
      while (!tokens.accept(')')) {
        readAttributes(tokens);
        this.parameters.read();
      }
    }
    if (tokens.accept('(') && !tokens.accept(')')) {
      do {
        const attributes = readAttributes(tokens);
        if (DECLARATION_WORDS.has(tokens.peek())) this.readDeclaration(attributes, true);
        else this.readPort();
      } while (tokens.accept(','));
      tokens.expect(')');
    }
    tokens.expect(';');
    this.bodyStart = tokens.position;
  }

  private readPort(): void {
    const { tokens } = this;
    const { offset } = tokens;
    const isCompound = tokens.accept('.');
    const id = tokens.nameId("a port's name");
    if (isCompound) tokens.expect('(');
    this.ports.entries.push({ id, offset, position: isCompound ? tokens.position : undefined });
    if (!isCompound) return;
    tokens.skipExpression();
    tokens.expect(')');
  }

  /** In a header, it ends before a comma that another direction follows. */
  private readDeclaration(attributes: Annotation[], inHeader: boolean): void {
    const { tokens, scope, draft } = this;
    if (tokens.peek() === 'parameter' || tokens.peek() === 'localparam') return this.parameters.read();
    const direction = tokens.acceptAny(DIRECTIONS);
    const type = tokens.acceptAny(NET_TYPES);
    const floating = readStrengths(tokens, this.note);
    if (type !== undefined) tokens.acceptAny(['vectored', 'scalared']);
    const isLogic = tokens.peek() === NAME && [NAME, '[', 'signed'].includes(tokens.peek(1));
    if (isLogic && tokens.peekName() !== 'logic') tokens.behavioural('a user-defined type or a memory');
    if (isLogic) tokens.advance();
    const isInteger = tokens.accept('integer');
    const signed = tokens.acceptAny(['signed', 'unsigned']) === 'signed' || isInteger;
    const range = isInteger ? { msb: 31, lsb: 0 } : this.expressions.readRange();
    skipDelay(tokens, this.note);
    do {
      const { offset } = tokens;
      const id = tokens.nameId();
      const declared = scope.declare(id, range, offset);
      if (tokens.peek() === '[') tokens.behavioural('a memory');
      if (direction !== undefined && declared.direction !== undefined)
        tokens.fail(`the port ${quoted(tokens.names.texts[id])} has a direction already`, offset);
      if (inHeader) this.ports.entries.push({ id, offset });
      declared.direction ??= direction;
      declared.signed ||= signed;
      if (attributes.length > 0) {
        const earlier = draft.module.netLabels.get(declared.first)?.attributes ?? [];
        tokens.source.spend(earlier.length + attributes.length, offset);
        draft.module.netLabels.set(declared.first, {
          ...newLabel(),
          attributes: mergedAttributes(earlier, attributes),
        });
      }
      for (let net = declared.first; net < declared.first + widthOf(range); net++) {
        if (direction === 'input') draft.module.markDriven(draft.claim(net, offset));
        else if (type?.startsWith('supply') === true) draft.module.drive(draft.claim(net, offset), Number(type.at(-1)));
      }
      if (!tokens.accept('=')) continue;
      if (direction === 'input' && !this.isStub) tokens.behavioural('a default value of an input');
      this.initialisers.push({
        declared,
        isRegister: type === 'reg' || isInteger || (isLogic && type === undefined),
        floating,
        position: tokens.position,
      });
      tokens.skipExpression();
    } while (tokens.peek(1) === NAME && tokens.accept(','));
    return undefined;
  }
}

/** The first pass over a module: its header, ports, nets and parameters, wherever they stand. */
import { type Annotation, newLabel, widthOf } from '../../core/ir/design.js';
import type { Draft } from '../draft.js';
import { quoted } from '../source.js';
import { readAttributes } from './constants.js';
import type { Expressions } from './expressions.js';
import { PortList } from './port-list.js';
import type { Declared, Scope } from './scope.js';
import { END, NAME, NUMBER, STRING, type Tokens } from './tokens.js';
import { bitsValue, isConstant } from './values.js';

const DIRECTIONS = ['input', 'output', 'inout'] as const;
const NET_TYPES = ['wire', 'reg', 'tri', 'uwire', 'supply0', 'supply1'];
export const DECLARATION_WORDS: ReadonlySet<string> = new Set([...DIRECTIONS, ...NET_TYPES, 'parameter', 'localparam']);
const BEHAVIOURAL = new Set([
  'function',
  'task',
  'generate',
  'genvar',
  'for',
  'while',
  'case',
  'casex',
  'casez',
  'always_comb',
]);

/** A net that its declaration gives a value. */
export interface Initialiser {
  readonly declared: Declared;
  readonly isRegister: boolean;
  readonly position: number;
}

/** Moves to the next comma, semicolon or closing parenthesis that is not inside brackets. */
function skipExpression(tokens: Tokens): void {
  for (let depth = 0, kind = tokens.peek(); kind !== END && kind !== ';'; tokens.advance(), kind = tokens.peek()) {
    if (depth === 0 && (kind === ',' || kind === ')')) return;
    if (kind === '(' || kind === '{' || kind === '[') depth++;
    if (kind === ')' || kind === '}' || kind === ']') depth--;
  }
}

export class Declarations {
  readonly initialisers: Initialiser[] = [];
  /** Where the items of the module begin among the tokens. */
  bodyStart = 0;
  readonly ports: PortList;

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    private readonly expressions: Expressions,
  ) {
    this.ports = new PortList(tokens, draft, scope, expressions);
  }

  /** From after the module's name up to its `endmodule`. */
  read(): void {
    const { tokens } = this;
    this.readHeader();
    this.bodyStart = tokens.position;
    for (let kind = tokens.peek(); kind !== 'endmodule'; kind = tokens.peek()) {
      const attributes = kind === '(*' ? readAttributes(tokens) : undefined;
      if (DECLARATION_WORDS.has(tokens.peek())) {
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

  private readHeader(): void {
    const { tokens } = this;
    if (tokens.accept('#')) {
      tokens.expect('(');
      do this.readParameters();
      while (tokens.peek() === 'parameter' || tokens.peek() === 'localparam');
      tokens.expect(')');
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
  }

  private readPort(): void {
    const { tokens } = this;
    const { offset } = tokens;
    const isCompound = tokens.accept('.');
    const id = tokens.nameId("a port's name");
    if (isCompound) tokens.expect('(');
    this.ports.entries.push({ id, offset, position: isCompound ? tokens.position : undefined });
    if (!isCompound) return;
    skipExpression(tokens);
    tokens.expect(')');
  }

  private readParameters(): void {
    const { tokens, scope, expressions } = this;
    if (!tokens.accept('parameter')) tokens.accept('localparam');
    const typed = ['integer', 'real', 'signed'].filter((word) => tokens.accept(word));
    const range = expressions.readRange();
    const width = typed.includes('integer') ? 32 : range && widthOf(range);
    do {
      const id = tokens.nameId();
      tokens.expect('=');
      const isText = tokens.peek() === STRING || (tokens.peek() === NUMBER && /^[\d_]*[.e]|[xz?]/i.test(tokens.text()));
      const value = isText || typed.includes('real') ? undefined : expressions.read();
      skipExpression(tokens);
      const bits =
        value !== undefined && isConstant(value)
          ? expressions.evaluator.assigned(value, width ?? value.width)
          : undefined;
      // Without a type or a range, a parameter is as its value is.
      const signed = typed.length > 0 || (width === undefined && value?.signed === true);
      scope.parameters.set(id, bits && bitsValue(bits, signed));
    } while (tokens.accept(',') && tokens.peek() === NAME);
  }

  /** In a header, it ends before a comma that another direction follows. */
  private readDeclaration(attributes: Annotation[], inHeader: boolean): void {
    const { tokens, scope, draft } = this;
    if (tokens.peek() === 'parameter' || tokens.peek() === 'localparam') return this.readParameters();
    const direction = tokens.acceptAny(DIRECTIONS);
    const type = tokens.acceptAny(NET_TYPES);
    if (tokens.peek() === NAME && tokens.peek(1) !== ';' && [NAME, '[', 'signed'].includes(tokens.peek(1))) {
      const { offset } = tokens;
      if (tokens.name() !== 'logic') tokens.behavioural('a user-defined type or a memory', offset);
    }
    const signed = tokens.accept('signed');
    const range = this.expressions.readRange();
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
      if (attributes.length > 0) draft.module.netLabels.set(declared.first, { ...newLabel(), attributes });
      for (let net = declared.first; net < declared.first + widthOf(range); net++) {
        if (direction === 'input') draft.module.markDriven(draft.claim(net, offset));
        else if (type?.startsWith('supply') === true) draft.module.drive(draft.claim(net, offset), Number(type.at(-1)));
      }
      if (!tokens.accept('=')) continue;
      this.initialisers.push({ declared, isRegister: type === 'reg', position: tokens.position });
      skipExpression(tokens);
    } while (tokens.peek(1) === NAME && tokens.accept(','));
    return undefined;
  }
}

/**
 * Flows on one line. They become the same documents as flow files.
 *
 *     steps    = [ step ] { ";" [ step ] }
 *     step     = name [ "{" settings "}" ] [ "(" steps { "|" steps } ")" ]
 *     settings = { name [ "=" ( value | "[" value { "," value } "]" ) ] [ "," ] }
 */
import { parseScalar, type Scalar } from '../pass/options.js';
import type { Registry } from '../pass/registry.js';
import { InputError, type Location } from '../support/errors.js';
import { type FlowSource, type Path, type Settings, type StepDocument } from './document.js';
import { checkShape } from './shape.js';

const FILE = '-p';
const MAX_NESTING = 50;
const WORD = /[^\s;,={}()[\]|'"]+/y;
const QUOTED = /"(?:[^"\\]|\\.)*"|'[^']*'/y;

/** The key under which each control step has its lists. */
const CONTROL_LISTS = new Map([
  ['repeat', 'steps'],
  ['best-of', 'branches'],
  ['search', 'moves'],
]);

type Value = Scalar | Scalar[];

class Parser {
  /** Whether the schema could object to anything; for plain passes it cannot. */
  needsShapeCheck = false;
  private at = 0;
  private readonly offsets = new Map<string, number>();

  constructor(
    private readonly text: string,
    private readonly registry: Registry,
  ) {}

  parse(): StepDocument[] {
    const steps = this.steps(['steps']);
    if (this.at < this.text.length) this.expected("';' between steps");
    return steps;
  }

  locate(path: Path, part: 'key' | 'value'): Location {
    const offset = this.offsets.get(`${part} ${path.join('/')}`) ?? this.offsets.get(`key ${path.join('/')}`);
    return offset === undefined && path.length > 0
      ? this.locate(path.slice(0, -1), 'key')
      : this.locationAt(offset ?? 0);
  }

  private steps(path: Path): StepDocument[] {
    if (path.length > 4 * MAX_NESTING) this.fail(`steps may nest at most ${MAX_NESTING} deep`);
    const steps: StepDocument[] = [];
    do {
      this.skipSpace();
      if (this.at < this.text.length && !';|)'.includes(this.text[this.at]))
        steps.push(this.step([...path, steps.length]));
    } while (this.accept(';'));
    return steps;
  }

  private step(path: Path): StepDocument {
    this.mark(path, 'key');
    const name = this.match(WORD) ?? this.expected('the name of a pass');
    const inner = [...path, name];
    const settings = this.accept('{') ? this.settings(inner, name === 'flow') : undefined;
    const declared = this.registry.passes.get(name);
    const key = CONTROL_LISTS.get(name) ?? declared?.holds;
    this.skipSpace();
    if (key !== undefined && (declared?.defaultLists === undefined || this.text[this.at] === '(')) {
      this.needsShapeCheck = true;
      return { [name]: { ...settings, ...this.body(inner, name, key) } } as StepDocument;
    }
    if (name === 'flow') {
      this.needsShapeCheck = true;
      const { name: called, ...params } = settings ?? {};
      return { flow: { name: called, params } } as StepDocument;
    }
    return settings === undefined ? name : { [name]: settings as Settings };
  }

  private body(path: Path, name: string, key: string): object {
    if (!this.accept('(')) this.expected(`'(' and the steps of '${name}'`);
    const branches = [this.steps(key === 'steps' ? [...path, key] : [...path, key, 0])];
    while (key !== 'steps' && this.accept('|')) branches.push(this.steps([...path, key, branches.length]));
    if (!this.accept(')')) this.expected("';' or ')'");
    return { [key]: key === 'steps' ? branches[0] : branches };
  }

  private settings(path: Path, ofCall: boolean): Record<string, Value> {
    const settings = new Map<string, Value>();
    while (!this.accept('}')) {
      const start = this.at;
      const key = this.match(WORD) ?? this.expected("an option or '}'");
      if (settings.has(key)) this.fail(`'${key}' is given twice`, start);
      const place = ofCall && key !== 'name' ? [...path, 'params', key] : [...path, key];
      this.mark(place, 'key', start);
      settings.set(key, this.accept('=') ? this.value(place) : true);
      this.accept(',');
    }
    return Object.fromEntries(settings);
  }

  private value(path: Path): Value {
    this.skipSpace();
    this.mark(path, 'value');
    if (!this.accept('[')) return this.scalar();
    this.needsShapeCheck = true;
    const list: Scalar[] = [];
    do {
      this.skipSpace();
      this.mark([...path, list.length], 'value');
      list.push(this.scalar());
    } while (this.accept(','));
    return this.accept(']') ? list : this.expected("',' or ']'");
  }

  private scalar(): Scalar {
    const quoted = this.match(QUOTED);
    if (quoted === undefined) return parseScalar(this.match(WORD) ?? this.expected('a value'));
    return quoted.startsWith("'") ? quoted.slice(1, -1) : quoted.slice(1, -1).replace(/\\(.)/g, '$1');
  }

  private mark(path: Path, part: 'key' | 'value', offset = this.at): void {
    this.offsets.set(`${part} ${path.join('/')}`, offset);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private accept(symbol: string): boolean {
    this.skipSpace();
    if (this.text[this.at] !== symbol) return false;
    this.at++;
    return true;
  }

  private skipSpace(): void {
    this.match(/\s*/y);
  }

  private expected(what: string): never {
    const found = this.at < this.text.length ? `'${this.text[this.at]}'` : 'the end';
    const hint = found === "'-'" ? '; options are written as in rewrite{zero-gain=true}' : '';
    return this.fail(`expected ${what}, found ${found}${hint}`);
  }

  private fail(message: string, offset = this.at): never {
    throw new InputError(message, this.locationAt(offset));
  }

  private locationAt(offset: number): Location {
    const lines = this.text.slice(0, offset).split('\n');
    return { file: FILE, line: lines.length, column: lines[lines.length - 1].length + 1 };
  }
}

/** `registry` says which steps hold steps. `within` is for a flow that stands in a file. */
export function parseOneLineFlow(
  text: string,
  registry: Registry,
  within?: { directory: string; location: Location },
): FlowSource {
  if (within !== undefined) {
    const { directory, location } = within;
    try {
      return { ...parseOneLineFlow(text, registry), directory, locate: () => location };
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(error.problems.map(({ message }) => ({ message, location })))
        : error;
    }
  }
  const parser = new Parser(text, registry);
  const source: FlowSource = {
    document: { steps: parser.parse() },
    directory: '.',
    locate: (path, part = 'value') => parser.locate(path, part),
  };
  if (parser.needsShapeCheck) checkShape(source);
  return source;
}

/** A step as a one-line flow would write it. */
export function stepText(name: string, settings: Settings): string {
  const pairs = Object.entries(settings).map(([key, value]) => {
    const plain = typeof value !== 'string' || (/^[\w./+-]+$/.test(value) && parseScalar(value) === value);
    return `${key}=${plain ? String(value) : `"${value.replace(/["\\]/g, '\\$&')}"`}`;
  });
  return pairs.length === 0 ? name : `${name}{${pairs.join(',')}}`;
}

/** Reads structural Verilog. docs/verilog.md says which. */
import type { Annotation, Design } from '../../core/ir/design.js';
import type { Module } from '../../dialects/netlist/module.js';
import { Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Linker, type LinkRules } from '../link.js';
import { type Note, onceEach, quoted, quotedList, type Source } from '../source.js';
import { conversionCommand } from './advice.js';
import { addSimulationCell, clockFirstCycles } from './checks.js';
import { readAttributes } from './constants.js';
import { Declarations } from './declarations.js';
import { Expressions } from './expressions.js';
import { expandArray } from './instance-arrays.js';
import { Items } from './items.js';
import { preprocess } from './preprocessor.js';
import { addPrimitive } from './primitives.js';
import { Scope } from './scope.js';
import { PRIMITIVES } from './syntax.js';
import { END, Tokens } from './tokens.js';

function isSet(attributes: readonly Annotation[], name: string): boolean {
  return attributes.some((attribute) => attribute.name === name && !/^0*$/.test(attribute.value));
}

/** Reads the modules of one file. */
class FileReader {
  readonly tokens: Tokens;
  readonly note: Note;
  /** For each module, the parameters on which its ports or logic depend. */
  readonly readParameters = new Map<Module, ReadonlySet<string>>();
  private readonly places: Int32Array;

  constructor(source: Source, context: Pick<ReadContext, 'defines' | 'top' | 'warn'>) {
    this.tokens = new Tokens(preprocess(source, context.defines), (traits) =>
      conversionCommand(source.file, context, traits),
    );
    this.note = onceEach(context.warn);
    this.places = new Int32Array(this.tokens.names.texts.length);
  }

  readModule(): Draft {
    const { tokens } = this;
    const attributes = readAttributes(tokens);
    // Yosys cannot convert one either.
    if (tokens.peek() === 'primitive')
      tokens.fail(
        'a user-defined primitive is not supported; give its cell library with --lib, and leave out the model',
      );
    if (/^(package|interface|typedef|import|function|parameter|localparam)$/.test(tokens.peekName() || tokens.peek()))
      tokens.behavioural('a declaration outside a module');
    const { draft, scope, expressions, declarations } = this.beginModule();
    const { module } = draft;
    const isBlackBox = isSet(attributes, 'blackbox');
    if (isBlackBox) {
      declarations.readStub();
      tokens.advance();
    } else {
      declarations.read();
      tokens.position = declarations.bodyStart;
      new Items(tokens, draft, scope, expressions, this.note).read(declarations.initialisers);
    }
    if (tokens.accept(':')) tokens.name("the module's name");
    // As in Yosys, a module with nothing in it is a black box.
    if (isBlackBox || module.gateCount + module.latches.length + module.properties.length + draft.uses.length === 0)
      module.body = 'none';
    for (const attribute of attributes) if (attribute.name !== 'blackbox') module.label.attributes.push(attribute);
    draft.finish = (): void => {
      declarations.ports.finish();
      clockFirstCycles(module);
    };
    return draft;
  }

  /** From `module` up to its `endmodule`. */
  readStub(): Module {
    const { draft, declarations } = this.beginModule();
    const { module } = draft;
    declarations.readStub();
    module.body = 'none';
    for (const parameter of declarations.parameters.defaults) module.label.parameters.push(parameter);
    declarations.ports.finish();
    return module;
  }

  private beginModule(): { draft: Draft; scope: Scope; expressions: Expressions; declarations: Declarations } {
    const { tokens, note } = this;
    if (!tokens.accept('macromodule')) tokens.expect('module');
    const { offset } = tokens;
    const draft = new Draft(tokens.name("the module's name"), tokens.source, offset);
    const scope = new Scope(tokens, draft, this.places);
    this.readParameters.set(draft.module, scope.readParameters);
    const expressions = new Expressions(tokens, draft, scope, note);
    return { draft, scope, expressions, declarations: new Declarations(tokens, draft, scope, expressions, note) };
  }
}

/** The module that is marked as the top, or else the one that no other uses. */
function topOf(drafts: readonly Draft[]): Draft {
  const used = new Set(drafts.flatMap(({ uses }) => uses.map(({ typeName }) => typeName)));
  const roots = drafts.filter(({ module }) => !used.has(module.name));
  const marked = drafts.filter(({ module }) => isSet(module.label.attributes, 'top'));
  const candidates =
    [marked, roots.filter(({ module }) => module.body !== 'none'), roots].find(({ length }) => length > 0) ??
    drafts.slice(0, 1);
  const [top, rival] = [candidates[0], candidates.at(1)];
  rival?.source.fail(
    rival.offset,
    `any of ${quotedList(candidates.map(({ module }) => module.name))} could be the top module; pick one with --top`,
  );
  if (drafts.length === 1 && top.module.outputs.length === 0) top.module.body = 'exact';
  return top;
}

export function readVerilog(source: Source, context: ReadContext): Design {
  const reader = new FileReader(source, context);
  const { tokens, note } = reader;
  const drafts = [reader.readModule()];
  while (tokens.peek() !== END) if (!tokens.accept(';')) drafts.push(reader.readModule());
  const rules: LinkRules = {
    fallback(draft, use) {
      // The contests write primitives in upper case too.
      const name = use.typeName.toLowerCase();
      if (!PRIMITIVES.has(name) || use.connections.some(({ pin }) => typeof pin === 'string'))
        return addSimulationCell(draft, note, use);
      addPrimitive(draft, name, use);
      return true;
    },
    checkUse({ label, offset }, type) {
      if (type.properties.length > 0)
        tokens.behavioural(`an assertion or assumption below the top module, as in ${quoted(type.name)},`, offset);
      if (label.parameters.some(({ name }) => reader.readParameters.get(type)?.has(name)))
        tokens.behavioural(`setting a parameter of the module ${quoted(type.name)}`, offset);
    },
    expand: expandArray,
  };
  return new Linker(drafts, context, rules).netlist(drafts[0], 'verilog', () => topOf(drafts));
}

/**
 * The modules of a file as black boxes, whatever their bodies hold. Ports have the widths that the parameters' defaults
 * give them, and each module's label lists those defaults.
 */
export function readStubs(source: Source, context: Pick<ReadContext, 'defines' | 'warn'>): Module[] {
  const reader = new FileReader(source, { ...context, top: undefined });
  const { tokens } = reader;
  const modules: Module[] = [];
  for (let kind = tokens.peek(); kind !== END; kind = tokens.peek()) {
    if (kind === 'module' || kind === 'macromodule') modules.push(reader.readStub());
    tokens.skipToLandmark();
  }
  return modules;
}

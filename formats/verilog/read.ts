/** Reads structural Verilog. docs/formats.md says which. */
import type { Annotation, Design } from '../../core/ir/design.js';
import type { Module } from '../../dialects/netlist/module.js';
import { Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Linker, type LinkRules } from '../link.js';
import { type Note, onceEach, quoted, quotedList, type Source } from '../source.js';
import { readAttributes } from './constants.js';
import { Declarations } from './declarations.js';
import { Expressions } from './expressions.js';
import { addPrimitive, Items } from './items.js';
import { Scope } from './scope.js';
import { PRIMITIVES } from './syntax.js';
import { END, Tokens } from './tokens.js';

function isSet(attributes: readonly Annotation[], name: string): boolean {
  return attributes.some((attribute) => attribute.name === name && !/^0*$/.test(attribute.value));
}

function readModule(tokens: Tokens, note: Note, generic: Set<Module>, places: Int32Array): Draft {
  const attributes = readAttributes(tokens);
  if (tokens.peek() === 'primitive') tokens.behavioural('a user-defined primitive');
  if (!tokens.accept('macromodule')) tokens.expect('module');
  const { offset } = tokens;
  const draft = new Draft(tokens.name("the module's name"), tokens.source, offset);
  const { module } = draft;
  const scope = new Scope(tokens, draft, places);
  const expressions = new Expressions(tokens, draft, scope, (digit, at) =>
    digit === 'x'
      ? note("'x' in a constant is taken as 0", tokens.source, at)
      : tokens.fail("'z' is about tri-state logic, which is not supported", at),
  );
  const declarations = new Declarations(tokens, draft, scope, expressions);
  declarations.read();
  if (isSet(attributes, 'blackbox')) {
    tokens.advance();
  } else {
    tokens.position = declarations.bodyStart;
    new Items(tokens, draft, expressions, (what, at) =>
      note(`${what} is about timing only, and is left out`, tokens.source, at),
    ).read(declarations.initialisers);
  }
  // As in Yosys, a module with nothing in it is a black box.
  if (isSet(attributes, 'blackbox') || module.gateCount + module.latches.length + draft.uses.length === 0)
    module.body = 'none';
  module.label.attributes.push(...attributes.filter(({ name }) => name !== 'blackbox'));
  if (scope.readsParameters) generic.add(module);
  draft.finish = (): void => declarations.ports.finish();
  return draft;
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
  const tokens = new Tokens(source);
  const note = onceEach(context.warn);
  const places = new Int32Array(tokens.names.texts.length);
  const generic = new Set<Module>();
  const drafts = [readModule(tokens, note, generic, places)];
  while (tokens.peek() !== END) if (!tokens.accept(';')) drafts.push(readModule(tokens, note, generic, places));
  const rules: LinkRules = {
    // The contests write primitives in upper case too.
    fallback(draft, use) {
      const primitive = use.connections.some(({ pin }) => typeof pin === 'string')
        ? undefined
        : PRIMITIVES.get(use.typeName.toLowerCase());
      if (primitive !== undefined) addPrimitive(draft, primitive, use);
      return primitive !== undefined;
    },
    checkUse({ label, offset }, type) {
      if (label.parameters.length > 0 && generic.has(type))
        tokens.behavioural(`setting a parameter of the module ${quoted(type.name)}`, offset);
    },
  };
  return new Linker(drafts, context, rules).netlist(drafts[0], 'verilog', () => topOf(drafts));
}

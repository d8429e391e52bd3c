/** Translates the parameters and the body of a function. */
import type { Node } from 'oxc-parser';
import type { FunctionNode } from '../modules.js';
import { condition, effect, expression } from './expressions.js';
import { attempt, Refusal } from './program.js';
import { type Grammar, Scope, type Value } from './scope.js';
import { parameterType, resultType, type Signature } from './signatures.js';
import { abandon, bind, ending, returned, statements } from './statements.js';
import { identifierOf, parameterOf } from './syntax.js';
import { type FunctionType, type Type, UNDEFINED } from './types.js';
import { convert, expressionAs, inferredType } from './values.js';

interface Head {
  readonly types: readonly Type[];
  readonly names: readonly string[];
  /** With its parentheses. */
  readonly list: string;
  /** The statements that take destructured parameters apart. */
  readonly prologue: string;
}

/** Declares the parameters. An arrow function gets all those of `expected`, with their types. */
function head(scope: Scope, { params }: Signature, expected: readonly Type[] = []): Head {
  const types: Type[] = [];
  const names: string[] = [];
  let prologue = '';
  const printed = params.map(parameterOf).map((parameter, i) => {
    const { target, fallback, optional, isField } = parameter;
    const text = attempt(() => {
      const type = (types[i] = parameterType(scope, parameter, expected.at(i)));
      let initial = optional ? ` = ${convert(scope, target, { type: UNDEFINED, code: 'null' }, type)}` : '';
      if (fallback !== undefined) initial = ` = ${expressionAs(scope, fallback, type)}`;
      const name = (names[i] = identifierOf(target) ?? scope.freshName());
      if (target.type === 'Identifier') scope.declare(target, name, { type });
      else prologue += `let ${bind(scope, target, { type, code: name }).join(', ')};`;
      return `${isField ? 'public ' : ''}${name}: ${scope.print(type)}${initial}`;
    });
    if (text === undefined) abandon(scope, target);
    return text;
  });
  const unused = expected.slice(params.length);
  const rest = unused.map((type) => `${scope.freshName()}: ${scope.print(type)}`);
  return { types: [...types, ...unused], names, list: `(${[...printed, ...rest].join(', ')})`, prologue };
}

function body(scope: Scope, node: FunctionNode, { prologue }: Head, translate: () => string): string {
  if (node.async || node.generator) scope.refuse(node, 'an `async` function or a generator cannot be compiled');
  scope.program.compiled.add(node);
  const temporaries: string[] = (scope.temporaries = []);
  const code = translate();
  return `{ ${temporaries.join(' ')} ${prologue} ${code} }`;
}

function blockOf(scope: Scope, node: Node, nodes: readonly Node[]): string {
  const code = statements(scope, nodes);
  return nodes.at(-1)?.type === 'ReturnStatement' ? code : `${code} ${ending(scope, node)}`;
}

/** A function or method from its type parameters on. Without a body it ends in a semicolon. */
export function definition(outer: Scope, node: Node & Signature, hasResult = true): string {
  const { program, module, surroundings } = outer;
  const bindings = program.bind(module, node.typeParameters, surroundings.bindings);
  const scope = outer.elsewhere(module, bindings, surroundings.self);
  const generic = node.typeParameters ? `<${node.typeParameters.params.map(({ name }) => name.name).join(', ')}>` : '';
  const parameters = head(scope, node);
  scope.result = resultType(scope, node);
  const signature = generic + parameters.list + (hasResult ? `: ${scope.print(scope.result)}` : '');
  const block = 'body' in node ? (node as FunctionNode).body : null;
  if (block?.type !== 'BlockStatement') return `${signature};`;
  return `${signature} ${body(scope, node as FunctionNode, parameters, () => blockOf(scope, node, block.body))}`;
}

/** The head of a constructor that passes its arguments on to an inherited one, and that call. */
export function forwarding(scope: Scope, { params }: Signature): [head: string, call: string] {
  const inner = params.map((node) => (node.type === 'TSParameterProperty' ? node.parameter : node));
  const { list, names } = head(scope, { params: inner });
  return [`constructor${list}`, `super(${names.join(', ')})`];
}

function arrow(outer: Scope, node: FunctionNode, expected: FunctionType | undefined): Value {
  const scope = new Scope({ ...outer.surroundings, self: undefined, outer });
  const isPlain = node.params.map(parameterOf).every(({ optional, fallback }) => !optional && fallback === undefined);
  if (node.typeParameters || !isPlain)
    scope.refuse(node, 'a compiled arrow function cannot have optional or type parameters; declare a function');
  const parameters = head(scope, node, expected?.parameters);
  const block = node.body as Node;
  scope.result = node.returnType ? resultType(scope, node) : expected?.result;
  const code = body(scope, node, parameters, () => {
    if (block.type === 'BlockStatement') {
      scope.result ??= resultType(scope, node);
      return blockOf(scope, node, block.body);
    }
    if (scope.result?.kind === 'void') return `${effect(scope, block)};`;
    if (scope.result === undefined) {
      const value = scope.expression(block);
      scope.result = value.type.kind === 'void' ? value.type : inferredType(scope, block, value);
    }
    return returned(scope, node, block);
  });
  if (node.params.some((_, i) => !(i in parameters.types))) throw new Refusal();
  const type: Type = { kind: 'function', parameters: parameters.types, result: scope.result as Type };
  return { type, code: `(${parameters.list}: ${scope.print(type.result)} => ${code})` };
}

export const GRAMMAR: Grammar = { expression, condition, arrow };

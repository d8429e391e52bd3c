/** Small questions about syntax trees. */
import type { Node } from 'oxc-parser';
import { childrenOf, typeOf } from '../modules.js';

export interface Parameter {
  readonly node: Node;
  /** A name, or a pattern. */
  readonly target: Node;
  readonly annotation: Node | undefined;
  readonly fallback: Node | undefined;
  /** Whether it is marked with `?`. */
  readonly optional: boolean;
  /** Whether it also declares a field. */
  readonly isField: boolean;
}

export function isFunction({ type }: Node): boolean {
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression';
}

export function identifierOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** The name of a member or property. A computed, quoted or `#private` one has none. */
export function keyOf(node: Node): string | undefined {
  return 'key' in node && !('computed' in node && node.computed) ? identifierOf(node.key) : undefined;
}

export function isMarked(node: object, mark: 'optional' | 'static' | 'declare' | 'abstract'): boolean {
  return (node as Readonly<Record<string, unknown>>)[mark] === true;
}

export function parameterOf(node: Node): Parameter {
  const inner = node.type === 'TSParameterProperty' ? node.parameter : node;
  const target = inner.type === 'AssignmentPattern' ? inner.left : inner;
  return {
    node,
    target,
    annotation: typeOf(target),
    fallback: inner.type === 'AssignmentPattern' ? inner.right : undefined,
    optional: isMarked(target, 'optional'),
    isField: inner !== node,
  };
}

export function unparenthesised(node: Node): Node {
  return node.type === 'ParenthesizedExpression' ? unparenthesised(node.expression) : node;
}

/** Whether evaluating `node` evaluates a part for which `test` holds. The bodies of functions in it are not run. */
export function evaluates(node: Node, test: (part: Node) => boolean): boolean {
  return test(node) || (!isFunction(node) && childrenOf(node).some((child) => evaluates(child, test)));
}

export function isAssignment({ type }: Node): boolean {
  return type === 'AssignmentExpression' || type === 'UpdateExpression';
}

/** The names of the getters of all classes in `node`. */
export function gettersIn(node: Node): (string | undefined)[] {
  return node.type === 'MethodDefinition' && node.kind === 'get' ? [keyOf(node)] : childrenOf(node).flatMap(gettersIn);
}

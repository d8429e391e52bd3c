/** Translates statements. A refused one is left out, and the check goes on, so that one run names every line. */
import type { CallExpression, ForOfStatement, Node, SwitchStatement, VariableDeclaration } from 'oxc-parser';
import { childrenOf, typeOf } from '../modules.js';
import { effect } from './expressions.js';
import { declarationNamed, field } from './places.js';
import { attempt, Refusal } from './program.js';
import type { Scope, Value } from './scope.js';
import { evaluates, isAssignment, keyOf } from './syntax.js';
import { describe, elementOf, INTEGER, mayBeUndefined, STRING, type Type, UNDEFINED } from './types.js';
import { convert, expressionAs, inferredType, present } from './values.js';

const ADVICE: Readonly<Record<string, string>> = {
  TryStatement: '`try` cannot be compiled; an error ends the kernel',
  ForInStatement: '`for…in` cannot be compiled; count with an index',
  LabeledStatement: 'a label cannot be compiled; move the loops into a function, and `return`',
  FunctionDeclaration: 'a nested function cannot be compiled; declare it at the top level',
};

/** Declares the names in a pattern or statement that was refused, so that their uses are not refused as well. */
export function abandon(scope: Scope, node: Node): void {
  if (node.type === 'Identifier') scope.declare(node, node.name, { type: undefined });
  else if (node.type === 'Property') abandon(scope, node.value);
  else if ('id' in node && node.id !== null) abandon(scope, node.id);
  else if (/Pattern$|^RestElement$|^VariableDeclaration$/.test(node.type))
    for (const child of childrenOf(node)) abandon(scope, child);
}

/** Declares the names in `target`, which takes `value`. Returns the declarators. */
export function bind(scope: Scope, target: Node, value: Value): string[] {
  if (target.type === 'Identifier') {
    scope.declare(target, target.name, { type: value.type });
    return [`${target.name}: ${scope.print(value.type)} = ${value.code}`];
  }
  if (target.type !== 'ObjectPattern')
    scope.refuse(target, 'only the fields of an object can be destructured, and without default values');
  const whole = { type: value.type, code: scope.freshName() };
  const parts = target.properties.flatMap((property) => {
    const name = keyOf(property);
    if (property.type !== 'Property' || name === undefined)
      scope.refuse(property, 'only named fields can be destructured');
    return bind(scope, property.value, field(scope, property, whole, name));
  });
  return [`${whole.code}: ${scope.print(whole.type)} = ${value.code}`, ...parts];
}

function declarator(scope: Scope, id: Node, init: Node | null, isConstant: boolean): string[] {
  const annotation = typeOf(id);
  const declared = annotation && scope.typeOf(annotation);
  if (init === null) {
    if (declared === undefined) scope.refuse(id, 'this needs a type annotation');
    return bind(scope, id, { type: declared, code: scope.zero(declared) });
  }
  if (declared !== undefined)
    return bind(scope, id, { type: declared, code: attempt(() => expressionAs(scope, init, declared)) ?? '' });
  const value = scope.expression(init);
  if (isConstant && id.type === 'Identifier' && value.constant !== undefined) {
    scope.declare(id, id.name, { type: value.type, constant: value.constant });
    return [];
  }
  const type = inferredType(scope, init, value);
  return bind(scope, id, { type, code: convert(scope, init, value, type) });
}

/** Without the semicolon. */
function variables(scope: Scope, node: VariableDeclaration): string {
  if (node.kind !== 'let' && node.kind !== 'const')
    scope.program.report(scope.module, node, `\`${node.kind}\` cannot be compiled; use \`let\` or \`const\``);
  const declarators = node.declarations.flatMap(({ id, init }) => {
    const made = attempt(() => declarator(scope, id, init, node.kind === 'const'));
    if (made === undefined) abandon(scope, id);
    return made ?? [];
  });
  return declarators.length > 0 ? `let ${declarators.join(', ')}` : '';
}

function test(scope: Scope, node: Node | null): string {
  return (node && attempt(() => scope.condition(node))) ?? '';
}

function block(scope: Scope, node: Node): string {
  return `{ ${scope.inBlock(() => statements(scope, node.type === 'BlockStatement' ? node.body : [node]))} }`;
}

function forOf(scope: Scope, node: ForOfStatement): string {
  const { left, right } = node;
  const head = attempt(() => {
    if (left.type !== 'VariableDeclaration' || left.kind === 'var' || node.await)
      scope.refuse(left, 'a compiled `for…of` must declare its variable with `const` or `let`');
    const { type, code } = present(scope, right, scope.expression(right));
    const element = elementOf(type) ?? scope.refuse(right, `\`for…of\` needs an array, and this is ${describe(type)}`);
    const [array, index] = [scope.freshName(), scope.freshName()];
    const item = bind(scope, left.declarations[0].id, { type: element, code: `${array}[${index}]` });
    const start = `let ${array}: ${scope.print(type)} = ${code}, ${index}: i32 = 0`;
    return `for (${start}; ${index} < ${array}.length; ${index}++) { let ${item.join(', ')};`;
  });
  if (head === undefined) abandon(scope, left);
  return `${head} ${block(scope, node.body)} }`;
}

function selection(scope: Scope, { discriminant, cases }: SwitchStatement): string {
  const integer = (node: Node): string | undefined => attempt(() => expressionAs(scope, node, INTEGER));
  const value = integer(discriminant);
  const arms = cases.map(({ test: label, consequent }) => {
    // AssemblyScript evaluates the labels in another order.
    if (label !== null && value !== undefined && attempt(() => scope.expression(label))?.constant === undefined)
      scope.program.report(scope.module, label, 'a compiled `case` must be a constant integer; write an `if`');
    const head = label === null || value === undefined ? 'default' : `case ${integer(label)}`;
    return `${head}: ${statements(scope, consequent)}`;
  });
  return `switch (${value}) { ${arms.join(' ')} }`;
}

function isAssertion(scope: Scope, node: Node): node is CallExpression {
  const declaration = node.type === 'CallExpression' ? declarationNamed(scope, node.callee) : undefined;
  return declaration?.name === 'assert' && scope.program.isProvided(declaration);
}

function assertion(scope: Scope, node: CallExpression): string {
  if (node.arguments.length !== 2) scope.refuse(node, '`assert` needs a condition and a message');
  if (evaluates(node, isAssignment))
    scope.refuse(node, 'the plain build leaves `assert` out, so it must not assign; do that in a statement before it');
  const [holds, message] = [scope.condition(node.arguments[0]), expressionAs(scope, node.arguments[1], STRING)];
  return scope.checked ? `if (!${holds}) $fail(${message}, ${scope.site(node)});` : '';
}

export function returned(scope: Scope, node: Node, argument: Node | null): string {
  const result = scope.result as Type;
  if (result.kind !== 'void') {
    const value = argument === null ? { type: UNDEFINED, code: 'null' } : scope.expression(argument, result);
    return `return ${convert(scope, argument ?? node, value, result)};`;
  }
  if (argument === null) return 'return;';
  const { type, code } = scope.expression(argument);
  if (code === 'null') return 'return;';
  if (type.kind !== 'void' && type.kind !== 'undefined')
    scope.refuse(node, 'a compiled function that returns a value needs a return type');
  return `${code}; return;`;
}

/** What follows the last statement of a function. */
export function ending(scope: Scope, node: Node): string {
  const result = scope.result as Type;
  if (result.kind === 'void') return '';
  return mayBeUndefined(result)
    ? returned(scope, node, null)
    : 'throw new Error("the function ended without a value");';
}

function statement(scope: Scope, node: Node): string {
  switch (node.type) {
    case 'EmptyStatement':
      return '';
    case 'BlockStatement':
      return block(scope, node);
    case 'VariableDeclaration':
      return `${variables(scope, node)};`;
    case 'ExpressionStatement':
      return isAssertion(scope, node.expression)
        ? assertion(scope, node.expression)
        : `${effect(scope, node.expression)};`;
    case 'IfStatement': {
      const first = `if (${test(scope, node.test)}) ${block(scope, node.consequent)}`;
      return node.alternate === null ? first : `${first} else ${block(scope, node.alternate)}`;
    }
    case 'WhileStatement':
      return `while (${test(scope, node.test)}) ${block(scope, node.body)}`;
    case 'DoWhileStatement':
      return `do ${block(scope, node.body)} while (${test(scope, node.test)});`;
    case 'ForStatement':
      return scope.inBlock(() => {
        const step = (part: Node | null): string => (part && attempt(() => effect(scope, part))) ?? '';
        const start = node.init?.type === 'VariableDeclaration' ? variables(scope, node.init) : step(node.init);
        return `for (${start}; ${test(scope, node.test)}; ${step(node.update)}) ${block(scope, node.body)}`;
      });
    case 'ForOfStatement':
      return scope.inBlock(() => forOf(scope, node));
    case 'SwitchStatement':
      return scope.inBlock(() => selection(scope, node));
    case 'BreakStatement':
      return 'break;';
    case 'ContinueStatement':
      return 'continue;';
    case 'ReturnStatement':
      return returned(scope, node, node.argument);
    case 'ThrowStatement': {
      // Of an error only the message survives, which is its last argument.
      const message = node.argument.type === 'NewExpression' ? node.argument.arguments.at(-1) : undefined;
      if (message === undefined) scope.refuse(node, 'compiled code can only `throw new Error(message)`');
      return `throw new Error(${expressionAs(scope, message, STRING)});`;
    }
    default:
      abandon(scope, node);
      scope.program.report(scope.module, node, ADVICE[node.type] ?? 'this cannot be compiled inside a function');
      for (const child of childrenOf(node))
        if (/^(Block|For\w*|While)Statement$/.test(child.type) && !('id' in node)) block(scope, child);
      throw new Refusal();
  }
}

export function statements(scope: Scope, nodes: readonly Node[]): string {
  // A nested function is refused where it stands, and may be called before that.
  for (const node of nodes) if (node.type === 'FunctionDeclaration') abandon(scope, node);
  return nodes.map((node) => scope.mark(node) + (attempt(() => statement(scope, node)) ?? '')).join(' ');
}

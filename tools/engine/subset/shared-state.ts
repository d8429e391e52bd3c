/**
 * A compiled module has its own copy of each top-level variable, which only its initial value and compiled code can set.
 * This finds the other code that sets such a variable, expects to see it change, or hands on a plugin's typed array, which
 * whoever gets it may set.
 */
import type { Node } from 'oxc-parser';
import { childrenOf, type Declaration, type Module, typeOf, variableOf } from '../modules.js';
import type { Program } from './program.js';
import { identifierOf, isFunction, parameterOf } from './syntax.js';
import { isTypedArrayName } from './types.js';

const MUTATORS = /^(push|pop|shift|unshift|splice|fill|set|sort|reverse|copyWithin|clear|add|append|assign)$/;

/** Without the parentheses and casts around it. */
function bare(node: Node): Node {
  return /^(Parenthesized|TSNonNull|TSAs|TSSatisfies)Expression$/.test(node.type) && 'expression' in node
    ? bare(node.expression as Node)
    : node;
}

/** The variables at the start of `a.b[c]`, or of each target in a pattern. */
function rootsOf(source: Node): Node[] {
  const node = bare(source);
  if (node.type === 'MemberExpression') return rootsOf(node.object);
  if (node.type === 'Property') return rootsOf(node.value);
  if (node.type === 'AssignmentPattern') return rootsOf(node.left);
  return /Pattern$|^RestElement$/.test(node.type) ? childrenOf(node).flatMap(rootsOf) : [node];
}

function changedBy(node: Node): Node[] {
  if (node.type === 'AssignmentExpression') return rootsOf(node.left);
  if (node.type === 'UpdateExpression') return rootsOf(node.argument);
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [];
  const { object, property } = node.callee;
  if (!MUTATORS.test(identifierOf(property) ?? '')) return [];
  return identifierOf(object) === 'Object' ? node.arguments.slice(0, 1).flatMap(rootsOf) : rootsOf(object);
}

/** Whether a constant holds a typed array. TypeScript has no read-only form of one. */
function isTypedArray(declaration: Declaration): boolean {
  const { id, init } = variableOf(declaration) ?? {};
  const made = init?.type === 'NewExpression' || init?.type === 'CallExpression' ? rootsOf(init.callee)[0] : undefined;
  const declared = id && typeOf(id);
  return isTypedArrayName(identifierOf(declared?.type === 'TSTypeReference' ? declared.typeName : made) ?? '');
}

/** Whether `node` takes only elements or members of its operand, and so does not hand that on. */
function looksInto(node: Node): boolean {
  return ['MemberExpression', 'ForOfStatement', 'SpreadElement'].includes(node.type);
}

function namesIn(pattern: Node): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  return (pattern.type === 'Property' ? [pattern.value] : childrenOf(pattern)).flatMap(namesIn);
}

/** The names that a function, block or loop declares for the code inside it. */
function localsOf(node: Node): string[] {
  if (isFunction(node) && 'params' in node) return node.params.flatMap((each) => namesIn(parameterOf(each).target));
  const declarations = childrenOf(node).filter((child) => child.type === 'VariableDeclaration');
  if (node.type === 'ExportNamedDeclaration') return [];
  return declarations.flatMap((each) => each.declarations.flatMap(({ id }) => namesIn(id)));
}

/** The children that may refer to a variable. */
function operandsOf(node: Node): Node[] {
  if (node.type === 'MemberExpression' && !node.computed) return [node.object];
  if (node.type === 'VariableDeclarator') return node.init === null ? [] : [node.init];
  if (/^(Import|TS(Type|Interface))|Specifier$/.test(node.type)) return [];
  return childrenOf(node).filter((child) => !('key' in node && child === node.key && child.type === 'Identifier'));
}

export function checkSharedState(program: Program, module: Module): void {
  const neededNames = new Set([...program.needed.values()].map(({ name }) => name));
  const neededAs = (node: Node | undefined, hidden: readonly string[]): Declaration | undefined => {
    const name = identifierOf(node);
    if (name === undefined || hidden.includes(name) || !neededNames.has(module.imports.get(name)?.name ?? name))
      return undefined;
    const declaration = program.reachability.declarationOf(module, name);
    return declaration && program.needed.get(declaration.node);
  };
  /** `atLoad` holds in a statement that runs for its effect when the module is loaded. */
  const visit = (node: Node, hidden: readonly string[], atLoad: boolean, isLookedInto = false): void => {
    if (program.compiled.has(node)) return;
    const named = neededAs(node, hidden);
    const isHandedOn =
      named !== undefined && !isLookedInto && !program.reachability.isOwn(named.module.file) && isTypedArray(named);
    const changed = isHandedOn
      ? named
      : changedBy(node)
          .map((root) => neededAs(root, hidden))
          .find(Boolean);
    const { name, node: declared } = changed ?? named ?? {};
    const isVariable = declared?.type === 'VariableDeclaration';
    if (atLoad && (isVariable || declared?.type === 'FunctionDeclaration')) {
      const advice = 'build the value in a function, and call that in the declaration';
      program.report(module, node, `this uses \`${name}\` at the top level, which compiled code would skip; ${advice}`);
    } else if (isVariable && (changed !== undefined || declared.kind !== 'const')) {
      const advice = 'pass the value to the kernel as an argument';
      program.report(
        module,
        node,
        `compiled code has its own copy of \`${name}\`, and this is not compiled; ${advice}`,
      );
    } else {
      const inner = [...hidden, ...localsOf(node)];
      const runs = node.type === 'StaticBlock' || (atLoad && node.type !== 'FunctionDeclaration');
      for (const child of operandsOf(node))
        visit(child, inner, runs, bare(node) === node ? looksInto(node) : isLookedInto);
    }
  };
  for (const statement of module.program.body) visit(statement, [], statement.type.endsWith('Statement'));
}

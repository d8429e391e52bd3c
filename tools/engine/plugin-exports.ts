/** Finds what of a plugin is compiled: the kernels and dialects that its entry module exports by name. */
import type { Node } from 'oxc-parser';
import { type Declaration, functionOf, type Module, typeOf, variableOf } from './modules.js';
import type { Reachability } from './reachable.js';

/** Whether a type is Gatefold's own of that name, under whatever name it is imported. */
function isNamed(reachability: Reachability, module: Module, type: Node | undefined, name: string): boolean {
  const found = type && reachability.declarationOf(module, module.text.slice(type.start, type.end));
  return found?.name === name && reachability.isOwn(found.module.file);
}

/** A function whose first parameter is a `KernelContext`. */
export function isKernel(reachability: Reachability, declaration: Declaration): boolean {
  const first = functionOf(declaration)?.params[0];
  return isNamed(reachability, declaration.module, first && typeOf(first), 'KernelContext');
}

/** A constant that is declared as a `Dialect`, or made by a function that returns one. */
export function isDialect(reachability: Reachability, declaration: Declaration): boolean {
  const { module } = declaration;
  const variable = variableOf(declaration);
  if (variable === undefined || reachability.isOwn(module.file)) return false;
  if (isNamed(reachability, module, typeOf(variable.id), 'Dialect')) return true;
  const callee = variable.init?.type === 'CallExpression' ? variable.init.callee : undefined;
  const maker = callee?.type === 'Identifier' ? reachability.declarationOf(module, callee.name) : undefined;
  if (maker === undefined) return false;
  return isNamed(reachability, maker.module, functionOf(maker)?.returnType?.typeAnnotation, 'Dialect');
}

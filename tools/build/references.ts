/** What a piece of a declaration file refers to. */
import { dirname } from 'node:path';
import type { Node } from 'oxc-parser';
import { childrenOf, type Import, type Module, nameOf, sourceOf } from '../engine/modules.js';

/** The fields of a syntax node in which a name refers to a declaration. */
const REFERENCES = ['typeName', 'exprName', 'superClass', 'expression', 'left'];

function reference(file: string | undefined, node: Node | null | undefined): Import[] {
  const name = nameOf(node);
  return file === undefined || name === undefined ? [] : [{ file, name }];
}

/** Each name in `node`, with the file in which it is to be looked up. */
export function referencesIn(module: Module, node: Node): Import[] {
  const { file } = module;
  return [
    ...(node.type === 'TSImportType'
      ? reference(sourceOf(node.source.value, file, dirname(file)), node.qualifier)
      : []),
    ...REFERENCES.flatMap((key) => reference(file, Reflect.get(node, key) as Node | undefined)),
    ...childrenOf(node).flatMap((child) => referencesIn(module, child)),
  ];
}

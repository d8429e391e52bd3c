/**
 * Turns TypeScript into the AssemblyScript that means the same. The two differ little; docs/engine.md lists the subset
 * that compiled code keeps to. Lines keep their numbers, so the compiler's messages point into the real source.
 */
import { dirname, relative } from 'node:path';
import type { Node } from 'oxc-parser';
import { childrenOf, type Module, type Reachability } from './reachable.js';

const RENAMED: Readonly<Record<string, string>> = {
  undefined: 'null',
  Real: 'f64',
  Number: 'i32',
  Int32Array: 'Ints',
  Uint8Array: 'Bytes',
  Float32Array: 'Floats',
  Float64Array: 'Reals',
};

const KEYWORDS: Readonly<Record<string, string>> = {
  TSNumberKeyword: 'i32',
  TSUndefinedKeyword: 'null',
  TSUnknownKeyword: 'Object | null',
};

const MATH: Readonly<Record<string, string>> = {
  'Math.max': 'max',
  'Math.min': 'min',
  'Math.imul': 'multiply',
  'Math.clz32': 'clz<i32>',
  'Math.floor': 'floorToInteger',
};

function hasSideEffect(node: Node): boolean {
  return (
    node.type === 'UpdateExpression' || node.type === 'AssignmentExpression' || childrenOf(node).some(hasSideEffect)
  );
}

function isOptional(node: object): boolean {
  return 'optional' in node && node.optional === true;
}

function isPath(node: Node): boolean {
  if (node.type === 'MemberExpression') return !node.computed && isPath(node.object);
  return node.type === 'Identifier' || node.type === 'ThisExpression';
}

export class Translator {
  constructor(
    private readonly module: Module,
    private readonly reachability: Reachability,
  ) {}

  translate(): string {
    const { program, declarations, reached } = this.module;
    const kept = new Set([...reached].map((name) => declarations.get(name)));
    return this.splice(0, this.module.text.length, program.body, (statement) => {
      if (kept.has(statement)) return this.print(statement);
      return 'source' in statement && statement.source !== null ? this.printImport(statement) : '';
    });
  }

  private sourceOf(node: Node): string {
    return this.module.text.slice(node.start, node.end);
  }

  /** The source from `start` to `end`, with each of `parts` replaced, and padded to its old number of lines. */
  private splice(start: number, end: number, parts: readonly Node[], replace: (part: Node) => string): string {
    const lines = (text: string): number => text.split('\n').length;
    let result = '';
    let at = start;
    for (const part of parts.toSorted((a, b) => a.start - b.start)) {
      if (part.start < at) continue;
      const text = replace(part);
      result += this.module.text.slice(at, part.start) + text;
      result += '\n'.repeat(Math.max(0, lines(this.sourceOf(part)) - lines(text)));
      at = part.end + (text === '' && this.module.text[part.end] === ',' ? 1 : 0);
    }
    return result + this.module.text.slice(at, end);
  }

  private printImport(statement: Node): string {
    const { file, imports, reached } = this.module;
    const keyword = statement.type === 'ImportDeclaration' ? 'import' : 'export';
    const specifiers = childrenOf(statement).filter((child) => child.type.endsWith('Specifier'));
    const statements = specifiers.map((specifier) => {
      const local = /\w+$/.exec(this.sourceOf(specifier))?.[0] ?? '';
      const imported = reached.has(local) ? imports.get(local) : undefined;
      const origin = imported && this.reachability.originOf(imported);
      if (origin === undefined) return '';
      const path = relative(dirname(file), origin.file).replaceAll('\\', '/').slice(0, -3);
      return `${keyword} { ${origin.name} as ${local} } from './${path}';`;
    });
    return statements.join('');
  }

  private print(node: Node): string {
    return KEYWORDS[node.type] ?? this.printType(node) ?? this.printCode(node) ?? this.printParts(node);
  }

  private printParts(node: Node): string {
    const isText = (child: Node): boolean => child.type === 'TemplateElement';
    return this.splice(
      node.start,
      node.end,
      childrenOf(node).filter((child) => !isText(child)),
      (child) => (this.reachability.keeps(child, node) ? this.print(child) : ''),
    );
  }

  private printType(node: Node): string | undefined {
    switch (node.type) {
      case 'TSIntersectionType':
        return this.print(node.types[0]);
      case 'TSTypeOperator':
        return this.print(node.typeAnnotation);
      case 'TSLiteralType':
      case 'TSUnionType':
        return /^[\d |]+$/.test(this.sourceOf(node)) ? 'i32' : undefined;
      case 'TSTypeReference':
        return this.sourceOf(node) === 'ArrayLike<number>' ? RENAMED.Int32Array : undefined;
      case 'TSInterfaceDeclaration': {
        // An interface of plain data becomes a class, so that object literals have a layout.
        const isData = node.body.body.every((member) => member.type === 'TSPropertySignature');
        return isData ? this.printParts(node).replace('interface', 'class') : undefined;
      }
      case 'PropertyDefinition':
        return `${this.printTyped(node, node.key, node.typeAnnotation, node.value)};`;
      case 'Identifier':
        return isOptional(node) ? this.printTyped(node, node, node.typeAnnotation, null) : undefined;
      case 'AssignmentPattern':
        return this.printTyped(
          node,
          node.left,
          'typeAnnotation' in node.left ? node.left.typeAnnotation : null,
          node.right,
        );
      case 'TSPropertySignature':
        return `${this.printTyped(node, node.key, node.typeAnnotation, null)};`;
      default:
        return undefined;
    }
  }

  /**
   * A field or parameter with its type and value spelled out. AssemblyScript infers only the types of local variables,
   * and is stricter than TypeScript about fields that a constructor sets.
   */
  private printTyped(node: Node, name: Node, annotation: Node | null | undefined, value: Node | null): string {
    const head =
      this.module.text.slice(node.start, name.start).replace('readonly ', '') + /^\w+/.exec(this.sourceOf(name))?.[0];
    let type = typeof (value as { value?: unknown } | null)?.value === 'boolean' ? 'boolean' : 'i32';
    if (value?.type === 'NewExpression') type = this.print(value.callee);
    if (annotation?.type === 'TSTypeAnnotation') type = this.print(annotation.typeAnnotation);
    if (isOptional(node)) return type === 'boolean' ? `${head}: boolean = false` : `${head}: (${type}) | null = null`;
    if (value !== null) return `${head}: ${type} = ${this.print(value)}`;
    return ['f64', 'boolean'].includes(type) ? `${head}: ${type}` : `${head}: ${type} = changetype<${type}>(0)`;
  }

  private printCode(node: Node): string | undefined {
    switch (node.type) {
      case 'Identifier':
        return Object.hasOwn(RENAMED, node.name) ? RENAMED[node.name] : undefined;
      case 'NewExpression':
        if (!Object.hasOwn(RENAMED, this.sourceOf(node.callee))) return undefined;
        return `zeroed<${this.print(node.callee)}>(${this.print(node.arguments[0])})`;
      case 'Literal':
        return node.raw?.startsWith('0x') === true
          ? String(Number(node.value) | 0)
          : node.raw?.replace(/(?<=^\d+)_/g, '');
      case 'MemberExpression':
        return Object.hasOwn(MATH, this.sourceOf(node)) ? MATH[this.sourceOf(node)] : undefined;
      case 'BinaryExpression':
        if (node.operator !== '/' && node.operator !== '**') return undefined;
        return `(<f64>(${this.print(node.left)}) ${node.operator} <f64>(${this.print(node.right)}))`;
      case 'ThrowStatement':
        return `throw new Error(${childrenOf(node.argument)
          .slice(-1)
          .map((message) => this.print(message))
          .join('')});`;
      case 'VariableDeclarator': {
        const { id, init } = node;
        if (id.type !== 'ObjectPattern' || init === null) return undefined;
        const whole = isPath(init) ? this.sourceOf(init) : `whole${node.start}`;
        const read = (item: Node): string => {
          if (item.type !== 'Property') this.refuse(item, 'a rest element cannot be compiled');
          return `${this.sourceOf(item.value)} = ${whole}.${this.sourceOf(item.key)}`;
        };
        return [...(isPath(init) ? [] : [`${whole} = ${this.print(init)}`]), ...id.properties.map(read)].join(', ');
      }
      case 'UpdateExpression':
      case 'AssignmentExpression': {
        const target = node.type === 'UpdateExpression' ? node.argument : node.left;
        if (node.operator !== '=' && hasSideEffect(target)) this.refuse(node, 'this target would be evaluated twice');
        return undefined;
      }
      default:
        return undefined;
    }
  }

  private refuse(node: Node, reason: string): never {
    throw new SyntaxError(`${this.module.file}:${this.module.text.slice(0, node.start).split('\n').length}: ${reason}`);
  }
}

/** Generates the compiled side of core/engine/marshal.ts: for each kernel, a function that builds its records from a row of fields. */
import type { Node, TSInterfaceDeclaration } from 'oxc-parser';
import type { Field, FieldType, Layouts } from '../../core/engine/marshal.js';
import { InputError } from '../../core/support/errors.js';
import { type Declaration, type FunctionNode, functionOf, type Module, typeOf } from './modules.js';
import type { Reachability } from './reachable.js';

const COMPILED_TYPES: Readonly<Record<FieldType, string>> = {
  integer: 'i32',
  Real: 'f64',
  boolean: 'bool',
  Int32Array: 'Ints',
  Float64Array: 'Reals',
};

/** The classes whose objects the host makes inside the module. It passes their addresses, before all other arguments. */
const HOSTED = new Set(['KernelContext', 'Meter', 'Machine']);

const ALLOWED = 'a number, Real, boolean, enum, Int32Array, Float64Array, or an interface of those';

function refuse({ file, text }: Module, node: Node, reason: string): never {
  throw new InputError(reason, { file, line: text.slice(0, node.start).split('\n').length });
}

/** The fields of one kernel, and the expressions that put its arguments together from them. */
class Flattener {
  readonly fields: Field[] = [];
  argument = 0;

  constructor(private readonly reachability: Reachability) {}

  /** The expression for a parameter or a member of a record. */
  declared(module: Module, node: Node, path: readonly string[]): string {
    const type = typeOf(node);
    if (type === undefined || node.type === 'RestElement' || ('optional' in node && node.optional === true))
      refuse(module, node, `the argument '${path.join('.')}' of a kernel must have a type, and cannot be optional`);
    return this.typed(module, type, path);
  }

  private typed(module: Module, type: Node, path: readonly string[]): string {
    const text = module.text.slice(type.start, type.end);
    if (text === 'number' || /^[\d |]+$/.test(text)) return this.field(path, 'integer');
    if (text !== 'integer' && Object.hasOwn(COMPILED_TYPES, text)) return this.field(path, text as FieldType);
    if (type.type === 'TSIntersectionType') return this.typed(module, type.types[0], path);
    const found = this.reachability.declarationOf(module, text);
    if (found?.name === 'Real') return this.field(path, 'Real');
    switch (found?.node.type) {
      case 'TSEnumDeclaration':
        return this.field(path, 'integer');
      case 'TSTypeAliasDeclaration':
        return this.typed(found.module, found.node.typeAnnotation, path);
      case 'TSInterfaceDeclaration':
        return `{ ${this.members(found.module, found.node, path).join(', ')} }`;
      default:
        return refuse(module, type, `the argument '${path.join('.')}' of a kernel must be ${ALLOWED}`);
    }
  }

  private members(module: Module, record: TSInterfaceDeclaration, path: readonly string[]): string[] {
    const inherited = record.extends.flatMap((base) => {
      const found = this.reachability.declarationOf(module, module.text.slice(base.start, base.end));
      if (found?.node.type !== 'TSInterfaceDeclaration') refuse(module, base, 'a record can only extend an interface');
      return this.members(found.module, found.node, path);
    });
    // The compiled record lacks the members that no code mentions.
    const kept = record.body.body.filter((member) => this.reachability.keeps(member, record.body));
    const own = kept.map((member) => {
      if (member.type !== 'TSPropertySignature' || member.key.type !== 'Identifier')
        refuse(module, member, `the argument '${path.join('.')}' of a kernel can hold only data`);
      return `${member.key.name}: ${this.declared(module, member, [...path, member.key.name])}`;
    });
    return [...inherited, ...own];
  }

  private field(path: readonly string[], type: FieldType): string {
    return `field${this.fields.push({ argument: this.argument, path, type }) - 1}`;
  }
}

/** The entry module that exports kernels and dialects to the host. */
export class Wrappers {
  readonly layouts: Record<string, Layouts[string]> = {};
  private readonly lines: string[] = [];

  constructor(
    private readonly reachability: Reachability,
    /** The specifier by which the entry module imports a file. */
    private readonly specifierOf: (file: string) => string,
  ) {}

  get text(): string {
    return this.lines.join('\n');
  }

  /** Exports a kernel through its wrapper, and a dialect as it is. */
  add(name: string, declaration: Declaration): void {
    const local = this.imported(declaration);
    const kernel = functionOf(declaration);
    if (kernel !== undefined) this.wrap(name, local, declaration.module, kernel);
    else this.lines.push(`export { ${local} as ${name} };`);
  }

  private imported({ module, name }: Declaration): string {
    const local = `imported${this.lines.length}`;
    this.lines.push(`import { ${name} as ${local} } from '${this.specifierOf(module.file)}';`);
    return local;
  }

  private wrap(name: string, kernel: string, module: Module, { params, returnType }: FunctionNode): void {
    const flattener = new Flattener(this.reachability);
    const objects: string[] = [];
    const values = params.map((parameter, i) => {
      const type = typeOf(parameter);
      const found = type && this.reachability.declarationOf(module, module.text.slice(type.start, type.end));
      if (
        i === objects.length &&
        found?.node.type === 'ClassDeclaration' &&
        HOSTED.has(found.name) &&
        this.reachability.isOwn(found.module.file)
      ) {
        objects.push(`object${i}: ${this.imported(found)}`);
        return `object${i}`;
      }
      flattener.argument = i - objects.length;
      return flattener.declared(module, parameter, [parameter.type === 'Identifier' ? parameter.name : `#${i}`]);
    });
    const fields = flattener.fields.map(({ type }, i) => `field${i}: ${COMPILED_TYPES[type]}`);
    const call = `${kernel}(${values.join(', ')})`;
    const returns = returnType?.typeAnnotation.type === 'TSTypeReference';
    const body = returns ? `usize { return changetype<usize>(${call}); }` : `void { ${call}; }`;
    this.lines.push(`function wrapper_${name}(${[...objects, ...fields].join(', ')}): ${body}`);
    this.lines.push(`export { wrapper_${name} as ${name} };`);
    this.layouts[name] = flattener.fields;
  }
}

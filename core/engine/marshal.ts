/**
 * Passes a kernel's arguments to compiled code. WebAssembly takes only numbers, so the compiler generates for each kernel
 * a wrapper that takes the fields of all arguments in a row, and lists those fields in a section of the module.
 */

/** The name of the custom section that holds `Layouts` as JSON. */
export const LAYOUTS_SECTION = 'layouts';

export type FieldType = 'integer' | 'Real' | 'boolean' | 'Int32Array' | 'Float64Array';

/** One parameter of a wrapper. */
export interface Field {
  /** The index of the kernel's argument that holds it, not counting the context. */
  readonly argument: number;
  /** The name of that parameter, and then the keys that lead to the field. */
  readonly path: readonly string[];
  readonly type: FieldType;
}

/** By the name of the kernel. */
export type Layouts = Readonly<Record<string, readonly Field[]>>;

export type KernelArray = Int32Array | Float64Array;

/** An argument of a wrapper. */
export type Value = number | KernelArray;

const layouts = new WeakMap<WebAssembly.Module, Layouts>();

function layoutsOf(module: WebAssembly.Module): Layouts {
  if (!layouts.has(module)) {
    const [section] = WebAssembly.Module.customSections(module, LAYOUTS_SECTION);
    layouts.set(module, JSON.parse(Buffer.from(section).toString()) as Layouts);
  }
  return layouts.get(module) as Layouts;
}

/** Why `value` does not suit a field; undefined if it does. */
function faultOf(value: unknown, { path, type }: Field): string | undefined {
  if (value === undefined) return 'is missing';
  if (type === 'boolean') return typeof value === 'boolean' ? undefined : 'must be true or false';
  if (type === 'Int32Array') return value instanceof Int32Array ? undefined : 'must be an Int32Array';
  if (type === 'Float64Array') return value instanceof Float64Array ? undefined : 'must be a Float64Array';
  if (typeof value !== 'number') return 'must be a number';
  // Users give seeds without a sign, and only their bits count.
  const isSeed = path.at(-1) === 'seed' && value >>> 0 === value;
  if (type === 'Real' || (value | 0) === value || isSeed) return undefined;
  return `is ${value}, which is no 32-bit integer; declare it as Real`;
}

/** The arguments of a kernel's wrapper. Throws if one does not have its declared type. */
export function flatten(module: WebAssembly.Module, kernel: string, args: readonly unknown[]): Value[] {
  return layoutsOf(module)[kernel].map((field) => {
    let value = args[field.argument];
    for (const key of field.path.slice(1)) value = (value as Readonly<Record<string, unknown>> | undefined)?.[key];
    const fault = faultOf(value, field);
    if (fault !== undefined) throw new TypeError(`the kernel's argument '${field.path.join('.')}' ${fault}`);
    return typeof value === 'boolean' ? Number(value) : (value as Value);
  });
}

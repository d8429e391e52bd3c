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

export function layoutsOf(module: WebAssembly.Module): Layouts {
  const [section] = WebAssembly.Module.customSections(module, LAYOUTS_SECTION);
  return JSON.parse(Buffer.from(section).toString()) as Layouts;
}

/** Why `value` is no `type`; undefined if it is one. */
function faultOf(value: unknown, type: FieldType): string | undefined {
  if (value === undefined) return 'is missing';
  if (type === 'boolean') return typeof value === 'boolean' ? undefined : 'must be true or false';
  if (type === 'Int32Array') return value instanceof Int32Array ? undefined : 'must be an Int32Array';
  if (type === 'Float64Array') return value instanceof Float64Array ? undefined : 'must be a Float64Array';
  if (typeof value !== 'number') return 'must be a number';
  // A word of 32 bits, such as a seed, may be given unsigned.
  if (type === 'Real' || (value | 0) === value || value >>> 0 === value) return undefined;
  return `is ${value}, which is no 32-bit integer; declare it as Real`;
}

/** The arguments of a kernel's wrapper. Throws if one does not have its declared type. */
export function flatten(kernel: string, fields: readonly Field[], args: readonly unknown[]): (number | KernelArray)[] {
  return fields.map(({ argument, path, type }) => {
    let value = args[argument];
    for (const key of path.slice(1)) value = (value as Readonly<Record<string, unknown>> | undefined)?.[key];
    const fault = faultOf(value, type);
    if (fault !== undefined) throw new TypeError(`the argument '${path.join('.')}' of ${kernel} ${fault}`);
    return typeof value === 'boolean' ? Number(value) : (value as number | KernelArray);
  });
}

/** The arrays in a kernel's arguments, at any depth. */
export function arraysIn(value: unknown): KernelArray[] {
  if (value instanceof Int32Array || value instanceof Float64Array) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(arraysIn) : [];
}

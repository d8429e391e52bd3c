/**
 * A copy of all that can be reached from `root`, with the same classes and the same sharing. Functions, and the objects in
 * `kept`, are not copied. It does not know private fields or any built-in classes but arrays, maps and sets.
 */
export function deepCopy<T extends object>(root: T, kept: readonly object[]): T {
  const copies = new Map<object, object>(kept.map((item) => [item, item]));
  const unfilled: object[] = [];
  const copyOf = <Value>(value: Value): Value => {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value) as Value;
    let copy: object;
    if (ArrayBuffer.isView(value)) copy = (value as unknown as Int32Array).slice();
    else if (Array.isArray(value)) copy = [];
    else if (value instanceof Map || value instanceof Set) copy = value instanceof Map ? new Map() : new Set();
    else copy = Object.create(Object.getPrototypeOf(value) as object) as object;
    copies.set(value, copy);
    if (!ArrayBuffer.isView(value)) unfilled.push(value);
    return copy as Value;
  };
  const result = copyOf(root);
  for (const source of unfilled) {
    const copy = copies.get(source);
    if (source instanceof Map)
      for (const [key, value] of source) (copy as typeof source).set(copyOf(key), copyOf(value));
    else if (source instanceof Set) for (const value of source) (copy as typeof source).add(copyOf(value));
    else for (const [key, value] of Object.entries(source)) (copy as Record<string, unknown>)[key] = copyOf(value);
  }
  return result;
}

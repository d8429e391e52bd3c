/**
 * Keeps released fields of a class readable under their old names. The aliases are getters on the prototype, so an
 * instance holds and updates nothing for them. The class lists them with `declare`, which the engine leaves out.
 */
export function aliasFields<T>(owner: { prototype: T }, newNames: { readonly [Old in keyof T]?: keyof T }): void {
  for (const [oldName, newName] of Object.entries(newNames) as [string, keyof T][]) {
    Object.defineProperty(owner.prototype, oldName, {
      get(this: T) {
        return this[newName];
      },
    });
  }
}

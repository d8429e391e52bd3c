/** The one dynamic import. A script that comes from V8's code cache cannot make any, so the build has its loader do it. */
export function importModule(specifier: string): Promise<unknown> {
  return import(specifier);
}

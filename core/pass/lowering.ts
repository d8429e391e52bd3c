import type { Dialect, Lowering } from '../ir/network.js';

export interface LoweringStep {
  readonly to: string;
  readonly run: Lowering;
}

/** Declares a dialect: its gates' rules, and how to convert between it and others. */
export function defineDialect(dialect: Dialect): Dialect {
  return dialect;
}

/** The fewest lowerings that lead from one dialect to another, or undefined if there is no way. */
export function findLowerings(
  dialects: ReadonlyMap<string, Dialect>,
  from: string,
  to: string,
): readonly LoweringStep[] | undefined {
  const routes = new Map<string, readonly LoweringStep[]>([[from, []]]);
  for (const [reached, route] of routes) {
    for (const [name, dialect] of dialects) {
      const run = dialects.get(reached)?.lowerTo?.[name] ?? dialect.lowerFrom?.[reached];
      if (run !== undefined && !routes.has(name)) routes.set(name, [...route, { to: name, run }]);
    }
  }
  return routes.get(to);
}

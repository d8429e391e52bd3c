/** Explains a comparison: cut points that break the equal parts of two designs into small cones, and isolate the rest. */
import { newAig, sweeperFor } from '../analyses/correspondence/logic.js';
import { SideBySide } from '../analyses/correspondence/side-by-side.js';
import { Cutter, type Plan } from '../analyses/cut-points/cutter.js';
import { freeCutsOf } from '../analyses/cut-points/free-cuts.js';
import { partnersOf } from '../analyses/cut-points/partners.js';
import { type Point, Side } from '../analyses/cut-points/side.js';
import { withCuts } from '../analyses/cut-points/write.js';
import type { Proposal } from '../analyses/pairing/pairer.js';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import { sourcesOf } from '../dialects/netlist/boundary.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { asNetlist } from '../formats/adapt.js';
import { builtinEngine } from '../passes/builtin.js';
import type { EquivOptions, EquivResult } from './equiv.js';

const THOROUGH: Plan = { rounds: 8, gates: 1500, keepsOutputs: true };
const LOCAL: Plan = { rounds: 3, gates: 120, keepsOutputs: false };

/** The contest's cost: the summed weight of the cones that differ, and if none does, the weight of the largest. */
interface Weights {
  readonly differing: number;
  readonly largest: number;
}

export interface Explanation {
  readonly designs: readonly Design[];
  readonly cuts: number;
  readonly before: Weights;
  readonly after: Weights;
  /** The outputs and cuts that are not proved equal. Those that both designs have come first, from the inputs on. */
  readonly differences: readonly {
    readonly name: string;
    /** In each design. */
    readonly nets: readonly (string | undefined)[];
    readonly weight: number;
    /** Whether it differs only since the cuts hide how their nets depend on each other. */
    readonly isSame: boolean;
  }[];
}

function weightsOf(sides: readonly Side[], points: readonly Point[]): Weights {
  const cones = points.flatMap((point) =>
    sides.map((side) => ({ weight: side.weightOf(point), differs: point.isEqual !== true })),
  );
  return {
    differing: cones.reduce((sum, { weight, differs }) => sum + (differs ? weight : 0), 0),
    largest: cones.reduce((most, { weight }) => Math.max(most, weight), 0),
  };
}

/** `result` and `proposal` are what `equivPlan` gave for the same designs. */
export function insertCuts(
  designs: readonly Design[],
  result: EquivResult,
  { sides: forms, pairing }: Proposal,
  options: EquivOptions,
): Explanation {
  const { seed = 0, timeout = Infinity, compiled, warn } = options;
  const deadline = performance.now() + 1000 * timeout;
  const inTime = (): boolean => performance.now() <= deadline;
  const netlists = designs.map(asNetlist);
  const looped = netlists.find((netlist) => netlist.hasLoops());
  if (looped !== undefined)
    throw new InputError('a design with a combinational loop cannot be explained', looped.origin);
  const modules = forms.map(({ module }) => module());
  const sweep = sweeperFor({ seed, warn, engine: compiled === false ? undefined : builtinEngine });
  const { sources, layouts, equalities } = new SideBySide(modules, pairing.inputs, sweep, inTime);
  const { inputs, outputs } = pairing;
  const compared = outputs.filter(({ a, b }) => a >= 0 && b >= 0);
  const judged = new Set(result.outputs.map(({ name }) => name));
  const open = new Set(result.outputs.flatMap(({ name, verdict }) => (verdict === 'equivalent' ? [] : name)));
  const allSame = result.outputs.every(({ verdict }) => verdict === 'equivalent');

  const begin = (): [Side[], Point[]] => {
    const sides = modules.map(
      (module, side) => new Side(module, side, new Map(sourcesOf(module).map((net, i) => [net, sources[side][i]]))),
    );
    const points = compared.map(({ name, a, b }) => {
      const isSame = !open.has(name) && judged.has(name);
      return { name, signals: [sides[0].sinks[a], sides[1].sinks[b]], isSame, isEqual: isSame };
    });
    return [sides, points];
  };
  /** With `isFree` the cuts are those of `freeCutsOf`, and there is no result unless they are confirmed. */
  const cutBy = (plan: Plan, isFree = false): { sides: Side[]; points: Point[]; after: Weights } | undefined => {
    const [own, ends] = begin();
    const cutter = new Cutter(own, newAig(inputs.length), plan, inTime);
    const pairs = partnersOf(own, layouts, equalities, !allSame, seed);
    if (isFree) {
      const cuts = freeCutsOf(cutter, equalities.circuit, layouts, { pairs, outputs: ends }, seed, inTime);
      if (!cutter.confirm(cuts, ends, sweep)) return undefined;
    } else {
      cutter.run(pairs, ends);
    }
    const ranks = new Map(own[0].order.map((net, rank) => [net, rank]));
    const rankOf = ({ signals }: Point): number =>
      signals.includes(undefined) ? ranks.size : (ranks.get((signals[0] as number) >> 1) ?? 0);
    const all = [...cutter.cuts, ...ends].toSorted((a, b) => rankOf(a) - rankOf(b));
    return { sides: own, points: all, after: weightsOf(own, all) };
  };
  const [{ sides, points, after }] = (
    allSame ? [cutBy(THOROUGH), cutBy(THOROUGH, true)] : [cutBy({ ...LOCAL, keepsOutputs: true }), cutBy(LOCAL)]
  )
    .filter((each) => each !== undefined)
    .toSorted((a, b) => a.after.differing - b.after.differing || (allSame ? a.after.largest - b.after.largest : 0));

  const taken = modules.flatMap((module) => module.allNames());
  let prefix = 'cut';
  while (taken.some((name) => name.startsWith(prefix))) prefix += '_';
  const names = new Map(points.filter(({ name }) => name === undefined).map((cut, i) => [cut, `${prefix}${i + 1}`]));
  return {
    designs: sides.map((side, i) => new Netlist(withCuts(side, names), netlists[i].origin)),
    cuts: names.size,
    before: weightsOf(...begin()),
    after,
    differences: points
      .filter(({ isEqual }) => isEqual !== true)
      .map((point) => ({
        name: point.name ?? (names.get(point) as string),
        nets: point.signals.map((signal, side) =>
          signal === undefined ? undefined : (modules[side].nameOf(signal >> 1) ?? `n${signal >> 1}`),
        ),
        weight: sides.reduce((sum, side) => sum + side.weightOf(point), 0),
        isSame: point.isSame,
      })),
  };
}

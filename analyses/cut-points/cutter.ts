/**
 * Chooses the cuts of two designs (Antiufeev et al., "Partitioning Methods for Large-Scale Equivalence Checking and Function
 * Correction"). The paper pairs any pieces with the same function. Here only nets that mean the same are paired, so that a
 * cone that differs tells where to look.
 */
import type { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { CircuitSolver } from '../../core/sat/cone/circuit-solver.js';
import { Meter } from '../../core/sat/cone/meter.js';
import { Answer } from '../../core/sat/solver.js';
import type { GateLogic } from '../../dialects/netlist/gate-logic.js';
import type { Net } from '../../dialects/netlist/module.js';
import { conesOf, type Sweep } from '../correspondence/logic.js';
import { PairSolver } from '../equivalence/pair-solver.js';
import type { Cone, Point, Side } from './side.js';

const CONFLICTS = 300;
const WINDOW = 20_000;
const MAX_SWEEPS = 6;
/** For a point's false negative, and for its proof where a sweep has failed. */
const SEARCH_CONFLICTS = 50;
const PROOF_CONFLICTS = 60_000;

export interface Plan {
  /** How often a cone that differs is widened past its cuts, and to how many gates. */
  readonly rounds: number;
  readonly gates: number;
  /** Whether an output that is the same in both designs keeps no cut, rather than differ. */
  readonly keepsOutputs: boolean;
}

/** Values of the sources, and of some cuts, under which equal nets differ. -1 is any value. */
export interface FalseNegative {
  readonly sources: Int8Array;
  readonly cuts: ReadonlyMap<Point, number>;
}

export class Cutter {
  /** The cuts that are in place. */
  readonly cuts = new Set<Point>();
  private readonly variables = new Map<Point, Lit>();
  private readonly solver: PairSolver;
  private readonly sources: number;
  private readonly builders: GateLogic[];

  constructor(
    private readonly sides: readonly Side[],
    private readonly editor: Editor,
    private readonly plan: Plan,
    private readonly inTime: () => boolean,
  ) {
    this.solver = new PairSolver(editor.network, WINDOW, CONFLICTS, false);
    this.sources = editor.network.inputs.length;
    this.builders = sides.map((side) => side.builderFor(editor));
  }

  run(pairs: readonly Point[], outputs: readonly Point[]): void {
    const { plan } = this;
    for (const pair of pairs) this.place(pair, true);
    for (const pair of pairs) {
      pair.isEqual = this.prove(pair);
      // The cones after it may then be equal without it. A large one stays, to bound those.
      if (!pair.isEqual && pair.isSame && (plan.keepsOutputs || this.conesOf(pair, plan.gates >> 2) !== undefined))
        this.place(pair, false);
    }
    for (const output of outputs)
      output.isEqual = this.prove(output) || (plan.keepsOutputs && output.isSame && this.clear(output));
    this.dropUnread(outputs);
    for (const side of this.sides) this.part(side, [...outputs, ...this.cuts]);
  }

  /**
   * For equivalent designs, and cuts that are likely to keep them so. Each sweep tries all points, in cones of any size, and cuts go
   * where it fails. Returns whether one has proved them all.
   */
  confirm(pairs: readonly Point[], outputs: readonly Point[], sweep: Sweep): boolean {
    for (const pair of pairs) this.place(pair, true);
    for (let round = 0; round < MAX_SWEEPS && this.inTime(); round++) {
      this.dropUnread(outputs);
      const points = [...pairs.filter((pair) => this.cuts.has(pair)), ...outputs];
      const failing = this.unprovedOf(points, sweep);
      for (const point of points) point.isEqual = true;
      if (failing.length === 0) return true;
      const dropped = failing.flatMap((point) => (point.name === undefined ? [point] : this.leavesOf(point)));
      for (const cut of dropped) this.place(cut, false);
    }
    return false;
  }

  /** With just these cuts in place: for each point that a short search shows to differ, the values under which it does. */
  falseNegatives(pairs: readonly Point[], outputs: readonly Point[]): FalseNegative[] {
    const { editor, variables } = this;
    for (const pair of pairs) this.place(pair, true);
    const solver = new CircuitSolver(editor.network, new Meter());
    const found = [...pairs, ...outputs].flatMap((point) => {
      const leaves = this.leavesOf(point);
      if (leaves.length === 0 || !this.inTime()) return [];
      const [a, b] = this.logicOf(point, this.conesOf(point, Infinity) as Cone[]);
      if (a === b) return [];
      solver.assume(editor.xor(a, b));
      if (solver.solve(SEARCH_CONFLICTS) !== Answer.Satisfiable) return [];
      const sources = Int8Array.from({ length: this.sources }, (_, i) => solver.valueOf(2 * i + 2));
      return { sources, cuts: new Map(leaves.map((leaf) => [leaf, solver.valueOf(variables.get(leaf) as Lit)])) };
    });
    for (const pair of pairs) this.place(pair, false);
    return found;
  }

  /** A point whose cones have no cut needs no proof, since its nets are equal in the given designs. */
  private unprovedOf(points: readonly Point[], sweep: Sweep): Point[] {
    const open = points.filter((point) => this.leavesOf(point).length > 0);
    const roots = open.flatMap((point) => this.logicOf(point, this.conesOf(point, Infinity) as Cone[]));
    const merged = sweep(conesOf(this.editor.network, roots), this.inTime);
    const solver = new PairSolver(merged, WINDOW, PROOF_CONFLICTS, false);
    return open.filter((_, i) => {
      const [a, b] = [merged.driver(2 * i), merged.driver(2 * i + 1)];
      return a !== b && solver.canDiffer(a, b) !== Answer.Unsatisfiable;
    });
  }

  private leavesOf(point: Point): Point[] {
    return (this.conesOf(point, Infinity) as Cone[]).flatMap((cone) => [...cone.leaves]);
  }

  private logicOf(point: Point, cones: readonly Cone[]): Lit[] {
    const { editor, variables } = this;
    const variableOf = (cut: Point): Lit =>
      variables.get(cut) ?? (variables.set(cut, editor.addInput()).get(cut) as Lit);
    return this.sides.map((side, i) => side.logicOf(point, cones[i], this.builders[i], variableOf));
  }

  private place(point: Point, isCut: boolean): void {
    if (isCut) this.cuts.add(point);
    else this.cuts.delete(point);
    point.signals.forEach((signal, side) => {
      if (signal !== undefined && isCut) this.sides[side].cuts.set(signal >> 1, point);
      else if (signal !== undefined) this.sides[side].cuts.delete(signal >> 1);
    });
  }

  private conesOf(point: Point, limit: number): Cone[] | undefined {
    const cones = this.sides.map((side) => side.coneOf(point, limit));
    return cones.every((cone) => cone !== undefined) ? cones : undefined;
  }

  /** Taking away a cut whose two cones are equal keeps every proof that rests on it. */
  private canGo(cut: Point): boolean {
    return cut.isEqual === true || cut.isUsed !== true;
  }

  /**
   * Tries to prove a point's cones equal. Cuts cause false negatives, so where the cones differ some are removed: first
   * those that only one cone has.
   */
  private prove(point: Point): boolean {
    const { plan } = this;
    if (point.name === undefined && !this.cuts.has(point)) return false;
    const gone: Point[] = [];
    for (let round = 0; round <= plan.rounds && this.inTime(); round++) {
      const cones = this.conesOf(point, plan.gates);
      if (cones === undefined) break;
      const [a, b] = this.logicOf(point, cones);
      const leaves = [...new Set(cones.flatMap((cone) => [...cone.leaves]))];
      if (a === b || (a >> 1 !== b >> 1 && this.solver.canDiffer(a, b) === Answer.Unsatisfiable)) {
        for (const leaf of leaves) leaf.isUsed = true;
        return true;
      }
      const loose = leaves.filter((leaf) => this.canGo(leaf));
      const lone = loose.filter((leaf) => !cones.every((cone) => cone.leaves.has(leaf)));
      if (loose.length === 0) break;
      for (const leaf of lone.length > 0 ? lone : loose) {
        this.place(leaf, false);
        gone.push(leaf);
      }
    }
    for (const leaf of gone) this.place(leaf, true);
    return false;
  }

  /** Takes all cuts out of the point's cones, if they can all go. */
  private clear(point: Point): boolean {
    const gone = new Set<Point>();
    for (let count = -1; count < gone.size;) {
      count = gone.size;
      for (const leaf of this.leavesOf(point)) {
        gone.add(leaf);
        this.place(leaf, false);
      }
    }
    const canClear = [...gone].every((leaf) => this.canGo(leaf));
    if (!canClear) for (const leaf of gone) this.place(leaf, true);
    return canClear;
  }

  private dropUnread(outputs: readonly Point[]): void {
    const reached = new Set(outputs);
    for (const point of reached)
      for (const { leaves } of this.conesOf(point, Infinity) as Cone[]) for (const leaf of leaves) reached.add(leaf);
    for (const cut of this.cuts) if (!reached.has(cut)) this.place(cut, false);
  }

  /**
   * Gives a net that several differing cones share a cut of its own, so that each cone shows only its own difference.
   */
  private part(side: Side, points: readonly Point[]): void {
    const owners = new Map<Net, Point | undefined>();
    const shared = new Set<Net>();
    for (const point of points) {
      const root = point.signals[side.index];
      if (point.isEqual === true) for (const net of (side.coneOf(point) as Cone).nets) side.settled.add(net);
      else if (root !== undefined) owners.set(root >> 1, point);
    }
    for (const net of side.order.toReversed()) {
      if (shared.has(net)) {
        const cut = {
          signals: this.sides.map((each) => (each === side ? 2 * net : undefined)),
          isSame: false,
          isEqual: false,
        };
        this.place(cut, true);
        owners.set(net, cut);
      }
      const owner = owners.get(net);
      if (owner === undefined || side.settled.has(net)) continue;
      for (const signal of side.operandsOf(net)) {
        if (side.cuts.has(signal >> 1)) continue;
        if ((owners.get(signal >> 1) ?? owner) !== owner) shared.add(signal >> 1);
        owners.set(signal >> 1, owner);
      }
    }
  }
}

/**
 * Inductive generalisation: makes a lemma of a blocked cube by dropping literals. Where a drop fails, the
 * counterexample to generalisation (CTG) may be blocked first (Hassan, Bradley and Somenzi, "Better Generalization in
 * IC3"), and so may its predecessors (Su et al., "Extended CTG Generalization and Dynamic Adjustment of Generalization
 * Strategies in IC3").
 */
import type { Meter } from '../../../core/sat/cone/meter.js';
import { IntList } from '../../../core/support/arrays.js';
import { arrayOf } from '../words.js';
import type { Frames } from './frames.js';
import type { Activity, Lifter } from './lifter.js';

function includes(cube: Int32Array, lit: number): boolean {
  for (let i = 0; i < cube.length; i++) if (cube[i] === lit) return true;
  return false;
}

export class Generaliser {
  /** How many cubes may be tried in blocking one CTG: itself and its predecessors. */
  ctgLimit = 1;
  private ctgsLeft = 0;
  private readonly scratch = new IntList();

  constructor(
    private readonly frames: Frames,
    private readonly lifter: Lifter,
    private readonly activity: Activity,
    private readonly meter: Meter,
  ) {}

  /**
   * Generalises `core`, adds it at the highest level where it holds, and returns that. A drop may block `maxCtgs` CTGs
   * in a row.
   */
  learn(level: number, core: Int32Array, maxCtgs: number): number {
    const { frames } = this;
    let cube = this.arrange(level, core);
    let isAlike = false;
    for (let kept = 0; kept < cube.length && cube.length > 1 && !this.meter.isStopped();) {
      const candidate = new Int32Array(cube.length - 1);
      const dropped = cube.length - 1 - kept;
      for (let i = 0; i < candidate.length; i++) candidate[i] = cube[i < dropped ? i : i + 1];
      frames.circuitAt(level - 1).solver.keepsCone = isAlike;
      const smaller = this.down(level, candidate, kept, maxCtgs);
      isAlike = smaller === undefined;
      if (smaller === undefined) {
        kept++;
      } else {
        const tried = kept;
        for (let i = 1; i <= tried; i++) if (!includes(smaller, cube[cube.length - i])) kept--;
        cube = smaller;
      }
    }
    this.activity.reward(cube);
    let reached = level;
    for (; reached < frames.top; reached++) {
      const pushed = frames.block(reached + 1, cube, true);
      if (pushed === undefined) break;
      cube = pushed;
    }
    frames.add(reached, cube);
    return reached;
  }

  /**
   * Orders a cube for dropping literals from its end. Those of a subsuming lemma of the frame below are dropped last,
   * so that the result may be that lemma.
   */
  private arrange(level: number, cube: Int32Array): Int32Array {
    const { scratch } = this;
    this.activity.sort(cube);
    const parent = this.frames.subsumingLemma(level - 1, cube);
    if (parent === undefined) return cube;
    scratch.clear();
    for (let i = 0; i < cube.length; i++) if (includes(parent.cube, cube[i])) scratch.push(cube[i]);
    for (let i = 0; i < cube.length; i++) if (!includes(parent.cube, cube[i])) scratch.push(cube[i]);
    return arrayOf(scratch);
  }

  /** The papers' `ctgDown`: a blocked subcube, if one is found without joining away any of the last `kept` literals. */
  private down(level: number, start: Int32Array, kept: number, maxCtgs: number): Int32Array | undefined {
    const { frames, scratch } = this;
    let cube = start;
    for (let blocked = 0; frames.findNonInitial(cube) >= 0;) {
      const core = frames.block(level, cube, true);
      if (core !== undefined || this.meter.isStopped()) return core;
      const model = frames.circuitAt(level - 1);
      let losesKept = false;
      scratch.clear();
      for (let i = 0; i < cube.length; i++) {
        if (model.valueOf(cube[i]) === 1) scratch.push(cube[i]);
        else if (i >= cube.length - kept) losesKept = true;
      }
      const joined = arrayOf(scratch);
      this.ctgsLeft = maxCtgs > 0 ? this.ctgLimit : this.ctgsLeft;
      if (blocked++ < maxCtgs && level > 1 && this.blockCtg(level - 1, this.lifter.predecessor(model, cube))) continue;
      if (losesKept) break;
      blocked = 0;
      cube = joined;
      model.solver.keepsCone = true;
    }
    return undefined;
  }

  /** Tries to block a CTG, and for that its predecessors, within `ctgsLeft`. */
  private blockCtg(level: number, cube: Int32Array): boolean {
    const { frames } = this;
    if (level === 0 || frames.findNonInitial(cube) < 0) return false;
    this.ctgsLeft--;
    do {
      const core = frames.block(level, cube, true);
      if (core !== undefined) return this.learn(level, core, 0) > 0;
      if (this.ctgsLeft <= 0 || this.meter.isStopped()) return false;
    } while (this.blockCtg(level - 1, this.lifter.predecessor(frames.circuitAt(level - 1), cube)));
    return false;
  }
}

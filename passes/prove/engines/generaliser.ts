/**
 * Makes a lemma of a blocked cube by dropping literals. Where a drop fails, the state that defeats it may be blocked
 * first (Hassan, Bradley and Somenzi, "Better Generalization in IC3"), and so may that state's predecessors (Su et al.,
 * "Extended CTG Generalization and Dynamic Adjustment of Generalization Strategies in IC3").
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
  /** How many states may be blocked to get rid of one that defeats a drop. */
  reach = 1;
  private reachLeft = 0;
  private readonly scratch = new IntList();

  constructor(
    private readonly frames: Frames,
    private readonly lifter: Lifter,
    private readonly activity: Activity,
    private readonly meter: Meter,
  ) {}

  /** Adds a lemma as high as it holds, and returns that level. `tries` is how many states in a row may be blocked for a drop. */
  learn(level: number, core: Int32Array, tries: number): number {
    const { frames } = this;
    let cube = this.arrange(level, core);
    let isAlike = false;
    for (let kept = 0; kept < cube.length && cube.length > 1 && !this.meter.isStopped();) {
      const candidate = new Int32Array(cube.length - 1);
      const dropped = cube.length - 1 - kept;
      for (let i = 0; i < candidate.length; i++) candidate[i] = cube[i < dropped ? i : i + 1];
      frames.circuitAt(level - 1).solver.keepsCone = isAlike;
      const smaller = this.descend(level, candidate, kept, tries);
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

  /** Literals are dropped from the end. Those of a lemma of the frame below go last, so that this one may be that one. */
  private arrange(level: number, cube: Int32Array): Int32Array {
    const { scratch } = this;
    this.activity.sort(cube);
    const parent = this.frames.coverAt(level - 1, cube);
    if (parent === undefined) return cube;
    scratch.clear();
    for (let i = 0; i < cube.length; i++) if (includes(parent.cube, cube[i])) scratch.push(cube[i]);
    for (let i = 0; i < cube.length; i++) if (!includes(parent.cube, cube[i])) scratch.push(cube[i]);
    return arrayOf(scratch);
  }

  /** A blocked part of the cube, if one is found without giving up any of its last `kept` literals on the way. */
  private descend(level: number, start: Int32Array, kept: number, tries: number): Int32Array | undefined {
    const { frames, scratch } = this;
    let cube = start;
    for (let blocked = 0; frames.againstReset(cube) >= 0;) {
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
      this.reachLeft = tries > 0 ? this.reach : this.reachLeft;
      if (blocked++ < tries && level > 1 && this.remove(level - 1, this.lifter.predecessor(model, cube))) continue;
      if (losesKept) break;
      blocked = 0;
      cube = joined;
      model.solver.keepsCone = true;
    }
    return undefined;
  }

  /** Tries to block a cube, within what is left of `reach`. */
  private remove(level: number, cube: Int32Array): boolean {
    const { frames } = this;
    if (level === 0 || frames.againstReset(cube) < 0) return false;
    this.reachLeft--;
    do {
      const core = frames.block(level, cube, true);
      if (core !== undefined) return this.learn(level, core, 0) > 0;
      if (this.reachLeft <= 0 || this.meter.isStopped()) return false;
    } while (this.remove(level - 1, this.lifter.predecessor(frames.circuitAt(level - 1), cube)));
    return false;
  }
}

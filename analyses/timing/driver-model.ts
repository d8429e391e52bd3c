/**
 * A cell that drives a resistive wire (Dartu, Menezes and Pileggi, "Performance Computation for Precharacterized CMOS
 * Gates with RC Loads"). The cell is a ramp behind a resistor, fitted to its tables. The *effective* load is the lumped
 * one that draws the same charge as the wire while the ramp lasts. The delay is the table's at that load, and the slew
 * that of the ramp into the real wire.
 *
 *     ramp --- drive ---+--- wire ---+
 *                      near         far
 */
import type { Real } from '../../core/support/bits.js';
import type { TimingArc } from '../cells/match-library.js';
import type { Interconnect } from './boundary.js';

/** A resistance or capacitance below this share of the other one is left out. */
const NEGLIGIBLE: Real = 1e-3;
/** The cell's resistance is the slope of its delay between these shares of the load, where OpenSTA 2.0 takes it too. */
const LIGHT: Real = 0.75;
const HEAVY: Real = 0.825;
/** The charge is compared until the output has switched, or for this many lengths of the ramp. */
const LONGEST_WINDOW: Real = 1.4;
const RAMPS = 96;
const SHORTEST_RAMP: Real = 0.02;
const RAMP_STEP: Real = 0.1;

/** How far a load with one time constant lags behind an endless ramp. */
function lag(time: Real, constant: Real): Real {
  return time <= 0 ? 0 : constant * (1 - Math.exp(-time / constant));
}

/** In proportion to the charge that it has drawn by then. */
function charge(time: Real, constant: Real): Real {
  return constant * (time - lag(time, constant));
}

export class DriverModel {
  /** What `solve` found. */
  delay: Real = 0;
  slew: Real = 0;
  effective: Real = 0;
  /** For ramps of rising length into a time constant of 1: the time from the low point of the edge to its middle. */
  private readonly gaps = new Float64Array(RAMPS);
  /** Likewise, when it reaches its middle. */
  private readonly middles = new Float64Array(RAMPS);
  /** That time for the ramp that `rampFor` last found. */
  private middle: Real = 0;
  private near: Real = 0;
  private wire: Real = 0;
  private far: Real = 0;
  /** The load's two time constants, and the share of the slow one in its response. */
  private slow: Real = 1;
  private fast: Real = 1;
  private share: Real = 1;

  constructor(private readonly points: Interconnect) {
    for (let i = 0; i < RAMPS && points.resistance > 0; i++) {
      const ramp = SHORTEST_RAMP * Math.exp(RAMP_STEP * i);
      this.middles[i] = this.crossing(points.middle, ramp);
      this.gaps[i] = this.middles[i] - this.crossing(points.low, ramp);
    }
  }

  /** Takes a load from the first three moments of its admittance (O'Brien and Savarino). */
  setLoad(total: Real, second: Real, third: Real): void {
    this.far = third > 0 ? (second * second) / third : 0;
    this.wire = third > 0 ? second / (this.far * this.far) : 0;
    this.near = Math.max(total - this.far, 0);
  }

  solve(arc: TimingArc, inputSlew: Real): void {
    const { near, wire, far, points } = this;
    const total = near + far;
    const rise = arc.lookUp(inputSlew, HEAVY * total) - arc.lookUp(inputSlew, LIGHT * total);
    const drive = total > 0 ? Math.abs(rise) / ((HEAVY - LIGHT) * total) : 0;
    this.lookUp(arc, inputSlew, total);
    if (drive < NEGLIGIBLE * NEGLIGIBLE || wire < NEGLIGIBLE * drive || far < NEGLIGIBLE * near) return;
    const sum = drive * total + wire * far;
    const spread = Math.sqrt(Math.max(sum * sum - 4 * drive * wire * near * far, 0));
    this.slow = (sum + spread) / 2;
    this.fast = Math.max((sum - spread) / 2, 1e-9 * sum);
    this.share = (this.slow - wire * far) / (this.slow - this.fast);
    let ramp = this.rampFor(drive * this.effective);
    // With no capacitance near the driver there is no effective load to find, and the waveform gives the delay too.
    if (ramp > 0 && near < NEGLIGIBLE * far) this.delay += this.crossing(points.middle, ramp) - this.middle;
    for (let round = 0; round < 3 && ramp > 0 && near >= NEGLIGIBLE * far; round++) {
      const window = Math.min((this.slew * points.derate) / (points.high - points.low), LONGEST_WINDOW * ramp);
      this.lookUp(arc, inputSlew, this.constantFor(window, drive * this.effective) / drive);
      ramp = this.rampFor(drive * this.effective);
    }
    if (ramp > 0) this.slew = (this.crossing(points.high, ramp) - this.crossing(points.low, ramp)) / points.derate;
    else this.lookUp(arc, inputSlew, total);
  }

  private lookUp(arc: TimingArc, inputSlew: Real, load: Real): void {
    this.effective = load;
    this.delay = arc.lookUp(inputSlew, load);
    this.slew = arc.slew;
  }

  /** The ramp under which a lumped load has the table's slew, or 0 if even a step is too slow. */
  private rampFor(constant: Real): Real {
    const { gaps } = this;
    const { low, middle, high, derate } = this.points;
    const gap = (this.slew * derate * (middle - low)) / (high - low) / constant;
    if (gap <= gaps[0]) return 0;
    let below = 0;
    for (let step = 64; step > 0; step >>= 1) if (below + step < RAMPS - 1 && gaps[below + step] < gap) below += step;
    const part = (gap - gaps[below]) / (gaps[below + 1] - gaps[below]);
    this.middle = constant * (this.middles[below] + part * (this.middles[below + 1] - this.middles[below]));
    return constant * SHORTEST_RAMP * Math.exp(RAMP_STEP * below) * (1 + part * (Math.exp(RAMP_STEP) - 1));
  }

  /** The time constant of the lumped load that draws as much by `time` as the real one, by Newton's method. */
  private constantFor(time: Real, guess: Real): Real {
    const wanted = this.share * charge(time, this.slow) + (1 - this.share) * charge(time, this.fast);
    let constant = guess;
    for (let round = 0; round < 2; round++) {
      const decay = Math.exp(-time / constant);
      const slope = time * (1 + decay) - 2 * constant * (1 - decay);
      constant = Math.max(constant - (constant * (time - constant * (1 - decay)) - wanted) / slope, constant / 4);
    }
    return constant;
  }

  /** When the output reaches `level` under a ramp that stops at 1, by Newton's method within a bracket. */
  private crossing(level: Real, ramp: Real): Real {
    const { slow, fast, share } = this;
    let early: Real = level * ramp;
    let late: Real = ramp + 8 * slow;
    let time: Real = early + share * slow * Math.min(2 * level, 1);
    for (let round = 0; round < 30; round++) {
      const slowLag = lag(time, slow) - lag(time - ramp, slow);
      const fastLag = lag(time, fast) - lag(time - ramp, fast);
      const excess = Math.min(time, ramp) - share * slowLag - (1 - share) * fastLag - level * ramp;
      const step = excess / ((share * slowLag) / slow + ((1 - share) * fastLag) / fast);
      if (Math.abs(step) < 1e-3 * time) return time - step;
      if (excess > 0) late = time;
      else early = time;
      time = time - step > early && time - step < late ? time - step : (early + late) / 2;
    }
    return time;
  }
}

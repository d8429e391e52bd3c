/** What the pins of an old register must be for it to behave as a new one does, which may be another cell or hold the complement. */
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, TRUE } from '../../../core/ir/literal.js';
import {
  activeLiteral,
  clockedValue,
  controlSignals,
  type Mux,
  type Register,
  underControls,
  wireControls,
  type WiredControl,
} from '../../../core/ir/register.js';

/** A register with the literals of its pins in one AIG. */
export interface Wired {
  readonly register: Register;
  readonly data: number;
  readonly clock: number | undefined;
  readonly controls: readonly WiredControl[];
  readonly inverting: boolean;
}

/** `sinks` are in the order of `RegisterPositions`. With `isOpposite`, it is the register that would hold the complement. */
export function wired(register: Register, sinks: readonly number[], isOpposite = false): Wired {
  const isClocked = register.clocked === true;
  const mirrored = (control: WiredControl): WiredControl => {
    const { kind, asynchronous, data } = control;
    if (kind === 'reset' || kind === 'set') return { ...control, kind: kind === 'set' ? 'reset' : 'set' };
    return asynchronous === true && data !== undefined ? { ...control, data: data ^ 1 } : control;
  };
  const controls = wireControls(register.controls ?? [], sinks.slice(isClocked ? 2 : 1));
  return {
    register,
    data: sinks[0],
    clock: isClocked ? sinks[1] : undefined,
    controls: isOpposite ? controls.map(mirrored) : controls,
    inverting: (register.inverting === true) !== isOpposite,
  };
}

function ofKind({ controls }: Wired, isAsynchronous: boolean): WiredControl[] {
  return controls.filter(({ asynchronous }) => (asynchronous === true) === isAsynchronous);
}

/** `control` with the signal that makes it active where `active` is 1. */
function activeWhen(control: WiredControl, active: number, data?: number): WiredControl {
  return { ...control, signal: active ^ Number(control.activeLow === true), ...(control.kind === 'load' && { data }) };
}

function haveSameKinds(a: readonly WiredControl[], b: readonly WiredControl[]): boolean {
  return a.length === b.length && a.every(({ kind }, i) => kind === b[i].kind);
}

/** The data of a register, and its synchronous controls. */
type Loading = Pick<Wired, 'data' | 'controls'>;

/** Several sets of pins are right for a register with synchronous controls. */
export interface Targets {
  /** They follow the new design's structure; undefined where it has none that fits. */
  readonly natural: number[] | undefined;
  /** They are the old pins wherever those give the right value. */
  readonly nearest: number[];
  /** Where the old pins give a wrong value. */
  readonly wrong: Lit;
}

export class PinTargets {
  private readonly mux: Mux;

  constructor(private readonly editor: Editor) {
    this.mux = (select, one, zero) => editor.mux(select as Lit, one as Lit, zero as Lit);
  }

  /** `state` is the value of the old register. A text says what the old one lacks. */
  of(old: Wired, given: Wired, state: number): Targets | string {
    const { editor, mux } = this;
    const { trigger } = old.register;
    const isLatch = trigger === 'high' || trigger === 'low';
    const revised = isLatch && ofKind(old, true).length === 0 ? this.asPlainLatch(given) : given;
    const forcing = this.forcing(old, revised);
    if (typeof forcing === 'string') return forcing;
    const isActiveLow = ({ register }: Wired): number =>
      Number(register.trigger === 'falling' || register.trigger === 'low');
    const clock =
      old.clock === undefined
        ? []
        : [revised.clock === undefined ? old.clock : revised.clock ^ isActiveLow(old) ^ isActiveLow(revised)];
    const pinsOf = ({ data, controls }: Loading): number[] => [
      data,
      ...clock,
      ...controlSignals([...forcing, ...controls]),
    ];

    const inversion = Number(old.inverting);
    const next = clockedValue(revised, revised.data, state, mux);
    const controls = ofKind(old, false);
    if (controls.length === 0) {
      const pins = pinsOf({ data: next ^ inversion, controls });
      return { natural: pins, nearest: pins, wrong: FALSE };
    }
    const wrong = editor.xor(clockedValue(old, old.data, state, mux) as Lit, next as Lit);
    const passing = controls.map((control) =>
      activeWhen(control, mux(wrong, Number(control.kind === 'enable'), activeLiteral(control)), control.data),
    );
    const natural = this.natural(old, revised, state);
    return {
      natural: natural && pinsOf(natural),
      nearest: pinsOf({ data: mux(wrong, next ^ inversion, old.data), controls: passing }),
      wrong,
    };
  }

  /** A latch with asynchronous controls is one that is open while they are active. */
  private asPlainLatch(latch: Wired): Wired {
    const { register, data, clock, inverting } = latch;
    const forcing = ofKind(latch, true);
    if (forcing.length === 0 || clock === undefined || ofKind(latch, false).length > 0) return latch;
    const flip = Number(register.trigger === 'low');
    const open = forcing.reduce((any, control) => this.mux(activeLiteral(control), TRUE, any), clock ^ flip);
    return {
      register,
      data: underControls(forcing, data ^ Number(inverting), 0, this.mux),
      clock: open ^ flip,
      controls: [],
      inverting: false,
    };
  }

  /** The asynchronous controls of the old register. One that a stronger control overrides keeps its old value. */
  private forcing(old: Wired, revised: Wired): WiredControl[] | string {
    const { mux } = this;
    const [controls, wanted] = [ofKind(old, true), ofKind(revised, true)];
    if (haveSameKinds(controls, wanted))
      return controls.map((control, i) => activeWhen(control, activeLiteral(wanted[i]), wanted[i].data));
    const needs = { reset: underControls(wanted, TRUE, 0, mux) ^ 1, set: underControls(wanted, FALSE, 0, mux) };
    const lacking = (['reset', 'set'] as const).find(
      (need) => needs[need] !== FALSE && !controls.some(({ kind }) => kind === need || kind === 'load'),
    );
    if (lacking !== undefined) return `an asynchronous ${lacking}`;
    let overridden: number = FALSE;
    return controls.map((control) => {
      const { kind, data = 0 } = control;
      const need = kind === 'reset' || kind === 'set' ? needs[kind] : mux(needs.set, TRUE, needs.reset);
      const result = activeWhen(control, mux(overridden, activeLiteral(control), need), mux(need, needs.set, data));
      overridden = mux(need, TRUE, overridden);
      return result;
    });
  }

  private natural(old: Wired, revised: Wired, state: number): Loading | undefined {
    const { mux } = this;
    const [controls, wanted] = [ofKind(old, false), ofKind(revised, false)];
    const flip = Number(old.inverting !== revised.inverting);
    if (haveSameKinds(controls, wanted)) {
      const same = controls.map((control, i) =>
        activeWhen(control, activeLiteral(wanted[i]), (wanted[i].data ?? 0) ^ flip),
      );
      return { data: revised.data ^ flip, controls: same };
    }
    if (controls.length > 1 || controls[0].kind !== 'enable') return undefined;
    const others = wanted.filter(({ kind }) => kind !== 'enable');
    const loads = wanted.reduceRight(
      (weaker: number, control) =>
        control.kind === 'enable'
          ? mux(activeLiteral(control), weaker, FALSE)
          : mux(activeLiteral(control), TRUE, weaker),
      TRUE,
    );
    const value = clockedValue({ ...revised, controls: others }, revised.data, state, mux);
    const [enable, data] = (others.length === wanted.length ? this.holdingMultiplexer(value, state) : undefined) ?? [
      loads,
      value,
    ];
    return { data: data ^ Number(old.inverting), controls: [activeWhen(controls[0], enable)] };
  }

  /** If `value` is `enable ? data : state` as three ANDs: the enable and the data. */
  private holdingMultiplexer(value: number, state: number): [enable: number, data: number] | undefined {
    const { network } = this.editor;
    const faninsOf = (lit: number): number[] =>
      network.isGate(lit >> 1) ? [0, 1].map((i) => network.fanin(lit >> 1, i)) : [];
    const arms = faninsOf(value)
      .filter((arm) => (arm & 1) === 1)
      .map(faninsOf);
    // The gate is !(enable & x) & !(!enable & y), which is !x or !y.
    const flip = (value & 1) ^ 1;
    for (const [held, loaded] of arms.length === 2 ? [arms, arms.toReversed()] : []) {
      const at = held.indexOf(state ^ flip);
      const enable = at < 0 ? -1 : held[1 - at] ^ 1;
      if (loaded.includes(enable)) return [enable, loaded[1 - loaded.indexOf(enable)] ^ flip];
    }
    return undefined;
  }
}

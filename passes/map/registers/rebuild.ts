/** Puts the chosen cells in the place of a design's registers, with the logic that they need. */
import { copyOver } from '../../../core/ir/copy.js';
import { type Design, type Interface, newLabel } from '../../../core/ir/design.js';
import { Editor } from '../../../core/ir/editor.js';
import type { Lit } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { registerPositions, sectionsOf } from '../../../core/ir/positions.js';
import {
  activeLiteral,
  clockedValue,
  type Mux,
  type Register,
  underControls,
  wireControls,
} from '../../../core/ir/register.js';
import type { Library } from '../../../dialects/library/library.js';
import { suppliesFor } from '../../../dialects/netlist/fixed-wiring.js';
import { instanceNameOf } from '../../../dialects/netlist/register-pins.js';
import { behaviourOf } from '../../../dialects/netlist/registers.js';
import { clockInversion, type Match, outputInversion } from './matching.js';

/** For each register: its match, or undefined if it stays as it is. */
export type Matches = readonly (Match | undefined)[];

export function muxOf(editor: Editor): Mux {
  return (select, one, zero) => {
    if (one < 2 && zero < 2) return one === zero ? one : select ^ zero;
    if (one === 1) return editor.or(select as Lit, zero as Lit);
    return editor.mux(select as Lit, one as Lit, zero as Lit);
  };
}

/**
 * The register as an instance of its match's cell, with one output. The network takes two outputs for unrelated signals, which hinders
 * its optimisation, so the second is left to `size-registers`. A net keeps its name only if it keeps its value.
 */
function asCell(register: Register, { storage, flip }: Match, { cellSupplies }: Interface, library: Library): Register {
  const { name, reset, label = newLabel(), cell } = register;
  const wanted = outputInversion(register) ^ flip;
  const used = storage.outputs[wanted] >= 0 ? wanted : 1 - wanted;
  const complementName = cell?.complementName;
  const supplies = cell?.supplies ?? cellSupplies;
  return {
    ...behaviourOf(storage.latch),
    name: used === wanted ? name : (complementName ?? name?.replace(/(\[-?\d+\])*$/, '_n$&')),
    reset: reset === 'unknown' ? reset : ((reset ^ flip) as 0 | 1),
    ...(used === 1 && { polarity: 'inverted' }),
    cell: {
      type: storage.type,
      inputs: storage.inputs,
      outputs: [storage.outputs[used]],
      ...(used === wanted && complementName !== undefined && { complementName }),
      ...(supplies && { supplies: suppliesFor(storage.cell, library, supplies) }),
    },
    label: { ...label, name: instanceNameOf(register), parameters: [] },
  };
}

/** The inputs of the cell, from those of the register and its value `state`. Both are in the order of `RegisterPositions`. */
function pinsOf(register: Register, match: Match, signals: readonly number[], state: number, mux: Mux): number[] {
  const { storage, flip, forcing, sources } = match;
  const controls = wireControls(register.controls ?? [], signals.slice(2));
  const forced = controls.filter(({ asynchronous }) => asynchronous === true);
  const rest = controls.filter((_, i) => !sources.includes(i));
  let data = clockedValue({ controls: rest, inverting: register.inverting }, signals[0], state, mux);
  let clock = signals[1] ^ clockInversion(register);
  if (forcing === 'opening') {
    data = underControls(forced, data, state, mux);
    clock = forced.reduce((open, control) => mux(activeLiteral(control), 1, open), clock);
  }
  const pins = (storage.latch.controls ?? []).flatMap(({ kind, asynchronous, activeLow }, i) => {
    const source = sources[i] < 0 ? undefined : controls[sources[i]];
    let active = source === undefined ? Number(kind === 'enable') : activeLiteral(source);
    if (forcing === 'decoded' && asynchronous === true && kind !== 'load') {
      const value = Number(kind === 'set') ^ flip;
      active = underControls(forced, 1 - value, state, mux) ^ 1 ^ value;
    }
    const signal = active ^ Number(activeLow === true);
    return kind === 'load' ? [signal, (source?.data ?? 0) ^ flip] : signal;
  });
  return [data ^ flip ^ Number(storage.latch.inverting === true), clock ^ clockInversion(storage.latch), ...pins];
}

export function withCells({ interface: given, network }: Design, matches: Matches, library: Library): Design {
  const registers = given.registers.map((register, i) => {
    const match = matches[i];
    return match === undefined ? register : asCell(register, match, given, library);
  });
  const boundary = { ...given, registers };
  const [from, to] = [sectionsOf(given), sectionsOf(boundary)];
  const [before, after] = [registerPositions(given), registerPositions(boundary)];
  const editor = new Editor(new Network(network.dialect, network.size + 4 * registers.length));
  const inputs = Array.from({ length: to.inputs.end }, () => editor.addInput());

  const images = Int32Array.from({ length: from.inputs.end }, (_, i) =>
    i < from.inputs.boxes ? inputs[i] : inputs[i - from.inputs.boxes + to.inputs.boxes],
  );
  const states = registers.map((register, i) => {
    const flip = matches[i]?.flip ?? 0;
    const own = after[i].sources.map((source) => inputs[source]);
    const state = own[0] ^ outputInversion(register) ^ flip;
    before[i].sources.forEach((source, pin) => {
      const inversion = pin ^ outputInversion(given.registers[i]);
      images[source] = own.length === 2 ? own[inversion ^ flip] : state ^ inversion;
    });
    return state;
  });
  const drivers = copyOver(editor, network, images);

  const outputs = new Int32Array(to.outputs.end);
  outputs.set(drivers.subarray(0, from.outputs.clocks));
  outputs.set(drivers.subarray(from.outputs.boxes), to.outputs.boxes);
  const mux = muxOf(editor);
  matches.forEach((match, i) => {
    const signals = before[i].sinks.map((sink) => drivers[sink]);
    const pins = match === undefined ? signals : pinsOf(given.registers[i], match, signals, states[i], mux);
    after[i].sinks.forEach((sink, pin) => (outputs[sink] = pins[pin]));
  });
  for (const driver of outputs) editor.addOutput(driver as Lit);
  editor.removeDangling();
  return { interface: boundary, network: editor.network };
}

/** What a design does as one combinational network, which does not depend on how its registers are built. */
import { copyOver } from '../../../core/ir/copy.js';
import type { Design } from '../../../core/ir/design.js';
import { Editor } from '../../../core/ir/editor.js';
import type { Lit } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { registerPositions, sectionsOf } from '../../../core/ir/positions.js';
import { activeLiteral, clockedValue, underControls, wireControls } from '../../../core/ir/register.js';
import { clockInversion, outputInversion } from './matching.js';
import { muxOf } from './rebuild.js';
import { isLatch } from './register-cells.js';

/**
 * Its inputs are the ports, the registers' values and the boxes' outputs. Its outputs are the ports, the properties, the boxes' inputs,
 * and for each register when it loads, what it loads, and for a flip-flop when it is forced to 0 and to 1. `flips` has 1 for each
 * register that stores the complement of its value.
 */
export function behaviourNetwork({ interface: boundary, network }: Design, flips: readonly number[] = []): Network {
  const { inputs: sources, outputs: sinks } = sectionsOf(boundary);
  const positions = registerPositions(boundary);
  const editor = new Editor(new Network(network.dialect, network.size + 8 * positions.length));
  const images: number[] = Array.from({ length: sources.end }, (_, i) =>
    i >= sources.complements && i < sources.boxes ? 0 : editor.addInput(),
  );
  const stored = boundary.registers.map((register, i) => {
    const state = images[sources.registers + i] ^ (flips[i] ?? 0);
    positions[i].sources.forEach((source, pin) => (images[source] = state ^ pin ^ outputInversion(register)));
    return state;
  });
  const drivers = copyOver(editor, network, Int32Array.from(images));
  const observe = (lit: number): void => editor.addOutput(lit as Lit);
  drivers.subarray(0, sinks.registers).forEach(observe);
  drivers.subarray(sinks.properties, sinks.clocks).forEach(observe);
  drivers.subarray(sinks.boxes).forEach(observe);

  const mux = muxOf(editor);
  boundary.registers.forEach((register, i) => {
    const [data, ...signals] = positions[i].sinks.map((sink) => drivers[sink]);
    const clock = register.clocked === true ? (signals.shift() as number) ^ clockInversion(register) : 1;
    const controls = wireControls(register.controls ?? [], signals);
    const forced = controls.filter(({ asynchronous }) => asynchronous === true);
    const [flip, state] = [flips[i] ?? 0, stored[i]];
    const next = clockedValue({ controls, inverting: register.inverting }, data, state, mux);
    if (isLatch(register)) {
      observe(forced.reduce((open, control) => mux(activeLiteral(control), 1, open), clock));
      observe(underControls(forced, mux(clock, next, state), state, mux) ^ flip);
    } else {
      const limits = [0, 1].map((value) => underControls(forced, value ^ flip, state, mux) ^ flip);
      [clock, next ^ flip, ...limits].forEach(observe);
    }
  });
  editor.removeDangling();
  return editor.network;
}

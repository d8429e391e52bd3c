/**
 * Retiming by one cycle, forward only: a new register holds a gate that depends on registers alone. So reset values always
 * exist, traces stay as they are, and a proof lifts by substitution. The cut with the fewest registers is a maximum flow,
 * after Hurst, Mishchenko and Brayton, "Fast Minimum-Register Retiming via Binary Maximum-Flow".
 */
import { imageIn } from '../../../core/ir/copy.js';
import { VertexCut } from '../../../core/logic/vertex-cut.js';
import { imagesOf, MachineBuilder } from '../builder.js';
import { type Machine, UNKNOWN } from '../machine.js';
import type { Reduction } from './reduction.js';

/** The flow takes about as many steps as there are movable registers times movable gates. Beyond this it is not tried. */
const MAX_FLOW_STEPS = 2e8;

/** The first value of each node that depends only on registers with a reset value, and `UNKNOWN` for the others. */
function firstValues({ size, fanins, firstRegister, firstGate, resets }: Machine): Int32Array {
  const values = new Int32Array(size).fill(UNKNOWN);
  values.set(resets, firstRegister);
  for (let gate = firstGate; gate < size; gate++) {
    const [a, b] = [imageIn(values, fanins[2 * gate]), imageIn(values, fanins[2 * gate + 1])];
    if (a < UNKNOWN && b < UNKNOWN) values[gate] = a & b;
  }
  return values;
}

/** The *front*: 1 for each movable node that has an unmovable fanout. */
function frontOf({ size, fanins, firstGate, nexts, bads, constraint }: Machine, values: Int32Array): Uint8Array {
  const front = new Uint8Array(size);
  const read = (lit: number): number => (front[lit >> 1] = Number(values[lit >> 1] !== UNKNOWN));
  for (let slot = 2 * firstGate; slot < 2 * size; slot++) if (values[slot >> 1] === UNKNOWN) read(fanins[slot]);
  for (const lit of [...nexts, ...bads, constraint]) read(lit);
  return front;
}

/**
 * The minimum cut between the registers and the front. A register of the front is in every cut, so it takes no part in
 * the flow.
 */
function smallestCut(machine: Machine, values: Int32Array, front: Uint8Array): Uint8Array | undefined {
  const { size, fanins, firstRegister, firstGate } = machine;
  const flow = new VertexCut();
  let [sources, gates] = [0, 0];
  flow.reset(size);
  for (let node = firstRegister; node < size; node++) {
    if (values[node] === UNKNOWN) continue;
    if (node >= firstGate) {
      gates++;
      for (let i = 0; i < 2; i++) flow.addEdge(fanins[2 * node + i] >> 1, node);
      if (front[node] === 1) flow.addSink(node);
    } else if (front[node] === 0) {
      sources++;
      flow.addSource(node);
    }
  }
  if (sources * gates > MAX_FLOW_STEPS || flow.solve() >= sources) return undefined;
  return front.map((isFront, node) => Number(flow.isInCut(node) || (node < firstGate && isFront === 1)));
}

function movedTo(machine: Machine, values: Int32Array, cut: Uint8Array): Reduction {
  const { size, fanins, firstRegister, firstGate } = machine;
  const builder = new MachineBuilder(2 * size);
  const images = new Int32Array(size).fill(-1, 1);
  const held: number[] = [];
  for (let node = 1; node < size; node++) {
    if (node < firstRegister) {
      images[node] = builder.input(2 * node);
    } else if (cut[node] === 1 || (node < firstGate && values[node] === UNKNOWN)) {
      images[node] = builder.register(values[node], 2 * node);
      held.push(2 * node);
    } else if (node >= firstGate && images[fanins[2 * node] >> 1] >= 0 && images[fanins[2 * node + 1] >> 1] >= 0) {
      images[node] = builder.copy(fanins, node, images);
    }
  }
  const later = new Int32Array(size);
  later.set(imagesOf(images, machine.nexts), firstRegister);
  for (let gate = firstGate; gate < size; gate++)
    if (values[gate] !== UNKNOWN) later[gate] = builder.copy(fanins, gate, later);
  return builder.finish(imagesOf(later, held), imagesOf(images, machine.bads), imageIn(images, machine.constraint));
}

/** Undefined if nothing moves. */
export function retimed(machine: Machine, minimises: boolean): Reduction | undefined {
  const values = firstValues(machine);
  const front = frontOf(machine, values);
  const cut = minimises ? smallestCut(machine, values, front) : front;
  return cut?.includes(1, machine.firstGate) === true ? movedTo(machine, values, cut) : undefined;
}

/** A design of a flow as a machine whose properties are all outputs of its network, and the way back. */
import { copyCones } from '../../core/ir/cones.js';
import { imageIn, positions } from '../../core/ir/copy.js';
import { type Design, plainInterface } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { registerPositions, type RegisterPositions } from '../../core/ir/positions.js';
import { clockedValue, type Register, wireControls } from '../../core/ir/register.js';
import { driversOf } from '../../core/ir/traverse.js';
import { aig } from '../../dialects/aig/aig.js';
import { problemOf } from './designs.js';
import type { Machine } from './machine.js';
import { coneOf } from './reductions/cone.js';

/** Whether a register is one of the machine. One with an asynchronous control, and a latch that is a cell, may put out anything. */
export function isInMachine({ controls, cell, trigger }: Register): boolean {
  return controls?.at(0)?.asynchronous !== true && (cell === undefined || (trigger !== 'high' && trigger !== 'low'));
}

interface Layout {
  readonly places: readonly RegisterPositions[];
  /** The design's registers that are the machine's. */
  readonly registers: readonly number[];
  /** The inputs of the design's network that are the machine's. */
  readonly inputs: readonly number[];
}

function layoutOf({ network, interface: boundary }: Design, isOwn = isInMachine): Layout {
  const places = registerPositions(boundary);
  const registers = [...boundary.registers.keys()].filter((i) => isOwn(boundary.registers[i]));
  const owned = new Set(registers.flatMap((i) => places[i].sources));
  return { places, registers, inputs: [...positions(network.inputs.length)].filter((input) => !owned.has(input)) };
}

/** For an AIG. No constraint is assumed, so what holds of the machine is right without them too. A register that is not its own is an input. */
export function machineOf(design: Design, isOwn = isInMachine): Machine {
  const { network, interface: boundary } = design;
  const { places, registers, inputs } = layoutOf(design, isOwn);
  const editor = new Editor(new Network(aig, network.size));
  const leaves = new Int32Array(network.inputs.length);
  for (const input of inputs) leaves[input] = editor.addInput();
  const ports = plainInterface(editor.network, boundary.name);
  const states = registers.map((i) => {
    const state = editor.addInput();
    const first = state ^ Number(boundary.registers[i].polarity === 'inverted');
    places[i].sources.forEach((source, at) => (leaves[source] = first ^ at));
    return state;
  });
  const drivers = copyCones(editor, network, driversOf(network), leaves);
  const mux = (select: number, one: number, zero: number): number => editor.mux(select as Lit, one as Lit, zero as Lit);
  registers.forEach((i, at) => {
    const { controls = [], clocked, inverting } = boundary.registers[i];
    const [data, ...rest] = places[i].sinks.map((sink) => drivers[sink]);
    const wiring = { controls: wireControls(controls, rest.slice(Number(clocked === true))), inverting };
    editor.addOutput(clockedValue(wiring, data, states[at], mux) as Lit);
  });
  for (const driver of drivers) editor.addOutput(driver);
  const bare = registers.map((i): Register => ({ name: undefined, reset: boundary.registers[i].reset }));
  return problemOf(
    { network: editor.network, interface: { ...ports, registers: bare } },
    ([{ outputs }], { one }) => ({ bads: [...outputs.subarray(registers.length)], constraint: one }),
    new Map(),
  ).machine;
}

export interface Rebuilt {
  readonly design: Design;
  /** The numbers that the registers of its machine, and the outputs of its network, had before. */
  readonly registers: readonly number[];
  readonly outputs: readonly number[];
}

/** The design with the logic of `machine`, which is its own machine with other gates. Registers that nothing needs are left out. */
export function designOf(design: Design, machine: Machine): Rebuilt {
  const { interface: boundary } = design;
  const { places, registers: inMachine, inputs } = layoutOf(design);
  const owners = new Int32Array(machine.bads.length).fill(-1);
  inMachine.forEach((register, own) => places[register].sinks.forEach((sink) => (owners[sink] = own)));
  const all = [...positions(owners.length)];
  // The pins of a live register may read more than its next value does, so they are followed until nothing is added.
  let live = new Set([-1]);
  for (let count = 0; live.size > count;) {
    count = live.size;
    const { machine: cone, sources } = coneOf(
      machine,
      all.filter((output) => live.has(owners[output])),
    );
    live = new Set([
      ...live,
      ...sources.subarray(cone.firstRegister).map((source) => (source >> 1) - machine.firstRegister),
    ]);
  }
  const outputs = all.filter((output) => live.has(owners[output]));
  const dead = new Set(inMachine.filter((_, own) => !live.has(own)));

  const literals = new Map<number, number>(inputs.map((input, i) => [input, 2 * (i + 1)]));
  inMachine.forEach((register, own) => {
    const inversion = Number(boundary.registers[register].polarity === 'inverted');
    literals.set(places[register].sources[0], 2 * (machine.firstRegister + own) + inversion);
  });
  const gone = new Set([...dead].flatMap((register) => places[register].sources));
  const editor = new Editor(new Network(aig, machine.size));
  const images = new Int32Array(machine.size);
  for (const input of positions(design.network.inputs.length).filter((each) => !gone.has(each))) {
    const [lit, literal] = [editor.addInput(), literals.get(input)];
    if (literal !== undefined) images[literal >> 1] = lit ^ (literal & 1);
  }
  for (let gate = machine.firstGate; gate < machine.size; gate++)
    images[gate] = editor.and(imageIn(images, machine.fanins[2 * gate]), imageIn(images, machine.fanins[2 * gate + 1]));
  for (const output of outputs) editor.addOutput(imageIn(images, machine.bads[output]));
  editor.removeDangling();
  return {
    design: {
      interface: { ...boundary, registers: boundary.registers.filter((_, i) => !dead.has(i)) },
      network: editor.network,
    },
    registers: [...inMachine.keys()].filter((own) => live.has(own)),
    outputs,
  };
}

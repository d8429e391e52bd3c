/** Random circuits with boxes, as extended AIGER, and judges for them that share no code with the product. */
import { join } from 'node:path';
import { Op } from '../../core/ir/network.js';
import { folderWith } from './files.js';
import { dice } from './networks.js';

/** The area and the delays of LUTs of 1 to 6 inputs. */
export const LUTS = [
  [1, 10],
  [2, 10, 22],
  [3, 10, 22, 40],
  [3, 10, 22, 40, 47],
  [3, 10, 22, 40, 47, 63],
  [7, 30, 45, 52, 70, 77, 93],
];

const NO = undefined;
/** By their numbers from 1. `holes` are the literals of the outputs in `HOLES`. The third has a clock, which its logic does not read. */
export const TYPES = [
  {
    delays: [
      [40, 38, 30],
      [25, 23, 12],
    ],
    holes: [18, 21],
    logic: ([a, b, c]) => [a ^ b ^ c, (a & b) | (c & (a ^ b))],
  },
  { delays: [[21, NO]], holes: [0] },
  { delays: [[9, 9, NO]], holes: [8], logic: ([a, b]) => [a & b] },
];
// a & b, !a & !b, a ^ b, and the same with c; then the carry.
const HOLES = [
  [4, 2],
  [5, 3],
  [11, 9],
  [12, 6],
  [13, 7],
  [17, 15],
  [15, 9],
];

export function words(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32BE(value, 4 * i));
  return bytes;
}

export const section = (letter, content) => Buffer.concat([Buffer.from(letter), words(content.length), content]);

export function binaryAiger(inputs, ands, outputs) {
  const deltas = ands.flatMap(([a, b], i) => [2 * (inputs + 1 + i) - Math.max(a, b), Math.abs(a - b)]);
  const header = [`aig ${inputs + ands.length} ${inputs} 0 ${outputs.length} ${ands.length}`, ...outputs, ''].join(
    '\n',
  );
  const bytes = deltas.flatMap((delta) => (delta < 128 ? delta : [128 | (delta & 127), delta >> 7]));
  return Buffer.concat([Buffer.from(header), Buffer.from(bytes), Buffer.from('c')]);
}

/** `types` has one number for each box, and `arrivals` a time for each port and register. */
export function extendedAiger({ arrivals, types, ands, outputs, registers = 0 }) {
  const sizes = types.map((id) => [TYPES[id - 1].delays[0].length, TYPES[id - 1].delays.length]);
  const [pins, sources] = [0, 1].map((side) => sizes.reduce((sum, size) => sum + size[side], 0));
  const inputs = arrivals.length + sources;
  const boxes = types.flatMap((id, i) => [...sizes[i], id, i]);
  const each = (value) => words(registers, ...Array.from({ length: registers }, (_, i) => value(i)));
  return Buffer.concat([
    binaryAiger(inputs, ands, outputs),
    section(
      'r',
      each((i) => i + 1),
    ),
    section(
      's',
      each((i) => i % 3),
    ),
    section(
      'a',
      binaryAiger(
        3,
        HOLES,
        types.flatMap((id) => TYPES[id - 1].holes),
      ),
    ),
    section('h', words(1, inputs, outputs.length, arrivals.length, outputs.length - pins, types.length, ...boxes)),
    section('i', Buffer.from(Float32Array.from(arrivals).buffer)),
  ]);
}

/** It has few inputs, so that many signals are equal, also across boxes. */
export function randomBoxed(seed) {
  const roll = dice(seed);
  const arrivals = Array.from({ length: 5 + roll(3) }, () => 40 * roll(4));
  const types = Array.from({ length: roll(9) }, () => [1, 1, 1, 2, 3][roll(5)]);
  const inputs = arrivals.length + types.reduce((sum, id) => sum + TYPES[id - 1].holes.length, 0);
  const known = arrivals.map((_, i) => 2 * (i + 1));
  const [ands, outputs]: [number[][], number[]] = [[], []];
  const pick = () => (roll(40) === 0 ? 0 : known.at(-1 - roll(roll(2) === 0 ? 5 : known.length))) ^ roll(2);
  const and = (a, b) => 2 * (inputs + ands.push([a, b]));
  const grow = (count) => {
    for (let i = 0; i < count; i++) {
      const [a, b] = [pick(), pick()];
      known.push(roll(3) === 0 ? and(and(a, b) ^ 1, and(a ^ 1, b ^ 1) ^ 1) : and(a, b));
    }
  };
  let source = arrivals.length;
  for (const id of types) {
    grow(roll(12));
    outputs.push(...TYPES[id - 1].delays[0].map(pick));
    known.push(...TYPES[id - 1].holes.map(() => 2 * ++source));
  }
  grow(20);
  outputs.push(...Array.from({ length: 6 }, pick));
  return extendedAiger({ arrivals, types, ands, outputs, registers: roll(3) });
}

export const LIBRARIES = {
  'input.lut': LUTS.map((row, i) => `# a LUT\n${i + 1} ${row.join(' ')}\n`).join(''),
  'input.box': TYPES.map(({ delays, logic }, i) =>
    [
      `type${i + 1} ${i + 1} ${logic ? 1 : 0} ${delays[0].length} ${delays.length}`,
      ...delays.map((row) => `${row.map((delay) => delay ?? '-').join(' ')} # out`),
      '',
    ].join('\n'),
  ).join('\n'),
};

export function libraryOptions() {
  const folder = folderWith(LIBRARIES);
  return { luts: join(folder, 'input.lut'), boxes: join(folder, 'input.box') };
}

/** Gives each node a value, through the boxes, and returns those of the ports and registers. Throws on a loop. */
function evaluate({ network, interface: boundary }, rules) {
  const [inputs, outputs] = [boundary.inputs, boundary.outputs].map(({ length }) => length + boundary.registers.length);
  const makers = new Map<number, () => unknown>([[0, () => rules.constant]]);
  const values = new Map();
  const valueOf = (lit) => {
    const node = lit >> 1;
    if (values.get(node) === null) throw new Error('a loop leads through a box');
    if (!values.has(node)) {
      values.set(node, null);
      const operands = () => Array.from({ length: network.arity(node) }, (_, i) => valueOf(network.fanin(node, i)));
      values.set(node, makers.has(node) ? makers.get(node)!() : rules.gate(node, operands()));
    }
    return lit & 1 ? rules.not(values.get(node)) : values.get(node);
  };
  for (let i = 0; i < inputs; i++) makers.set(network.inputs.items[i], () => rules.input(i));
  let [pin, source] = [outputs, inputs];
  for (const box of boundary.boxes) {
    const pins = box.inputs.map(() => network.driver(pin++));
    for (const i of box.outputs)
      makers.set(network.inputs.items[source++], () => rules.box(TYPES[box.model.id - 1], pins.map(valueOf))[i]);
  }
  for (const node of network.inputs.view()) valueOf(2 * node);
  return Array.from({ length: outputs }, (_, i) => valueOf(network.driver(i)));
}

/** The outputs under all values of the inputs. A black box is an XOR here. */
export function behaviourOf(design) {
  const { network, interface: boundary } = design;
  const gate = (node, operands) => {
    if (network.op(node) < Op.Table) return operands[0] & operands[1];
    const minterm = operands.reduce((sum, value, i) => sum | (value << i), 0);
    return (network.tableOf(node)[minterm >> 5] >>> minterm) & 1;
  };
  const box = ({ logic = ([a, b]) => [a ^ b] }, pins) => logic(pins);
  return Array.from({ length: 2 ** (boundary.inputs.length + boundary.registers.length) }, (_, minterm) =>
    evaluate(design, { constant: 0, input: (i) => (minterm >> i) & 1, not: (value) => value ^ 1, gate, box }).join(''),
  );
}

/** Of a network of LUTs, with the pins as they are: the last input of a LUT is its fastest. */
export function lutFigures(design, wireDelay) {
  const { interface: boundary } = design;
  const arrivals = [...boundary.times.arrivals, ...boundary.registers.map(({ times }) => times.arrival)];
  let area = 0;
  const ends = evaluate(design, {
    constant: 0,
    input: (i) => arrivals[i],
    not: (time) => time,
    gate(_, times) {
      const [own, ...delays] = LUTS[times.length - 1];
      area += own;
      return Math.max(...times.map((time, i) => time + delays[times.length - 1 - i] + wireDelay));
    },
    box: ({ delays }, times) =>
      delays.map((row) => Math.max(...row.map((delay, i) => (delay === NO ? 0 : times[i] + delay)))),
  });
  return { area, delay: Math.max(...ends) };
}

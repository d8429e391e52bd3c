import { read } from './formats.js';
import { dice } from './networks.js';

const OPERATIONS = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  nand: (a, b) => 1 ^ (a & b),
  nor: (a, b) => 1 ^ (a | b),
  xnor: (a, b) => 1 ^ a ^ b,
};
const KINDS = Object.keys(OPERATIONS);

/** A netlist of primitives as plain data, with an evaluator that shares nothing with the product. The last nets are outputs. */
export function randomNetlist(seed, inputCount, gateCount, outputCount) {
  const roll = dice(seed);
  const inputs = Array.from({ length: inputCount }, (_, i) => `i${i}`);
  const nets = [...inputs];
  const gates = Array.from({ length: gateCount }, (_, i) => {
    const a = nets[nets.length - 1 - roll(Math.min(4, nets.length))];
    const b = nets.filter((net) => net !== a)[roll(nets.length - 1)];
    nets.push(`w${i}`);
    return { kind: KINDS[roll(KINDS.length)], name: `g${i}`, net: `w${i}`, operands: [a, b] };
  });
  return { inputs, gates, outputs: nets.slice(-outputCount) };
}

export function changed(netlist, count, roll) {
  const gates = [...netlist.gates];
  for (let i = 0; i < count; i++) {
    const at = roll(gates.length);
    const earlier = [...netlist.inputs, ...gates.slice(0, at).map(({ net }) => net)];
    const { operands } = gates[at];
    gates[at] = {
      ...gates[at],
      ...(roll(2) ? { kind: KINDS[roll(KINDS.length)] } : { operands: [operands[0], earlier[roll(earlier.length)]] }),
    };
  }
  return { ...netlist, gates };
}

/** The value of every net. `forced` has those of nets without a gate. */
export function valuesOf({ inputs, gates }, minterm, forced = {}) {
  const values = { ...forced, ...Object.fromEntries(inputs.map((name, i) => [name, (minterm >> i) & 1])) };
  for (const { kind, net, operands } of gates) values[net] = OPERATIONS[kind](...operands.map((name) => values[name]));
  return values;
}

export function verilogOf({ inputs, outputs, gates }, name = 'top') {
  const body = gates.map(({ kind, name: own, net, operands }) => `${kind} ${own} (${[net, ...operands].join(', ')});`);
  return `module ${name} (${[...inputs, ...outputs].join(', ')});\ninput ${inputs.join(', ')};\noutput ${outputs.join(', ')};\n${body.join('\n')}\nendmodule\n`;
}

export const designOf = (netlist) => read(verilogOf(netlist)).design;
export const range = (length) => Array.from({ length }, (_, i) => i);

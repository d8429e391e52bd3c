import type { Design, Interface, Name } from '../../core/ir/design.js';
import type { Lit } from '../../core/ir/literal.js';
import { Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { aig } from '../../dialects/aig/aig.js';
import { xaig } from '../../dialects/xaig/xaig.js';
import { asAig, warnOfDontCares } from '../adapt.js';
import { ByteWriter, NEWLINE, SPACE } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import type { Warn } from '../source.js';
import { PROPERTY_SECTIONS } from './header.js';

function writeLine(out: ByteWriter, first: number, second = -1, third = -1): void {
  out.integer(first);
  if (second >= 0) {
    out.byte(SPACE);
    out.integer(second);
  }
  if (third >= 0) {
    out.byte(SPACE);
    out.integer(third);
  }
  out.byte(NEWLINE);
}

function writeDelta(out: ByteWriter, delta: number): void {
  let rest = delta;
  for (; rest > 0x7f; rest >>>= 7) out.byte((rest & 0x7f) | 0x80);
  out.byte(rest);
}

/** `signal` gives the file's literal for an output of the network. */
function writeProperties(out: ByteWriter, boundary: Interface, signal: (output: number) => number): void {
  for (const [kind] of PROPERTY_SECTIONS) {
    for (const property of boundary.properties)
      if (kind === 'justice' && property.kind === kind) writeLine(out, property.width);
    let output = boundary.outputs.length + boundary.registers.length;
    for (const property of boundary.properties) {
      for (let i = 0; property.kind === kind && i < property.width; i++) writeLine(out, signal(output + i));
      output += property.width;
    }
  }
}

function writeSymbols(out: ByteWriter, boundary: Interface, warn: Warn): void {
  const section = (letter: string, names: readonly Name[]): void => {
    names.forEach((name, index) => {
      if (name === undefined || name === '') return;
      const legal = name.replace(/[\n\r]/g, '_');
      if (legal !== name) warn(`AIGER cannot hold the name ${JSON.stringify(name)}; it is written as '${legal}'`);
      out.text(`${letter}${index} ${legal}\n`);
    });
  };
  section('i', boundary.inputs);
  section(
    'l',
    boundary.registers.map(({ name }) => name),
  );
  section('o', boundary.outputs);
  for (const [kind, letter] of PROPERTY_SECTIONS) {
    section(
      letter,
      boundary.properties.filter((property) => property.kind === kind).map(({ name }) => name),
    );
  }
  if (boundary.comments.length > 0) out.text(`c\n${boundary.comments.join('\n')}\n`);
}

export function writeAiger(design: Design, context: WriteContext): Uint8Array {
  const { warn, extension } = context;
  const hasXors = extension === '.xaig';
  const { interface: boundary, network } = asAig(design, 'AIGER', context, hasXors ? xaig : aig);
  const binary = extension === '.aig';
  warnOfDontCares(boundary, 'AIGER', context);
  const gates = sortGates(network).view();
  const sources = network.inputs.length;
  const variables = new Int32Array(network.size);
  for (let i = 0; i < sources; i++) variables[network.inputs.items[i]] = i + 1;
  for (let i = 0; i < gates.length; i++) variables[gates[i]] = sources + i + 1;
  const code = (lit: Lit): number => 2 * variables[lit >> 1] + (lit & 1);
  const signal = (output: number): number => code(network.driver(output));

  const { inputs, outputs, registers, properties } = boundary;
  const counts = PROPERTY_SECTIONS.map(([kind]) => properties.filter((property) => property.kind === kind).length);
  while (counts.at(-1) === 0) counts.pop();
  const xors = hasXors ? [gates.filter((gate) => network.op(gate) === Op.Xor).length] : [];
  const ands = gates.length - (xors[0] ?? 0);
  const header = [sources + gates.length, inputs.length, registers.length, outputs.length, ands, ...xors, ...counts];
  const out = new ByteWriter(8 * network.size);
  out.text(`${extension.slice(1)} ${header.join(' ')}\n`);
  for (let i = 0; !binary && i < inputs.length; i++) writeLine(out, 2 * (i + 1));
  registers.forEach(({ reset }, i) => {
    const own = 2 * (inputs.length + i + 1);
    const value = reset === 'unknown' ? own : reset || -1;
    if (binary) writeLine(out, signal(outputs.length + i), value);
    else writeLine(out, own, signal(outputs.length + i), value);
  });
  for (let i = 0; i < outputs.length; i++) writeLine(out, signal(i));
  writeProperties(out, boundary, signal);
  for (let i = 0; i < gates.length; i++) {
    const a = code(network.fanin(gates[i], 0));
    const b = code(network.fanin(gates[i], 1));
    const own = 2 * (sources + i + 1);
    if (binary) {
      writeDelta(out, own - Math.max(a, b));
      writeDelta(out, Math.abs(a - b));
    } else if (network.op(gates[i]) === Op.Xor) {
      writeLine(out, own, Math.min(a, b), Math.max(a, b));
    } else {
      writeLine(out, own, Math.max(a, b), Math.min(a, b));
    }
  }
  writeSymbols(out, boundary, warn);
  return out.finish();
}

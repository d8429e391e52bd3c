import type { Design, Interface } from '../../core/ir/design.js';
import { aig } from '../../dialects/aig/aig.js';
import { xaig } from '../../dialects/xaig/xaig.js';
import { asAig, warnOfDontCares } from '../adapt.js';
import { numberAnds } from '../bulk/host.js';
import { ByteWriter, NEWLINE, SPACE } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { PROPERTY_SECTIONS } from './header.js';
import { hasTimes } from './libraries.js';
import { LINES_AT_ONCE, writeSymbols } from './symbols.js';
import { writeExtended } from './write-extended.js';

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

/** Whether a design is written as extended AIGER, which is always binary. */
export function keepsTimes(design: Design, extension: string): boolean {
  return hasTimes(design) && (extension === '.aig' || extension === '.xaig');
}

export function writeAiger(design: Design, context: WriteContext): Uint8Array {
  const { warn, extension } = context;
  if (keepsTimes(design, extension)) return writeExtended(design, context);
  const hasXors = extension === '.xaig';
  const { interface: boundary, network } = asAig(design, 'AIGER', context, hasXors ? xaig : aig);
  const binary = extension === '.aig';
  warnOfDontCares(boundary, 'AIGER', context);
  const { literals, deltas } = numberAnds(network);
  const [sources, gates] = [network.inputs.length, network.gateCount];
  const signal = (output: number): number => literals[2 * gates + output];

  const { inputs, outputs, registers, properties } = boundary;
  const counts = PROPERTY_SECTIONS.map(([kind]) => properties.filter((property) => property.kind === kind).length);
  while (counts.at(-1) === 0) counts.pop();
  let xors = 0;
  for (let i = 0; hasXors && i < gates; i++) if (literals[2 * i] < literals[2 * i + 1]) xors++;
  const kinds = hasXors ? [gates - xors, xors] : [gates];
  const header = [sources + gates, inputs.length, registers.length, outputs.length, ...kinds, ...counts];
  const out = new ByteWriter(8 * network.size);
  out.text(`${extension.slice(1)} ${header.join(' ')}\n`);
  for (let i = 0; !binary && i < inputs.length; i++) writeLine(out, 2 * (i + 1));
  registers.forEach(({ reset }, i) => {
    const own = 2 * (inputs.length + i + 1);
    const value = reset === 'unknown' ? own : reset || -1;
    if (binary) writeLine(out, signal(outputs.length + i), value);
    else writeLine(out, own, signal(outputs.length + i), value);
  });
  const drivers = literals.subarray(2 * gates, 2 * gates + outputs.length);
  for (let i = 0; i < drivers.length; i += LINES_AT_ONCE)
    out.text(`${drivers.subarray(i, i + LINES_AT_ONCE).join('\n')}\n`);
  writeProperties(out, boundary, signal);
  if (binary) out.append(deltas());
  else for (let i = 0; i < gates; i++) writeLine(out, 2 * (sources + i + 1), literals[2 * i], literals[2 * i + 1]);
  writeSymbols(out, boundary, warn);
  return out.finish();
}

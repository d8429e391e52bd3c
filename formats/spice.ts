/** Writes static CMOS as one SPICE subcircuit. The deck that includes it defines the models `nmos` and `pmos`. */
import type { Design, Name } from '../core/ir/design.js';
import { counted } from '../core/support/text.js';
import { cmos } from '../dialects/cmos/cmos.js';
import { faultyOutput, transistorsOf } from '../dialects/cmos/transistors.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { asAig, commentLines, expectCombinational, lowered, warnOfDontCares } from './adapt.js';
import { ByteWriter } from './byte-writer.js';
import type { WriteContext } from './format.js';
import { type NameRules, NameSpace } from './names.js';

const RULES: NameRules = {
  format: 'SPICE',
  ignoresCase: true,
  legal: (name) => name.replace(/[^\w[\]<>]/g, '_').replace(/^(?=\d|gnd$)/i, '_'),
};
const PORTS_PER_LINE = 8;

export function writeSpice(design: Design, context: WriteContext): Uint8Array {
  const { warn } = context;
  const plain = asAig(design, 'SPICE', context);
  const { interface: boundary } = plain;
  expectCombinational(plain, 'SPICE', context);
  warnOfDontCares(boundary, 'SPICE', context);
  const isReady =
    !(design instanceof Netlist) && design.network.dialect === cmos && design.interface.boxes.length === 0;
  const { network } = isReady ? design : lowered(plain, cmos.name, context.dialects);
  const circuit = transistorsOf(network);
  const fault = faultyOutput(circuit, network, plain.network);
  if (fault !== undefined)
    throw new Error(`output ${fault} of the transistor netlist fails its switch-level simulation`);

  const space = new NameSpace(RULES, warn);
  const claim =
    (prefix: string) =>
    (name: Name, i: number): string =>
      space.claim(name ?? `${prefix}${i}`, name !== undefined);
  const inputs = boundary.inputs.map(claim('pi'));
  const outputs = boundary.outputs.map(claim('po'));
  const rails = [space.claim('vdd', false), space.claim('vss', false)];
  const names = new Map([
    [1, rails[0]],
    [0, rails[1]],
  ]);
  inputs.forEach((name, i) => names.set(2 * network.inputs.items[i], name));
  outputs.forEach((name, i) => names.has(network.driver(i)) || names.set(network.driver(i), name));
  const prefix = space.freePrefix();
  const nameOf = (net: number): string => names.get(net) ?? `${prefix}${net}`;

  const out = new ByteWriter(128 * network.size);
  const transistors = circuit.stages.flat();
  const title = `${transistors.length} transistors in ${counted(circuit.stages.length, 'stage')}`;
  for (const line of [title, ...commentLines(design)]) out.text(`* ${line}\n`);
  out.text(`.subckt ${new NameSpace(RULES, warn).claim(boundary.name, true)}`);
  [...inputs, ...outputs, ...rails].forEach((name, i) => out.text(`${i % PORTS_PER_LINE === 0 ? '\n+' : ''} ${name}`));
  out.text('\n');
  transistors.forEach(({ type, drain, gate, source }, i) =>
    out.text(`M${i} ${[drain, gate, source, type === 'p' ? 1 : 0].map(nameOf).join(' ')} ${type}mos\n`),
  );
  // A source of no volts joins an output to a net that has another name.
  outputs.forEach((name, i) => {
    if (nameOf(network.driver(i)) !== name) out.text(`V${i} ${name} ${nameOf(network.driver(i))} 0\n`);
  });
  out.text('.ends\n');
  return out.finish();
}

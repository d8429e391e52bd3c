/** Writes a drawing of the top module for Graphviz. A complemented edge is dashed. */
import type { Design } from '../core/ir/design.js';
import { activeLiteral } from '../core/ir/register.js';
import { type Net, type Signal, UNCONNECTED } from '../dialects/netlist/module.js';
import { asModule, warnOfDontCares } from './adapt.js';
import { ByteWriter } from './byte-writer.js';
import type { WriteContext } from './format.js';
import { gateWord } from './ir/syntax.js';

/** Lines of a label. Graphviz reads escapes after a backslash and entities after an ampersand. */
function text(...lines: (string | undefined)[]): string {
  const escaped = lines.flatMap(
    (line) =>
      line
        ?.replace(/["\\]/g, '\\$&')
        .replaceAll('&', '&amp;')
        .replace(/\p{Cc}/gu, ' ') ?? [],
  );
  return `"${escaped.join('\\n')}"`;
}

export function writeDot(design: Design, context: WriteContext): Uint8Array {
  const module = asModule(design, 'DOT', context);
  warnOfDontCares(module, 'DOT', context);
  const out = new ByteWriter();
  const owners = new Map<Net, string>();
  const edges: [Signal, string, string?][] = [];
  const node = (id: string, shape: string, label: string): void =>
    out.text(`  ${id} [shape=${shape}, label=${label}];\n`);
  const source = (net: Net, id: string, shape: string, label: string): void => {
    owners.set(net, id);
    node(id, shape, label);
  };

  out.text(`digraph ${text(module.name)} {\n  rankdir=LR;\n`);
  module.inputs.view().forEach((net, i) => source(net, `i${i}`, 'cds', text(module.nameOf(net) ?? `input ${i}`)));
  module.outputs.view().forEach((net, i) => {
    node(`o${i}`, 'cds', text(module.nameOf(net) ?? `output ${i}`));
    edges.push([2 * net, `o${i}`]);
  });
  for (let gate = 0; gate < module.gateCount; gate++) {
    source(
      module.netOf(gate),
      `g${gate}`,
      'ellipse',
      text(gateWord(module, gate).slice(0, 40), module.nameOf(module.netOf(gate))),
    );
    for (const operand of module.operandsOf(gate)) edges.push([operand, `g${gate}`]);
  }
  module.latches.forEach(({ net, next, clock, trigger, controls = [] }, i) => {
    source(net, `r${i}`, 'box', text('register', module.nameOf(net)));
    edges.push([next, `r${i}`], [clock ?? UNCONNECTED, `r${i}`, trigger]);
    for (const control of controls)
      edges.push([activeLiteral(control), `r${i}`, control.kind], [control.data ?? UNCONNECTED, `r${i}`, 'loaded']);
  });
  module.instances.forEach(({ type, label, inputs, outputs }, i) => {
    node(`b${i}`, 'box3d', text(type.name, label.name));
    for (const net of outputs) owners.set(net, `b${i}`);
    inputs.forEach((signal, pin) => edges.push([signal, `b${i}`, type.nameOf(type.inputs.items[pin])]));
  });
  for (const [signal, to, label] of edges) {
    const net = signal >> 1;
    if (signal === UNCONNECTED) continue;
    if (!owners.has(net)) source(net, `u${net}`, 'plain', text(net === 0 ? '0' : module.nameOf(net)));
    const style = [...(signal & 1 ? ['style=dashed'] : []), ...(label === undefined ? [] : [`label=${text(label)}`])];
    out.text(`  ${owners.get(net)} -> ${to}${style.length > 0 ? ` [${style.join(', ')}]` : ''};\n`);
  }
  out.text('}\n');
  return out.finish();
}

import type { Design } from '../../core/ir/design.js';
import { productsOf, RowMaker } from '../../dialects/netlist/functions.js';
import { undrivenNets } from '../../dialects/netlist/boundary.js';
import { Gate, type Module, type Net, type Signal } from '../../dialects/netlist/module.js';
import { asModule, commentLines, flatModule, warnOfDontCares } from '../adapt.js';
import { ByteWriter } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { type NameRules, NetNames } from '../names.js';
import { quotedList } from '../source.js';

export const BENCH_NAMES: NameRules = {
  format: 'bench',
  legal: (name) => name.replace(/[\s#(),=\p{Cc}]|\\$/gu, '_').replace(/^(INPUT|OUTPUT)/, '_$1'),
};

/** Writes each gate with the gates of the original format, and XORs with two inputs only. */
class GateWriter {
  private readonly rows: RowMaker;
  /** The nets that hold constants and complements. */
  private readonly helpers = new Map<Signal, Net>();

  constructor(
    private readonly out: ByteWriter,
    private readonly module: Module,
    private readonly nets: NetNames,
  ) {
    this.rows = new RowMaker(module);
  }

  write(gate: number): void {
    const { module, nets } = this;
    const kind = module.kindOf(gate);
    const net = module.netOf(gate);
    const operands = module.operandsOf(gate);
    const inverted = module.inversionOf(gate);
    if (kind === Gate.Xor && operands.length > 1) {
      const sum = operands.slice(0, -1).reduce((a, b) => this.line(nets.temporary(), 'XOR', [a, b]));
      this.line(net, inverted === 1 ? 'XNOR' : 'XOR', [sum, operands[operands.length - 1]]);
    } else if (kind <= Gate.Xor) {
      this.wide(net, kind === Gate.And ? 'AND' : 'OR', inverted, operands);
    } else {
      const rows = this.rows.rowsOf(gate, false);
      const products = productsOf(rows, operands).map((factors) =>
        factors.length === 1 ? factors[0] : this.wide(nets.temporary(), 'AND', 0, factors),
      );
      this.wide(net, 'OR', rows.inverted, products);
    }
  }

  wide(net: Net, type: 'AND' | 'OR', inverted: number, operands: readonly Signal[]): Signal {
    if (operands.length > 1) return this.line(net, inverted === 1 ? `N${type}` : type, operands);
    const signal = (operands.at(0) ?? Number(type === 'AND')) ^ inverted;
    if (signal >= 2) return this.line(net, signal & 1 ? 'NOT' : 'BUFF', [signal & ~1]);
    this.out.text(`${this.nets.of(net)} = ${signal === 1 ? 'vdd' : 'gnd'}\n`);
    return 2 * net;
  }

  line(net: Net, type: string, operands: readonly Signal[]): Signal {
    const names = operands.map((signal) => this.nets.of(this.netOf(signal)));
    this.out.text(`${this.nets.of(net)} = ${type}(${names.join(', ')})\n`);
    return 2 * net;
  }

  private netOf(signal: Signal): Net {
    if (signal >= 2 && (signal & 1) === 0) return signal >> 1;
    const net = this.helpers.get(signal) ?? this.wide(this.nets.temporary(), 'OR', 0, [signal]) >> 1;
    this.helpers.set(signal, net);
    return net;
  }
}

export function writeBench(design: Design, context: WriteContext): Uint8Array {
  const module = flatModule(asModule(design, 'bench', context), 'bench', context);
  warnOfDontCares(module, 'bench', context);
  const unknown = module.latches.filter(({ reset }) => reset === 'unknown').map(({ net }) => module.nameOf(net));
  if (unknown.length > 0) context.warn(`bench cannot say that ${quotedList(unknown)} may start at either value`);
  const nets = new NetNames(module, BENCH_NAMES, context.warn);
  const out = new ByteWriter(48 * module.netCount);
  const gates = new GateWriter(out, module, nets);
  for (const line of commentLines(design)) out.text(`# ${line}\n`);
  for (const net of module.inputs.view()) out.text(`INPUT(${nets.of(net)})\n`);
  for (const name of nets.outputs) out.text(`OUTPUT(${name})\n`);
  for (const { net, next, reset } of module.latches) gates.line(net, reset === 1 ? 'DFF1' : 'DFF', [next]);
  for (let gate = 0; gate < module.gateCount; gate++) gates.write(gate);
  for (const net of undrivenNets(module)) gates.wide(net, 'OR', 0, []);
  nets.outputs.forEach((name, i) => {
    const own = nets.of(module.outputs.items[i]);
    if (name !== own) out.text(`${name} = BUFF(${own})\n`);
  });
  if (out.length === 0) out.text('# empty\n');
  return out.finish();
}

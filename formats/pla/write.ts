import { simulateCone, supportIn } from '../../core/analysis/cone.js';
import type { Design } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { Isop } from '../../core/logic/isop.js';
import { MAX_VARIABLES } from '../../core/logic/truth.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { EITHER, Gate, type Module } from '../../dialects/netlist/module.js';
import { asModule, commentLines, expectCombinational, flatModule, refuse } from '../adapt.js';
import { ByteWriter } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { type NameRules, NetNames } from '../names.js';
import { quoted } from '../source.js';

const RULES: NameRules = {
  format: 'PLA',
  distinctPorts: true,
  legal: (name) => name.replace(/[\s#\p{Cc}]|\\$/gu, '_'),
};
const MAX_BYTES = 1 << 28;

/** The cubes of each output of a module, as their text over all the inputs. */
class Collapser {
  private readonly columns: ReadonlyMap<number, number>;
  private readonly isop = new Isop();
  private network: Network | undefined = undefined;

  constructor(
    private readonly module: Module,
    private readonly context: WriteContext,
  ) {
    this.columns = new Map(Array.from(module.inputs.view(), (net, column) => [net, column]));
  }

  /** Each cube is a list of a column and its symbol. */
  cubesOf(output: number): [number, string][][] {
    const { module, isop } = this;
    const net = module.outputs.items[output];
    const asRead = this.rowsOf(module.driverOf(net));
    if (asRead !== undefined) return asRead;
    const network = (this.network ??= lowerModule(module, [], this.context.file).network);
    const support = supportIn(network, network.driver(output));
    if (support.length > MAX_VARIABLES) {
      refuse(
        this.context,
        `PLA cannot hold the output ${quoted(module.nameOf(net))}, which is not two-level and reads more than ${MAX_VARIABLES} inputs`,
      );
    }
    isop.compute(simulateCone(network, network.driver(output), support), 0, support.length, 0);
    // A freshly lowered network numbers its inputs from 1.
    return Array.from(isop.cubes.view(), (cube) => support.map((node, i) => [node - 1, '-10'[(cube >> (2 * i)) & 3]]));
  }

  /** The rows of an on-set cover over distinct inputs. */
  private rowsOf(gate: number): [number, string][][] | undefined {
    const { module } = this;
    if (gate < 0 || module.kindOf(gate) !== Gate.Cover || module.inversionOf(gate) === 1) return undefined;
    const columns = module.operandsOf(gate).map((signal) => (signal & 1 ? -1 : (this.columns.get(signal >> 1) ?? -1)));
    if (columns.includes(-1) || new Set(columns).size < columns.length) return undefined;
    const symbol = (at: number): string => (module.rows[at] === EITHER ? '-' : String(module.rows[at]));
    return Array.from({ length: module.rowCountOf(gate) }, (_, row) =>
      columns.map((column, i) => [column, symbol(module.dataOf(gate) + row * columns.length + i)]),
    );
  }
}

export function writePla(design: Design, context: WriteContext): Uint8Array {
  expectCombinational(design, 'PLA', context);
  const module = flatModule(asModule(design, 'PLA', context), 'PLA', context);
  if (module.latches.length > 0)
    refuse(context, `PLA cannot hold the register ${quoted(module.nameOf(module.latches[0].net))}`);
  const [inputs, outputs] = [module.inputs.length, module.outputs.length];
  const lines: Buffer[] = [];
  for (const [part, mark] of [
    [module, '1'],
    [module.dontCares, '-'],
  ] as const) {
    const collapser = part && new Collapser(part, context);
    const shared = new Map<string, Buffer>();
    for (let output = 0; collapser !== undefined && output < outputs; output++) {
      for (const cube of collapser.cubesOf(output)) {
        const key = cube
          .filter(([, symbol]) => symbol !== '-')
          .toSorted(([a], [b]) => a - b)
          .join();
        const line = shared.get(key) ?? Buffer.from(`${'-'.repeat(inputs)} ${'0'.repeat(outputs)}\n`);
        if (!shared.has(key) && lines.push(line) * line.length > MAX_BYTES)
          refuse(context, `as a PLA the design would take over ${MAX_BYTES >> 20} MiB`);
        shared.set(key, line);
        for (const [column, symbol] of cube) line[column] = symbol.charCodeAt(0);
        line[inputs + 1 + output] = mark.charCodeAt(0);
      }
    }
  }
  // ABC cannot read a file without a cube.
  if (lines.length === 0 && outputs > 0) lines.push(Buffer.from(`${'-'.repeat(inputs)} ${'0'.repeat(outputs)}\n`));
  const nets = new NetNames(module, RULES, context.warn);
  const out = new ByteWriter();
  for (const line of commentLines(design)) out.text(`# ${line}\n`);
  out.text(`.i ${inputs}\n.o ${outputs}\n`);
  if (inputs > 0) out.text(`.ilb ${Array.from(module.inputs.view(), (net) => nets.of(net)).join(' ')}\n`);
  if (outputs > 0) out.text(`.ob ${nets.outputs.join(' ')}\n`);
  out.text(`.p ${lines.length}\n`);
  for (const line of lines) out.append(line);
  out.text('.e\n');
  return out.finish();
}

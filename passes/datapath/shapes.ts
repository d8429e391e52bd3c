import { sortGates } from '../../core/ir/traverse.js';
import { variableWord } from '../../core/logic/truth.js';
import type { Components } from '../../dialects/netlist/components.js';
import { tableOf } from '../../dialects/netlist/functions.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { Gate, type Module } from '../../dialects/netlist/module.js';
import { isLogicCell } from '../../dialects/netlist/netlist.js';

const MAX_TABLE_INPUTS = 5;
/** By kind of gate. A wire is a component only where it complements its operand. */
const NAMES = ['not', 'buf', 'and', 'or', 'xor', 'mux', 'lut', 'lut'];
const INVERTED_NAMES = ['buf', 'not', 'nand', 'nor', 'xnor', 'nmux', 'lut', 'lut'];

/** What cells of one type have in common. */
export interface Shape {
  readonly name: string;
  readonly key: string;
  /** The function, for one output of up to five inputs. */
  readonly table: number | undefined;
  /** For each input: the first that it could be swapped with. */
  readonly classes: readonly number[];
}

function areSymmetric(table: number, a: number, b: number): boolean {
  const [first, second] = [variableWord(a, 0), variableWord(b, 0)];
  return (table & first & ~second) >>> (1 << a) === (table & second & ~first) >>> (1 << b);
}

function shapeOf(name: string, key: string, arity: number, table: number | undefined, isSymmetric = false): Shape {
  const pins = Array.from({ length: arity }, (_, pin) => pin);
  const classOf = (pin: number): number =>
    table === undefined ? pin : pins.findIndex((other) => other === pin || areSymmetric(table, other, pin));
  return { name, key, table, classes: pins.map((pin) => (isSymmetric ? 0 : classOf(pin))) };
}

function tableOfCell(type: Module): number | undefined {
  if (!isLogicCell(type) || type.outputs.length !== 1 || type.inputs.length > MAX_TABLE_INPUTS) return undefined;
  const { network } = lowerModule(type, [], type.name);
  const words = new Int32Array(network.size);
  const wordOf = (lit: number): number => words[lit >> 1] ^ -(lit & 1);
  network.inputs.view().forEach((node, i) => (words[node] = variableWord(i, 0)));
  for (const gate of sortGates(network).view())
    words[gate] = wordOf(network.fanin(gate, 0)) & wordOf(network.fanin(gate, 1));
  return wordOf(network.driver(0));
}

export class Shapes {
  private readonly known = new Map<string | Module, Shape>();
  private readonly table = new Int32Array(1 << 11);

  constructor(private readonly components: Components) {}

  of(cell: number): Shape {
    const { components } = this;
    const arity = components.inputsOf(cell).length;
    const [gate, type] = [components.gateAt(cell), components.instanceAt(cell)?.type];
    if (type !== undefined) return this.shared(type, () => shapeOf(type.name, type.name, arity, tableOfCell(type)));
    if (gate === undefined)
      return this.shared(`register ${arity}`, () => shapeOf('register', 'register', arity, undefined));
    const { module } = components;
    const kind = module.kindOf(gate);
    const name = (module.inversionOf(gate) === 1 ? INVERTED_NAMES : NAMES)[kind];
    const words = arity > 16 ? [] : tableOf(module, gate, this.table).subarray(0, Math.max((1 << arity) >> 5, 1));
    const key = `${name} ${arity} ${words.join()}`;
    return this.shared(key, () =>
      shapeOf(name, key, arity, arity > MAX_TABLE_INPUTS ? undefined : words[0], kind < Gate.Mux),
    );
  }

  private shared(key: string | Module, make: () => Shape): Shape {
    return this.known.get(key) ?? (this.known.set(key, make()).get(key) as Shape);
  }
}

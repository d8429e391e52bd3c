import type { Design } from '../../core/ir/design.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import type { FunctionTable } from '../../core/logic/function-table.js';
import { wordCount } from '../../core/logic/truth.js';
import { InputError, VerifyError } from '../../core/support/errors.js';
import { truthTableOf } from '../library/expression.js';
import type { Cell, Library, Pin } from '../library/library.js';
import { hasLogic, moduleOfCell } from '../netlist/cell-module.js';
import type { Module } from '../netlist/module.js';

/** A cell with more inputs than this stays a box. */
const MAX_GATE_INPUTS = 12;

/** One output of a combinational cell, as a function of all the cell's inputs. */
export interface CellOutput {
  /** Counts from 1. */
  readonly tag: number;
  readonly cell: Cell;
  readonly inputs: readonly Pin[];
  readonly pin: Pin;
  /** Which of the cell's outputs it is, and how many there are. */
  readonly position: number;
  readonly siblings: number;
  readonly table: Int32Array;
}

/** Gives a tag to each output of a library's combinational cells. A gate of the `cell` dialect is one of these. */
export class CellTable {
  readonly outputs: CellOutput[] = [];
  private readonly modules = new Map<Cell, Module>();
  private readonly byCell = new Map<string, readonly CellOutput[]>();

  constructor(readonly library: Library) {
    for (const cell of library.cells.values()) {
      const inputs = cell.pins.filter(({ direction }) => direction === 'input');
      if (cell.state !== undefined || !hasLogic(cell) || inputs.length > MAX_GATE_INPUTS) continue;
      const names = inputs.map(({ name }) => name);
      const pins = cell.pins.filter(({ direction }) => direction === 'output');
      const outputs = pins.map((pin, position): CellOutput => {
        const table = truthTableOf(pin.function ?? { kind: 'constant', value: 0 }, names);
        return { tag: this.outputs.length + 1 + position, cell, inputs, pin, position, siblings: pins.length, table };
      });
      this.outputs.push(...outputs);
      this.byCell.set(cell.name, outputs);
    }
  }

  /** The outputs of a cell; empty for one that cannot be represented by gates. */
  outputsOf(cell: string): readonly CellOutput[] {
    return this.byCell.get(cell) ?? [];
  }

  /** The cell output that a gate is; undefined for a gate without a tag. */
  outputAt(network: Network, gate: NodeId): CellOutput | undefined {
    return this.outputs[network.functions.tagOf(network.functionOf(gate)) - 1];
  }

  /** Throws unless each gate computes the function of the cell that its tag names. Each distinct function is compared once. */
  verify(network: Network): void {
    const { functions } = network;
    for (let id = 0; id < functions.size; id++) {
      const rule = this.ruleBrokenBy(functions, id);
      // The table may hold functions that no gate has any more.
      const gate = rule === undefined ? -1 : network.ops.subarray(0, network.size).indexOf(Op.Table + id);
      if (gate >= 0) throw new VerifyError(gate, `${rule} (cell dialect)`);
    }
  }

  /** The module that stands for a cell in a netlist. */
  moduleOf(cell: Cell): Module {
    const module = this.modules.get(cell) ?? moduleOfCell(cell);
    this.modules.set(cell, module);
    return module;
  }

  /**
   * Gates that are different outputs of one cell over the same fanins are one instance. For each gate of a cell with
   * several outputs this gives the first gate of its instance, and for all other nodes 0. Without such cells it is empty.
   */
  leadersOf(network: Network): Int32Array {
    const { functions } = network;
    const tags = Array.from({ length: functions.size }, (_, id) => functions.tagOf(id));
    const leaders = new Int32Array(tags.some((tag) => this.outputs[tag - 1]?.siblings > 1) ? network.size : 0);
    const open = new Map<string, { leader: NodeId; taken: Set<number> }>();
    for (let gate = 1; gate < leaders.length; gate++) {
      const output = network.isGate(gate) ? this.outputAt(network, gate) : undefined;
      if (output === undefined || output.siblings === 1) continue;
      const key = `${output.tag - output.position} ${network.fanins.subarray(network.firstSlot(gate), network.endSlot(gate)).join()}`;
      let instance = open.get(key);
      if (instance === undefined || instance.taken.has(output.position))
        open.set(key, (instance = { leader: gate, taken: new Set() }));
      instance.taken.add(output.position);
      leaders[gate] = instance.leader;
    }
    return leaders;
  }

  private ruleBrokenBy(functions: FunctionTable, id: number): string | undefined {
    const tag = functions.tagOf(id);
    const output = this.outputs[tag - 1] as CellOutput | undefined;
    if (output === undefined) return `a gate's tag must be a cell of the library '${this.library.name}', but is ${tag}`;
    const variables = functions.variablesOf(id);
    const words = functions.words.items.subarray(functions.startOf(id), functions.startOf(id) + wordCount(variables));
    if (variables === output.inputs.length && words.every((word, i) => word === output.table[i])) return undefined;
    return `a gate must have the function of its cell, which is output ${output.pin.name} of '${output.cell.name}'`;
  }
}

const tables = new WeakMap<Library, CellTable>();

export function cellTableOf(library: Library): CellTable {
  const table = tables.get(library) ?? new CellTable(library);
  tables.set(library, table);
  return table;
}

/**
 * The table of a design in the `cell` dialect. It verifies the gates, so that a netlist never has other logic than the
 * network.
 */
export function cellsOf({ library, network }: Design): CellTable {
  if (library === undefined)
    throw new InputError('a design in the cell dialect needs the library that it was mapped to');
  const table = cellTableOf(library as Library);
  table.verify(network);
  return table;
}

/** A cell library as passes see it. */
import { type Technology, technologyOf } from '../../analyses/cells/technology.js';
import { maxLoadOf, pinLoadOf } from '../../analyses/cells/pack-library.js';
import type { Editor } from '../../core/ir/editor.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { TruthTable } from '../../core/logic/truth-table.js';
import type { PassContext } from '../../core/pass/definition.js';
import { groupsOf } from '../../core/support/groups.js';
import { type CellOutput, type CellTable, cellTableOf } from '../../dialects/cell/cell-table.js';
import { cell as cellDialect } from '../../dialects/cell/cell.js';
import { matches, type Pattern } from '../../dialects/library/constraints.js';
import type { Library } from '../../dialects/library/library.js';

/** An input pin of a cell. */
export interface InputPin {
  /** As the library has it. */
  readonly name: string;
  /** The mean of the rising and the falling edge, in the library's unit. */
  readonly capacitance: number;
}

/** An output pin of a cell. */
export interface OutputPin {
  /** As the library has it. */
  readonly name: string;
  /** The most capacitance that it may drive, in the library's unit. Infinity if there is no limit. */
  readonly maxLoad: number;
  /** A new table of its function, in which input pin i is variable i. */
  truthTable(): TruthTable;
}

/** A combinational cell. */
export interface LibraryCell {
  /** As the library has it. */
  readonly name: string;
  /** In the library's unit. */
  readonly area: number;
  /** In nanowatts, if the library gives a `cell_leakage_power` and its unit. */
  readonly leakage: number | undefined;
  /** Whether the library or the constraints forbid new instances of it. */
  readonly dontUse: boolean;
  /** Fanin i of a gate is connected to input i. */
  readonly inputs: readonly InputPin[];
  /** An instance is one gate for each output that is read. */
  readonly outputs: readonly OutputPin[];
}

/** The combinational cells of a library. Flip-flops, latches and black boxes are outside the network, and so not among them. */
export interface CellLibrary {
  /** The name in the library's file. */
  readonly name: string;
  /** In the order of the file. */
  readonly cells: readonly LibraryCell[];
  /** The cell of that name, if there is one. */
  cellNamed(name: string): LibraryCell | undefined;
  /** The cells that may be used and have the same functions, pin for pin, smallest first. Unless it is `dontUse`, `cell` is one. */
  equivalentsOf(cell: LibraryCell): readonly LibraryCell[];
  /** The cell of a gate in the `cell` dialect. */
  cellOf(network: Network, gate: NodeId): LibraryCell;
  /** Which of its cell's outputs a gate is. */
  outputOf(network: Network, gate: NodeId): number;
  /**
   * Adds an instance to a network in the `cell` dialect, with a fanin for each input pin. Only a constant may be complemented. Returns
   * the literal of each output.
   */
  addCell(editor: Editor, cell: LibraryCell, fanins: ArrayLike<Lit>): Lit[];
}

function functionsOf(outputs: readonly CellOutput[]): string {
  return `${outputs[0].inputs.length} ${outputs.map(({ table }) => table.join()).join(' ')}`;
}

export class Cells implements CellLibrary {
  readonly name: string;
  readonly cells: readonly LibraryCell[];
  private readonly byName: ReadonlyMap<string, LibraryCell>;
  private readonly families: ReadonlyMap<string, readonly LibraryCell[]>;

  constructor(
    private readonly table: CellTable,
    dontUse: readonly Pattern[],
  ) {
    const { name, electrical } = table.library;
    this.name = name;
    this.cells = table.outputs
      .filter(({ position }) => position === 0)
      .map((first): LibraryCell => {
        const { cell, inputs } = first;
        return {
          name: cell.name,
          area: cell.area,
          leakage: cell.leakage,
          dontUse: cell.dontUse || dontUse.some(({ text }) => matches(text, cell.name)),
          inputs: inputs.map((pin, i) => ({ name: pin.name, capacitance: pinLoadOf(first, i) / electrical.loadUnit })),
          outputs: table.outputsOf(cell.name).map((output) => ({
            name: output.pin.name,
            maxLoad: maxLoadOf(output.pin) / electrical.loadUnit,
            truthTable: () => new TruthTable().load(output.table, 0, inputs.length),
          })),
        };
      });
    this.byName = new Map(this.cells.map((cell) => [cell.name, cell]));
    const usable = this.cells.filter((cell) => !cell.dontUse).toSorted((a, b) => a.area - b.area);
    const keyOf = (cell: LibraryCell): string => functionsOf(this.taggedOutputsOf(cell));
    this.families = new Map(groupsOf(usable, keyOf).map((family) => [keyOf(family[0]), family]));
  }

  cellNamed(name: string): LibraryCell | undefined {
    return this.byName.get(name);
  }

  equivalentsOf(cell: LibraryCell): readonly LibraryCell[] {
    return this.families.get(functionsOf(this.taggedOutputsOf(cell))) ?? [];
  }

  cellOf(network: Network, gate: NodeId): LibraryCell {
    return this.cellTagged(this.taggedOutputAt(network, gate).tag);
  }

  outputOf(network: Network, gate: NodeId): number {
    return this.taggedOutputAt(network, gate).position;
  }

  addCell(editor: Editor, cell: LibraryCell, fanins: ArrayLike<Lit>): Lit[] {
    const outputs = this.taggedOutputsOf(cell);
    const { dialect } = editor.network;
    if (dialect.name !== cellDialect.name) throw new TypeError(`the ${dialect.name} dialect has no cells`);
    if (fanins.length !== cell.inputs.length)
      throw new RangeError(
        `'${cell.name}' needs as many fanins as it has inputs: ${cell.inputs.length}, not ${fanins.length}`,
      );
    if (Array.from(fanins).some((fanin) => fanin > 1 && (fanin & 1) === 1))
      throw new RangeError(`a fanin of '${cell.name}' is complemented, which takes an inverter`);
    return outputs.map(({ table, tag }) => editor.tableGate(fanins, fanins.length, table, 0, tag));
  }

  areEquivalent(a: LibraryCell, b: LibraryCell): boolean {
    return functionsOf(this.taggedOutputsOf(a)) === functionsOf(this.taggedOutputsOf(b));
  }

  cellTagged(tag: number): LibraryCell {
    return this.byName.get(this.table.outputs[tag - 1].cell.name) as LibraryCell;
  }

  private taggedOutputsOf(cell: LibraryCell): readonly CellOutput[] {
    const outputs = this.table.outputsOf(cell?.name);
    if (outputs.length === 0)
      throw new RangeError(`the library '${this.name}' has no combinational cell '${cell?.name}'`);
    return outputs;
  }

  private taggedOutputAt(network: Network, gate: NodeId): CellOutput {
    const isCell = network.dialect.name === cellDialect.name && network.op(gate) >= Op.Table;
    const output = isCell ? this.table.outputAt(network, gate) : undefined;
    if (output === undefined) throw new RangeError(`node ${gate} is no gate of a cell`);
    return output;
  }
}

const known = new WeakMap<Technology | Library, Cells>();

/** The run's technology. A run has one only if a pass needs it, or the design is mapped. */
export function expectTechnology(context: PassContext): Technology {
  if (context.surroundings.target === undefined)
    throw new TypeError('a pass that uses cells must declare needsLibrary');
  return technologyOf(context);
}

export function cellsOf(source: Technology | Library): Cells {
  let cells = known.get(source);
  cells ??=
    'table' in source ? new Cells(source.table, source.constraints.dontUse) : new Cells(cellTableOf(source), []);
  known.set(source, cells);
  return cells;
}

/** The library of a pass that declares `needsLibrary`, under the run's constraints, or one that `readLibrary` gave. */
export function libraryOf(source: PassContext | Library): CellLibrary {
  return cellsOf('surroundings' in source ? expectTechnology(source) : source);
}

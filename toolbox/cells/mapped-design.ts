/** A network of cells with its library, its editor and its timing. */
import { Technology } from '../../analyses/cells/technology.js';
import { type ConstraintOptions, constraintsOf, warnOfUnused } from '../../analyses/timing/constraints.js';
import { LiveTiming } from '../../analyses/timing/live-timing.js';
import type { Design } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { type Lit, nodeOf, type NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { PassContext } from '../../core/pass/definition.js';
import { describeProblem, InputError } from '../../core/support/errors.js';
import { cell as cellDialect } from '../../dialects/cell/cell.js';
import { asCells } from '../../dialects/cell/from-netlist.js';
import type { Library } from '../../dialects/library/library.js';
import type { Warn } from '../../formats/source.js';
import { type StaticTiming, Timer } from './timer.js';
import { type CellLibrary, type Cells, cellsOf, expectTechnology, type LibraryCell } from './library.js';

/** A design in the `cell` dialect, open for questions and edits. */
export interface MappedDesign {
  /** The gates. Registers and boxes are outside it, and their pins are its inputs and outputs. */
  readonly network: Network;
  /** For any edit. The timing follows. */
  readonly editor: Editor;
  /** Under the constraints. */
  readonly library: CellLibrary;
  /** It is worked out on first use. */
  readonly timing: StaticTiming;
  /** The area of all cells as they are now, with those of registers and boxes. */
  readonly area: number;
  /** The cell of a gate. */
  cellOf(gate: NodeId): LibraryCell;
  /** The gates of the same instance, `gate` among them. There are several only for a cell with several outputs. */
  gatesOfInstance(gate: NodeId): NodeId[];
  /**
   * Gives a gate's instance another cell with the same functions, pin for pin. New gates take over the fanouts and the names of the old
   * ones. Returns the one that has replaced `gate`.
   */
  setCell(gate: NodeId, cell: LibraryCell): NodeId;
  /** A copy of the design as it is now, to be written or given to a flow. */
  snapshot(): Design;
}

/** How a design is opened outside a pass. */
export interface MappedDesignOptions {
  /** From `readLibrary`. A design that a flow has mapped knows its own. */
  readonly library?: Library;
  /** As for `runFlow`. */
  readonly constraints?: ConstraintOptions;
  /** Told of each constraint that is left out. Without it, that is an error. */
  readonly onWarning?: (message: string) => void;
}

class OpenDesign implements MappedDesign {
  readonly network: Network;
  readonly library: Cells;
  readonly timing: StaticTiming;
  private readonly live: LiveTiming;
  /** See `CellTable.leadersOf`. It holds for one version of the network. */
  private instances: { readonly version: number; readonly leaders: Int32Array } | undefined = undefined;

  constructor(
    readonly editor: Editor,
    readonly boundary: Design['interface'],
    readonly technology: Technology,
  ) {
    this.network = editor.network;
    this.library = cellsOf(technology);
    this.live = new LiveTiming(editor, boundary, technology);
    this.timing = new Timer(this.live, technology);
  }

  get area(): number {
    return this.live.area();
  }

  cellOf(gate: NodeId): LibraryCell {
    return this.library.cellOf(this.network, gate);
  }

  gatesOfInstance(gate: NodeId): NodeId[] {
    if (this.cellOf(gate).outputs.length === 1) return [gate];
    const { version } = this.editor;
    if (this.instances?.version !== version)
      this.instances = { version, leaders: this.technology.table.leadersOf(this.network) };
    const { leaders } = this.instances;
    const gates: NodeId[] = [];
    for (let node = leaders[gate]; node >= 0; node = leaders.indexOf(leaders[gate], node + 1)) gates.push(node);
    return gates;
  }

  setCell(gate: NodeId, cell: LibraryCell): NodeId {
    const { network, editor, library } = this;
    const present = this.cellOf(gate);
    if (!library.areEquivalent(present, cell))
      throw new RangeError(`'${cell.name}' cannot replace '${present.name}', which has other functions`);
    if (cell.name === present.name) return gate;
    const [oldGates, output] = [this.gatesOfInstance(gate), library.outputOf(network, gate)];
    const fanins = Array.from({ length: network.arity(gate) }, (_, pin): Lit => network.fanin(gate, pin));
    const outputs = library.addCell(editor, cell, fanins);
    const unused = new Set(outputs);
    for (const old of oldGates) {
      const successor = outputs[library.outputOf(network, old)];
      unused.delete(successor);
      for (const names of [network.naming?.nets, network.naming?.instances])
        if (names !== undefined) names[nodeOf(successor)] = names[old];
      editor.replace(old, successor);
    }
    for (const lit of unused) editor.discard(nodeOf(lit));
    return nodeOf(outputs[output]);
  }

  snapshot(): Design {
    const network = cloneNetwork(this.network);
    const editor = new Editor(network);
    editor.removeDangling();
    keepNames(editor);
    return { interface: this.boundary, network, library: this.technology.library };
  }
}

/**
 * An editor drops the names of gates, since it may give their numbers to others. With cells it does not, so they still hold. Other
 * networks may share them, so this takes a copy.
 */
function keepNames({ network, droppedNaming }: Editor): void {
  const naming = network.naming ?? droppedNaming;
  network.naming = naming && { ...naming, nets: naming.nets.slice(), instances: naming.instances.slice() };
}

/** An editor lasts from pass to pass while the network stays outside the engine, and so does its timing. */
const opened = new WeakMap<Editor, { readonly context: PassContext; readonly design: OpenDesign }>();

function openInPass(context: PassContext): MappedDesign {
  const technology = expectTechnology(context);
  const { editor, boundary } = context;
  if (editor.network.dialect.name !== cellDialect.name)
    throw new TypeError("a pass that works on cells must accept only 'cell'");
  const last = opened.get(editor);
  if (last?.context === context) return last.design;
  const holds = last?.design.technology === technology && last.design.boundary === boundary;
  const design = holds ? last.design : new OpenDesign(editor, boundary, technology);
  keepNames(editor);
  opened.set(editor, { context, design });
  return design;
}

function openCopy(design: Design, options: MappedDesignOptions): MappedDesign {
  const { library = design.library as Library | undefined, onWarning } = options;
  const { name } = design.interface;
  if (library === undefined) throw new InputError(`'${name}' is not mapped, or needs its library`);
  const mapped = asCells(design, library);
  if (mapped === undefined)
    throw new InputError(`'${name}' has other logic than cells of '${library.name}', or a loop; map it first`);
  if (mapped.library !== library)
    throw new InputError(`'${name}' is mapped to another library, '${mapped.library?.name}'`);
  const warn: Warn = (message, location) => {
    if (onWarning === undefined) throw new InputError(`${message} (give onWarning to allow this)`, location);
    onWarning(describeProblem({ message, location }));
  };
  const constraints = constraintsOf(options.constraints ?? {}, warn, { design, library });
  warnOfUnused(constraints, true, library, warn);
  for (const { text, location } of [...constraints.keep, ...constraints.dontTouch, ...(constraints.styles ?? [])])
    warn(`the directive for '${text}' is left out, since only a flow follows directives`, location);
  const editor = new Editor(cloneNetwork(mapped.network));
  keepNames(editor);
  return new OpenDesign(editor, mapped.interface, new Technology(library, constraints));
}

/**
 * Opens the design of a pass that accepts `cell` and declares `needsLibrary`, under the run's constraints. Outside a pass it takes a
 * `Design` and `options`, and opens a copy: of a flow's result, with the same node numbers, or of a netlist of cells, flattened.
 */
export function mappedDesignOf(source: PassContext | Design, options?: MappedDesignOptions): MappedDesign {
  if (!('surroundings' in source)) return openCopy(source, options ?? {});
  if (options !== undefined)
    throw new TypeError("in a pass the library and the constraints are the run's, so it takes no options");
  return openInPass(source);
}

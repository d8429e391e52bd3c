/**
 * Paths run on through kept nets and through instances that are not to be touched, though to passes those are boxes. The
 * *view* of a design is its network with such boxes opened. A wire stands at each of their pins, and all that they hold
 * is locked, so the design can be taken out of the view again after an edit.
 */
import { copyGate, imageIn } from '../../core/ir/copy.js';
import type { Box, Design, Interface } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, literal, type NodeId } from '../../core/ir/literal.js';
import { Network, newNaming, Op } from '../../core/ir/network.js';
import { sectionsOf } from '../../core/ir/positions.js';
import { GateSorter, sortGates } from '../../core/ir/traverse.js';
import { variableWord } from '../../core/logic/truth.js';
import { extended } from '../../core/support/arrays.js';
import { InputError, VerifyError } from '../../core/support/errors.js';
import type { CellTable } from '../../dialects/cell/cell-table.js';
import { cell } from '../../dialects/cell/cell.js';
import { cellsInside } from '../../dialects/cell/from-netlist.js';
import { netPlace, pinPlace, type Place } from '../../dialects/library/timing-rules.js';
import { KEPT_NET } from '../../dialects/netlist/directives.js';
import { FLOATING_NET } from '../../dialects/netlist/fixed-nets.js';
import { fixedSinksOf } from '../../dialects/netlist/fixed-wiring.js';
import { Module } from '../../dialects/netlist/module.js';
import { isPhysical } from '../../dialects/netlist/physical.js';
import { INNER, LOCKED, EXTRA_OUTPUT, MULTI_OUTPUT, SIZABLE } from './loads.js';
import { NO_PIN, type Terminal, type TerminalMaker } from './terminals.js';

const WIRE = Int32Array.of(variableWord(0, 0));

/** One use of a design, with the nodes that stand for the inputs and the outputs of its network. */
interface Placed {
  readonly design: Design;
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** The literal of each of its inputs and gates. Absent where the view is the network itself. */
  readonly images?: Int32Array;
}

export type TerminalSource = Pick<TerminalMaker, 'of' | 'around' | 'modelOf'>;

export interface ViewSettings {
  /** The contents of some types of boxes, and undefined for types that stay closed. The view adds those of the others. */
  readonly insides: Map<Module, Design | undefined>;
  /** Whether the view needs a network of its own, even if there is no box to open. */
  readonly isCopy: boolean;
}

/** The function of a gate's fanin literals. That of a choice is its first structure. */
export function tableOfGate(network: Network, gate: NodeId): Int32Array {
  if (!network.hashed) return network.tableOf(gate);
  const [a, b, c] = [0, 1, 2].map((variable) => variableWord(variable, 0));
  const op = network.op(gate);
  return Int32Array.of(
    network.binary ? (op === Op.Choice ? a : op === Op.Xor ? a ^ b : a & b) : (a & b) | (c & (a | b)),
  );
}

export class View {
  readonly network: Network;
  flags: Int32Array;
  readonly sources: Terminal[] = [];
  readonly sinks: Terminal[] = [];
  /** For each wire at the pin of a box, or on a kept net. */
  readonly places = new Map<NodeId, Place>();
  /** The wires at the input pins of boxes. */
  readonly entries = new Set<NodeId>();
  /** The opened designs. The last is the design itself. */
  readonly placed: Placed[] = [];
  /** The names of the boxes at which paths end. */
  readonly closed: string[] = [];
  /** The area of the closed boxes that are cells, and of the registers' cells. */
  boxArea = 0;
  private readonly editor: Editor;
  private readonly insides: ViewSettings['insides'];
  private readonly locks = new Map<NodeId, number>();
  private readonly names = new Map<NodeId, { net: string; instance: string }>();

  constructor(
    design: Design,
    private readonly table: CellTable,
    private readonly maker: TerminalSource,
    { insides, isCopy }: ViewSettings,
  ) {
    const { network, interface: boundary } = design;
    this.insides = insides;
    this.editor = new Editor(new Network(cell));
    const opens =
      isCopy || fixedSinksOf(boundary).size > 0 || boundary.boxes.some((box) => this.insideOf(box) !== undefined);
    const terminals = opens ? undefined : maker.around(boundary);
    if (terminals === undefined || terminals.sources.some(({ beside }) => beside !== undefined)) {
      this.embed(design, '', undefined);
      this.network = this.editor.network;
      this.finishNames();
    } else {
      [this.network, this.sources, this.sinks] = [network, terminals.sources.slice(), terminals.sinks.slice()];
      this.placed.push({ design, inputs: network.inputs.view(), outputs: network.outputs.view() });
      boundary.boxes.forEach((box, i) => this.close(box, box.label.name ?? `u${i}`));
      this.countRegisters(boundary);
    }
    this.flags = this.findFlags();
  }

  get isCopy(): boolean {
    return this.network === this.editor.network;
  }

  /** Adds an output without a load, on the net at a gate's pin. The view must be a copy. */
  watch(gate: NodeId, pin: number): void {
    const { network } = this;
    const name = `${network.naming?.instances[gate] ?? ''}/${this.table.outputAt(network, gate)?.inputs[pin].name ?? pin}`;
    this.addSink({ ...NO_PIN, name }, network.fanin(gate, pin));
    this.flags = extended(this.flags, network.size);
  }

  /** For each node of the design's network, its literal in the view. */
  images(): Int32Array {
    const { design, outputs, images } = this.placed[this.placed.length - 1];
    const all = images?.slice() ?? new Int32Array(design.network.size).map((_, node) => literal(node));
    outputs.forEach((node, i) => (all[design.network.outputs.items[i]] = literal(node)));
    return all;
  }

  /** Copies the design's network out of an edited view. The names of each node go to its successor. */
  extract(edited: Network, successors: Int32Array): Network {
    const { inputs, outputs } = this.placed[this.placed.length - 1];
    const editor = new Editor(new Network(edited.dialect, edited.gateCount + inputs.length + outputs.length + 1));
    const images = new Int32Array(edited.size);
    for (const node of inputs) images[node] = editor.addInput();
    const gates = sortGates(edited)
      .view()
      .filter((gate) => ((this.locks.get(gate) ?? 0) & INNER) === 0 && images[gate] === 0);
    for (const gate of gates) images[gate] = copyGate(editor, edited, gate, images);
    for (const node of outputs) editor.addOutput(imageIn(images, edited.fanin(node, 0)));
    const { naming } = this.network;
    if (naming === undefined) return editor.network;
    const { nets, instances } = (editor.network.naming = newNaming(editor.network));
    successors.forEach((gate, node) => {
      if (node === 0 || images[gate] === 0) return;
      nets[images[gate] >> 1] = naming.nets[node];
      instances[images[gate] >> 1] = naming.instances[node];
    });
    return editor.network;
  }

  private insideOf({ type }: Box): Design | undefined {
    if (!(type instanceof Module)) return undefined;
    if (!this.insides.has(type)) this.insides.set(type, cellsInside(type, this.table.library));
    return this.insides.get(type);
  }

  private countRegisters({ registers }: Interface): void {
    for (const { cell: own } of registers)
      this.boxArea += (own && this.table.library.cells.get(own.type.name)?.area) ?? 0;
  }

  private close({ type, inputs }: Box, name: string): void {
    this.boxArea += this.table.library.cells.get(type.name)?.area ?? 0;
    const hasNoPaths = type === FLOATING_NET || (type instanceof Module && isPhysical(type, inputs));
    if (!hasNoPaths && this.maker.modelOf(type).isBlank) this.closed.push(name);
  }

  /** Adds a wire, whose fanin `connect` sets later. An output keeps it alive. */
  private addWire(flags: number): NodeId {
    const wire = this.editor.tableGate([FALSE], 1, WIRE) >> 1;
    this.locks.set(wire, flags);
    this.addSink(NO_PIN, literal(wire));
    return wire;
  }

  /** The pins beside a source and its `fixed` sinks must stay on its net, so the design begins behind a wire. */
  private addSource(point: Terminal, lock: number, fixed: readonly Terminal[] = []): NodeId {
    const input = this.editor.addInput();
    this.sources.push(point);
    if (lock !== 0) this.locks.set(input >> 1, lock);
    const beside = point.beside === undefined ? fixed : [point.beside, ...fixed];
    if (beside.length === 0) return input >> 1;
    this.locks.set(input >> 1, LOCKED | INNER);
    for (const sink of beside) this.addSink(sink, input);
    return this.connect(this.addWire(LOCKED | lock), input);
  }

  private addSink(point: Terminal, driver: Lit): NodeId {
    this.sinks.push(point);
    this.editor.addOutput(driver);
    return this.editor.network.outputs.top();
  }

  private connect(wire: NodeId, driver: Lit): NodeId {
    this.editor.rewire(this.editor.network.firstSlot(wire), driver);
    return wire;
  }

  /** `ports` are the wires at the pins of the box that `design` is inside of, and 0 at an open pin. */
  private embed(
    design: Design,
    path: string,
    ports: Record<'inputs' | 'outputs', readonly NodeId[]> | undefined,
  ): void {
    const { network, interface: boundary } = design;
    const { sources, sinks } = this.maker.of(boundary, path);
    this.countRegisters(boundary);
    const lock = ports === undefined ? LOCKED : LOCKED | INNER;
    // For each input and output of the network: its wire, where it has one.
    const wires = {
      inputs: sources.map((_, i): NodeId | undefined => ports?.inputs[i]),
      outputs: sinks.map((_, i): NodeId | undefined => ports?.outputs[i]),
    };
    let [input, output] = [sources.length, sinks.length];
    for (const box of boundary.boxes) [input, output] = [input - box.outputs.length, output - box.inputs.length];
    boundary.boxes.forEach((box, index) => {
      const name = path + (box.label.name ?? `u${index}`);
      const inside = this.insideOf(box);
      if (inside === undefined) {
        this.close(box, name);
      } else {
        const pins = { inputs: inside.interface.inputs.map(() => 0), outputs: inside.interface.outputs.map(() => 0) };
        box.inputs.forEach((pin, i) => (pins.inputs[pin] = wires.outputs[output + i] = this.addWire(LOCKED | INNER)));
        box.outputs.forEach((pin, i) => (pins.outputs[pin] = wires.inputs[input + i] = this.addWire(lock)));
        this.notePlaces(box, name, pins);
        this.embed(inside, this.table.library.cells.has(box.type.name) ? name : `${name}.`, pins);
      }
      [input, output] = [input + box.outputs.length, output + box.inputs.length];
    });

    // A sink on a fixed net is timed at the net's source, whatever the network has between them.
    const fixed = new Map<number, Terminal[]>();
    const firstDriver = sectionsOf(boundary).inputs.boxes;
    for (const [sink, net] of fixedSinksOf(boundary)) {
      const source = net.input ?? (net.drivers.length === 0 ? -1 : firstDriver + net.drivers[net.drivers.length - 1]);
      if (wires.outputs[sink] !== undefined || wires.inputs[source] !== undefined) continue;
      if (fixed.get(source)?.push(sinks[sink]) === undefined) fixed.set(source, [sinks[sink]]);
      wires.outputs[sink] = 0;
    }

    const images = new Int32Array(network.size);
    const inputs = sources.map((point, i) => {
      const node = wires.inputs[i] ?? this.addSource(point, ports === undefined ? 0 : lock, fixed.get(i));
      images[network.inputs.items[i]] = literal(node);
      return node;
    });
    for (const gate of sortGates(network).view()) {
      const node = (images[gate] = this.copy(network, gate, images)) >> 1;
      if (ports !== undefined) this.locks.set(node, lock);
      const [net, instance] = [network.naming?.nets[gate] ?? '', network.naming?.instances[gate] ?? ''];
      this.names.set(node, { net: net && path + net, instance: path + instance });
    }
    const outputs = sinks.map((point, i) => {
      const [wire, driver] = [wires.outputs[i], imageIn(images, network.driver(i))];
      return wire === undefined || wire === 0
        ? this.addSink(wire === 0 ? NO_PIN : point, driver)
        : this.connect(wire, driver);
    });
    this.placed.push({ design, inputs: Int32Array.from(inputs), outputs: Int32Array.from(outputs), images });
  }

  /** A hashed gate becomes a table without a cell. Such a view cannot be timed, but clocks and paths can be followed in it. */
  private copy(network: Network, gate: NodeId, images: Int32Array): Lit {
    if (!network.hashed) return copyGate(this.editor, network, gate, images);
    const fanins = Array.from({ length: network.arity(gate) }, (_, i) => imageIn(images, network.fanin(gate, i)));
    return this.editor.tableGate(fanins, fanins.length, tableOfGate(network, gate));
  }

  private notePlaces({ type }: Box, name: string, wires: Record<'inputs' | 'outputs', readonly NodeId[]>): void {
    if (type === KEPT_NET) return void this.places.set(wires.outputs[0], netPlace(name));
    const model = this.maker.modelOf(type);
    for (const wire of wires.inputs) this.entries.add(wire);
    for (const side of ['inputs', 'outputs'] as const)
      wires[side].forEach((wire, pin) => wire !== 0 && this.places.set(wire, pinPlace(name, model[side][pin].role)));
    return undefined;
  }

  private finishNames(): void {
    const { network } = this;
    try {
      const sorter = new GateSorter(network);
      for (const node of this.locks.keys()) sorter.place(node);
    } catch (error) {
      throw error instanceof VerifyError ? new InputError('a design with a combinational loop cannot be timed') : error;
    }
    const naming = (network.naming = newNaming(network));
    for (const [node, { net, instance }] of this.names) [naming.nets[node], naming.instances[node]] = [net, instance];
  }

  private findFlags(): Int32Array {
    const { network, table } = this;
    const flags = new Int32Array(network.size);
    const leaders = table.leadersOf(network);
    for (let node = 1; node < leaders.length; node++) {
      if (leaders[node] === 0) continue;
      flags[node] = LOCKED | MULTI_OUTPUT | (leaders[node] === node ? 0 : EXTRA_OUTPUT);
      if (!this.locks.has(node)) flags[node] |= SIZABLE;
    }
    for (const [node, lock] of this.locks) flags[node] |= lock;
    return flags;
  }
}

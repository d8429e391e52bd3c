/**
 * The timing of a network of cells that code outside the engine edits. Paths are timed on a view, which may have more gates than the
 * network and other node numbers. So this keeps a view of its own, and before each answer makes the network's edits there too.
 *
 * | Edit                                             | Repair                                              |
 * | ------------------------------------------------ | --------------------------------------------------- |
 * | Another cell over the same fanins                | `Timing.update`, as far as the question needs       |
 * | Any other                                        | `Timing.repair`, which also sorts, and finds a loop |
 * | One that changes the instances of several gates  | A new view                                          |
 */
import type { Interface } from '../../core/ir/design.js';
import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { Edit } from '../../core/ir/journal.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { extended } from '../../core/support/arrays.js';
import { MatchLibrary } from '../cells/match-library.js';
import type { Technology } from '../cells/technology.js';
import { Boundary } from './boundary.js';
import { EditLog, type LoggedEdit } from './edit-log.js';
import { Loads, MULTI_OUTPUT } from './loads.js';
import { RequiredTimes } from './required-times.js';
import { Timing } from './timing.js';

/** A timed view of a network. */
class Mirror {
  readonly timing: Timing;
  readonly boxArea: number;
  /** For each node of the network, its literal in the view. */
  images: Int32Array;
  private readonly editor: Editor;
  private readonly leaders: Int32Array;
  private readonly requiredTimes: RequiredTimes;
  /** The nodes whose pins have their required times, since the last edit. */
  private readonly derived = new Set<NodeId>();
  private knownDelay: number | undefined = undefined;

  constructor(
    private readonly source: Network,
    boundary: Interface,
    private readonly technology: Technology,
    libraryFor: (packed: Float64Array) => MatchLibrary,
  ) {
    technology.verify(source);
    const timed = technology.viewOf({ interface: boundary, network: cloneNetwork(source) });
    const [packedLibrary, packedBoundary, flags] = technology.argumentsFor(timed);
    const { view } = timed;
    const { network } = view;
    this.images = view.images();
    this.boxArea = view.boxArea;
    this.editor = new Editor(network);
    this.leaders = technology.table.leadersOf(network);
    const loads = new Loads(
      network,
      this.editor.fanouts(),
      libraryFor(packedLibrary),
      new Boundary(packedBoundary),
      flags,
    );
    this.editor.subscribe(loads);
    this.timing = new Timing(loads, { hits: 0, repairs: 0, recomputations: 0 });
    this.timing.compute();
    this.requiredTimes = new RequiredTimes(this.timing);
  }

  /** Returns false if it cannot follow, and is then of no further use. */
  follow(edits: readonly LoggedEdit[]): boolean {
    const { editor, timing, source } = this;
    const { network } = editor;
    const { table } = this.technology;
    const images = (this.images = extended(this.images, source.capacity));
    let [onlyResized, mayRegroup] = [true, false];
    for (const edit of edits) {
      if (edit.kind === Edit.Added) {
        const output = edit.op < Op.Table ? undefined : table.outputs[source.functions.tagOf(edit.op - Op.Table) - 1];
        if (output?.siblings !== 1 || output.inputs.length !== edit.fanins.length) return false;
        const fanins = edit.fanins.map((fanin) => imageIn(images, fanin));
        images[edit.node] = editor.tableGate(fanins, fanins.length, output.table, 0, output.tag);
        timing.reserve();
        timing.evaluate(images[edit.node] >> 1, true);
        continue;
      }
      const node = images[edit.node] >> 1;
      mayRegroup ||= (timing.loads.flags[node] & MULTI_OUTPUT) !== 0;
      if (edit.kind === Edit.Removed) {
        editor.discard(node);
      } else {
        const driver = imageIn(images, edit.source);
        onlyResized &&= this.haveSameFanins(network.fanin(node, edit.pin) >> 1, driver >> 1);
        editor.rewire(network.firstSlot(node) + edit.pin, driver);
      }
    }
    if (mayRegroup && table.leadersOf(network).some((leader, node) => leader !== (this.leaders[node] ?? 0)))
      return false;
    if (!onlyResized || timing.boundary.fed.length > 0) timing.repair();
    this.derived.clear();
    this.knownDelay = undefined;
    return true;
  }

  delay(): number {
    this.timing.update();
    return (this.knownDelay ??= this.timing.period());
  }

  /** Derives the required times in the node's transitive fanout, for a period of 0. Its lateness is then the length of its path. */
  longestPath(node: NodeId, edge: number): number {
    const { requiredTimes, derived } = this;
    const { network, fanouts } = this.timing.loads;
    const path: NodeId[] = [node];
    const slots: number[] = [fanouts.first[node]];
    this.timing.update();
    requiredTimes.reserve();
    for (let slot = slots[0]; slot !== 0 || path.length > 1; slot = slots[slots.length - 1]) {
      if (slot === 0) {
        const finished = path.pop() as NodeId;
        slots.pop();
        derived.add(finished);
        if (network.isGate(finished)) requiredTimes.derive(finished);
        else requiredTimes.setEnd(finished, 0);
        continue;
      }
      const fanout = network.ownerOf(slot);
      slots[slots.length - 1] = fanouts.next[slot];
      if (derived.has(fanout)) continue;
      path.push(fanout);
      slots.push(fanouts.first[fanout]);
    }
    return requiredTimes.latenessOfEdge(node, edge);
  }

  /** Moving a pin between two such gates cannot close a loop. */
  private haveSameFanins(a: NodeId, b: NodeId): boolean {
    const { network } = this.editor;
    if (!network.isGate(a) || !network.isGate(b) || network.arity(a) !== network.arity(b)) return false;
    for (let pin = 0; pin < network.arity(a); pin++) if (network.fanin(a, pin) !== network.fanin(b, pin)) return false;
    return true;
  }
}

/** Times are in nanoseconds and loads in picofarads. */
export class LiveTiming {
  private readonly log: EditLog;
  private library: { readonly packed: Float64Array; readonly unpacked: MatchLibrary } | undefined = undefined;
  private mirror: Mirror | undefined = undefined;

  constructor(
    private readonly editor: Editor,
    private readonly boundary: Interface,
    private readonly technology: Technology,
  ) {
    this.log = new EditLog(editor.network);
    editor.subscribe(this.log);
  }

  area(): number {
    const { timing, boxArea } = this.current();
    return timing.loads.area + boxArea;
  }

  delay(): number {
    return this.current().delay();
  }

  arrival(node: NodeId, edge: number): number {
    return this.timingFor(node).arrivalOfEdge(this.imageOf(node), edge);
  }

  slew(node: NodeId, edge: number): number {
    return this.timingFor(node).slewOf(this.imageOf(node), edge);
  }

  load(node: NodeId, edge: number): number {
    const { loads } = this.current().timing;
    return loads.total(loads.driverOf(this.imageOf(node)), edge);
  }

  /** The shortest clock period that the paths through an edge of a net allow. Below `NEVER / 2` if there are none. */
  longestPath(node: NodeId, edge: number): number {
    return this.current().longestPath(this.imageOf(node), edge);
  }

  private timingFor(node: NodeId): Timing {
    const { timing } = this.current();
    timing.updateFor(this.imageOf(node));
    return timing;
  }

  private imageOf(node: NodeId): NodeId {
    const { network } = this.editor;
    if (node === 0 || network.isGate(node) || network.op(node) === Op.Input) return this.current().images[node] >> 1;
    throw new RangeError(`node ${node} is neither a gate nor an input`);
  }

  private current(): Mirror {
    const { log, mirror, technology } = this;
    if (mirror !== undefined && log.isEmpty) return mirror;
    const edits = log.take();
    // What throws, as on a loop, leaves no view behind.
    this.mirror = undefined;
    if (edits !== undefined && mirror?.follow(edits) === true) return (this.mirror = mirror);
    return (this.mirror = new Mirror(this.editor.network, this.boundary, technology, (packed) => this.unpack(packed)));
  }

  private unpack(packed: Float64Array): MatchLibrary {
    if (this.library?.packed !== packed) this.library = { packed, unpacked: new MatchLibrary(packed) };
    return this.library.unpacked;
  }
}

import { Rebuild } from '../../ir/copy.js';
import type { Lit } from '../../ir/literal.js';
import type { Dialect, Network } from '../../ir/network.js';
import { PartReader } from '../../ir/part.js';
import { levelFromFanins } from '../../ir/traverse.js';
import { extended } from '../../support/arrays.js';
import { randomWord } from '../../support/bits.js';
import { NetworkState } from '../state.js';
import { Cutter, Ports } from './cutter.js';

/** A `Partition`, in the engine or outside it. */
export interface Parts extends Pick<
  Partition,
  'count' | 'cut' | 'updateInputs' | 'setOutputLevels' | 'updateDepth' | 'marginsOf' | 'beginJoin' | 'join'
> {
  /** Ends a join with a copy of its result. */
  joined(dialect: Dialect): Network;
  /** With `adopt` the joined parts become the network, and otherwise it stays as it was. */
  end(adopt: boolean): void;
}

/** Hashes the parts together again, in the order in which they were cut. */
class Join {
  count = 0;
  private readonly rebuild: Rebuild;
  private readonly reader: PartReader;
  private levels = new Int32Array(0);

  constructor(
    private readonly source: Network,
    dialect: Dialect,
  ) {
    this.rebuild = new Rebuild(source, dialect, source.size);
    this.reader = new PartReader(this.rebuild.editor);
  }

  add(part: Int32Array, ports: Ports): void {
    const { reader } = this;
    const { inputs, outputs } = ports;
    const { editor, images } = this.rebuild;
    const { network } = editor;
    const first = network.size;
    reader.open(part);
    for (let i = 0; i < inputs.length; i++) reader.setInput(i, images[inputs.items[i]] as Lit);
    reader.addGates();
    const levels = (this.levels = extended(this.levels, network.capacity));
    for (let gate = first; gate < network.size; gate++) levels[gate] = levelFromFanins(network, levels, gate);
    for (let i = 0; i < outputs.length; i++) images[outputs.items[i] >> 1] = reader.driver(i);
    this.count++;
  }

  finish(before: NetworkState): NetworkState {
    const { source, rebuild } = this;
    let depth = 0;
    for (let i = 0; i < source.outputs.length; i++) {
      const driver = source.driver(i) >> 1;
      rebuild.images[driver] = this.reader.readable(rebuild.images[driver] as Lit);
      depth = Math.max(depth, this.levels[rebuild.images[driver] >> 1]);
    }
    const state = new NetworkState(rebuild.finish(), before.seed, before.ledger);
    state.network.margins = source.margins;
    if (!source.isPart) state.knownDepth = depth;
    return state;
  }
}

/**
 * The borders between the parts of a network, and the levels there. The network itself stays as it was.
 *
 * Parts are improved independently, so two must not use the same slack. The required level of a gate with a fanout in a
 * later part is its present level, and the later part assumes exactly that level. Where the network has `margins` itself, the
 * parts keep to them.
 */
export class Partition {
  readonly count: number;
  private readonly source: Network;
  private depth: number;
  /** By node of the source. It is kept right at the ports of the parts. */
  private readonly levels: Int32Array;
  /** Where the source has margins, by node: the most levels after an output that it drives. */
  private readonly levelsAfter: Int32Array;
  /** The first part is shorter by this many gates, so that the borders move from one partition to the next. */
  private readonly shift: number;
  private readonly ports: Ports[] = [];
  private cutter: Cutter | undefined;
  private joining: Join | undefined = undefined;

  constructor(
    private readonly state: NetworkState,
    private readonly partGates: number,
  ) {
    const source = state.network;
    const levels = new Int32Array(source.size);
    const shift = (randomWord(0, 0, source.gateCount) >>> 1) % partGates;
    const { inputs, outputs, margins, isPart } = source;
    const levelsAfter = new Int32Array(isPart ? source.size : 0);
    for (let i = 0; isPart && i < inputs.length; i++) levels[inputs.items[i]] = margins[i];
    for (let i = 0; isPart && i < outputs.length; i++) {
      const driver = source.driver(i) >> 1;
      levelsAfter[driver] = Math.max(levelsAfter[driver], margins[inputs.length + i]);
    }
    this.source = source;
    this.levelsAfter = levelsAfter;
    this.depth = isPart ? margins[margins.length - 1] : state.depth();
    this.shift = shift;
    this.levels = levels;
    this.cutter = new Cutter(source, levels);
    this.count = Math.floor((source.gateCount + shift + partGates - 1) / partGates);
  }

  /** The next part, in the form of ir/part.ts. */
  cut(): Int32Array {
    const ports = new Ports();
    this.ports.push(ports);
    const part = (this.cutter as Cutter).cut(this.ports.length * this.partGates - this.shift, ports);
    if (this.ports.length === this.count) this.cutter = undefined;
    ports.margins = new Int32Array(ports.inputs.length + ports.outputs.length + 1);
    this.updateInputs(this.ports.length - 1);
    return part;
  }

  /** Takes the levels of a part's inputs from the earlier parts. Returns whether any has changed. */
  updateInputs(index: number): boolean {
    const { inputs, margins } = this.ports[index];
    const { levels } = this;
    let changes = 0;
    for (let i = 0; i < inputs.length; i++) {
      changes |= margins[i] ^ levels[inputs.items[i]];
      margins[i] = levels[inputs.items[i]];
    }
    return changes !== 0;
  }

  setOutputLevels(index: number, levels: Int32Array): void {
    const { outputs } = this.ports[index];
    for (let i = 0; i < outputs.length; i++) this.levels[outputs.items[i] >> 1] = levels[i];
  }

  /** Returns the depth, once all parts have set their levels. */
  updateDepth(): number {
    const { source, levels } = this;
    let depth = 0;
    for (let i = 0; i < source.outputs.length; i++) depth = Math.max(depth, levels[source.driver(i) >> 1]);
    if (!source.isPart) this.depth = depth;
    return depth;
  }

  /** See `Network.margins`. Later calls overwrite the array. */
  marginsOf(index: number): Int32Array {
    const { inputs, outputs, margins } = this.ports[index];
    const { levels, depth } = this;
    for (let i = 0; i < outputs.length; i++) {
      const output = outputs.items[i];
      const after = this.source.isPart ? this.levelsAfter[output >> 1] : 0;
      margins[inputs.length + i] = (output & 1) === 0 ? after : Math.max(after, depth - levels[output >> 1]);
    }
    margins[margins.length - 1] = depth;
    return margins;
  }

  beginJoin(dialect: Dialect): void {
    this.joining = new Join(this.source, dialect);
  }

  /** Takes the parts in the order in which they were cut. */
  join(part: Int32Array): void {
    const joining = this.joining as Join;
    joining.add(part, this.ports[joining.count]);
  }

  endJoin(): NetworkState {
    const state = (this.joining as Join).finish(this.state);
    this.joining = undefined;
    return state;
  }
}

/** The parts of a network outside the engine. `adopt` gets the state that takes the place of the given one. */
export function splitOutside(state: NetworkState, partGates: number, adopt: (state: NetworkState) => void): Parts {
  const partition = new Partition(state, partGates);
  return {
    count: partition.count,
    cut: () => partition.cut(),
    updateInputs: (index) => partition.updateInputs(index),
    setOutputLevels: (index, levels) => partition.setOutputLevels(index, levels),
    updateDepth: () => partition.updateDepth(),
    marginsOf: (index) => partition.marginsOf(index),
    beginJoin: (dialect) => partition.beginJoin(dialect),
    join: (part) => partition.join(part),
    joined: () => partition.endJoin().network,
    end(isAdopted): void {
      if (isAdopted) adopt(partition.endJoin());
    },
  };
}

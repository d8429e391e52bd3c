import type { Label, Range } from '../core/ir/design.js';
import { extended, IntList } from '../core/support/arrays.js';
import { MAX_NETS, Module, type Net, type Signal } from '../dialects/netlist/module.js';
import { NameTable } from './name-table.js';
import { quoted, type Source } from './source.js';

export interface Connection {
  /** A pin's name, or a port's position. */
  readonly pin: string | number;
  /** From the lsb up; none where the pin is left open. */
  readonly signals: readonly Signal[];
  readonly signed?: boolean;
  /** Whether operators made the signals, so that their values depend on the width that they were given. */
  readonly computed?: boolean;
  readonly offset: number;
}

/** An instance whose type may be defined later in the file. */
export interface Use {
  readonly typeName: string;
  readonly label: Label;
  readonly connections: readonly Connection[];
  /** The indices of an array of instances, among which the connections are still to be divided. */
  readonly range?: Range;
  readonly offset: number;
}

/** A module as it is being read, with the places in the file that later messages need. */
export class Draft {
  readonly module: Module;
  readonly uses: Use[] = [];
  /** Runs once the instances are connected. */
  finish: (() => void) | undefined = undefined;
  /** Why a net that matters and has no driver is an error here, if it is one. */
  undrivenCause: string | undefined = undefined;
  /** For each net up to the last named one: where it was first mentioned. */
  private readonly mentions = new IntList(4);
  /** For each net that was claimed: where. */
  private definitions: Int32Array = new Int32Array(0);
  private words: NameTable | undefined = undefined;
  private readonly netsByWord = new IntList(4);

  constructor(
    name: string,
    readonly source: Source,
    readonly offset: number,
  ) {
    this.module = new Module(name);
  }

  /** The net that is named by these bytes of the file. It is created on first sight. */
  netAt(start: number, end: number): Net {
    const words = (this.words ??= new NameTable(this.source));
    const word = words.intern(start, end);
    if (word === this.netsByWord.length)
      this.netsByWord.push(this.mention(this.module.addNet(words.texts[word]), start));
    return this.netsByWord.items[word];
  }

  /** Notes where the nets from `net` on were declared. */
  mention(net: Net, offset: number): Net {
    if (this.module.netCount > MAX_NETS) this.source.fail(offset, `a module may have at most ${MAX_NETS} nets`);
    while (this.mentions.length < this.module.netCount) this.mentions.push(offset);
    return net;
  }

  mentionOf(net: Net): number {
    return net < this.mentions.length ? this.mentions.items[net] : this.offset;
  }

  /** `claim` for what stands where a net should. The constant's net is driven already, so it stands for all that is no net. */
  claimSignal(signal: Signal, offset: number): Net {
    return this.claim(signal & 1 ? 0 : signal >> 1, offset);
  }

  /** Checks that something at `offset` may drive the net. */
  claim(net: Net, offset: number): Net {
    if (this.module.isDriven(net)) this.source.fail(offset, this.alreadyDriven(net));
    if (net >= this.definitions.length) this.definitions = extended(this.definitions, 2 * net + 16);
    this.definitions[net] = offset;
    return net;
  }

  /** Where the net's driver is; 0 if that is not known. */
  definitionOf(net: Net): number {
    return this.definitions[net] ?? 0;
  }

  /** The message for a second driver of the net. */
  alreadyDriven(net: Net): string {
    const { module } = this;
    const name = module.nameOf(net);
    if (name === undefined) return 'only a net can be driven, not a constant or an expression';
    return `the net ${quoted(name)} ${module.inputs.view().includes(net) ? 'is an input already' : 'has a driver already'}`;
  }
}

/** Legal and distinct names for what a writer writes. */
import { indexAt, type Name } from '../core/ir/design.js';
import type { Bus, Module, Net } from '../dialects/netlist/module.js';
import { ByteWriter, Pieces } from './byte-writer.js';
import type { Warn } from './source.js';

export interface NameRules {
  readonly format: string;
  /** The nearest name that the format can hold. */
  legal(name: string): string;
  /** How a legal name is written, where that is not as it stands. A format with this also has buses. */
  spell?(name: string): string;
  /** Whether an output may not bear the name of an input, even if it is that input. */
  readonly distinctPorts?: boolean;
  readonly ignoresCase?: boolean;
  /** Finds something in lines of names if any of them is not legal. Without it, each name is tried by itself. */
  readonly illegal?: RegExp;
}

/** All of them could be too long for one string. */
const NAMES_AT_ONCE = 4096;

export class NameSpace {
  private taken = new Set<string>();
  private readonly retries = new Map<string, number>();

  constructor(
    private readonly rules: NameRules,
    private readonly warn: Warn,
  ) {}

  get size(): number {
    return this.taken.size;
  }

  /** Takes `name` if it is legal and free. Doing that for all names first keeps changed ones from displacing them. */
  reserve(name: string): string | undefined {
    const { taken } = this;
    const { size } = taken;
    if (name === '' || this.rules.legal(name) !== name || taken.add(this.keyOf(name)).size === size) return undefined;
    return this.rules.spell?.(name) ?? name;
  }

  /** Takes all of some names if all are legal and distinct, and nothing is taken yet. That is much quicker than `reserve`. */
  reserveAll(names: readonly string[]): boolean {
    const { illegal } = this.rules;
    if (illegal === undefined || this.taken.size > 0) return false;
    for (let at = 0; at < names.length; at += NAMES_AT_ONCE) {
      const some = names.slice(at, at + NAMES_AT_ONCE);
      if (some.join('').includes('\n') || illegal.test(some.join('\n'))) return false;
    }
    const taken = new Set(names);
    if (taken.size < names.length || taken.has('')) return false;
    this.taken = taken;
    return true;
  }

  /** A name like `wanted`. If that is the user's own, a change gets a warning. */
  claim(wanted: string, own: boolean): string {
    const base = this.rules.legal(wanted) || '_';
    let name = base;
    let retry = this.retries.get(base) ?? 0;
    while (this.taken.has(this.keyOf(name))) name = `${base}_${++retry}`;
    if (retry > 0) this.retries.set(base, retry);
    this.taken.add(this.keyOf(name));
    if (own && name !== wanted) {
      const reason = wanted === base ? 'two things named' : 'the name';
      this.warn(
        `${this.rules.format} cannot hold ${reason} ${JSON.stringify(wanted.slice(0, 200))}; it is written as '${name.slice(0, 200)}'`,
      );
    }
    return this.rules.spell?.(name) ?? name;
  }

  /** A prefix that no name so far continues with just a number. */
  freePrefix(letter: 'n' | 'u' = 'n'): string {
    const names = [...this.taken];
    const isUsed = (prefix: string): boolean => {
      const pattern = new RegExp(`\\n${prefix}\\d+\\n`);
      for (let at = 0; at < names.length; at += NAMES_AT_ONCE)
        if (pattern.test(`\n${names.slice(at, at + NAMES_AT_ONCE).join('\n')}\n`)) return true;
      return false;
    };
    let prefix: string = letter;
    while (isUsed(prefix)) prefix += '_';
    return prefix;
  }

  private keyOf(name: string): string {
    return this.rules.ignoresCase === true ? name.toLowerCase() : name;
  }
}

/** As ABC names the ports of a file without names, so that its `cec` pairs them with these. */
export function numbered(prefix: string, index: number, count: number): string {
  return prefix + String(index).padStart(String(count - 1).length, '0');
}

/** Names for what has none, before a module is written. Ports and registers get those that a writer would give them, so that they still pair with the input's. */
export class FreshNames {
  private readonly invented = new Map<Net, string>();
  private readonly taken: ReadonlySet<string>;

  constructor(private readonly module: Module) {
    const { inputs, outputs, latches } = module;
    this.taken = new Set(module.allNames());
    const lists = { pi: inputs.view(), po: outputs.view(), lo: Int32Array.from(latches, ({ net }) => net) };
    for (const [prefix, nets] of Object.entries(lists)) {
      nets.forEach((net, i) => {
        if (this.of(net) === undefined) this.invented.set(net, this.fresh(numbered(prefix, i, nets.length)));
      });
    }
  }

  of(net: Net): string | undefined {
    return this.module.nameOf(net) ?? this.invented.get(net);
  }

  ofAny(net: Net): string {
    return this.of(net) ?? this.fresh(`n${net}`);
  }

  fresh(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name)) name += '_';
    return name;
  }
}

/** The names of a module's nets, ports and instances. A net without a name is written as a prefix and its number. */
export class NetNames {
  readonly space: NameSpace;
  /** By position. One that differs from its net's name needs a wire from that net. */
  readonly outputs: string[] = [];
  readonly buses = new Map<Bus, string>();
  private texts: Name[];
  private readonly written: Pieces;
  private knownPrefix: string | undefined = undefined;
  private temporaries: number;

  constructor(
    private readonly module: Module,
    private readonly rules: NameRules,
    warn: Warn,
  ) {
    const { inputs, outputs, latches, names } = module;
    this.space = new NameSpace(rules, warn);
    this.texts = names.map(() => undefined);
    this.temporaries = module.netCount;
    this.written = new Pieces(module.netCount);
    const named = names.some((name) => name !== undefined);
    if (named) this.takeOwnNames();

    const invent = (net: Net, prefix: string, index: number, count: number): void => {
      this.texts[net] ??= named
        ? this.space.claim(numbered(prefix, index, count), false)
        : numbered(prefix, index, count);
    };
    const ports = new Uint8Array(module.netCount);
    for (let i = 0; i < inputs.length; i++) {
      invent(inputs.items[i], 'pi', i, inputs.length);
      if (rules.distinctPorts === true) ports[inputs.items[i]] = 1;
    }
    for (let i = 0; i < outputs.length; i++) {
      const net = outputs.items[i];
      invent(net, 'po', i, outputs.length);
      const own = module.nameOf(net);
      this.outputs.push(ports[net] === 0 ? this.of(net) : this.space.claim(own ?? 'out', own !== undefined));
      ports[net] = 1;
    }
    latches.forEach(({ net }, i) => invent(net, 'lo', i, latches.length));
  }

  /** The number of nets. */
  get count(): number {
    return this.module.netCount;
  }

  /** Claim all other names before this is first used, as it is for any net without a name. */
  get prefix(): string {
    return (this.knownPrefix ??= this.space.freePrefix());
  }

  of(net: Net): string {
    return this.texts[net] ?? `${this.prefix}${net}`;
  }

  /** It must always get the same `out`. */
  write(out: ByteWriter, net: Net): void {
    if (this.written.repeat(out, net)) return;
    const start = out.length;
    const text = this.texts[net];
    out.text(text ?? this.prefix);
    if (text === undefined) out.integer(net);
    this.written.note(out, net, start);
  }

  /** A line for each net, which is empty if it has no name. */
  lines(): Uint8Array {
    const out = new ByteWriter(4 * this.texts.length);
    for (let at = 0; at < this.texts.length; at += NAMES_AT_ONCE)
      out.append(Buffer.from(`${this.texts.slice(at, at + NAMES_AT_ONCE).join('\n')}\n`));
    return out.finish();
  }

  /** A net that the module does not have. */
  temporary(): Net {
    return this.temporaries++;
  }

  /** Ports come first, and names that need no change before those that do. */
  private takeOwnNames(): void {
    const { inputs, outputs, names } = this.module;
    const { rules } = this;
    const own = names.filter((name) => name !== undefined);
    if (own.every((name) => typeof name === 'string') && this.space.reserveAll(own)) {
      const given = names as readonly Name[];
      this.texts = rules.spell === undefined ? given.slice() : given.map((name) => name && rules.spell?.(name));
      return;
    }
    const refused: Net[] = [];
    const reserve = (name: string): Name => this.space.reserve(name);
    const attempt = (net: Net): void => {
      this.name(net, reserve);
      if (this.texts[net] === undefined && names[net] !== undefined) refused.push(net);
    };
    inputs.view().forEach(attempt);
    outputs.view().forEach(attempt);
    names.forEach((_, net) => attempt(net));
    for (const net of refused) this.name(net, (name) => this.space.claim(name, true));
  }

  private name(net: Net, take: (name: string) => Name): void {
    const name = this.module.names[net];
    if (name === undefined || this.texts[net] !== undefined) return;
    if (typeof name === 'string' || this.rules.spell === undefined) {
      this.texts[net] = take(this.module.nameOf(net) ?? '');
      return;
    }
    const bus = this.buses.get(name) ?? take(name.name);
    if (bus === undefined) return;
    this.buses.set(name, bus);
    this.texts[net] = `${bus}[${indexAt(name, net - name.first)}]`;
  }
}

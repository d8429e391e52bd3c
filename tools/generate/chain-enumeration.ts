/**
 * Finds structures of ANDs and XORs, or of majorities, by listing all chains of up to six gates. The first four gates
 * are listed only up to permutation and negation of the inputs, which is what makes that affordable. Chains of seven
 * come from a sample of those of six, and no function needs more. So the smallest structures of every class are optimal.
 */
import { FULL_TABLE, NpnTable } from '../../core/logic/npn.js';
import { mix } from '../../core/support/bits.js';
import { keyOf } from '../../toolbox/rewriting/rewrite-library.js';
import {
  type Gate,
  gateKey,
  gateOf,
  INPUT_TABLES,
  mintermsUnder,
  type Structure,
  type StructureSource,
  substitute,
  transformed,
  transformsBetween,
  withVariants,
} from './structures.js';

const PREFIX = 4;
const COMPLETE = 6;
const UNKNOWN = 99;
/** How many chains of each class and size are kept, and how many of those, with their variants, become candidates. */
const SAMPLE = 300;
const OFFERED = 150;

type Visit = (table: number, a: number, b: number, c: number) => void;

const NO_OPERAND = -1;
const IS_XOR = -2;

interface Sample {
  seen: number;
  readonly chains: Structure[];
}

export class ChainEnumeration implements StructureSource {
  readonly representatives: readonly number[];
  private readonly classes = new Uint8Array(FULL_TABLE + 1);
  private readonly sizes: Uint8Array;
  /** By class and size. */
  private readonly samples: Sample[][];
  /** For each transform of the inputs: the images of the low and of the high byte of a table. */
  private readonly halves = transformsBetween(0, 0).map((transform) => {
    const minterms = mintermsUnder(transform);
    return Int32Array.from({ length: 512 }, (_, i) => substitute(i < 256 ? i : (i - 256) << 8, minterms));
  });

  constructor(private readonly basis: 'xor' | 'majority') {
    const npn = new NpnTable();
    const all = Array.from({ length: FULL_TABLE + 1 }, (_, table) => npn.representativeOf(table));
    this.representatives = [...new Set(all)];
    all.forEach((representative, table) => (this.classes[table] = this.representatives.indexOf(representative)));
    this.sizes = new Uint8Array(this.representatives.length).fill(UNKNOWN);
    this.samples = this.representatives.map(() =>
      Array.from({ length: COMPLETE + 2 }, () => ({ seen: 0, chains: [] })),
    );
    this.sizes[this.classes[0]] = this.sizes[this.classes[INPUT_TABLES[0]]] = 0;

    let prefixes: Structure[] = [[]];
    for (let size = 1; size <= PREFIX; size++) {
      for (const prefix of prefixes) this.finish(prefix);
      prefixes = [
        ...new Map(
          prefixes.flatMap((prefix) => this.extensionsOf(prefix)).map((chain) => [this.orbitOf(chain), chain]),
        ).values(),
      ];
    }
    for (const prefix of prefixes) this.finish(prefix);
    for (const prefix of prefixes) for (const chain of this.extensionsOf(prefix)) this.finish(chain);
    for (const chain of this.samples.flatMap((bySize) => bySize[COMPLETE].chains)) this.finish(chain);
    if (this.sizes.includes(UNKNOWN))
      throw new Error(`the sample holds no chain of seven gates for some class (${basis})`);
  }

  sizeOf(table: number): number {
    return this.sizes[this.classes[table]];
  }

  structuresOf(target: number, limit: number): Structure[] {
    return this.samples[this.classes[target]].slice(0, limit + 1).flatMap(({ chains }) => {
      function* turned(): Generator<Structure> {
        for (const chain of chains)
          yield transformed(chain, transformsBetween(chain[chain.length - 1].table, target)[0]);
      }
      return withVariants(turned(), target, OFFERED);
    });
  }

  /** Visits every gate over the nodes of a chain. With `closing`, only those that leave no gate dangling. */
  private forEachGate(chain: Structure, closing: boolean, visit: Visit): void {
    const tables = [...INPUT_TABLES, ...chain.map(({ table }) => table)];
    let unread = 0;
    for (let i = 4; closing && i < tables.length; i++) {
      if (!chain.some(({ operands }) => operands.some((operand) => keyOf(operand) === keyOf(tables[i]))))
        unread |= 1 << i;
    }
    for (let i = unread === 0 ? 1 : tables.length - 1; i < tables.length; i++) {
      for (let j = 0; j < i; j++) {
        const rest = unread & ~(1 << i) & ~(1 << j);
        if (rest === 0 && this.basis === 'xor') visit(tables[i] ^ tables[j], tables[i], tables[j], IS_XOR);
        for (let phases = 0; phases < 4 && (rest & (rest - 1)) === 0; phases++) {
          const a = tables[i] ^ (phases & 1 ? FULL_TABLE : 0);
          const b = tables[j] ^ (phases & 2 ? FULL_TABLE : 0);
          if (rest === 0) visit(a & b, a, b, NO_OPERAND);
          for (let k = 0; this.basis === 'majority' && k < j; k++)
            if ((rest & ~(1 << k)) === 0) visit((a & b) | (tables[k] & (a | b)), a, b, tables[k]);
        }
      }
    }
  }

  private extensionsOf(chain: Structure): Structure[] {
    const known = new Set([0, ...INPUT_TABLES.map(keyOf), ...chain.map(gateKey)]);
    const extensions: Structure[] = [];
    this.forEachGate(chain, false, (table, a, b, c) => {
      if (!known.has(keyOf(table))) extensions.push([...chain, gateFrom(a, b, c)]);
    });
    return extensions;
  }

  /** Samples the chains that are one gate longer and have no dangling gate. */
  private finish(chain: Structure): void {
    const size = chain.length + 1;
    this.forEachGate(chain, true, (table, a, b, c) => {
      const id = this.classes[table];
      if (size > this.sizes[id] + 1 || this.sizes[id] === 0) return;
      this.sizes[id] = Math.min(this.sizes[id], size);
      const sample = this.samples[id][size];
      const place = sample.seen < SAMPLE ? sample.seen : (mix(mix(id, sample.seen), size) >>> 0) % (sample.seen + 1);
      if (place < SAMPLE && chain.some((gate) => gateKey(gate) === keyOf(table))) return;
      sample.seen++;
      if (place < SAMPLE) sample.chains[place] = [...chain, gateFrom(a, b, c)];
    });
  }

  /** Equal for chains whose functions differ only by a transform of the inputs. */
  private orbitOf(chain: Structure): string {
    let least = Infinity;
    let best = this.halves[0];
    const keyUnder = (halves: Int32Array, { table }: Gate): number =>
      keyOf(halves[table & 0xff] | halves[256 + (table >> 8)]);
    for (const halves of this.halves) {
      let hash = 0;
      for (const gate of chain) hash += mix(mix(1, keyUnder(halves, gate)), 1);
      if (hash >= least) continue;
      least = hash;
      best = halves;
    }
    return chain
      .map((gate) => keyUnder(best, gate))
      .toSorted((x, y) => x - y)
      .join();
  }
}

function gateFrom(a: number, b: number, c: number): Gate {
  return c < 0 ? gateOf([a, b], c === IS_XOR) : gateOf([a, b, c]);
}

import { type Range, widthOf } from '../../core/ir/design.js';
import type { Net } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import { quoted } from '../source.js';
import { MAX_WIDTH } from './constants.js';
import type { Tokens } from './tokens.js';
import type { Bits } from './values.js';

export interface Declared {
  readonly id: number;
  readonly first: Net;
  readonly range: Range | undefined;
  signed: boolean;
  direction: 'input' | 'output' | 'inout' | undefined;
}

export interface Parameter {
  /** Undefined for a real number, and for an expression that only a behavioural reader could evaluate. */
  readonly value: Bits | undefined;
  readonly range: Range | undefined;
}

export function netsIn({ first, range }: Pick<Declared, 'first' | 'range'>): Net[] {
  return Array.from({ length: widthOf(range) }, (_, bit) => first + bit);
}

/** The names of one module, by their numbers in the file's table. */
export class Scope {
  readonly declared: Declared[] = [];
  readonly parameters = new Map<number, Parameter>();
  /** The parameters that an expression has read, so that giving them other values could change the module. */
  readonly readParameters = new Set<string>();

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    /** For each name, its place in `declared` if that agrees. All the modules of a file share the array. */
    private readonly places: Int32Array,
  ) {}

  netsOf(id: number): Declared | undefined {
    const place = this.places[id];
    return place < this.declared.length && this.declared[place].id === id ? this.declared[place] : undefined;
  }

  /** Declarations are in the order of their nets. */
  declarationOf(net: Net): Declared | undefined {
    let [low, high] = [0, this.declared.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.declared[middle].first <= net) low = middle;
      else high = middle;
    }
    const found = this.declared.at(low);
    return found !== undefined && net >= found.first && net < found.first + widthOf(found.range) ? found : undefined;
  }

  /** A port may be declared again as a wire or reg, with the same range. */
  declare(id: number, range: Range | undefined, offset: number): Declared {
    const { tokens, draft } = this;
    const name = tokens.names.texts[id];
    const known = this.netsOf(id);
    if (known !== undefined) {
      if (known.range?.msb === range?.msb && known.range?.lsb === range?.lsb) return known;
      tokens.fail(`${quoted(name)} was declared before with another range`, offset);
    }
    if (widthOf(range) > MAX_WIDTH) tokens.fail(`a bus may have at most ${MAX_WIDTH} bits`, offset);
    tokens.source.spend(widthOf(range), offset);
    const declared = {
      id,
      first: draft.mention(draft.module.addNets(name, range), offset),
      range,
      signed: false,
      direction: undefined,
    };
    this.places[id] = this.declared.push(declared) - 1;
    return declared;
  }
}

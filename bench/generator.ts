/** Circuits of any size, in layers of three-input blocks. Each block has one to two gates more than its function needs. */
import type { Design } from '../core/ir/design.js';
import { type Lit, not, notIf } from '../core/ir/literal.js';
import { randomWord } from '../core/support/bits.js';
import { DesignBuilder } from '../dialects/aig/builder.js';

/**
 * - `wide`: many tiles, each with its own inputs and outputs.
 * - `deep`: one tile with as many layers as it takes, and a new input for each.
 * - `fanout`: like `wide`, but every block reads one of a few inputs that all tiles share.
 */
export const SHAPES = ['wide', 'deep', 'fanout'] as const;
export type Shape = (typeof SHAPES)[number];

const WIDTH = 48;
const LAYERS = 24;
const CONTROLS = 16;

/** Each with the number of its ANDs. */
const BLOCKS: readonly (readonly [number, (builder: DesignBuilder, a: Lit, b: Lit, c: Lit) => Lit])[] = [
  // A majority, as its three products.
  [5, (on, a, b, c) => on.or(on.or(on.and(a, b), on.and(b, c)), on.and(a, c))],
  // A multiplexer with its consensus term.
  [5, (on, a, b, c) => on.or(on.or(on.and(c, a), on.and(not(c), b)), on.and(a, b))],
  // a ^ (b & c), multiplied out.
  [6, (on, a, b, c) => on.or(on.or(on.and(a, not(b)), on.and(a, not(c))), on.and(on.and(not(a), b), c))],
];

/** About `ands` ANDs, shared equally among the shapes. */
export function generate(ands: number, shapes: readonly Shape[], seed = 0): Design {
  const builder = new DesignBuilder('generated');
  const inputs = (length: number): Lit[] => Array.from({ length }, () => builder.input());
  const controls = shapes.includes('fanout') ? inputs(CONTROLS) : [];
  let [draws, made] = [0, 0];
  const below = (bound: number): number => (randomWord(seed, 0, draws++) >>> 1) % bound;

  function layerOver(signals: readonly Lit[], shape: Shape): Lit[] {
    const near = (i: number, least: number): Lit => notIf(signals[(i + least + below(4)) % WIDTH], below(2));
    return signals.map((signal, i) => {
      const [count, block] = BLOCKS[below(BLOCKS.length)];
      made += count;
      if (shape === 'fanout') return block(builder, signal, near(i, 1), controls[below(CONTROLS)]);
      return block(builder, signal, near(i, 1), shape === 'deep' && i === 0 ? builder.input() : near(i, 5));
    });
  }

  for (const [index, shape] of shapes.entries()) {
    const end = (ands * (index + 1)) / shapes.length;
    while (made < end) {
      let signals = inputs(WIDTH);
      for (let layer = 0; made < end && (shape === 'deep' || layer < LAYERS); layer++)
        signals = layerOver(signals, shape);
      for (const signal of signals) builder.output(signal);
    }
  }
  return builder.build();
}

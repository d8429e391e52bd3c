/** Circuits of any size that stress one weak spot each. */
import type { Design } from '../core/ir/design.js';
import { type Lit, not } from '../core/ir/literal.js';
import { DesignBuilder } from '../dialects/aig/builder.js';

/**
 * Stages of x' = !(x & a) & !(x & b) & !(x & c), five ANDs each, with every input used by three stages. Rewriting
 * shortens every stage, so pushing each change of level through all fanouts takes quadratic time.
 */
export function levelChain(ands: number): Design {
  const builder = new DesignBuilder('chain');
  const stages = Math.ceil(ands / 5);
  let x = builder.input();
  const inputs = Array.from({ length: stages + 2 }, () => builder.input());
  for (let stage = 0; stage < stages; stage++) {
    const [a, b, c] = inputs.slice(stage, stage + 3).map((input): Lit => not(builder.and(x, input)));
    x = builder.and(builder.and(a, b), c);
  }
  builder.output(x);
  return builder.build();
}

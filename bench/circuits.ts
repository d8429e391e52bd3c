/** Circuits of any size that stress one weak spot each. */
import type { Design } from '../core/ir/design.js';
import { FALSE, type Lit, not, notIf, TRUE } from '../core/ir/literal.js';
import { randomWord } from '../core/support/bits.js';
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

/** Gates, XORs and multiplexers over recent signals, with named ports. */
export function randomLogic(gates: number): Design {
  const builder = new DesignBuilder('logic');
  const signals = Array.from({ length: 64 + (gates >> 6) }, (_, i) => builder.input(`data_in_${i}`));
  let draws = 0;
  const below = (bound: number): number => (randomWord(1, 0, draws++) >>> 1) % bound;
  const pick = (): Lit => notIf(signals[signals.length - 1 - below(below(8) === 0 ? signals.length : 64)], below(2));
  for (let i = 0; i < gates; i++) {
    const kind = below(4);
    signals.push(
      kind === 0
        ? builder.xor(pick(), pick())
        : kind === 1
          ? builder.mux(pick(), pick(), pick())
          : builder.and(pick(), pick()),
    );
    if (i % 32 === 31) builder.output(signals[signals.length - 1], `data_out_${i >> 5}`);
  }
  return builder.build();
}

/** Without a carry in, and with all bits of one operand before those of the other. */
export function rippleAdder(bits: number): Design {
  const builder = new DesignBuilder('adder');
  const [left, right] = [0, 1].map(() => Array.from({ length: bits }, () => builder.input()));
  let carry = FALSE;
  for (const [i, a] of left.entries()) {
    const differ = builder.xor(a, right[i]);
    builder.output(builder.xor(differ, carry));
    carry = builder.or(builder.and(a, right[i]), builder.and(differ, carry));
  }
  builder.output(carry);
  return builder.build();
}

export function majority(inputs: number): Design {
  const builder = new DesignBuilder('majority');
  let atLeast = [TRUE];
  for (let i = 0; i < inputs; i++) {
    const [input, before] = [builder.input(), atLeast];
    atLeast = [
      TRUE,
      ...before.map((enough, count) => builder.or(before[count + 1] ?? FALSE, builder.and(enough, input))),
    ];
  }
  builder.output(atLeast[(inputs + 1) >> 1]);
  return builder.build();
}

export function parity(inputs: number): Design {
  const builder = new DesignBuilder('parity');
  builder.output(Array.from({ length: inputs }, () => builder.input()).reduce((a, b) => builder.xor(a, b)));
  return builder.build();
}

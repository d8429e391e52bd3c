import { describe, expect, it } from 'vitest';
import { Meter } from '../../core/sat/cone/meter.js';
import { CircuitSolver } from '../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../core/sat/solver.js';
import { DesignBuilder, not, prove } from '../../index.js';
import { safetyProblem } from '../../passes/prove/designs.js';
import { rolesOfBits } from '../../passes/prove/evidence/bits.js';
import { TernaryRun, valueIn } from '../../passes/prove/evidence/ternary-run.js';
import { traceOf, witnessOf } from '../../passes/prove/evidence/waves.js';
import { networkOf } from '../../passes/prove/machine.js';
import { coneOf } from '../../passes/prove/reductions/cone.js';
import { isomorphicCones } from '../../passes/prove/reductions/isomorphism.js';
import { liftTrace } from '../../passes/prove/reductions/reduction.js';
import { reparameterized } from '../../passes/prove/reductions/reparameterize.js';
import { retimed } from '../../passes/prove/reductions/retime.js';
import { groupProperties, qualityOf, split } from '../../passes/prove/strategies/grouping.js';
import { Supports, supportsOf } from '../../passes/prove/strategies/supports.js';
import { designFrom, randomModel, shows } from '../support/machines.js';
import { dice } from '../support/networks.js';

const problemOf = (design) => safetyProblem(design, new Map());
const range = (count) => Array.from({ length: count }, (_, i) => i);

function built(build) {
  const builder = new DesignBuilder();
  build(builder);
  return builder.build();
}

/** A register that loads `next`. */
function delayed(builder, next, reset = 0) {
  const register = builder.register(undefined, reset);
  register.next = next;
  return register.value;
}

it('the cone-limited solver agrees with enumeration, in models and cores', () => {
  const answers = new Set();
  for (let seed = 1; seed <= 60; seed++) {
    const roll = dice(seed);
    const { machine } = problemOf(designFrom(randomModel(seed)));
    let rows = range(1 << (machine.firstGate - 1)).map((bits) => {
      const values = new Uint8Array(machine.size).map((_, node) => (node > 0 ? (bits >> (node - 1)) & 1 : 0));
      for (let gate = machine.firstGate; gate < machine.size; gate++)
        values[gate] = valueIn(values, machine.fanins[2 * gate]) & valueIn(values, machine.fanins[2 * gate + 1]);
      return values;
    });
    const circuit = new CircuitSolver(networkOf(machine), new Meter());
    const some = (count) => range(count).map(() => roll(2 * machine.size));
    const satisfying = (clause) => rows.filter((row) => clause.length === 0 || clause.some((lit) => valueIn(row, lit)));
    for (let query = 0; query < 40; query++) {
      const [assumed, clause] = [some(roll(4)), some(roll(2) * (1 + roll(3)))];
      clause.forEach((lit) => circuit.addLiteral(lit));
      if (clause.length > 1 && roll(4) === 0) {
        circuit.commit();
        rows = satisfying(clause);
      }
      assumed.forEach((lit) => circuit.assume(lit));
      const meets = (lits) => satisfying(clause).filter((row) => lits.every((lit) => valueIn(row, lit)));
      const answer = circuit.solve(1e6);
      answers.add(answer);
      const model = range(2 * machine.size).filter(
        (lit) => answer === Answer.Satisfiable && circuit.valueOf(lit) === 1,
      );
      const claim =
        answer === Answer.Satisfiable ? [...assumed, ...model] : assumed.filter((lit) => circuit.inCore(lit));
      expect(Math.min(meets(claim).length, 1), `models of ${claim.join()}`).toBe(answer === Answer.Satisfiable ? 1 : 0);
    }
  }
  expect(answers).toEqual(new Set([Answer.Satisfiable, Answer.Unsatisfiable]));
});

describe('reductions', () => {
  it('reparameterization leaves fewer inputs of abstractions, and every run lifts', () => {
    const inputs = { before: 0, weak: 0, strong: 0 };
    for (let seed = 1; seed <= 400; seed++) {
      const roll = dice(seed);
      const whole = problemOf(designFrom(randomModel(seed))).machine;
      const { machine } = coneOf(whole, [0], { kept: Uint8Array.from(whole.resets, () => Number(roll(3) === 0)) });
      inputs.before += machine.inputs;
      for (const form of ['weak', 'strong']) {
        const reduction = reparameterized(machine, form === 'strong');
        inputs[form] += reduction.machine.inputs;
        const bits = (count) => Int32Array.from(range(count), () => roll(2));
        const trace = { frames: 6, initial: bits(machine.registers), inputs: bits(6 * reduction.machine.inputs) };
        const [small, large] = [
          new TernaryRun(reduction.machine, trace),
          new TernaryRun(machine, liftTrace(machine, reduction, trace)),
        ].map((run) => {
          const { nexts, bads, constraint } = run.machine;
          return range(6).map((frame) => [...nexts, ...bads, constraint].map((lit) => valueIn(run.at(frame), lit)));
        });
        expect(large).toEqual(small);
      }
    }
    expect(inputs.weak).toBeLessThan(inputs.before);
    expect(inputs.strong).toBeLessThan(inputs.weak);
  });

  it('only the strong form takes a gate that other signals can force', () => {
    const { machine } = problemOf(
      built((b) => {
        const state = b.register();
        const gate = b.and(b.and(b.input(), state.value), b.input());
        state.next = not(gate);
        b.output(gate);
      }),
    );
    expect([false, true].map((isStrong) => reparameterized(machine, isStrong).machine.inputs)).toEqual([2, 1]);
  });

  it('retiming finds the narrowest place, and leaves registers without a reset value', () => {
    const waisted = (reset) =>
      built((b) => {
        const [p, q, r, s] = [0, 1, 1, reset].map((value) => delayed(b, b.input(), value));
        const [waist, other] = [b.and(b.and(p, q), r), s];
        for (const gate of [b.and(waist, other), b.and(not(waist), other), b.and(waist, not(other))]) b.output(gate);
      });
    const registers = (reset, minimises) => retimed(problemOf(waisted(reset)).machine, minimises).machine.registers;
    expect([registers(0, true), registers(0, false), registers('unknown', false)]).toEqual([2, 3, 2]);
  });

  it('isomorphic cones are found whatever their order, and a reset value tells them apart', () => {
    const design = built((b) => {
      for (const [swaps, reset] of [
        [false, 0],
        [true, 0],
        [false, 1],
      ]) {
        const inputs = [b.input(), b.input()];
        const [x, y] = swaps ? inputs.toReversed() : inputs;
        b.output(b.and(delayed(b, b.and(x, not(y)), reset), x));
      }
    });
    const classes = isomorphicCones(problemOf(design).machine, [0, 1, 2]);
    expect(classes.map((cones) => cones.flatMap(({ properties }) => properties))).toEqual([[0, 1]]);
  });

  it('localization keeps only the registers that matter', async () => {
    const design = built((b) => {
      const stuck = b.register();
      stuck.next = b.and(stuck.value, b.input());
      b.output(
        b.and(
          range(30).reduce((lit) => delayed(b, lit), b.input()),
          stuck.value,
        ),
      );
    });
    const sizes = [];
    const { verdict } = await prove(design, {
      steps: 'localize{style=aggressive}(ic3)',
      onStep: ({ machine }) => sizes.push(machine.registers),
    });
    expect([verdict, sizes]).toEqual(['proved', [1, 31]]);
  });
});

describe('grouping', () => {
  it('has the supports that the cones have', () => {
    for (let seed = 1; seed <= 40; seed++) {
      const { machine } = problemOf(designFrom(randomModel(seed, { constrained: false, properties: 40 })));
      const supports = supportsOf(machine);
      const leaves = range(40).map((property) => new Set(coneOf(machine, [property]).sources.subarray(1)));
      expect(range(40).map((property) => supports.sizeOf(property))).toEqual(leaves.map(({ size }) => size));
      const apart = [...leaves[0], ...leaves[39]].filter((leaf) => leaves[0].has(leaf) !== leaves[39].has(leaf));
      expect(supports.affinity(0, 39)).toBeCloseTo(1 - apart.length / (machine.firstGate - 1));
    }
  });

  it('has coarser supports for very many inputs, which still tell far ones apart', () => {
    const design = built((b) => {
      const inputs = range(6000).map(() => b.input());
      for (const start of [0, 3000, 3001, 5000])
        b.output(inputs.slice(start, start + 1000).reduce((x, y) => b.and(x, y)));
    });
    const supports = supportsOf(problemOf(design).machine);
    expect([supports.total, supports.weights.length]).toEqual([6000, 2048]);
    expect(groupProperties(supports, range(4), { grouping: 3, affinity: 0.9, workers: 1 })).toEqual([[0], [1, 2], [3]]);
  });

  it('keeps the bound of each level, fills every worker, and splits without loss', () => {
    const counts = [0, 0, 0, 0];
    for (let seed = 1; seed <= 150; seed++) {
      const roll = dice(seed);
      const weights = Int32Array.from(range(40 + roll(60)), (i) => (i < 3 ? 1 + roll(200) : 1))
        .toSorted()
        .toReversed();
      const centres = range(1 + roll(4)).map(() => weights.map(() => roll(2)));
      const rows = range(1 + roll(60)).map(() => {
        const [row, centre, noise] = [
          new Int32Array((weights.length + 31) >> 5),
          centres[roll(centres.length)],
          10 + roll(150),
        ];
        centre.forEach((bit, i) => (row[i >> 5] |= (bit ^ Number(roll(noise) === 0)) << i));
        return row;
      });
      const supports = new Supports(weights, rows);
      const [affinity, workers] = [0.75 + roll(25) / 100, 1 + roll(2) * roll(12)];
      [1, 1, affinity, 3 * affinity - 2].forEach((bound, level) => {
        const groups = groupProperties(supports, range(rows.length), { grouping: level, affinity, workers });
        counts[level] += groups.length;
        expect(groups.flat().toSorted((a, b) => a - b)).toEqual(range(rows.length));
        expect(groups.length).toBeGreaterThanOrEqual(Math.min(workers, rows.length));
        expect(Math.min(...groups.map((group) => qualityOf(supports, group)))).toBeGreaterThanOrEqual(bound - 1e-9);
        for (const group of groups.filter(({ length }) => length > 1)) {
          const halves = split(supports, group);
          expect(halves).toHaveLength(2);
          for (const half of halves) {
            expect(half).not.toHaveLength(0);
            expect(qualityOf(supports, half)).toBeGreaterThanOrEqual(qualityOf(supports, group));
          }
        }
      });
    }
    expect(counts).toHaveLength(4);
    for (const i of range(3)) expect(counts[i + 1]).toBeLessThan(counts[i]);
  });
});

describe('the bits of a counterexample', () => {
  it("have the roles of the paper's example", () => {
    const { machine } = problemOf(
      built((builder) => {
        const [a, b, c, d] = range(4).map(() => builder.input());
        builder.output(builder.or(a, builder.or(builder.and(b, c), builder.and(b, d))));
      }),
    );
    const { cares, essential, justifying } = rolesOfBits(
      machine,
      { frames: 1, initial: new Int32Array(0), inputs: Int32Array.of(0, 1, 1, 1) },
      0,
    );
    expect([cares, essential, justifying].map((flags) => flags.join(''))).toEqual(['0111', '0100', '0110']);
  });

  it('are essential just if the failure needs them, and the subset is enough whatever the others are', async () => {
    const totals = { essential: 0, justifying: 0, cares: 0 };
    for (let seed = 1; seed <= 200; seed++) {
      const [model, roll] = [randomModel(seed), dice(seed)];
      const problem = problemOf(designFrom(model));
      const { properties } = await prove(designFrom(model), { steps: 'simulate{cycles=30}', threads: 1 });
      for (const { index, witness } of properties.filter((each) => each.witness !== undefined)) {
        const trace = traceOf(problem, witness);
        const roles = rolesOfBits(problem.machine, trace, index);
        const failsWith = (isKnown) => new TernaryRun(problem.machine, trace, isKnown).failures()[index] >= 0;
        expect([...roles.essential]).toEqual(
          [...roles.essential.keys()].map((lost) => Number(!failsWith((bit) => bit !== lost))),
        );
        const bitsOf = (flags) => [...flags.keys()].filter((bit) => flags[bit] === 1);
        expect(bitsOf(roles.justifying)).toEqual(expect.arrayContaining(bitsOf(roles.essential)));
        expect(bitsOf(roles.cares)).toEqual(expect.arrayContaining(bitsOf(roles.justifying)));
        const partial = witnessOf(problem, trace, (bit) => roles.justifying[bit] === 1);
        for (let fill = 0; fill < 8; fill++)
          expect(partial).toSatisfy((each) => shows(model, index, each, () => roll(2)));
        for (const role of Object.keys(totals)) totals[role] += roles[role].reduce((sum, flag) => sum + flag, 0);
      }
    }
    expect(totals.essential).toBeGreaterThan(0);
    expect(totals.essential).toBeLessThan(totals.justifying);
    expect(totals.justifying).toBeLessThan(totals.cares);
  });
});

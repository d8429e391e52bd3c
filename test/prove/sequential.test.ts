import { describe, expect, it } from 'vitest';
import { equiv, formatDesign, parseDesign, prove, runFlow } from '../../index.js';
import {
  asCircuit,
  counter,
  designFrom,
  differences,
  firstStates,
  randomModel,
  search,
  step,
} from '../support/machines.js';
import { dice } from '../support/networks.js';

/** Reads what Gatefold wrote, for the independent judge. */
function modelOf(design) {
  const rows = Buffer.from(formatDesign(design, 'model.aag'))
    .toString()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
  const [, , inputs, registers, outputs, gates, bads = 0, constraints = 0] = rows.shift();
  const [, latches, ...rest] = [inputs, registers, outputs, bads, constraints, gates].map((count) =>
    rows.splice(0, count),
  );
  return {
    inputs,
    nexts: latches.map(([, next]) => next),
    resets: latches.map(([, , reset = 0]) => Math.min(reset, 2)),
    outputs: rest[0].flat(),
    bads: rest[1].flat(),
    constraints: rest[2].flat(),
    gates: rest[3].map(([, a, b]) => [a, b]),
  };
}

const blif = (body) => parseDesign(`.model m\n.inputs a c\n.outputs y\n${body.replaceAll('¶', '\n')}\n.end\n`);

describe('the shortest counterexample', () => {
  const lengthsOf = async (design, shortest) =>
    (await prove(design, { steps: 'simulate{effort=1}; ic3', shortest, threads: 1 })).properties.map(
      ({ witness }) => witness?.inputs.length,
    );

  it('has the length that exhaustive search finds', async () => {
    for (let seed = 0; seed < 20; seed++) {
      const model = randomModel(seed);
      const lengths = search(model).map((cycle) => (cycle >= 0 ? cycle + 1 : undefined));
      expect(await lengthsOf(designFrom(model), true), `seed ${seed}`).toEqual(lengths);
    }
  });

  it('replaces that of simulation, where ten inputs in a row must alternate', async () => {
    // Register i + 1 follows register i while the input has the right value.
    const gates = Array.from({ length: 10 }, (_, i) => [i === 0 ? 1 : 2 * i + 2, 2 + (i & 1)]);
    const nexts = gates.map((_, i) => 2 * (12 + i));
    const design = designFrom({
      inputs: 1,
      gates,
      nexts,
      resets: nexts.map(() => 0),
      bads: [22],
      constraints: [],
      outputs: [],
    });
    expect((await lengthsOf(design, false))[0]).toBeGreaterThan(11);
    expect(await lengthsOf(design, true)).toEqual([11]);
  });
});

it('pairs the stages of long shift registers with work in proportion to their length', async () => {
  const length = 3000;
  const stages = Array.from({ length }, (_, i) => `${2 * i + 4} ${2 * i + 2}\n`).join('');
  const design = parseDesign(`aag ${length + 1} 1 ${length} 1 0\n2\n${stages}${2 * length + 2}\n`, 'shift.aag');
  const { verdict } = await equiv(design, design, { sequential: true, steps: 'merge-registers{effort=10}' });
  expect(verdict).toBe('equivalent');
});

describe('sequential equivalence', () => {
  it.each([
    [undefined, 30],
    ['speculate{classes=both-sides}(ic3); ic3', 100],
  ])('agrees with exhaustive search under the flow %s', async (steps, count) => {
    const verdicts = new Set();
    for (let seed = 1; seed <= count; seed++) {
      const [a, roll] = [asCircuit(randomModel(seed)), dice(seed)];
      const changed = roll(a.gates.length);
      const b = { ...a, gates: a.gates.with(changed, [a.gates[changed][0] ^ 1, a.gates[changed][1]]) };
      const { outputs, trace, verdict } = await equiv(designFrom(a), designFrom(b), {
        sequential: true,
        steps,
        threads: 1,
      });
      expect(outputs.map((output) => output.verdict)).toEqual(
        differences(a, b).map((differs) => (differs ? 'different' : 'equivalent')),
      );
      const lastOf = (side) => trace?.[side].outputs.map(({ values }) => values[trace.cycle]).join('');
      expect(new Set([lastOf('a'), lastOf('b')])).toHaveLength(verdict === 'different' ? 2 : 1);
      verdicts.add(verdict);
    }
    expect(verdicts).toEqual(new Set(['different', 'equivalent']));
  });

  it.each([
    ['a retimed inverter', '.latch a p 0¶.names p y¶0 1', '.names a n¶0 1¶.latch n y 1', 'equivalent'],
    ['one with the wrong reset value', '.latch a p 0¶.names p y¶0 1', '.names a n¶0 1¶.latch n y 0', 'different'],
    ['partners without a reset value', '.latch a y 3', '.latch a y 3', 'equivalent'],
    ['partners by the port that they drive', '.latch a y 3', '.latch a p 3¶.names p y¶1 1', 'equivalent'],
    ['an unknown start against a known one', '.latch a y 3', '.latch a y 0', 'different'],
    ['a clock against the implicit one', '.latch a y re c 0', '.latch a y 0', 'equivalent'],
    ['other edges', '.latch a y re c 0', '.latch a y fe c 0', 'different'],
    ['other clocks', '.latch a y re c 0', '.latch a y re a 0', 'different'],
  ])('judges %s', async (_, a, b, verdict) => {
    expect((await equiv(blif(a), blif(b), { sequential: true })).verdict).toBe(verdict);
  });

  it('compares only while the constraints hold', async () => {
    const model = (output, constraints) =>
      designFrom({ inputs: 2, gates: [[2, 4]], nexts: [], resets: [], bads: [], constraints, outputs: [output] });
    const verdictUnder = async (constraints) =>
      (await equiv(model(6, constraints), model(2, constraints), { sequential: true })).verdict;
    expect([await verdictUnder([4]), await verdictUnder([5])]).toEqual(['equivalent', 'different']);
  });

  it('takes a flow with registers as cut points too', async () => {
    const [a, b] = [
      blif('.latch a p 0¶.latch a q 0¶.names p q y¶11 1'),
      blif('.latch a p 0¶.latch a q 0¶.names p y¶1 1'),
    ];
    const [direct, byFlow] = [await equiv(a, b), await equiv(a, b, { steps: 'ic3' })];
    expect([byFlow.verdict, byFlow.outputs]).toEqual(['different', direct.outputs]);
    expect(byFlow.witness.inputs.slice(2)).toEqual([
      { name: 'p', value: 1 },
      { name: 'q', value: 0 },
    ]);
    expect((await equiv(a, b, { sequential: true })).verdict).toBe('equivalent');
  });
});

describe('sequential-sweep', () => {
  it('keeps the behaviour from reset, and speculation removes more', async () => {
    const sizes = [0, 0, 0];
    for (let seed = 1; seed <= 80; seed++) {
      const model = asCircuit(randomModel(seed));
      for (const [i, steps] of [
        'balance',
        'balance; sequential-sweep',
        'balance; sequential-sweep{speculate=10}',
      ].entries()) {
        const { design, checked } = await runFlow(designFrom(model), {
          steps: `${steps}; rewrite`,
          check: seed % 10 === 0,
          verifyEach: true,
        });
        expect(differences(model, modelOf(design))).not.toContain(true);
        expect(checked).toEqual(seed % 10 === 0 || undefined);
        sizes[i] += design.network.gateCount + design.interface.registers.length;
      }
    }
    expect(sizes[1]).toBeLessThan(sizes[0]);
    expect(sizes[2]).toBeLessThan(sizes[1]);
  });

  it('keeps names, clocks and boxes', async () => {
    const text = `.model m\n.inputs a c\n.outputs y z\n.latch a p re c 0\n.latch a q re c 0\n.latch b r re c 3\n.subckt box i=q o=b\n.names p q y\n11 1\n.names r z\n1 1\n.end\n.model box\n.inputs i\n.outputs o\n.blackbox\n.end\n`;
    const { design } = await runFlow(parseDesign(text), { steps: 'sequential-sweep' });
    expect(design.interface.registers.map(({ name, reset }) => `${name} ${reset}`)).toEqual(['p 0', 'r unknown']);
    expect(
      (await equiv(parseDesign(text), parseDesign(formatDesign(design, 'm.blif')), { sequential: true })).verdict,
    ).toBe('equivalent');
  });

  it('leaves a design with two clocks alone', async () => {
    const { design, warnings } = await runFlow(blif('.latch a p re c 0¶.latch a q fe c 0¶.names p q y¶11 1'), {
      steps: 'sequential-sweep',
    });
    expect([design.interface.registers.length, warnings]).toEqual([
      2,
      [expect.stringMatching(/skipped, since the registers 'p', 'q' load on different/)],
    ]);
  });

  it.each([
    ['search(sequential-sweep)', /works on a whole design, and so cannot be in a move/],
    ['rewrite; ic3', /-p:1:10: 'ic3' is a step of 'prove' and 'equiv'/],
  ])('is refused as %s', async (steps, message) => {
    await expect(runFlow(blif('.latch a y 0'), { steps })).rejects.toThrow(message);
  });
});

describe('a certificate', () => {
  /** The conditions of a witness circuit, over all states and not just the reachable ones. */
  function faultsOf(model, witness) {
    const faults = new Set();
    const inputs = Array.from({ length: 1 << model.inputs }, (_, i) => i);
    const known = [];
    const isSafe = (state) =>
      (known[state] ??= inputs
        .map((input) => step(witness, state, input))
        .every(({ allowed, bads }) => !allowed || !bads.includes(1)));
    if (witness.resets.join() !== model.resets.join()) faults.add('reset');
    if (!firstStates(witness).every(isSafe)) faults.add('base');
    for (let state = 0; state < 1 << model.nexts.length; state++) {
      for (const input of inputs) {
        const [own, given] = [step(witness, state, input), step(model, state, input)];
        if (own.next !== given.next || own.allowed !== given.allowed) faults.add('transition');
        if (!own.allowed || own.bads.includes(1)) continue;
        if (given.bads.includes(1)) faults.add('property');
        if (!isSafe(own.next)) faults.add('step');
      }
    }
    return [...faults];
  }

  it('meets the conditions of the competition, whichever steps made it', async () => {
    const flows = [
      'merge-signals{depth=3}; induction; ic3',
      'retime{to=front}; localize(reparameterize; ic3)',
      'speculate(ic3); ic3',
    ];
    const safe = Array.from({ length: 300 }, (_, seed) => randomModel(seed, { properties: 1 + (seed % 2) })).filter(
      (model) => model.inputs + model.nexts.length < 10 && search(model).every((cycle) => cycle < 0),
    );
    expect(safe.length).toBeGreaterThan(30);
    for (const [i, model] of [counter(5, 20, 25), ...safe].entries()) {
      const { certificate } = await prove(designFrom(model), {
        certificate: true,
        steps: i % 12 === 0 ? undefined : flows[i % flows.length],
        threads: 1,
      });
      expect(faultsOf(model, modelOf(certificate))).toEqual([]);
    }
    expect(faultsOf(counter(5, 20, 25), counter(5, 20, 25))).toEqual(['step']);
  });
});

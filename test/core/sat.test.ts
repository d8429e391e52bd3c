import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadCadical } from '../../core/sat/cadical.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Meter } from '../../core/sat/cone/meter.js';
import { ConeSolver } from '../../core/sat/cone/solver.js';
import { ExternalSolver } from '../../core/sat/external.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import { withProgram } from '../support/files.js';
import { designs, dice, runs, tablesOf } from '../support/networks.js';

function list(items) {
  const result = new IntList();
  for (const item of items) result.push(item);
  return result;
}

function solverFor(variables, clauses) {
  const solver = new Cdcl();
  for (let i = 0; i < variables; i++) solver.newVariable();
  for (const clause of clauses) solver.addClause(list(clause));
  return solver;
}

it('agrees with exhaustive search as clauses and assumptions come', () => {
  const roll = dice(3);
  const answers = new Set();
  for (let round = 0; round < 150; round++) {
    const solver = solverFor(10, []);
    const literals = (count) => Array.from({ length: count }, () => roll(20));
    let models = Array.from({ length: 1024 }, (_, model) => (lit) => ((model >> (lit >> 1)) & 1) !== (lit & 1));
    for (let step = 0; step < 60; step++) {
      const [clause, assumed] = [literals(roll(30) === 0 ? 1 : 3), literals(roll(4))];
      solver.addClause(list(clause));
      models = models.filter((holds) => clause.some(holds));
      const possible = models.filter((holds) => assumed.every(holds));
      const answer = solver.solve(list(assumed), 1e6);
      expect(answer).toBe(possible.length > 0 ? Answer.Satisfiable : Answer.Unsatisfiable);
      const trueLiterals = (holds) =>
        Array.from({ length: 20 }, (_, lit) => lit)
          .filter(holds)
          .join();
      const found = trueLiterals((lit) => solver.isTrue(lit));
      expect(possible.map(trueLiterals).filter((model) => model === found)).toEqual(possible.length > 0 ? [found] : []);
      answers.add(answer);
    }
  }
  expect(answers.size).toBe(2);
});

it('is undecided within a small budget, and then refutes the pigeonhole formula', () => {
  const [pigeons, holes] = [9, 8].map((length) => Array.from({ length }, (_, i) => i));
  const sits = (pigeon, hole) => 2 * (8 * pigeon + hole);
  const apart = holes.flatMap((h) =>
    pigeons.flatMap((p) => pigeons.slice(p + 1).map((q) => [sits(p, h) + 1, sits(q, h) + 1])),
  );
  const solver = solverFor(72, [...pigeons.map((p) => holes.map((h) => sits(p, h))), ...apart]);
  expect([solver.solve(list([]), 100), solver.solve(list([]), 1e7)]).toEqual([Answer.Undecided, Answer.Unsatisfiable]);
});

it('the cone-limited solver serves as a solver of any formula, with sound models and cores', () => {
  const roll = dice(5);
  const answers = new Set();
  for (let round = 0; round < 60; round++) {
    const solver = new ConeSolver(new Meter());
    const variables = Array.from({ length: 20 + roll(40) }, () => solver.newVariable());
    const literals = () => [0, 0, 0].map(() => 2 * variables[roll(variables.length)] + roll(2));
    const [assumed, clauses] = [literals(), Array.from({ length: 4 * variables.length }, literals)];
    for (const clause of clauses) solver.addClause(list(clause));
    const answer = solver.solve(list(assumed), 1e6);
    const isSatisfiable = answer === Answer.Satisfiable;
    const claim = isSatisfiable
      ? [...assumed, ...variables.flatMap((each) => [2 * each, 2 * each + 1].filter((lit) => solver.isTrue(lit)))]
      : assumed.filter((lit) => solver.inCore(lit));
    expect(solverFor(variables.length + 1, clauses).solve(list(claim), 1e6)).toBe(answer);
    expect(clauses.filter((clause) => isSatisfiable && !clause.some((lit) => solver.isTrue(lit)))).toEqual([]);
    answers.add(answer);
  }
  expect(answers).toEqual(new Set([Answer.Satisfiable, Answer.Unsatisfiable]));
});

const PEERS = [
  ['the built-in CaDiCaL', () => loadCadical(() => false)],
  ...(withProgram('cadical', '--version') ? [['cadical on the PATH', () => new ExternalSolver('cadical')]] : []),
];

it.each(PEERS)('agrees with %s on random problems at the threshold, with sound models and cores', async (_, load) => {
  const roll = dice(8);
  const solvers = [new Cdcl(), await load()];
  const answers = new Set();
  for (let round = 0; round < 60; round++) {
    const variables = 20 + roll(80);
    const literals = () => [0, 0, 0].map(() => roll(2 * variables));
    const [assumed, clauses] = [literals(), Array.from({ length: 4 * variables }, literals)];
    const [own, peer] = solvers.map((solver) => {
      solver.reset();
      for (let i = 0; i < variables; i++) solver.newVariable();
      for (const clause of clauses) solver.addClause(list(clause));
      const answer = solver.solve(list(assumed), 1e6);
      const holds = (lit) => solver.isTrue(lit);
      if (answer === Answer.Satisfiable)
        return { answer, sound: assumed.every(holds) && clauses.every((clause) => clause.some(holds)) };
      const core = assumed.filter((lit) => solver.inCore(lit));
      return { answer, sound: solverFor(variables, clauses).solve(list(core), 1e6) === Answer.Unsatisfiable };
    });
    expect(own).toEqual(peer);
    expect(own).toMatchObject({ sound: true });
    answers.add(own.answer);
  }
  expect(answers).toEqual(new Set([Answer.Satisfiable, Answer.Unsatisfiable]));
});

it.each([['own', () => new Cdcl()], PEERS[0]])(
  'the %s solver leaves out of a core what played no part',
  async (_, load) => {
    const solver = await load();
    for (let i = 0; i < 5; i++) solver.newVariable();
    for (const clause of [
      [1, 8],
      [9, 5],
    ])
      solver.addClause(list(clause));
    expect(solver.solve(list([0, 2, 4, 6]), 100)).toBe(Answer.Unsatisfiable);
    expect([0, 2, 4, 6].filter((lit) => solver.inCore(lit))).toEqual([0, 4]);
  },
);

it.each(PEERS)('%s is undecided when its budget runs out', async (_, load) => {
  const solver = await load();
  const roll = dice(1);
  for (let i = 0; i < 400; i++) solver.newVariable();
  for (let i = 0; i < 1750; i++) solver.addClause(list([roll(800), roll(800), roll(800)]));
  expect(solver.solve(list([]), 10)).toBe(Answer.Undecided);
});

it('is undecided, and stays so, when CaDiCaL runs out of memory', async () => {
  const solver = await loadCadical(() => false);
  for (let i = 0; i < 2e8; i++) solver.newVariable();
  expect(solver.solve(list([0]), 10)).toBe(Answer.Undecided);
  solver.reset();
  solver.addClause(list([2 * solver.newVariable()]));
  expect(solver.solve(list([]), 10)).toBe(Answer.Undecided);
});

it('encodes exactly the function of a cone', () => {
  fc.assert(
    fc.property(designs, fc.nat(), ({ network }, seed) => {
      const roll = dice(seed);
      const solver = new Cdcl();
      const encoder = new Encoder(network, solver);
      const tableOf = tablesOf(network);
      for (let output = 0; output < network.outputs.length; output++) {
        const minterm = roll(2 ** network.inputs.length);
        const inputs = Array.from(network.inputs.view(), (node, i) =>
          encoder.encode((2 * node + 1 - ((minterm >> i) & 1)) as never),
        );
        const right =
          encoder.encode(network.driver(output)) ^ Number((~tableOf(network.driver(output)) >> BigInt(minterm)) & 1n);
        expect([right, right ^ 1].map((lit) => solver.solve(list([...inputs, lit]), 1e6))).toEqual([
          Answer.Satisfiable,
          Answer.Unsatisfiable,
        ]);
      }
    }),
    runs(100),
  );
});

/**
 * A replacement for a block that lies on a loop. A table settles wherever any logic for its function does, and settling
 * earlier never makes a right result wrong. So if no tables will do, nothing will.
 */
import { newAig } from '../../../analyses/correspondence/logic.js';
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, not } from '../../../core/ir/literal.js';
import { wordCount } from '../../../core/logic/truth.js';
import type { Budget } from '../../../core/sat/budget.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { Gate, Module } from '../../../dialects/netlist/module.js';
import { Revision } from '../../../dialects/netlist/revision.js';
import { type Ternary, TernaryLogic, UNSETTLED } from '../../../dialects/netlist/ternary.js';
import type { Spliced } from '../netlist/splice.js';
import { assignmentOf } from '../search/verifier.js';
import type { Environment } from './environment.js';

const CONFLICTS = 200_000;

type Tables = readonly (readonly Lit[])[];

/**
 * The condition under which the design is wrong or unsettled with these tables. Each round settles one more output, or
 * none ever does.
 */
function failure(environment: Environment, editor: Editor, sources: readonly Lit[], tables: Tables): Lit {
  const logic = new TernaryLogic(environment.module, editor);
  const goals = environment.goalsFor(editor, sources);
  let outputs = tables.map((): Ternary => UNSETTLED);
  for (let round = 0; round < tables.length; round++) {
    const { inputs } = environment.respond(editor, sources, outputs, goals);
    outputs = tables.map((rows) => logic.lookUp((row) => rows[row], inputs));
  }
  const { wrong, restless } = environment.respond(editor, sources, outputs, goals);
  return outputs.reduce((any: Lit, rails) => editor.or(any, not(editor.or(...rails))), editor.or(wrong, restless));
}

function asTables(type: Module, tables: Tables): Spliced {
  const revision = new Revision(type);
  const removed = new Set([...revision.gates, ...revision.instances]);
  revision.remove(removed);
  const from = new Module('tables');
  from.addGate(Gate.Table, 0, from.addNet(), []);
  const operands = Array.from(type.inputs.view(), (net) => 2 * net);
  tables.forEach((rows, pin) => {
    const table = new Int32Array(wordCount(operands.length));
    for (let bit = 0; bit < 32 * table.length; bit++) table[bit >> 5] |= rows[bit % rows.length] << bit;
    revision.gates.push({ from, gate: 0, net: type.outputs.items[pin], operands, table });
  });
  return { revision, elements: new Set(revision.gates), removed };
}

export async function replaceOnLoop(
  environment: Environment,
  budget: Budget,
): Promise<Spliced | 'impossible' | undefined> {
  const { type } = environment.block;
  const count = environment.netlists.sourceNames.length;
  const editor = newAig(0);
  const variables = Array.from(type.outputs.view(), () =>
    Array.from({ length: 2 ** type.inputs.length }, () => editor.addInput()),
  );
  const chooser = new CircuitSolver(editor.network, budget);
  while (await budget.lasts()) {
    const choice = chooser.solve(CONFLICTS);
    if (choice !== Answer.Satisfiable) return choice === Answer.Unsatisfiable ? 'impossible' : undefined;
    const tables = variables.map((rows) => rows.map((lit) => Math.max(chooser.valueOf(lit), FALSE) as Lit));
    const trial = newAig(count);
    const checker = new CircuitSolver(trial.network, budget);
    checker.assume(
      failure(
        environment,
        trial,
        Array.from({ length: count }, (_, i) => (2 * i + 2) as Lit),
        tables,
      ),
    );
    budget.spend(200 * trial.network.size);
    const answer = checker.solve(CONFLICTS);
    if (answer !== Answer.Satisfiable) return answer === Answer.Unsatisfiable ? asTables(type, tables) : undefined;
    const input = Array.from(assignmentOf(checker, count), (value) => Math.max(value, FALSE) as Lit);
    chooser.require(not(failure(environment, editor, input, variables)));
  }
  return undefined;
}

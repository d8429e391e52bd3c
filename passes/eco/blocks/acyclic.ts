/**
 * A new function for a block that lies on no loop. Where the design is wrong, it looks for outputs of the block to complement
 * that suit every input of the design under which the block sees the same. If there are none, no replacement exists. Else
 * they are complemented on as large a cube of the block's inputs as they suit.
 */
import { newAig } from '../../../analyses/correspondence/logic.js';
import type { Assignment } from '../../../analyses/correspondence/simulation.js';
import { copyCones } from '../../../core/ir/cones.js';
import type { Design } from '../../../core/ir/design.js';
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, not, notIf, TRUE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { driversOf } from '../../../core/ir/traverse.js';
import type { Budget } from '../../../core/sat/budget.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { lowerModule } from '../../../dialects/netlist/lower.js';
import { UNCONNECTED } from '../../../dialects/netlist/module.js';
import { assignmentOf, findOne, Rigour } from '../search/verifier.js';
import type { TaskSettings } from '../netlist/netlist-task.js';
import type { Environment } from './environment.js';

const QUICK_CONFLICTS = 1000;
const CONFLICTS = 100_000;

/** The outputs of the block to complement on a cube of its inputs. A literal of the cube is 2 * input + complement. */
interface Exception {
  readonly cube: readonly number[];
  readonly flips: readonly Lit[];
}

class Replacement {
  readonly exceptions: Exception[] = [];
  private readonly editor: Editor;
  private readonly solver: CircuitSolver;
  private readonly sources: Lit[];
  private readonly around: Network;
  private readonly pins: Lit[];

  constructor(
    private readonly environment: Environment,
    private readonly inside: Network,
    private readonly budget: Budget,
  ) {
    const { netlists, module } = environment;
    this.editor = newAig(0);
    this.sources = netlists.sourceNames.map(() => this.editor.addInput());
    this.solver = new CircuitSolver(this.editor.network, budget);
    const others = module.instances.filter((each) => each !== environment.instance);
    this.around = lowerModule(module.withInstances([...others, environment.instance]), [], '').network;
    this.pins = this.respond(this.editor, this.sources, () => []).pins;
  }

  async run(settings: TaskSettings): Promise<'found' | 'impossible' | undefined> {
    const { editor, solver, sources, budget } = this;
    while (await budget.lasts()) {
      const { wrong } = this.respond(editor, sources, (pins) => flipsOf(editor, this.exceptions, pins));
      solver.assume(wrong);
      const answer = solver.solve(QUICK_CONFLICTS);
      if (answer === Answer.Unsatisfiable) return 'found';
      const checked =
        answer === Answer.Satisfiable
          ? undefined
          : await findOne(settings, budget, editor.network, [wrong], Rigour.High);
      const input = checked === undefined ? assignmentOf(solver, sources.length) : checked.counterexamples.at(0);
      if (input === undefined) return checked?.isRight === true ? 'found' : undefined;
      const exception = this.exceptionFor(input);
      if (typeof exception !== 'object') return exception;
      this.exceptions.push(exception);
    }
    return undefined;
  }

  /** The block's inputs, and whether the design is wrong when the block's outputs are complemented so. */
  private respond(
    editor: Editor,
    sources: readonly Lit[],
    flipsFor: (pins: Lit[]) => readonly Lit[],
  ): { pins: Lit[]; wrong: Lit } {
    const { around, inside, environment } = this;
    const { instance, netlists } = environment;
    const drivers = driversOf(around);
    const connected = instance.inputs.filter((signal) => signal !== UNCONNECTED).length;
    const given = copyCones(editor, around, drivers.slice(drivers.length - connected), sources);
    const pins = instance.inputs.map((signal) => (signal === UNCONNECTED ? FALSE : (given.shift() as Lit)));
    const flips = flipsFor(pins);
    const outputs = copyCones(editor, inside, driversOf(inside), pins).map((lit, pin) =>
      editor.xor(lit, flips[pin] ?? FALSE),
    );
    const leaves = [...sources, ...outputs.filter((_, pin) => instance.outputs[pin] !== UNCONNECTED)];
    const results = copyCones(
      editor,
      around,
      netlists.compared.map((sink) => drivers[sink]),
      leaves,
    );
    this.budget.spend(40 * (around.size + inside.size));
    return {
      pins,
      wrong: environment
        .goalsFor(editor, sources)
        .reduce((any: Lit, goal, i) => editor.or(any, editor.xor(goal, results[i])), FALSE),
    };
  }

  private exceptionFor(first: Assignment): Exception | 'impossible' | undefined {
    const { solver, pins } = this;
    const choices = newAig(0);
    const variables = driversOf(this.inside).map(() => choices.addInput());
    const chooser = new CircuitSolver(choices.network, this.budget);
    for (let input = first; !this.budget.isStopped(); input = assignmentOf(solver, this.sources.length)) {
      const seen = this.respond(
        choices,
        Array.from(input, (value) => Math.max(value, FALSE) as Lit),
        () => variables,
      );
      chooser.require(not(seen.wrong));
      const choice = chooser.solve(CONFLICTS);
      if (choice !== Answer.Satisfiable) return choice === Answer.Unsatisfiable ? 'impossible' : undefined;
      const flips = variables.map((lit) => Math.max(chooser.valueOf(lit), FALSE) as Lit);
      const { wrong } = this.respond(this.editor, this.sources, () => flips);
      const litOf = (lit: number): Lit => notIf(pins[lit >> 1], lit & 1);
      const test = (cube: readonly number[]): Answer => {
        for (const lit of [wrong, ...cube.map(litOf)]) solver.assume(lit);
        return solver.solve(CONFLICTS);
      };
      let cube = seen.pins.map((value, pin) => 2 * pin + 1 - value);
      const answer = test(cube);
      if (answer === Answer.Undecided) break;
      if (answer === Answer.Satisfiable) continue;
      for (const lit of cube.toReversed()) {
        const shorter = cube.filter((other) => other !== lit);
        if (test(shorter) === Answer.Unsatisfiable) cube = shorter;
      }
      return { cube, flips };
    }
    return undefined;
  }
}

/**
 * For each output of the block, the condition under which it is complemented. A later exception wins over an earlier
 * one.
 */
function flipsOf(editor: Editor, exceptions: readonly Exception[], pins: readonly Lit[]): Lit[] {
  return exceptions.reduce((before: Lit[], { cube, flips }) => {
    const holds = cube.reduce((all: Lit, lit) => editor.and(all, notIf(pins[lit >> 1], lit & 1)), TRUE);
    return flips.map((flip, pin) => editor.mux(holds, flip, before[pin] ?? FALSE));
  }, []);
}

/** `block` is the block as a design by itself. Returns a specification for it. */
export async function respecify(
  environment: Environment,
  block: Design,
  settings: TaskSettings,
  budget: Budget,
): Promise<Design | 'impossible' | undefined> {
  const { network } = block;
  const replacement = new Replacement(environment, network, budget);
  const outcome = await replacement.run(settings);
  if (outcome !== 'found') return outcome;
  const editor = newAig(0);
  const pins = Array.from(network.inputs.view(), () => editor.addInput());
  const flips = flipsOf(editor, replacement.exceptions, pins);
  copyCones(editor, network, driversOf(network), pins).forEach((lit, pin) =>
    editor.addOutput(editor.xor(lit, flips[pin] ?? FALSE)),
  );
  editor.removeDangling();
  return { interface: block.interface, network: editor.network };
}

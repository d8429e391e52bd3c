/** The environment of a block, in ternary logic (Burch et al., "Modeling Hierarchical Combinational Circuits"). */
import { newAig } from '../../../analyses/correspondence/logic.js';
import { copyCones } from '../../../core/ir/cones.js';
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, not } from '../../../core/ir/literal.js';
import { driversOf } from '../../../core/ir/traverse.js';
import type { Budget } from '../../../core/sat/budget.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { sinksOf, sourcesOf } from '../../../dialects/netlist/boundary.js';
import { type Instance, type Module, type Signal, UNCONNECTED } from '../../../dialects/netlist/module.js';
import { Schedule } from '../../../dialects/netlist/schedule.js';
import { negatedIf, settled, type Ternary, TernaryLogic } from '../../../dialects/netlist/ternary.js';
import type { Netlists } from '../netlist/netlists.js';
import { type Block, environmentOf } from './block.js';

const MAX_ROWS = 4096;
const CONFLICTS = 10_000;

/** The legal replacements of a block are those that never show one of the `illegal` rows. */
export interface Relation {
  readonly block: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** Each has a 0, a 1 or an x (unsettled) for each input, a space, and the same for each output. */
  readonly illegal: readonly string[];
}

interface Response {
  readonly inputs: Ternary[];
  /** Whether some output of the design is unsettled or not as specified. */
  readonly wrong: Lit;
  /** Whether a loop of the environment's own is unsettled. */
  readonly restless: Lit;
}

export class Environment {
  readonly module: Module;
  readonly instance: Instance;
  /** Whether an input of the block depends on its outputs, or there are other loops. */
  readonly hasLoops: boolean;
  private readonly rest: Module;
  private readonly schedule: Schedule;

  constructor(
    readonly netlists: Netlists,
    readonly block: Block,
  ) {
    const module = (this.module = environmentOf(netlists.old.top, block, netlists.old.origin.file));
    this.instance = module.instances.find(({ type }) => type === block.type) as Instance;
    this.rest = module.withInstances(module.instances.filter((each) => each !== this.instance));
    this.schedule = new Schedule(module);
    const reached = new Set(this.instance.outputs);
    for (const gate of this.schedule.order.view())
      if (module.operandsOf(gate).some((signal) => reached.has(signal >> 1))) reached.add(module.netOf(gate));
    this.hasLoops =
      this.schedule.loops.size > 0 || this.instance.inputs.some((signal) => signal > 1 && reached.has(signal >> 1));
  }

  goalsFor(editor: Editor, sources: readonly Lit[]): Lit[] {
    const { specification, compared } = this.netlists;
    return copyCones(
      editor,
      specification.network,
      driversOf(specification.network).slice(0, compared.length),
      sources,
    );
  }

  /** The environment's response to values of the design's sources and of the block's outputs. */
  respond(editor: Editor, sources: readonly Lit[], outputs: readonly Ternary[], goals: readonly Lit[]): Response {
    const { module, instance, rest } = this;
    const { order, loops } = this.schedule;
    const logic = new TernaryLogic(module, editor);
    const values: Ternary[] = module.names.map((_, net) =>
      module.driverOf(net) < 0 ? settled(FALSE) : [FALSE, FALSE],
    );
    const valueOf = (signal: Signal): Ternary => negatedIf(values[Math.max(signal, 0) >> 1], Math.max(signal, 0) & 1);
    const given = this.netlists.valuesOf(sources);
    sourcesOf(rest).forEach((net, i) => net === UNCONNECTED || (values[net] = settled(given[i])));
    instance.outputs.forEach((net, pin) => net === UNCONNECTED || (values[net] = outputs[pin]));
    let restless = FALSE;
    for (let start = 0; start < order.length;) {
      const gates = order.items.subarray(start, loops.get(start) ?? start + 1);
      for (let round = 0; round < gates.length; round++)
        for (const gate of gates) values[module.netOf(gate)] = logic.build(gate, module.operandsOf(gate).map(valueOf));
      if (loops.has(start))
        for (const gate of gates) restless = editor.or(restless, not(editor.or(...values[module.netOf(gate)])));
      start += gates.length;
    }
    const sinks = sinksOf(rest);
    const wrong = this.netlists.compared.reduce((any: Lit, sink, i) => {
      const [isZero, isOne] = valueOf(sinks[sink]);
      return editor.or(any, not(editor.mux(goals[i], isOne, isZero)));
    }, FALSE);
    return { inputs: instance.inputs.map(valueOf), wrong, restless };
  }

  /**
   * The paper's theorem 2: a row is illegal if under some input of the design the environment answers those outputs of the
   * block with those inputs, and is wrong. Without loops nothing is unsettled. Undefined if there are too many rows.
   */
  relation(budget: Budget): Relation | undefined {
    const { type, name } = this.block;
    const editor = newAig(0);
    const sources = this.netlists.sourceNames.map(() => editor.addInput());
    const outputs = this.instance.outputs.map((): Ternary => {
      const value = editor.addInput();
      const isSettled = this.hasLoops ? editor.addInput() : not(FALSE);
      return [editor.and(isSettled, not(value)), editor.and(isSettled, value)];
    });
    const { inputs, wrong } = this.respond(editor, sources, outputs, this.goalsFor(editor, sources));
    const solver = new CircuitSolver(editor.network, budget);
    const rails = [...inputs, ...outputs].flat();
    const illegal: string[] = [];
    while (illegal.length <= MAX_ROWS && !budget.isSpent()) {
      solver.assume(wrong);
      solver.mention(rails);
      const answer = solver.solve(CONFLICTS);
      if (answer === Answer.Undecided) break;
      if (answer === Answer.Unsatisfiable) {
        const [inputNames, outputNames] = [type.inputs, type.outputs].map((nets) =>
          Array.from(nets.view(), (net) => type.nameOf(net) ?? ''),
        );
        return { block: name, inputs: inputNames, outputs: outputNames, illegal: illegal.toSorted() };
      }
      const textOf = (pins: readonly Ternary[]): string =>
        pins
          .map(([isZero, isOne]) => (solver.valueOf(isZero) === 1 ? '0' : solver.valueOf(isOne) === 1 ? '1' : 'x'))
          .join('');
      illegal.push(`${textOf(inputs)} ${textOf(outputs)}`);
      for (const lit of rails.map((rail) => rail ^ solver.valueOf(rail))) solver.addLiteral(lit);
      solver.commit();
    }
    return undefined;
  }
}

/**
 * Combinational loops, with the meaning of Burch, Dill, Wolf and De Micheli, "Modeling Hierarchical Combinational
 * Circuits": a net is 0, 1 or unsettled, and a loop starts unsettled. Values only ever go from unsettled to settled, so
 * a loop with k feedback nets has reached its last state after k + 1 rounds. Those rounds, unrolled, are its logic.
 */
import type { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, not } from '../../core/ir/literal.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import { InputError } from '../../core/support/errors.js';
import type { Module, Net } from './module.js';
import { negatedIf, settled, type Ternary, TernaryLogic, UNSETTLED } from './ternary.js';

/** The most operands and new gates in all unrolled rounds together. */
const MAX_WORK = 1 << 22;
const MAX_CONFLICTS = 200_000;
const MAX_LISTED = 24;

function listed(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : '';
  return items.slice(0, MAX_LISTED).join(', ') + more;
}

export class Loops {
  private readonly logic: TernaryLogic;
  private readonly unrolled: { nets: readonly Net[]; unsettled: Lit }[] = [];
  private work = 0;

  constructor(
    private readonly module: Module,
    private readonly editor: Editor,
    /** The literal of each net. */
    private readonly images: Int32Array,
    private readonly file: string,
  ) {
    this.logic = new TernaryLogic(module, editor);
  }

  /** Sets the images of the nets of one loop, which are right if it settles. */
  unroll(gates: Int32Array): void {
    const { module, editor, images } = this;
    const nets = Array.from(gates, (gate) => module.netOf(gate));
    const values = new Map(nets.map((net) => [net, UNSETTLED]));
    const valueOf = (net: Net): Ternary => values.get(net) ?? settled(images[net] as Lit);
    const feedback = this.feedbackOf(gates, nets);
    for (let round = 0, changed = true; round <= feedback && changed; round++) {
      changed = false;
      for (const gate of gates) {
        const before = editor.network.size;
        const operands = module.operandsOf(gate).map((signal) => negatedIf(valueOf(signal >> 1), signal & 1));
        const [old, value] = [valueOf(module.netOf(gate)), this.logic.build(gate, operands)];
        changed ||= old[0] !== value[0] || old[1] !== value[1];
        values.set(module.netOf(gate), value);
        this.work += operands.length + editor.network.size - before;
        if (this.work > MAX_WORK) this.refuse(nets, 'is too large to unroll');
      }
    }
    let unsettled = FALSE;
    for (const [net, [isZero, isOne]] of values) {
      images[net] = isOne;
      unsettled = editor.or(unsettled, not(editor.or(isZero, isOne)));
    }
    this.unrolled.push({ nets, unsettled });
  }

  /** Proves that every loop settles under all values of `sources`, the nets of the network's inputs. */
  prove(sources: readonly Net[]): void {
    const solver = new Cdcl();
    const encoder = new Encoder(this.editor.network, solver);
    const assumption = new IntList();
    for (const { nets, unsettled } of this.unrolled) {
      assumption.clear();
      assumption.push(encoder.encode(unsettled));
      const answer = solver.solve(assumption, MAX_CONFLICTS);
      if (answer === Answer.Undecided) this.refuse(nets, `could not be proved to settle in ${MAX_CONFLICTS} conflicts`);
      if (answer === Answer.Unsatisfiable) continue;
      const support = this.supportOf(unsettled);
      const values = sources
        .filter((net) => support.has(this.images[net] >> 1))
        .map(
          (net) =>
            `${this.module.nameOf(net) ?? net}=${Number(solver.isTrue(encoder.encode(this.images[net] as Lit)))}`,
        );
      this.refuse(
        nets,
        values.length === 0 ? 'does not settle under any input' : `does not settle when ${values.join(', ')}`,
      );
    }
  }

  /** How many of the loop's nets are read before they are computed. */
  private feedbackOf(gates: Int32Array, nets: readonly Net[]): number {
    const later = new Set(nets);
    const feedback = new Set<Net>();
    for (const gate of gates) {
      for (const signal of this.module.operandsOf(gate)) if (later.has(signal >> 1)) feedback.add(signal >> 1);
      later.delete(this.module.netOf(gate));
    }
    return feedback.size;
  }

  private supportOf(lit: Lit): Set<number> {
    const { network } = this.editor;
    const cone = new Set([lit >> 1]);
    for (const node of cone) for (let i = 0; i < network.arity(node); i++) cone.add(network.fanin(node, i) >> 1);
    return cone;
  }

  private refuse(nets: readonly Net[], reason: string): never {
    const names = nets.flatMap((net) => this.module.nameOf(net) ?? []).map((name) => `'${name}'`);
    throw new InputError(`the combinational loop through ${listed(names)} ${reason}`, { file: this.file });
  }
}

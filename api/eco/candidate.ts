import { Netlist } from '../../dialects/netlist/netlist.js';
import { isWire, netsInto, netsOutOf } from '../../dialects/netlist/element.js';
import { withBlock } from '../../passes/eco/blocks/block.js';
import type { EcoProblem, Proposal } from '../../passes/eco/problem.js';
import { splice, type Spliced } from '../../passes/eco/netlist/splice.js';
import { extractPatch, withMovedPins } from '../../passes/eco/patch.js';
import type { PlacedPatch } from '../../passes/eco/step.js';
import type { TimingRepair } from '../../passes/eco/timing-repair.js';
import { gateCostOf } from './changes.js';
import type { GateMaker } from './gates.js';

/** A patch as gates in the old netlist. It is not yet proved. */
export class Candidate implements PlacedPatch {
  repair?: TimingRepair;

  private constructor(
    private readonly problem: EcoProblem,
    readonly strategy: string,
    readonly proposal: Proposal,
    readonly spliced: Spliced,
    /** The summed weight of the nets that it reads, if nets have weights. */
    private readonly weight: number | undefined,
  ) {}

  static async of(
    problem: EcoProblem,
    strategy: string,
    proposal: Proposal,
    maker: GateMaker,
  ): Promise<Candidate | undefined> {
    const isWeighed = problem.settings.weights !== undefined;
    if ('spliced' in proposal)
      return new Candidate(problem, strategy, proposal, proposal.spliced, isWeighed ? 0 : undefined);
    const { within, circuit } = proposal;
    const { task, layout } = within;
    const logic = extractPatch(circuit, (node) => layout.phaseOf(circuit.points.get(node) ?? node));
    const patch = withMovedPins(logic, task);
    const gates = await maker.gatesOf(patch.network);
    if (gates === undefined) return undefined;
    const weight = patch.inputs.reduce((sum, node) => sum + task.priceOf(circuit, node), 0);
    // A block that is replaced holds nothing that is to stay.
    const spliced = splice(within, circuit, patch, gates, proposal.block === undefined ? problem.untouched : undefined);
    return new Candidate(problem, strategy, proposal, spliced, isWeighed ? weight : undefined);
  }

  get gates(): number {
    return [...this.spliced.elements].filter((element) => !isWire(element)).length;
  }

  get cost(): number {
    const elements = [...this.spliced.elements];
    const driven = new Set(elements.flatMap(netsOutOf));
    const inputs = new Set(
      this.proposal.keepsWires === true
        ? []
        : [...elements.flatMap(netsInto), ...(this.spliced.movedTo ?? [])].filter((net) => !driven.has(net)),
    );
    return this.weight ?? inputs.size + gateCostOf(elements);
  }

  netlist(): Netlist {
    const { top, origin, library } = this.problem.netlists.old;
    const { block } = this.proposal;
    const { revision } = this.spliced;
    return new Netlist(block === undefined ? revision.finish() : withBlock(top, block, revision), origin, library);
  }
}

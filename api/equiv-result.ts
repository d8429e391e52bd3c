/** From what a proof found under one pairing to the verdict. A difference that the pairing alone may have caused does not count. */
import { clockingFault, clockMismatches, implicitClockFault } from '../analyses/equivalence/clocks.js';
import type { Verdict } from '../analyses/equivalence/decide.js';
import type { Difference } from '../analyses/equivalence/reset-run.js';
import { areRenamed, type Doubts } from '../analyses/pairing/doubts.js';
import type { Proposal } from '../analyses/pairing/pairer.js';
import { isPaired, type Mismatch, type Pair, type Pairing } from '../analyses/pairing/pairing.js';
import { counted } from '../core/support/text.js';
import { quotedList } from '../formats/source.js';
import type { FlowDecision } from './equiv-flow.js';

/** What `equiv` has found: the verdict on the whole and on each output, and a difference if there is one. */
export interface EquivResult {
  readonly verdict: Verdict;
  readonly pairedBy: Pairing['pairedBy'];
  /** The ports, and the signals into registers, properties and boxes, that both designs have. */
  readonly outputs: readonly { readonly name: string; readonly verdict: Verdict }[];
  /** What only one design has. */
  readonly unmatched: readonly {
    readonly name: string;
    readonly direction: 'input' | 'output';
    readonly design: 'a' | 'b';
  }[];
  /** How paired registers differ in reset value or trigger. */
  readonly mismatches: readonly string[];
  /** Values of the inputs, registers and box outputs under which `output` differs. */
  readonly witness?: {
    readonly output: string;
    readonly inputs: readonly { readonly name: string; readonly value: number }[];
  };
  /** For designs with locations: the source lines behind the witness's output whose logic the other design lacks, from the inputs on. */
  readonly lines?: { readonly a: readonly string[]; readonly b: readonly string[] };
  /** A run from reset in whose last cycle an output differs: with `sequential`, or where registers have no sure partners. */
  readonly trace?: Difference;
  /** What was modelled other than exactly, or could not be compared. */
  readonly warnings: readonly string[];
}

/** One pairing, and what the proof under it gave. */
export interface Attempt {
  readonly proposal: Proposal;
  /** Those of the pairing. From reset, the registers are not among them. */
  readonly inputs: readonly Pair[];
  readonly outputs: readonly Pair[];
  readonly compared: readonly Pair[];
  readonly decision: FlowDecision;
}

export function witnessOf({
  inputs,
  compared,
  decision: { witness, trace },
}: Attempt): Pick<EquivResult, 'witness' | 'trace'> {
  if (witness === undefined) return { ...(trace && { trace }) };
  const values = inputs.map(({ name }, i) => ({ name, value: witness.values[i] }));
  return { witness: { output: compared[witness.output].name, inputs: values } };
}

export class Findings {
  /** The outputs that differ whatever the partners of the doubtful cut points are, and the other ones that differ. */
  readonly sure: Pair[] = [];
  readonly doubted = new Set<Pair>();
  private readonly mismatches: readonly string[];
  /** The mismatches of guessed partners. */
  private readonly guessed: readonly Mismatch[];
  private readonly clockFault: string | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly doubts: Doubts,
    private readonly sequential: boolean,
  ) {
    const { proposal, compared, decision } = attempt;
    const { designs, pairing } = proposal;
    compared.forEach((output, i) => {
      if (decision.verdicts[i] !== 'different') return;
      if (sequential ? doubts.owns(output) : doubts.taints(output)) this.doubted.add(output);
      else this.sure.push(output);
    });
    this.mismatches = sequential ? clockMismatches(designs, pairing) : pairing.mismatches;
    this.guessed = sequential
      ? []
      : proposal.mismatches.filter((each) => !each.isHarmless && !doubts.isSure(each.partnership));
    this.clockFault = sequential ? undefined : implicitClockFault(designs, pairing);
  }

  get isDifferent(): boolean {
    const lacksOutput = this.lacks('port') && !areRenamed(this.attempt.outputs);
    return this.sure.length > 0 || this.mismatches.length > this.guessed.length || lacksOutput;
  }

  /** Whether something differs that need not under another pairing. */
  get hasDoubts(): boolean {
    return this.doubted.size + this.guessed.length > 0 || this.attempt.decision.isDoubtful === true;
  }

  /** `fromReset` is a run that shows the designs to differ, and `evidence` the witness of a sure difference. */
  result(fromReset: Difference | undefined, evidence: Pick<EquivResult, 'witness' | 'trace'>): EquivResult {
    const { attempt, clockFault } = this;
    const { proposal, inputs, outputs, compared, decision } = attempt;
    // If the designs do differ and all their registers have partners, what differs under those partners is worth showing.
    const showsAll =
      fromReset !== undefined && !this.sequential && inputs.every((point) => point.kind === 'port' || isPaired(point));
    const verdicts = compared.map((output, i): Verdict => {
      if (showsAll) return decision.verdicts[i];
      if (output.kind === 'port' && output.name === fromReset?.output) return 'different';
      return this.doubted.has(output) ? 'undecided' : decision.verdicts[i];
    });
    const differs = this.isDifferent || fromReset !== undefined;
    const isOpen =
      verdicts.includes('undecided') ||
      this.hasDoubts ||
      this.lacks('box') ||
      this.lacks('port') ||
      clockFault !== undefined;
    const unmatched = (points: readonly Pair[], direction: 'input' | 'output'): EquivResult['unmatched'] =>
      points
        .filter((point) => !isPaired(point) && !(clockFault === undefined && point.kind === 'clock'))
        .map(({ name, a }) => ({ name, direction, design: a < 0 ? 'b' : 'a' }));
    return {
      verdict: differs ? 'different' : isOpen ? 'undecided' : 'equivalent',
      pairedBy: proposal.pairing.pairedBy,
      outputs: compared.map(({ name }, i) => ({ name, verdict: verdicts[i] })),
      unmatched: [...unmatched(inputs, 'input'), ...unmatched(outputs, 'output')],
      mismatches: this.mismatches,
      warnings: [...(differs ? [] : this.whyUndecided()), ...this.limits()],
      ...(showsAll ? witnessOf(attempt) : evidence),
      ...(fromReset && { trace: fromReset }),
    };
  }

  private lacks(kind: Pair['kind']): boolean {
    return this.attempt.outputs.some((point) => !isPaired(point) && point.kind === kind);
  }

  /** What differs, why that proves nothing, and what to try. */
  private whyUndecided(): string[] {
    const { attempt, doubted, guessed, sequential } = this;
    const hasOtherOutputs = areRenamed(attempt.outputs);
    if (!this.hasDoubts && !this.lacks('box') && !hasOtherOutputs) return [];
    const names = quotedList([...doubted].map(({ name }) => name));
    const found = [
      ...(doubted.size > 0 ? [`${names} ${doubted.size === 1 ? 'differs' : 'differ'}`] : []),
      ...guessed
        .slice(0, 1)
        .map(({ text }) => text + (guessed.length > 1 ? ` (one of ${counted(guessed.length, 'such case')})` : '')),
      ...(attempt.decision.isDoubtful === true ? ['an output differs for some start values or outputs of boxes'] : []),
    ];
    const causes = [
      ...(hasOtherOutputs ? ['each design has outputs that the other lacks'] : []),
      ...this.doubts.describe(),
    ];
    const { designs } = attempt.proposal;
    const mayBeRetimed =
      !sequential &&
      doubted.size + guessed.length > 0 &&
      designs.some(({ interface: own }) => own.registers.length > 0);
    const advice = [
      ...(mayBeRetimed && designs.every((design) => clockingFault(design) === undefined)
        ? ['--sequential, which needs no partners for registers']
        : []),
      '--by-position if both designs have their ports, registers and boxes in the same order',
      'files that keep their names',
    ];
    const cause = causes.join(', and ') || 'some pins of boxes are connected in only one design';
    return [
      `${found.length > 0 ? found.join(', and ') : 'not all is compared'}, but ${cause}; try ${advice.join(', or ')}`,
    ];
  }

  /** What was not compared. */
  private limits(): string[] {
    const { clockFault, sequential } = this;
    const { mismatches, matching } = this.attempt.proposal;
    const lost = sequential ? [] : mismatches.filter(({ isHarmless }) => isHarmless);
    const names = lost.map(({ partnership }) => matching.points[0][partnership.points[0]].name);
    return [
      ...(clockFault === undefined ? [] : [`the clocks cannot be compared with an implicit one, since ${clockFault}`]),
      ...(lost.length === 0
        ? []
        : [`one design has no start value for ${quotedList(names)}, so the other's is not compared`]),
    ];
  }
}

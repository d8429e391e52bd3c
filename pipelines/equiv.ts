/** Equivalence of two designs: with registers as cut points, or from reset. */
import type { Design } from '../core/ir/design.js';
import type { Dialect, Network } from '../core/ir/network.js';
import type { Proof } from '../core/pass/manager.js';
import { expectOnPath, type SolverProgram } from '../core/sat/external.js';
import { InputError } from '../core/support/errors.js';
import { builtin } from '../passes/builtin.js';
import { synchronous } from '../passes/prove/designs.js';
import { clockMismatches, implicitClockFault } from '../passes/verify/clocks.js';
import { decide, type DecideSettings, type Decision, type Verdict } from '../passes/verify/decide.js';
import type { Part } from '../passes/verify/miter.js';
import { isPaired, pair, type Pair, type Pairing } from '../passes/verify/pairing.js';
import { decideByFlow, type Difference, type FlowDecision } from './equiv-flow.js';
import { type FlowChoice, planFlow } from './planning.js';
import { limitsOf, type SolveSettings } from './solving.js';

/** A flow of `prove` does the work if one is chosen, and always with `sequential`. */
export interface EquivOptions extends FlowChoice, SolveSettings {
  /** Compare the outputs in every cycle from reset, whatever registers the designs have. */
  readonly sequential?: boolean;
  /** Pair ports, registers and boxes by position even where they have names. */
  readonly byPosition?: boolean;
  /** A program on the PATH that takes the hard outputs, in place of the built-in CaDiCaL. Not with a flow. */
  readonly solver?: SolverProgram;
  /**
   * Those of plugins that are loaded already.
   * @internal
   */
  readonly dialects?: readonly Dialect[];
  /** @internal */
  readonly onlySimulates?: boolean;
}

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
  /** With `sequential`: the shortest run that was found in whose last cycle an output differs. */
  readonly trace?: Difference;
  /** What was modelled other than exactly, or could not be compared. */
  readonly warnings: readonly string[];
}

function settingsOf(options: EquivOptions): DecideSettings {
  const { solver, onlySimulates, dialects = [] } = options;
  if (solver !== undefined) expectOnPath(solver);
  return { ...limitsOf(options), solver, onlySimulates, dialects: [...(builtin.dialects ?? []), ...dialects] };
}

/** The design's network, and then its don't-cares if it has any. */
function partsOf(
  { network, interface: boundary }: Design,
  side: 'a' | 'b',
  points: readonly Pair[],
  compared: readonly Pair[],
): Part[] {
  const inputs = new Int32Array(network.inputs.length);
  points.forEach((point, i) => point[side] < 0 || (inputs[point[side]] = i));
  const outputs = compared.map((point) => point[side]);
  const { dontCares } = boundary;
  if (dontCares === undefined) return [{ network, inputs, outputs }];
  const ports = outputs.map((output) => (output < boundary.outputs.length ? output : -1));
  return [
    { network, inputs, outputs },
    { network: dontCares, inputs, outputs: ports },
  ];
}

async function decideDirectly(
  [a, b]: readonly Design[],
  inputs: readonly Pair[],
  compared: readonly Pair[],
  options: EquivOptions,
): Promise<Decision> {
  const { plugins = [], dialects = [] } = options;
  const added = plugins.length === 0 ? [] : (await planFlow({ steps: '', plugins })).registry.dialects.values();
  const [[left, ...leftExcuses], [right, ...rightExcuses]] = [
    partsOf(a, 'a', inputs, compared),
    partsOf(b, 'b', inputs, compared),
  ];
  return decide(
    { inputCount: inputs.length, a: left, b: right, dontCares: [...leftExcuses, ...rightExcuses] },
    settingsOf({ ...options, dialects: [...dialects, ...added] }),
  );
}

/** Compares two designs in any dialects. Boxes are cut points, as registers are unless `sequential`. The don't-cares of both count. */
export async function equiv(first: Design, second: Design, options: EquivOptions = {}): Promise<EquivResult> {
  const { sequential = false } = options;
  const warnings: string[] = [];
  const [a, b] = [first, second].map((design) =>
    sequential ? synchronous(design, (text) => void warnings.push(text)) : design,
  );
  const pairing = pair([a.interface, b.interface], options.byPosition === true);
  const { pairedBy } = pairing;
  const [inputs, outputs] = [pairing.inputs, pairing.outputs].map((points) =>
    points.filter(({ kind }) => !sequential || (kind !== 'register' && kind !== 'clock')),
  );
  const mismatches = sequential ? clockMismatches([a, b], pairing) : pairing.mismatches;
  const compared = outputs.filter(isPaired);
  const byFlow = sequential || (options.flow ?? options.steps) !== undefined;
  if (byFlow && options.solver !== undefined) throw new InputError('a flow brings its own solvers, and takes no other');
  const decision: FlowDecision = byFlow
    ? await decideByFlow([a, b], pairing, inputs, compared, options)
    : await decideDirectly([a, b], inputs, compared, options);

  // A register or box without a partner takes any value, so a difference may be one that never occurs.
  const loose = !byFlow && inputs.some((point) => !isPaired(point) && point.kind !== 'port');
  const verdicts = decision.verdicts.map((verdict) => (loose && verdict === 'different' ? 'undecided' : verdict));
  const lacks = (kind: Pair['kind']): boolean => outputs.some((point) => !isPaired(point) && point.kind === kind);
  const differs = verdicts.includes('different') || mismatches.length > 0 || lacks('port');
  const clockFault = sequential ? undefined : implicitClockFault([a, b], pairing);
  const plainClocks = clockFault === undefined;
  if (!plainClocks) warnings.push(`the clocks cannot be compared with an implicit one, since ${clockFault}`);
  if (loose && decision.verdicts.includes('different'))
    warnings.push('some outputs differ if the registers and boxes without a partner may have any value');
  const unsure = verdicts.includes('undecided') || lacks('box') || !plainClocks;
  const witness = loose ? undefined : decision.witness;
  const unmatched = (points: readonly Pair[], direction: 'input' | 'output'): EquivResult['unmatched'] =>
    points
      .filter((point) => !isPaired(point) && !(plainClocks && point.kind === 'clock'))
      .map(({ name, a: own }) => ({ name, direction, design: own < 0 ? 'b' : 'a' }));
  return {
    verdict: differs ? 'different' : unsure ? 'undecided' : 'equivalent',
    pairedBy,
    outputs: compared.map(({ name }, i) => ({ name, verdict: verdicts[i] })),
    unmatched: [...unmatched(inputs, 'input'), ...unmatched(outputs, 'output')],
    mismatches,
    warnings,
    ...(decision.trace && { trace: decision.trace }),
    ...(witness && {
      witness: {
        output: compared[witness.output].name,
        inputs: inputs.map(({ name }, i) => ({ name, value: witness.values[i] })),
      },
    }),
  };
}

/**
 * For `check`: compares two networks with one boundary.
 * @internal
 */
export async function proveSame(
  a: Network,
  b: Network,
  dontCares: Network | undefined,
  options: EquivOptions,
): Promise<Proof> {
  const [inputs, outputs] = [a.inputs, a.outputs].map(({ length }) => Int32Array.from({ length }, (_, i) => i));
  const { verdicts, witness } = await decide(
    {
      inputCount: inputs.length,
      a: { network: a, inputs, outputs },
      b: { network: b, inputs, outputs },
      dontCares:
        dontCares === undefined
          ? []
          : [{ network: dontCares, inputs, outputs: outputs.map((i) => (i < dontCares.outputs.length ? i : -1)) }],
    },
    settingsOf(options),
  );
  return { wrongOutput: witness?.output, complete: !verdicts.includes('undecided') };
}

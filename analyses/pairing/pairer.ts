/** Proposes pairings of two designs, the likeliest first. Simulation weeds out those under which the designs plainly differ. */
import { patternWord, SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import type { Design } from '../../core/ir/design.js';
import { FALSE } from '../../core/ir/literal.js';
import type { Dialect, Network } from '../../core/ir/network.js';
import type { DecideSettings } from '../equivalence/decide.js';
import { asAig, type Comparison, type WiredNetwork, replayer } from '../equivalence/miter.js';
import { pairByFunction } from './by-function.js';
import { NamePairer, pairByPosition } from './by-name.js';
import { type Comparable, type Sides, withComplements } from './comparable.js';
import { type CutPoint, cutPointsOf, Matching, type Partnership } from './cut-points.js';
import { isPaired, type Mismatch, mismatchesOf, type Pair, type Pairing, pairingOf } from './pairing.js';
import { pairPorts, type Ports } from './ports.js';

const BLOCKS = 2;

export interface PairSettings {
  readonly byPosition: boolean;
  /** Those through which a lowering to the AIG may lead. */
  readonly dialects: readonly Dialect[];
  readonly seed: number;
  readonly inTime: () => boolean;
  /** Whether the partners of registers and boxes have no bearing on the verdict, so that the first guess will do. */
  readonly isIdle?: boolean;
}

export function pairSettings(
  {
    dialects,
    seed,
    deadline = Infinity,
    signal,
    finish,
  }: Pick<DecideSettings, 'dialects' | 'seed' | 'deadline' | 'signal' | 'finish'>,
  byPosition: boolean,
): PairSettings {
  function inTime(): boolean {
    signal?.throwIfAborted();
    return finish?.aborted !== true && performance.now() <= deadline;
  }
  return { byPosition, dialects, seed, inTime };
}

export interface Proposal {
  readonly matching: Matching;
  /** The registers of the second design are complemented where their partners are opposite. */
  readonly sides: Sides<Comparable>;
  readonly designs: Sides<Design>;
  readonly pairing: Pairing;
  readonly mismatches: readonly Mismatch[];
}

/** The design's network, and then its don't-cares if it has any. */
function partsOf(
  { network, interface: boundary }: Design,
  side: 'a' | 'b',
  points: readonly Pair[],
  compared: readonly Pair[],
): WiredNetwork[] {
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

export function comparisonOf([a, b]: Sides<Design>, inputs: readonly Pair[], compared: readonly Pair[]): Comparison {
  const [[left, ...leftDontCares], [right, ...rightDontCares]] = [
    partsOf(a, 'a', inputs, compared),
    partsOf(b, 'b', inputs, compared),
  ];
  return { inputCount: inputs.length, a: left, b: right, dontCares: [...leftDontCares, ...rightDontCares] };
}

/**
 * For each register: 1 if it is likely to hold the complement of what it stands for. Mapping turns a flip-flop round where the library
 * has only a reset, only an inverting cell, or only one start value.
 */
function phasesOf({ design, written }: Comparable, points: readonly CutPoint[], byStart: boolean): Uint8Array {
  const { network, interface: boundary } = design;
  return Uint8Array.from(boundary.registers, ({ reset }, i) => {
    const [resets, sets] = ['reset', 'set'].map((kind) =>
      points[i].sinks.some(({ name, position }) => name === kind && network.driver(position) !== FALSE),
    );
    if (resets !== sets) return Number(sets);
    return Number(byStart && reset !== 'unknown' ? reset === 1 : written.at(i)?.inverting === true);
  });
}

export class Pairer {
  readonly ports: Ports;
  private readonly points: Sides<CutPoint[]>;
  private readonly phases: Sides<Uint8Array>;
  private networks: Sides<Network> | undefined = undefined;
  /** The proposals so far that keep to the user's names, each with the number of its differences. */
  private readonly weighed: { proposal: Proposal; faults: number }[] = [];
  private byFunction: Matching | undefined = undefined;

  constructor(
    private readonly sides: Sides<Comparable>,
    private readonly settings: PairSettings,
  ) {
    const each = <T>(make: (side: Comparable, i: number) => T): Sides<T> => [make(sides[0], 0), make(sides[1], 1)];
    this.ports = pairPorts(
      each(({ design }) => design.interface),
      settings.byPosition,
    );
    this.points = each(({ design, written }) =>
      cutPointsOf(
        design.interface,
        written.map(({ name, label }) => name ?? label?.name),
      ),
    );
    const [left, right] = each(
      ({ design }) => design.interface.registers.filter(({ reset }) => reset !== 'unknown').length,
    );
    this.phases = each((side, i) => phasesOf(side, this.points[i], left === right));
  }

  /** The pairings under which simulation finds no difference. Where there is no choice, that is not tried. */
  *promising(): Generator<Proposal, void> {
    const { points, settings } = this;
    if (settings.byPosition || points.some(({ length }) => length === 0)) {
      yield this.only(pairByPosition(points));
      return;
    }
    const names = new NamePairer(this.sides, points, this.phases);
    const named = names.byUsersNames();
    if (settings.isIdle === true) {
      yield this.only(names.guess(named).copy(({ opposite }) => !opposite));
      return;
    }
    yield* this.weigh(names.guess(named));
    const sure = (yield* this.reverseArrays(names, named)).copy(({ basis }) => basis === 'name');
    this.byFunction = sure.isOpen ? this.extend(sure, false) : undefined;
    if (this.byFunction !== undefined) yield* this.weigh(this.byFunction);
    // Names can mislead, as when two flip-flops have traded theirs.
    const nameless = sure.all.length > 0 ? this.extend(new Matching(points), true) : undefined;
    if (nameless === undefined || this.isWeighed(nameless) || !this.covers(nameless, sure)) return;
    const proposal = this.proposalOf(nameless);
    if (this.faultsOf(proposal).count === 0) yield proposal;
  }

  /** Of the pairings so far that keep to the user's names, that with the fewest differences and the fewest cut points left over. */
  closest(): Proposal {
    const costOf = ({ proposal: { matching }, faults }: Pairer['weighed'][number]): number =>
      faults + matching.single(0).length + matching.single(1).length;
    return this.weighed.reduce((best, other) => (costOf(other) < costOf(best) ? other : best)).proposal;
  }

  /** For a caller that proves nothing under it. */
  likeliest(): Proposal {
    const first = this.promising().next();
    return first.done === true ? this.closest() : first.value;
  }

  /** Whether the user's names give a partnership, or the user asked for positions. */
  isSettled({ points, basis }: Partnership): boolean {
    // The next value of a latch cannot be compared with that of a register on the implicit clock.
    const [a, b] = this.sides.map(({ design }, side) => design.interface.registers.at(points[side]));
    const areAlike = a?.clocked === b?.clocked || ![a?.trigger, b?.trigger].includes('high');
    return areAlike && (basis === 'name' || this.settings.byPosition);
  }

  /** Whether an automatic name or the position, and the function as well, give a partnership. */
  isCorroborated(partnership: Partnership): boolean {
    const [{ proposal, faults }] = this.weighed;
    return proposal.matching.has(partnership) && (faults === 0 || this.byFunction?.has(partnership) === true);
  }

  private only(matching: Matching): Proposal {
    this.weighed.push({ proposal: this.proposalOf(matching), faults: 0 });
    return this.weighed[0].proposal;
  }

  /** Whether it has partners for all cut points that have one by name. */
  private covers(matching: Matching, named: Matching): boolean {
    return named.all.every(({ points }) => points.every((point, side) => matching.of(side, point) !== undefined));
  }

  private isWeighed(matching: Matching): boolean {
    return this.weighed.some(({ proposal }) => proposal.matching.equals(matching));
  }

  /** Guessed partners that differ may be registers that nothing needs, so it also tries the pairing without them. */
  private *weigh(matching: Matching): Generator<Proposal> {
    if (this.isWeighed(matching)) return;
    const proposal = this.proposalOf(matching);
    const { count, partnerships } = this.faultsOf(proposal);
    this.weighed.push({ proposal, faults: count });
    if (count === 0) yield proposal;
    const pruned = matching.copy((each) => each.basis === 'name' || !partnerships.has(each));
    const rest = pruned.all.length < matching.all.length ? this.proposalOf(pruned) : undefined;
    if (rest !== undefined && this.faultsOf(rest).count === 0) yield rest;
  }

  /** Reverses each array of instances for which that gives a closer pairing, and returns the pairing by names that results. */
  private *reverseArrays(names: NamePairer, named: Matching): Generator<Proposal, Matching> {
    let best = named;
    const reversed: string[] = [];
    for (const array of names.arrays.all) {
      if (!this.settings.inTime()) break;
      const [before, trial] = [this.closest(), names.byUsersNames([...reversed, array])];
      yield* this.weigh(names.guess(trial));
      if (this.closest() === before) continue;
      best = trial;
      reversed.push(array);
    }
    return best;
  }

  private extend(known: Matching, onlyExact: boolean): Matching | undefined {
    const { sides, ports, phases, settings } = this;
    if (!settings.inTime()) return undefined;
    const [left, right] = sides.map(({ design }) => design);
    const registers = [left, right].map(({ interface: boundary }) => boundary.registers);
    this.networks ??= [asAig(left.network, settings.dialects), asAig(right.network, settings.dialects)];
    return pairByFunction({
      ...settings,
      networks: this.networks,
      ports: ports.inputs,
      outputs: ports.outputs,
      known,
      phases,
      hasClocks: registers.flat().every(({ clocked }) => clocked === true),
      starts: registers.map((list) => Int8Array.from(list, ({ reset }) => (reset === 'unknown' ? -1 : reset))),
      onlyExact,
    });
  }

  private proposalOf(matching: Matching): Proposal {
    const opposite = matching.all.flatMap(({ points, opposite: isOpposite }) => (isOpposite ? points[1] : []));
    const sides = [this.sides[0], withComplements(this.sides[1], opposite)] as const;
    const designs = [sides[0].design, sides[1].design] as const;
    const mismatches = mismatchesOf(this.sides, matching);
    return {
      matching,
      sides,
      designs,
      mismatches,
      pairing: pairingOf(designs, this.ports, matching, mismatches, this.settings.byPosition),
    };
  }

  /** The outputs that differ on random patterns and the mismatches, and the partnerships that they belong to. */
  private faultsOf({ matching, designs, pairing, mismatches }: Proposal): {
    count: number;
    partnerships: Set<Partnership | undefined>;
  } {
    const compared = pairing.outputs.filter(isPaired);
    const replay = replayer(comparisonOf(designs, pairing.inputs, compared));
    const differing = new Set<number>();
    for (let block = 0; block < BLOCKS; block++) {
      const patterns = Int32Array.from({ length: SIMULATION_WORDS * pairing.inputs.length }, (_, at) =>
        patternWord(
          this.settings.seed,
          Math.floor(at / SIMULATION_WORDS),
          SIMULATION_WORDS * block + (at % SIMULATION_WORDS),
        ),
      );
      const differences = replay(patterns);
      compared.forEach(({ a }, output) => {
        for (let word = 0; word < SIMULATION_WORDS; word++) if (differences(output, word) !== 0) differing.add(a);
      });
    }
    const real = mismatches.filter(({ isHarmless }) => !isHarmless);
    const owners = matching.all.filter(({ points }) =>
      this.points[0][points[0]].sinks.some(({ position }) => differing.has(position)),
    );
    return {
      count: differing.size + real.length,
      partnerships: new Set([...owners, ...real.map(({ partnership }) => partnership)]),
    };
  }
}

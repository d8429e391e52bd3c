/** What a comparison cannot be sure of, because it rests on partners that were guessed or not found. */
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { quotedList } from '../../formats/source.js';
import type { Partnership } from './cut-points.js';
import type { Proposal } from './pairer.js';
import type { Pair } from './pairing.js';

const SIDES = ['a', 'b'] as const;

/** For each output of a network, whether one of the `marked` inputs is in its cone. */
function reachedFrom(network: Network, marked: readonly number[]): boolean[] {
  const reached = new Uint8Array(network.size);
  for (const input of marked) reached[network.inputs.items[input]] = 1;
  for (const gate of marked.length === 0 ? [] : sortGates(network).view())
    for (let i = 0; i < network.arity(gate); i++) reached[gate] |= reached[network.fanin(gate, i) >> 1];
  return Array.from(network.outputs.view(), (_, output) => reached[network.driver(output) >> 1] === 1);
}

/** Whether each design has ports of that direction that the other lacks, which may be the same ones under other names. */
export function areRenamed(points: readonly Pair[]): boolean {
  return SIDES.every((side) => points.some((point) => point.kind === 'port' && point[side] < 0));
}

export class Doubts {
  /** For each design: its cut points without a sure partner. */
  readonly points: readonly number[][];
  /** For each design: the inputs of its network that may be paired wrongly, or need a partner that they lack. */
  readonly inputs: readonly number[][];
  /** For each design and each output of its network: whether it belongs to such a cut point. */
  private readonly owned: readonly Set<number>[];
  /** Whether a register lacks a partner. The state may then be encoded in another way, in which the same names mean other things. */
  private readonly mayBeRecoded: boolean;
  private reached: boolean[][] | undefined = undefined;

  constructor(
    private readonly proposal: Proposal,
    private readonly isMeant: (partnership: Partnership) => boolean,
    fromReset: boolean,
  ) {
    const { matching, pairing } = proposal;
    const isRegister = (side: number) => (point: number) => matching.points[side][point].kind === 'register';
    this.mayBeRecoded = !fromReset && [0, 1].some((side) => matching.single(side).some(isRegister(side)));
    this.points = matching.points.map((list, side) =>
      [...list.keys()].filter((point) => {
        const partnership = matching.of(side, point);
        return partnership === undefined || !this.isSure(partnership);
      }),
    );
    const positionsOf = (side: number, which: 'sources' | 'sinks'): number[] =>
      this.points[side].flatMap((point) => matching.points[side][point][which].map(({ position }) => position));
    const portsDiffer = areRenamed(pairing.inputs);
    this.inputs = SIDES.map((own, side) => [
      ...positionsOf(side, 'sources'),
      ...pairing.inputs.flatMap((point) =>
        point[SIDES[1 - side]] < 0 && (point.kind !== 'port' || portsDiffer) ? point[own] : [],
      ),
    ]);
    this.owned = [0, 1].map((side) => new Set(positionsOf(side, 'sinks')));
  }

  isSure(partnership: Partnership): boolean {
    const { kind } = this.proposal.matching.points[0][partnership.points[0]];
    return this.isMeant(partnership) && !(this.mayBeRecoded && kind === 'register');
  }

  /** Whether an output belongs to a cut point without a sure partner. */
  owns(output: Pair): boolean {
    return SIDES.some((own, side) => this.owned[side].has(output[own]));
  }

  /** Whether a difference at an output could come from the pairing alone. */
  taints(output: Pair): boolean {
    const reached = (this.reached ??= this.proposal.designs.map(({ network }, side) =>
      reachedFrom(network, this.inputs[side]),
    ));
    return this.owns(output) || SIDES.some((own, side) => reached[side][output[own]]);
  }

  /** What has no partner and what has a guessed one, as clauses of a message. */
  describe(): string[] {
    const { matching, pairing } = this.proposal;
    const namesOf = (side: number, points: readonly number[]): string =>
      quotedList(points.map((point) => matching.points[side][point].name));
    const guessed = matching.all.flatMap((each) => (this.isMeant(each) ? [] : each.points[0]));
    return [
      ...(areRenamed(pairing.inputs) ? ['each design has inputs that the other lacks'] : []),
      ...['first', 'second'].flatMap((which, side) =>
        matching.single(side).length === 0
          ? []
          : `no name or function gives a partner to ${namesOf(side, matching.single(side))} of the ${which} design`,
      ),
      ...(guessed.length === 0 ? [] : [`the partners of ${namesOf(0, guessed)} are guesses`]),
    ];
  }
}

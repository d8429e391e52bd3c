/** Pairs the registers and boxes that names leave open. The result is only a proposal: the proof of equivalence is its induction step. */
import { SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import { mix, popCount } from '../../core/support/bits.js';
import { bySide, type Candidates, type Class, Classes, type Member } from './classes.js';
import type { Matching } from './cut-points.js';
import { type Neighbours, neighboursOf } from './neighbours.js';
import type { Pair } from './ports.js';

/** With more open candidates in one design, their neighbours are not worked out, and they pair in their order. */
const MAX_COMPARED = 2048;

/** The share of the labels of either set that both have. */
function overlap(a: ReadonlySet<number>, b: ReadonlySet<number>): number {
  let shared = 0;
  for (const label of a) shared += Number(b.has(label));
  return shared / Math.max(a.size + b.size - shared, 1);
}

function isCrowded({ members }: Class): boolean {
  return members.length > 2 && bySide(members).every(({ length }) => length > 0);
}

class FunctionPairer {
  readonly classes: Classes;
  private readonly neighbours = new Map<Member, Neighbours>();
  /** For each side and each input and output of its network: a number that its partner in the other design shares. */
  private labels: Record<keyof Neighbours, Int32Array>[] = [];

  constructor(
    private readonly given: Candidates,
    private readonly outputs: readonly Pair[],
    /** For each register: a number for its start value, in the phase 0 and in the phase 1. */
    private readonly startOf: (member: Member) => number,
  ) {
    this.classes = new Classes(given);
  }

  /** Splits and pairs by neighbours, and lets each such step refine the other classes. */
  settle(): void {
    const { classes } = this;
    while (classes.lasts && this.findNeighbours()) {
      const crowds = classes.classes.filter(isCrowded);
      const hasSplit =
        crowds.filter((crowd) => classes.splitBy(crowd, (member) => this.fanoutKeyOf(member))).length > 0;
      const pools = hasSplit ? [] : [...classes.pools.values()];
      const hasPaired = hasSplit || pools.filter((pool) => this.pairLikest(pool, Infinity)).length > 0;
      // The choice in one class of equals may decide that in another, so only one is made at a time.
      if (!hasPaired && (crowds.length === 0 || !this.pairLikest(crowds[0], 1))) return;
      classes.refine();
    }
  }

  /** What is still open pairs in its order. A pool does so only if both designs have equally many in it. */
  matching(): Matching {
    const { classes, fixed, pools } = this.classes;
    const matching = this.given.known.copy();
    const even = [...pools.values()].filter(({ members }) => 2 * bySide(members)[0].length === members.length);
    for (const { members } of [...fixed, ...classes, ...even]) {
      const [left, right] = bySide(members.toSorted((x, y) => x.index - y.index));
      left.slice(0, right.length).forEach((a, i) => {
        matching.add({ points: [a.index, right[i].index], opposite: a.phase !== right[i].phase, basis: 'function' });
      });
    }
    return matching;
  }

  /** Returns whether there are open candidates, and few enough. */
  private findNeighbours(): boolean {
    const { classes, given, neighbours } = this;
    const pools = [...classes.pools.values()].filter(({ members }) =>
      bySide(members).every(({ length }) => length > 0),
    );
    const open = bySide([...classes.classes.filter(isCrowded), ...pools].flatMap(({ members }) => members));
    if (open.some(({ length }) => length === 0 || length > MAX_COMPARED)) return false;
    open.forEach((members, side) => {
      const fresh = members.filter((member) => !neighbours.has(member));
      classes.spend((given.networks[side].size * fresh.length) / 16);
      if (fresh.length > 0)
        neighboursOf(
          given.networks[side],
          fresh.map(({ point }) => point),
        ).forEach((found, i) => neighbours.set(fresh[i], found));
    });
    this.label();
    return true;
  }

  private label(): void {
    const { classes, fixed, pools } = this.classes;
    const labels = (this.labels = this.given.networks.map(({ inputs, outputs }) => ({
      support: new Int32Array(inputs.length),
      fanout: new Int32Array(outputs.length),
    })));
    for (const [ports, which] of [
      [this.given.ports, 'support'],
      [this.outputs, 'fanout'],
    ] as const)
      ports.forEach(({ a, b }, i) => [a, b].forEach((at, side) => at < 0 || (labels[side][which][at] = -1 - i)));
    for (const { id, members } of [...fixed, ...classes, ...pools.values()]) {
      for (const { side, point } of members) {
        for (const { position } of point.sources) labels[side].support[position] = id;
        for (const { position } of point.sinks) labels[side].fanout[position] = id;
      }
    }
  }

  private labelsOf(member: Member, which: keyof Neighbours): Set<number> {
    const positions = this.neighbours.get(member)?.[which] ?? [];
    this.classes.spend(4 * positions.length);
    return new Set(positions.map((position) => this.labels[member.side][which][position]));
  }

  private fanoutKeyOf(member: Member): number {
    let key = 0;
    for (const label of this.labelsOf(member, 'fanout')) key = (key + mix(1, label)) | 0;
    return key;
  }

  /** Pairs up to `most` members that are each other's likest, and returns whether there were any. */
  private pairLikest(whole: Class, most: number): boolean {
    const { classes } = this;
    const [left, right] = bySide(whole.members).map((members) =>
      members
        .toSorted((x, y) => x.index - y.index)
        .map((member) => ({
          member,
          support: this.labelsOf(member, 'support'),
          fanout: this.labelsOf(member, 'fanout'),
        })),
    );
    const best = [left, right].map((list) => list.map(() => ({ other: -1, likeness: 0 })));
    left.forEach((a, i) => {
      classes.spend(right.length * (a.support.size + a.fanout.size));
      if (!classes.lasts) return;
      right.forEach((b, k) => {
        const shared = overlap(a.support, b.support) + overlap(a.fanout, b.fanout);
        const likeness = shared === 0 && most > 1 ? 0 : shared + this.agreement(a.member, b.member);
        if (likeness > best[0][i].likeness) best[0][i] = { other: k, likeness };
        if (likeness > best[1][k].likeness) best[1][k] = { other: i, likeness };
      });
    });
    const mutual = [...left.keys()].filter((i) => best[0][i].other >= 0 && best[1][best[0][i].other].other === i);
    for (const i of mutual.slice(0, most)) classes.fix(whole, left[i].member, right[best[0][i].other].member);
    return mutual.length > 0;
  }

  /** Above 0 and at most 1: how often two registers have the same next value, with a little more for the same start value. */
  private agreement(a: Member, b: Member): number {
    if (a.point.kind === 'box') return 1;
    let agreeing = 1 + 8 * Number(this.startOf(a) === this.startOf(b));
    for (let word = 0; word < SIMULATION_WORDS; word++)
      agreeing += popCount(~(this.classes.nextWord(a, word) ^ this.classes.nextWord(b, word)));
    return agreeing / (9 + 32 * SIMULATION_WORDS);
  }
}

export interface FunctionSettings extends Candidates {
  /** The ports among the networks' outputs. */
  readonly outputs: readonly Pair[];
  /** The start value of each register of each design: 0, 1, or -1 if it is unknown. */
  readonly starts: readonly Int8Array[];
  /** Whether to give up where a register of each design has no counterpart, as only changed designs have. */
  readonly onlyExact: boolean;
}

export function pairByFunction(settings: FunctionSettings): Matching | undefined {
  const { outputs, starts, onlyExact } = settings;
  const startOf = ({ side, index, phase }: Member): number =>
    starts[side][index] < 0 ? -1 : starts[side][index] ^ phase;
  const pairer = new FunctionPairer(settings, outputs, startOf);
  const { classes } = pairer;
  classes.refine();
  classes.tryOpposites();
  if (onlyExact && [...classes.pools.values()].some(({ members }) => bySide(members).every(({ length }) => length > 0)))
    return undefined;
  pairer.settle();
  return pairer.matching();
}

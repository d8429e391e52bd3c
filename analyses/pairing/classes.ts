/**
 * Finds the registers of two designs that have the same next value as long as all such pairs have the same present value: the
 * greatest fixed point of Burch and Singhal, "Robust Latch Mapping for Combinational Equivalence Checking". It needs no start state.
 *
 * All candidates begin in one class, whose members share a value. Simulation splits the classes by their members' next values, and SAT
 * finds the patterns that simulation misses. Boxes take part in the same way, by their inputs.
 *
 * The paper's method lets one register without a partner pull apart all that read it. Here those without a partner go back into one
 * pool and share a value again, so the others keep their partners when a design was changed.
 */
import { BLOCK_PATTERNS, patternWord, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { copyCones } from '../../core/ir/cones.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { driversOf, sortGates } from '../../core/ir/traverse.js';
import { CircuitSolver } from '../../core/sat/cone/circuit-solver.js';
import { Meter } from '../../core/sat/cone/meter.js';
import { Answer } from '../../core/sat/solver.js';
import { mix } from '../../core/support/bits.js';
import { aig } from '../../dialects/aig/aig.js';
import type { Sides } from './comparable.js';
import type { CutPoint, Matching } from './cut-points.js';
import type { Pair } from './ports.js';

/** Simulation stops after so many rounds without a new class. */
const IDLE_ROUNDS = 4;
const MAX_CONFLICTS = 1000;
/** In evaluations of a gate. */
const MAX_WORK = 4e8;
const MEMBER_WORK = 20;

export interface Member {
  readonly side: number;
  /** Its place among the cut points of its design. */
  readonly index: number;
  readonly point: CutPoint;
  /** 1 if it holds the complement of its class's value. */
  phase: number;
}

export interface Class {
  readonly id: number;
  members: Member[];
}

export interface Candidates {
  /** AIGs. */
  readonly networks: Sides<Network>;
  readonly ports: readonly Pair[];
  /** The partners that are known. All other cut points are candidates. */
  readonly known: Matching;
  /** The likely phase of each register. */
  readonly phases: Sides<Uint8Array>;
  /** Whether both designs give all their registers clocks, which can then be compared. */
  readonly hasClocks: boolean;
  readonly seed: number;
  readonly inTime: () => boolean;
}

/** Values that a pattern gives to some variables. The others are random. */
type Pattern = ReadonlyMap<number, number>;

function hashOfText(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

export function bySide(members: readonly Member[]): Sides<Member[]> {
  return [members.filter(({ side }) => side === 0), members.filter(({ side }) => side === 1)];
}

export class Classes {
  /** Each has members of both designs, all with the same next value on the patterns so far. */
  classes: Class[] = [];
  /** By type: the candidates that agree with none of the other design. */
  readonly pools = new Map<string, Class>();
  /** Partners that no pattern may part again. */
  readonly fixed: Class[] = [];
  /** For each input of each network: twice the variable that gives its value, plus its phase. */
  private readonly literals: Int32Array[];
  private readonly simulators: Simulator[];
  private readonly gates: Int32Array[];
  private readonly pinHashes = new Map<string, number>();
  /** Whether the pooled registers of the second design are tried in the opposite of their likely phases. */
  private flipsPool = false;
  private ids = 0;
  private rounds = 0;
  private work = 0;

  constructor(private readonly given: Candidates) {
    const { networks, ports, known } = given;
    this.literals = networks.map(({ inputs }) => new Int32Array(inputs.length));
    this.simulators = networks.map((network) => new Simulator(network, network.size));
    this.gates = networks.map((network) => sortGates(network).view());
    for (const { a, b } of ports) {
      const variable = this.variableOf(++this.ids, '');
      [a, b].forEach((input, side) => input < 0 || (this.literals[side][input] = variable));
    }
    const memberAt = (side: number, index: number, phase = 0): Member => ({
      side,
      index,
      point: known.points[side][index],
      phase,
    });
    for (const { points, opposite } of known.all)
      this.fixed.push(this.newClass([memberAt(0, points[0]), memberAt(1, points[1], Number(opposite))]));
    for (const side of [0, 1]) for (const index of known.single(side)) this.pool(memberAt(side, index));
  }

  get lasts(): boolean {
    return this.work < MAX_WORK && this.given.inTime();
  }

  get pooled(): number {
    return [...this.pools.values()].reduce((sum, { members }) => sum + members.length, 0);
  }

  spend(work: number): void {
    this.work += work;
  }

  /** Makes partners of two members of `from` for good. */
  fix(from: Class, a: Member, b: Member): void {
    from.members = from.members.filter((member) => member !== a && member !== b);
    this.fixed.push(this.newClass([a, b]));
  }

  /** Splits the classes until neither random patterns nor the solver tell any more members apart. */
  refine(): void {
    do this.simulateUntilIdle();
    while (this.lasts && this.separate());
  }

  /** Tries the opposite phase for pooled registers, for as long as that finds partners. */
  tryOpposites(): void {
    for (let before = Infinity; this.pooled < before && this.lasts;) {
      before = this.pooled;
      if (![...this.pools.values()].some(({ members }) => bySide(members).every(({ length }) => length > 0))) return;
      for (const flips of [true, false]) {
        this.flipsPool = flips;
        for (const pool of this.pools.values()) for (const member of pool.members.splice(0)) this.pool(member);
        this.refine();
      }
    }
  }

  /** Splits a class by a key. A group of members of only one design stays behind in it. */
  splitBy(whole: Class, keyOf: (member: Member) => number): boolean {
    const groups = this.groupsOf(whole, keyOf);
    const shared = groups.filter((group) => group[0].side !== group[group.length - 1].side);
    if (groups.length < 2 || shared.length === 0) return false;
    whole.members = groups.filter((group) => !shared.includes(group)).flat();
    for (const group of shared) this.classes.push(this.newClass(group));
    return true;
  }

  /** The next value of a register on the last patterns, in the phase of its class. */
  nextWord({ side, point, phase }: Member, word: number): number {
    return this.simulators[side].word(this.given.networks[side].driver(point.sinks[0].position), word) ^ -phase;
  }

  private variableOf(id: number, pin: string): number {
    return (pin === '' ? id : mix(id, this.hashOf(pin)) >>> 2) << 1;
  }

  private hashOf(pin: string): number {
    if (!this.pinHashes.has(pin)) this.pinHashes.set(pin, hashOfText(pin));
    return this.pinHashes.get(pin) as number;
  }

  private newClass(members: Member[]): Class {
    const made = { id: ++this.ids, members };
    for (const member of members) this.connect(member, made);
    return made;
  }

  private connect({ side, point, phase }: Member, { id }: Class): void {
    for (const { name, position } of point.sources) this.literals[side][position] = this.variableOf(id, name) + phase;
  }

  private pool(member: Member): void {
    const { side, index, point } = member;
    const pool = this.pools.get(point.type) ?? this.newClass([]);
    this.pools.set(point.type, pool);
    if (point.kind === 'register') member.phase = this.given.phases[side][index] ^ (side & Number(this.flipsPool));
    pool.members.push(member);
    this.connect(member, pool);
  }

  /** The members of a group are in the order of their designs. */
  private groupsOf({ members }: Class, keyOf: (member: Member) => number): Member[][] {
    const groups = new Map<number, Member[]>();
    for (const member of members.toSorted((x, y) => x.side - y.side || x.index - y.index)) {
      const key = keyOf(member);
      if (groups.get(key)?.push(member) === undefined) groups.set(key, [member]);
    }
    return [...groups.values()];
  }

  /** The pins of a member that must agree with those of its class, each with the phase in which it does. */
  private sinksOf({ point, phase }: Member): { name: string; position: number; phase: number }[] {
    if (point.kind === 'box') return point.sinks.map((pin) => ({ ...pin, phase: 0 }));
    const mirrored: Readonly<Record<string, string>> = phase === 1 ? { reset: 'set', set: 'reset' } : {};
    return point.sinks
      .slice(0, this.given.hasClocks ? undefined : 1)
      .map(({ name, position }, i) => ({ name: mirrored[name] ?? name, position, phase: i === 0 ? phase : 0 }));
  }

  private signatureOf(member: Member): number {
    const [simulator, network] = [this.simulators[member.side], this.given.networks[member.side]];
    let signature = 0;
    for (const { name, position, phase } of this.sinksOf(member)) {
      let hash = this.hashOf(name);
      for (let word = 0; word < SIMULATION_WORDS; word++)
        hash = mix(hash, simulator.word(network.driver(position), word) ^ -phase);
      signature = (signature + hash) | 0;
    }
    return signature;
  }

  private simulate(patterns: readonly Pattern[]): void {
    const { networks, seed } = this.given;
    const first = SIMULATION_WORDS * this.rounds++;
    const forced = new Map<number, Int32Array>();
    const wordsOf = (variable: number): Int32Array =>
      Int32Array.from({ length: SIMULATION_WORDS }, (_, word) => patternWord(seed, variable, first + word));
    patterns.forEach((pattern, bit) => {
      for (const [variable, value] of pattern) {
        const words = forced.get(variable) ?? wordsOf(variable);
        words[bit >> 5] = (words[bit >> 5] & ~(1 << bit)) | (value << bit);
        forced.set(variable, words);
      }
    });
    this.simulators.forEach((simulator, side) => {
      const [{ inputs }, gates, literals] = [networks[side], this.gates[side], this.literals[side]];
      for (let i = 0; i < literals.length; i++) {
        const words = forced.get(literals[i] >> 1);
        for (let word = 0; word < SIMULATION_WORDS; word++)
          simulator.values[SIMULATION_WORDS * inputs.items[i] + word] =
            (words?.[word] ?? patternWord(seed, literals[i] >> 1, first + word)) ^ -(literals[i] & 1);
      }
      for (let i = 0; i < gates.length; i++) simulator.evaluateAnd(gates[i]);
      this.work += gates.length + MEMBER_WORK * literals.length;
    });
  }

  private round(patterns: readonly Pattern[] = []): void {
    this.simulate(patterns);
    const [before, pools] = [this.classes, [...this.pools.values()]];
    const lonely: Member[] = [];
    this.classes = [];
    for (const whole of [...before, ...pools]) {
      const { members } = whole;
      const isPool = this.pools.get(members.at(0)?.point.type ?? '') === whole;
      const isPair = !isPool && members.length === 2 && members[0].side !== members[1].side;
      const holds = isPair && this.signatureOf(members[0]) === this.signatureOf(members[1]);
      const groups = holds ? [members] : this.groupsOf(whole, (member) => this.signatureOf(member));
      if (isPool) whole.members = [];
      for (const group of groups) {
        if (group[0].side === group[group.length - 1].side) for (const member of group) lonely.push(member);
        else this.classes.push(groups.length === 1 && !isPool ? whole : this.newClass(group));
      }
    }
    for (const member of lonely) this.pool(member);
  }

  private simulateUntilIdle(): void {
    for (let most = -1, idle = 0; idle < IDLE_ROUNDS && this.lasts; idle++) {
      this.round();
      if (this.classes.length > most) [most, idle] = [this.classes.length, -1];
    }
  }

  /**
   * Asks the solver for patterns that part members of one class and one design, and applies them. Members of different designs are left
   * to the proof of equivalence, which is far better at that. Returns whether there are more classes now.
   */
  private separate(): boolean {
    const before = this.classes.length;
    const crowds = this.classes.flatMap(({ members }) => bySide(members).filter(({ length }) => length > 1));
    const patterns = [0, 1].flatMap((side) =>
      this.patternsThatPart(
        side,
        crowds.filter(([first]) => first.side === side),
      ),
    );
    for (let at = 0; at < patterns.length; at += BLOCK_PATTERNS) this.round(patterns.slice(at, at + BLOCK_PATTERNS));
    return this.classes.length > before;
  }

  private patternsThatPart(side: number, crowds: readonly Member[][]): Pattern[] {
    if (crowds.length === 0) return [];
    const [source, literals] = [this.given.networks[side], this.literals[side]];
    const editor = new Editor(new Network(aig, source.size));
    const inputs = new Map<number, Lit>();
    for (const literal of literals) if (!inputs.has(literal >> 1)) inputs.set(literal >> 1, editor.addInput());
    const drivers = copyCones(
      editor,
      source,
      driversOf(source),
      literals.map((literal) => (inputs.get(literal >> 1) as Lit) ^ (literal & 1)),
    );
    const differences = crowds.flatMap((crowd) =>
      crowd.slice(1).map((member, i) => {
        const others = new Map(
          this.sinksOf(crowd[i]).map(({ name, position, phase }) => [name, drivers[position] ^ phase]),
        );
        return this.sinksOf(member).reduce(
          (any: Lit, { name, position, phase }) =>
            editor.or(any, editor.xor((drivers[position] ^ phase) as Lit, (others.get(name) ?? FALSE) as Lit)),
          FALSE,
        );
      }),
    );
    const meter = new Meter();
    const solver = new CircuitSolver(editor.network, meter);
    const patterns: Pattern[] = [];
    for (const difference of new Set(differences)) {
      if (difference === FALSE || this.work + meter.ticks > MAX_WORK || !this.given.inTime()) continue;
      solver.assume(difference);
      if (solver.solve(MAX_CONFLICTS) !== Answer.Satisfiable) continue;
      const pattern = new Map<number, number>();
      for (const [variable, lit] of inputs) if (solver.valueOf(lit) >= 0) pattern.set(variable, solver.valueOf(lit));
      meter.spend(inputs.size);
      patterns.push(pattern);
    }
    this.work += meter.ticks + MEMBER_WORK * source.size;
    return patterns;
  }
}

/**
 * A change of the LUTs' contents alone, so that placement and routing stay (Fujita and Kukimoto, "A Redesign Method Preserving
 * Placement and Routing"). The paper backtracks a few times and may miss a solution. Here a solver chooses all the bits of a
 * set of LUTs at once, against a growing list of counterexamples. The set widens to all LUTs, and then failure is a proof.
 */
import type { Layout } from '../../../analyses/correspondence/layout.js';
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { newAig } from '../../../analyses/correspondence/logic.js';
import { imageIn } from '../../../core/ir/copy.js';
import type { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit, type NodeId, notIf } from '../../../core/ir/literal.js';
import { bitAt, wordCount } from '../../../core/logic/truth.js';
import { loadCadical } from '../../../core/sat/cadical.js';
import { Encoder } from '../../../core/sat/encoder.js';
import { Answer, type Solver } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { tableOf } from '../../../dialects/netlist/functions.js';
import { Gate, type Module, type Net, UNCONNECTED } from '../../../dialects/netlist/module.js';
import type { Element } from '../../../dialects/netlist/element.js';
import { Revision } from '../../../dialects/netlist/revision.js';
import { reprogrammed, vendorCellOf } from '../../../dialects/netlist/vendor-types.js';
import type { Spliced } from '../netlist/splice.js';
import { Rigour } from '../search/verifier.js';
import type { Search } from '../search/search.js';

const GREEDY_ROUNDS = 60;
const GREEDY_TRIALS = 12;
const CONFLICTS = 2000;
const TICKS_PER_CONFLICT = 10_000;

interface Lut {
  readonly net: Net;
  readonly node: NodeId;
  readonly phase: number;
  readonly operands: readonly number[];
  readonly table: Int32Array;
}

type Tables = ReadonlyMap<Lut, Int32Array>;

/** The nets that LUTs drive, whether those are gates or cells of an FPGA. */
export function lutsOf(module: Module): Net[] {
  const gates = Array.from({ length: module.gateCount }, (_, gate) => gate).filter(
    (gate) => module.kindOf(gate) >= Gate.Cover && module.arityOf(gate) <= MAX_LUT_INPUTS,
  );
  const cells = module.instances.filter(
    ({ type, inputs, outputs }) =>
      vendorCellOf(type)?.kind === 'lut' && inputs.length <= MAX_LUT_INPUTS && outputs[0] !== UNCONNECTED,
  );
  return [...gates.map((gate) => module.netOf(gate)), ...cells.map(({ outputs }) => outputs[0])];
}

function select(
  editor: Editor,
  entry: (row: number) => Lit,
  operands: readonly Lit[],
  count = operands.length,
  row = 0,
): Lit {
  if (count === 0) return entry(row);
  const branch = (value: number): Lit => select(editor, entry, operands, count - 1, row | (value << (count - 1)));
  const operand = operands[count - 1];
  return operand < 2 ? branch(operand) : editor.mux(operand, branch(1), branch(0));
}

class Reprogramming {
  private readonly luts: Lut[];
  /** The inputs on which the solver's choices have failed. */
  private readonly examples: number[][] = [];

  constructor(
    private readonly search: Search,
    { module, logic, literals }: Layout,
  ) {
    this.luts = lutsOf(module).map((net) => {
      const gate = logic.driverOf(net);
      return {
        net,
        node: literals[net] >> 1,
        phase: literals[net] & 1,
        operands: logic.operandsOf(gate).map((signal) => imageIn(literals, signal)),
        table: tableOf(logic, gate, new Int32Array(wordCount(logic.arityOf(gate)))),
      };
    });
  }

  async run(): Promise<Tables | 'impossible' | undefined> {
    const { search, luts } = this;
    const [guess, isRight] = await search.budget.share(0.3, () => this.guess());
    if (isRight) return this.trimmed(guess);
    const solver = await loadCadical(() => search.budget.limits.signal?.aborted === true || search.budget.isStopped());
    const suspects = this.ranked(new Map()).map(({ lut }) => lut);
    for (let free = new Set([...guess.keys(), ...suspects.slice(0, 2)]); ; free = this.widened(free, suspects)) {
      const isAll = free.size === luts.length;
      const found = await search.budget.share(isAll ? 1 : 0.4, () => this.solve(solver, [...free]));
      solver.reset();
      if (typeof found === 'object') return this.trimmed(found);
      if (isAll || search.budget.isSpent()) return isAll ? found : undefined;
    }
  }

  private circuitOf(tables: Tables): Circuit {
    const circuit = this.search.task.circuit.copy();
    for (const [{ node, phase, operands }, table] of tables) {
      const editor = newAig(operands.length);
      editor.addOutput(
        select(
          editor,
          (row) => bitAt(table, 0, row) as Lit,
          operands.map((_, i) => (2 * i + 2) as Lit),
        ),
      );
      circuit.drive(node, circuit.graft(editor.network, operands)[0] ^ phase);
    }
    circuit.endEdit();
    return circuit;
  }

  /** The LUTs at which flipping some rows helps on the sample, the most helpful first. */
  private ranked(tables: Tables): { lut: Lut; table: Int32Array; gain: number }[] {
    const { simulation, budget } = this.search;
    const effects = this.search.effectsIn(this.circuitOf(tables));
    return this.luts
      .flatMap((lut) => {
        const { fixes, breaks } = effects.of(lut.node);
        if (fixes.every((bits) => bits === 0)) return [];
        const gains = new Int32Array(1 << lut.operands.length);
        fixes.forEach((bits, word) => {
          const values = lut.operands.map((lit) => simulation.word(lit, word));
          for (let rest = bits ^ breaks[word]; rest !== 0; rest &= rest - 1) {
            const bit = lowestBit(rest);
            gains[values.reduce((row, value, i) => row | (((value >> bit) & 1) << i), 0)] += (bits >> bit) & 1 ? 1 : -4;
          }
        });
        budget.spend(200 * fixes.length);
        const table = (tables.get(lut) ?? lut.table).slice();
        gains.forEach((gain, row) => gain > 0 && flip(table, lut.operands.length, row));
        return [{ lut, table, gain: gains.reduce((sum, gain) => sum + Math.max(gain, 0), 0) }];
      })
      .toSorted((a, b) => b.gain - a.gain);
  }

  /** Flips rows greedily. That mends most small changes, and else tells the solver where to begin. */
  private async guess(): Promise<[Tables, boolean]> {
    const { search } = this;
    const errorScoreOf = (tables: Tables): number =>
      search.looksRight(this.circuitOf(tables)) ? 0 : search.simulation.errorScore();
    let tables: Tables = new Map();
    for (let round = 0; round < GREEDY_ROUNDS && (round === 0 || (await search.budget.lasts())); round++) {
      let least = errorScoreOf(tables);
      if (least === 0) {
        const outcome = await search.check(this.circuitOf(tables), 16, 4, Rigour.High);
        if (outcome !== 'wrong') return [tables, outcome === 'right'];
        continue;
      }
      const before = tables;
      for (const { lut, table } of this.ranked(before).slice(0, GREEDY_TRIALS)) {
        const next = new Map([...before, [lut, table]]);
        const errorScore = errorScoreOf(next);
        if (errorScore < least) [tables, least] = [next, errorScore];
      }
      if (tables === before) break;
    }
    return [tables, false];
  }

  /** Widens the set of free LUTs by their neighbours, and by as many further suspects. */
  private widened(free: ReadonlySet<Lut>, suspects: readonly Lut[]): Set<Lut> {
    const nodes = new Set([...free].map(({ node }) => node));
    const operands = new Set([...free].flatMap((lut) => lut.operands.map((lit) => lit >> 1)));
    const near = this.luts.filter((lut) => operands.has(lut.node) || lut.operands.some((lit) => nodes.has(lit >> 1)));
    const wider = new Set([...free, ...near, ...suspects.slice(0, 2 * free.size)]);
    return wider.size === free.size || 2 * wider.size > this.luts.length ? new Set(this.luts) : wider;
  }

  private async solve(solver: Solver, free: readonly Lut[]): Promise<Tables | 'impossible' | undefined> {
    const { search, examples } = this;
    const { task, budget, simulation } = search;
    const { circuit, outputs, goals } = task;
    const editor = newAig(0);
    const encoder = new Encoder(editor.network, solver);
    // A variable says that its row stays, which is what the solver tries first.
    const stays = new Map(
      free.map((lut) => [
        lut.node,
        { lut, rows: Array.from({ length: 1 << lut.operands.length }, () => editor.addInput()) },
      ]),
    );
    const clause = new IntList();
    const require = (input: readonly number[]): void => {
      const images = new Int32Array(circuit.newEnd);
      images.set(input, 1);
      const before = editor.network.size;
      for (let node = 1 + circuit.sources; node < circuit.newEnd; node++) {
        const own = stays.get(node);
        const [a, b] = [imageIn(images, circuit.lefts[node]), imageIn(images, circuit.rights[node])];
        if (own === undefined) images[node] = circuit.xors[node] === 1 ? editor.xor(a, b) : editor.and(a, b);
        else
          images[node] =
            own.lut.phase ^
            select(
              editor,
              (row) => notIf(own.rows[row], 1 - bitAt(own.lut.table, 0, row)),
              own.lut.operands.map((lit) => imageIn(images, lit)),
            );
      }
      outputs.forEach((lit, output) => {
        const right = notIf(imageIn(images, lit), Number(imageIn(images, goals[output]) === FALSE));
        clause.clear();
        clause.push(encoder.encode(right));
        solver.addClause(clause);
      });
      budget.spend(10 * circuit.newEnd + 300 * (editor.network.size - before));
    };
    for (let known = 0; await budget.lasts();) {
      while (known < examples.length && !budget.isSpent()) require(examples[known++]);
      clause.clear();
      const answer = solver.solve(clause, CONFLICTS);
      budget.spend(answer === Answer.Undecided ? CONFLICTS * TICKS_PER_CONFLICT : 10 * editor.network.size);
      if (answer === Answer.Unsatisfiable) return 'impossible';
      if (answer === Answer.Undecided) continue;
      const tables = new Map<Lut, Int32Array>();
      for (const { lut, rows } of stays.values()) {
        const table = lut.table.slice();
        rows.forEach(
          (lit, row) =>
            encoder.knows(lit) && !solver.isTrue(encoder.mention(lit)) && flip(table, lut.operands.length, row),
        );
        if (table.some((word, i) => word !== lut.table[i])) tables.set(lut, table);
      }
      const outcome = await search.check(this.circuitOf(tables), 1, 1, Rigour.High);
      if (outcome !== 'wrong') return outcome === 'right' ? tables : undefined;
      const wrong = simulation.wrongOutputs();
      const output = wrong[search.random.below(wrong.length)];
      const word = [...Array(simulation.words).keys()].find(
        (each) => simulation.wrongWord(output, each) !== 0,
      ) as number;
      const bit = lowestBit(simulation.wrongWord(output, word));
      examples.push(
        Array.from({ length: circuit.sources }, (_, source) => (simulation.word(2 * source + 2, word) >> bit) & 1),
      );
    }
    return undefined;
  }

  /** Drops the changes that are not needed. */
  private async trimmed(found: Tables): Promise<Tables> {
    let tables = found;
    for (const lut of [...found.keys()].toReversed()) {
      const fewer = new Map([...tables].filter(([other]) => other !== lut));
      if (!this.search.budget.isStopped() && (await this.search.check(this.circuitOf(fewer))) === 'right')
        tables = fewer;
    }
    return tables;
  }
}

/** A table of fewer than five variables repeats. */
function flip(table: Int32Array, variables: number, row: number): void {
  for (let bit = row; bit < 32 * table.length; bit += 1 << variables) table[bit >> 5] ^= 1 << bit;
}

export async function reprogram(search: Search, layout: Layout): Promise<Spliced | 'impossible' | undefined> {
  const tables = await new Reprogramming(search, layout).run();
  if (typeof tables !== 'object') return tables;
  const { module } = layout;
  const revision = new Revision(module);
  const cells = new Map(revision.instances.map((instance) => [instance.outputs[0], instance]));
  const types = new Map(module.instances.map(({ type }) => [type.name, type]));
  const elements = [...tables].map(([{ net }, table]): Element => {
    const cell = cells.get(net);
    if (cell === undefined) return Object.assign(revision.gates[module.driverOf(net)], { table });
    return Object.assign(cell, reprogrammed(cell, table, types));
  });
  return { revision, elements: new Set(elements), removed: new Set() };
}

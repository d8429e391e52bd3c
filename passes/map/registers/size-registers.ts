/**
 * Sizes flip-flops and latches. They lie outside the network, so `correct-timing` cannot. Each round estimates from the load and the
 * slack of each register which size pays, changes all at once, and times the whole. If that does not pay, it tries the better half.
 */
import type { Technology } from '../../../analyses/cells/technology.js';
import { Limit } from '../../../analyses/timing/design-rules.js';
import { type Measures, PathField, Total } from '../../../analyses/timing/measure.js';
import type { Design } from '../../../core/ir/design.js';
import { registerPositions } from '../../../core/ir/positions.js';
import type { Register, RegisterCell } from '../../../core/ir/register.js';
import type { PassContext } from '../../../core/pass/definition.js';
import { defineDesignStep, type DesignStep } from '../../../core/pass/design-step.js';
import { option } from '../../../core/pass/options.js';
import { behaviourOf } from '../../../dialects/netlist/registers.js';
import { PRICE_OPTION } from '../../timing/correction/correct-timing.js';
import { measureSourcesKernel, type SourceMeasures } from './measure-sources.js';
import { drivenAt, RegisterCells, type StorageCell } from './register-cells.js';

/** The share of the delay within which paths count as nearly critical. */
const SOFTNESS = 0.02;
/** How much of a change in slew the next gate turns into delay. */
const SLEW_SHARE = 0.25;

interface Timed {
  readonly design: Design;
  readonly area: number;
  readonly delay: number;
  /** How many limits on load, transition and fanout are broken. */
  readonly violations: number;
  /** By input of the design's network. */
  readonly loads: readonly number[];
  readonly slacks: readonly number[];
  /** The sum of all inputs' `criticality`. It is larger the more paths are nearly critical. */
  readonly crowd: number;
}

interface Move {
  readonly register: number;
  readonly size: StorageCell;
  /** The estimated fall in cost; infinite if it repairs a limit. */
  readonly gain: number;
}

function criticality(slack: number, delay: number): number {
  return delay > 0 ? Math.exp(-Math.max(slack, 0) / (SOFTNESS * delay)) : 0;
}

/** Equal for the sizes of one cell. */
function familyOf({ latch, inputs, outputs, cell }: StorageCell): string {
  const pins = cell.pins.map(({ name }) => name);
  return JSON.stringify([behaviourOf(latch), latch.complement !== undefined, inputs, outputs, pins]);
}

class Sizer {
  private readonly cells: RegisterCells;
  /** For each register: the cells that it may have. */
  private readonly sizes: (readonly StorageCell[])[];

  constructor(
    design: Design,
    private readonly technology: Technology,
    private readonly kernelOn: PassContext['kernelOn'],
    /** The delay below which only area counts. */
    private readonly goal: number,
    private readonly price: number,
  ) {
    const cells = (this.cells = new RegisterCells(technology, design.interface));
    const families = new Map([...cells.all.values()].map((each) => [each, familyOf(each)]));
    const siblings = new Map(
      [...families].map(([own, family]) => [own, cells.usable.filter((each) => families.get(each) === family)]),
    );
    this.sizes = design.interface.registers.map((register) => {
      const own = cells.of(register);
      if (own === undefined || cells.isFixed(register) || register.cell?.outputs.includes(-1) === true) return [];
      return siblings.get(own)?.some((each) => each !== own) === true ? (siblings.get(own) ?? []) : [];
    });
  }

  get hasChoice(): boolean {
    return this.sizes.some(({ length }) => length > 0);
  }

  time(design: Design): Timed {
    const timed = this.technology.viewOf(design);
    const { network, placed, boxArea } = timed.view;
    const measures: Measures = {
      totals: new Float64Array(Total.Count),
      periods: new Float64Array(network.outputs.length),
      slacks: new Float64Array(timed.points.sinks.reduce((sum, { checks }) => sum + checks.length, 0)),
      inputSlacks: new Float64Array(0),
      steps: new Float64Array(PathField.Count * (network.gateCount + 2)),
      violations: new Float64Array(0),
    };
    const { length } = network.inputs;
    const sources: SourceMeasures = { loads: new Float64Array(length), slacks: new Float64Array(length) };
    this.kernelOn(network, measureSourcesKernel, ...this.technology.argumentsFor(timed), measures, sources);
    const { totals } = measures;
    const positions = new Map(Array.from(network.inputs.view(), (node, i) => [node, i]));
    const own = Array.from(placed[placed.length - 1].inputs, (node) => positions.get(node) ?? -1);
    const delay = totals[Total.Delay];
    return {
      design,
      area: totals[Total.Area] + boxArea,
      delay,
      violations: totals.subarray(Total.Violations, Total.Violations + Limit.Count).reduce((a, b) => a + b),
      loads: own.map((i) => sources.loads[i] ?? 0),
      slacks: own.map((i) => sources.slacks[i] ?? Infinity),
      crowd: Math.max(
        sources.slacks.reduce((sum, slack) => sum + criticality(slack, delay), 0),
        1,
      ),
    };
  }

  /** Limits come first, then a period that is met, and then delay against area. */
  pays(before: Timed, after: Timed): boolean {
    if (after.violations !== before.violations) return after.violations < before.violations;
    if (before.delay <= this.goal) return after.delay <= this.goal && after.area < before.area;
    if (after.delay <= this.goal) return true;
    const growth = this.price * Math.log(after.area / before.area);
    const slowdown = Math.log(after.delay / before.delay);
    // Fewer nearly critical paths are a gain that later correction can turn into delay, but they excuse no longer delay.
    return slowdown + growth + (slowdown > 0 ? 0 : SOFTNESS * Math.log(after.crowd / before.crowd)) < 0;
  }

  /** The best size of each register that has a better one, the greatest gain first. */
  movesFrom(timed: Timed): Move[] {
    const boundary = timed.design.interface;
    const moves = registerPositions(boundary).flatMap(({ sources }, register) => {
      const present = boundary.registers[register];
      const options = this.sizes[register]
        .filter((size) => size !== this.cells.of(present))
        .map((size): Move => ({ register, size, gain: this.gainOf(timed, present, sources, size) }));
      const best = options.toSorted((a, b) => b.gain - a.gain || a.size.cell.area - b.size.cell.area).at(0);
      return best !== undefined && best.gain > 0 ? best : [];
    });
    return moves.toSorted((a, b) => b.gain - a.gain || 0);
  }

  private gainOf(timed: Timed, register: Register, sources: readonly number[], size: StorageCell): number {
    const present = this.cells.of(register) as StorageCell;
    const { outputs } = register.cell as RegisterCell;
    const { maxSlew = Infinity } = this.technology.constraints.timing.limits;
    const fits = (storage: StorageCell): boolean =>
      outputs.every((output, i) => {
        const [{ pin }, load] = [storage.drivers[output], timed.loads[sources[i]]];
        const slew = drivenAt(storage, output, 'slews', load);
        return load <= (pin.maxLoad ?? Infinity) && slew <= Math.min(pin.maxSlew ?? Infinity, maxSlew);
      });
    if (fits(size) !== fits(present)) return fits(size) ? Infinity : -Infinity;
    if (!fits(size) && size.cell.area < present.cell.area) return -Infinity;

    let gain = (this.price * (present.cell.area - size.cell.area)) / timed.area;
    if (this.goal === Infinity) return gain;
    for (const [i, output] of outputs.entries()) {
      const [load, slack] = [timed.loads[sources[i]], timed.slacks[sources[i]]];
      const delayOf = (storage: StorageCell): number =>
        drivenAt(storage, output, 'delays', load) + SLEW_SHARE * drivenAt(storage, output, 'slews', load);
      const left = slack + delayOf(present) - delayOf(size);
      if (left < Math.min(slack, 0)) return -Infinity;
      if (timed.delay <= this.goal) continue;
      // Where many paths are critical and all get faster, each gains in proportion, and not just until it is no longer critical.
      const share = criticality(Math.min(slack, left), timed.delay) / timed.crowd;
      gain += (share * (delayOf(present) - delayOf(size) + present.setup - size.setup)) / timed.delay;
    }
    return gain;
  }
}

function resized(design: Design, moves: readonly Move[]): Design {
  const registers = [...design.interface.registers];
  for (const { register, size } of moves)
    registers[register] = {
      ...registers[register],
      cell: { ...(registers[register].cell as RegisterCell), type: size.type },
    };
  return { ...design, interface: { ...design.interface, registers } };
}

export const sizeRegisters: DesignStep = defineDesignStep({
  name: 'size-registers',
  summary: 'Give each flip-flop and latch the size of its cell that pays under its load and its slack',
  description:
    'The limits on load and transition come first. Once the clock period is met, only area counts. ' +
    'Changes that do not pay when the whole design is timed are undone.',
  accepts: ['cell'],
  needsLibrary: true,
  appliesTo: ({ registers }) => registers.some(({ cell }) => cell !== undefined),
  options: {
    price: PRICE_OPTION,
    rounds: option.integer('The most rounds, each of which times the whole design.', { default: 6, minimum: 1 }),
    'least-delay': option.flag(
      'Without a clock period: aim at the least delay. If false, the delay does not count.',
      true,
    ),
  },
  statistics: { resized: 'Registers that have another size.', undone: 'Rounds that did not pay.' },
  transform(context, options) {
    const { design, statistics } = context;
    const technology = context.target as Technology;
    const goal = technology.period ?? (options['least-delay'] ? 0 : Infinity);
    const sizer = new Sizer(design, technology, context.kernelOn, goal, options.price);
    if (!sizer.hasChoice) return design;
    let best = sizer.time(design);
    let moves = sizer.movesFrom(best);
    for (
      let round = 0;
      round < options.rounds && moves.length > 0 && context.progress(round / options.rounds);
      round++
    ) {
      const trial = sizer.time(resized(best.design, moves));
      if (sizer.pays(best, trial)) {
        best = trial;
        moves = sizer.movesFrom(best);
      } else {
        statistics.undone++;
        moves = moves.slice(0, moves.length >> 1);
      }
    }
    const { registers } = best.design.interface;
    statistics.resized = design.interface.registers.filter(
      ({ cell }, i) => cell?.type !== registers[i].cell?.type,
    ).length;
    return best.design;
  },
});

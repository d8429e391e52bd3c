/** Maps registers to the flip-flops and latches of a library. It comes before the logic is optimised, so that what it adds merges with that. */
import type { Technology } from '../../../analyses/cells/technology.js';
import { type Design, type Interface, type Name, newLabel } from '../../../core/ir/design.js';
import type { Register } from '../../../core/ir/register.js';
import { defineDesignStep, type DesignStep } from '../../../core/pass/design-step.js';
import { option } from '../../../core/pass/options.js';
import { counted } from '../../../core/support/text.js';
import { instanceNameOf } from '../../../dialects/netlist/register-pins.js';
import { quotedList } from '../../../formats/source.js';
import { behaviourNetwork } from './behaviour.js';
import { bestMatch, type LogicCosts, logicCostsOf, lostPins, type Match } from './matching.js';
import { withCells } from './rebuild.js';
import { hasScan, isLatch, RegisterCells, type StorageCell } from './register-cells.js';

class Chooser {
  readonly cells: RegisterCells;
  /** The names of the registers that get no cell, by the reason. */
  readonly refused = new Map<string, Name[]>();
  private readonly logic: LogicCosts;
  /** By the behaviour and the cell of a register. */
  private readonly known = new Map<string, Match | undefined>();

  constructor(
    private readonly technology: Technology,
    boundary: Interface,
    private readonly takesStartValues: boolean,
  ) {
    this.cells = new RegisterCells(technology, boundary);
    this.logic = logicCostsOf(technology, this.cells.plain);
  }

  /** Undefined if the register stays as it is. */
  choose(register: Register): Match | undefined {
    const present = this.cells.of(register);
    if (present !== undefined) return this.replacementOf(register, present);
    const objection = this.objectionTo(register);
    const match = objection === undefined ? this.matchOf(register, undefined) : undefined;
    if (match !== undefined) return match;
    const isForced = register.controls?.at(0)?.asynchronous === true;
    const kind = isLatch(register) ? 'latch' : `flip-flop${isForced ? ' with such an asynchronous set or reset' : ''}`;
    const reason = objection ?? `the library has no usable ${kind}`;
    if (this.refused.get(reason)?.push(register.name) === undefined) this.refused.set(reason, [register.name]);
    return undefined;
  }

  private objectionTo(register: Register): string | undefined {
    if (register.clocked !== true || register.trigger === 'asynchronous') return 'a cell needs a clock signal';
    if (this.cells.isProtected(register)) return 'dont_touch forbids it';
    if (register.reset === 'unknown' || this.takesStartValues) return undefined;
    return 'a cell has no start value (see the option ignore-start-values)';
  }

  private replacementOf(register: Register, present: StorageCell): Match | undefined {
    // While a set and a reset are both active, the second output of some cells is not the complement of the first.
    const needsOwnComplement = present.latch.complement !== undefined && register.polarity !== undefined;
    const hasOpenPin = [register.cell?.inputs, register.cell?.outputs].some((pins) => pins?.includes(-1) === true);
    if (needsOwnComplement || hasOpenPin || hasScan(register) || this.cells.isFixed(register)) return undefined;
    const match = this.matchOf(register, present);
    if (match?.drawbacks !== 0 || (match.storage === present && register.polarity !== 'both')) return undefined;
    return this.upsetsRules(register, match) ? undefined : match;
  }

  /** Whether a timing rule names a pin that the match's cell does not have with the same meaning. */
  upsetsRules(register: Register, match: Match): boolean {
    return lostPins(register, match).some((pin) => this.cells.isNamed(register, pin));
  }

  private matchOf(register: Register, present: StorageCell | undefined): Match | undefined {
    const { trigger, controls, inverting, polarity, cell } = register;
    const key = cell === undefined ? JSON.stringify([trigger, controls, inverting]) : `${cell.type.name} ${polarity}`;
    if (!this.known.has(key))
      this.known.set(key, bestMatch(register, this.cells.plain, present, this.logic, this.technology.usual.load));
    return this.known.get(key);
  }
}

export const mapRegisters: DesignStep = defineDesignStep({
  name: 'map-registers',
  summary: "Map registers to the library's flip-flops and latches, with logic for what those lack",
  description:
    'It chooses by the area of the cell and the logic, also for registers that are cells already. ' +
    'A register that cannot be mapped stays as it is, with a warning.',
  accepts: ['aig', 'xaig', 'mig'],
  needsLibrary: true,
  changesRegisters: true,
  provesResult: true,
  appliesTo: ({ registers }) => registers.length > 0,
  options: {
    'ignore-start-values': option.flag(
      "Also map registers with a start value. It is written as the attribute 'init', which no chip obeys.",
      false,
    ),
  },
  statistics: {
    mapped: 'Registers that became cells.',
    replaced: 'Cells that became other cells, or gave up their second output.',
  },
  async transform(context, options) {
    const { design, statistics } = context;
    const { registers } = design.interface;
    const technology = context.target as Technology;
    const chooser = new Chooser(technology, design.interface, options['ignore-start-values']);
    if (chooser.cells.all.size === 0) return design;
    const matches = registers.map((register) => chooser.choose(register));
    for (const [reason, names] of chooser.refused)
      context.warn(`${counted(names.length, 'register')} not mapped, since ${reason}: ${quotedList(names)}`);
    const upset = registers.filter(
      (register, i) => matches[i] !== undefined && chooser.upsetsRules(register, matches[i]),
    );
    if (upset.length > 0)
      context.warn(
        `timing rules name pins of ${quotedList(upset.map(instanceNameOf))} that became logic or now have logic merged before them; check those rules`,
      );
    matches.forEach((match, i) => {
      if (match !== undefined) statistics[chooser.cells.of(registers[i]) === undefined ? 'mapped' : 'replaced']++;
    });
    const named = withInstanceNames(design, chooser.cells);
    if (statistics.mapped + statistics.replaced === 0) return named;
    const result = withCells(named, matches, technology.library);
    const flips = matches.map((match) => match?.flip ?? 0);
    await context.expectSame(behaviourNetwork(design), behaviourNetwork(result, flips));
    return result;
  },
});

/** Gives the cells without a name, as BLIF has them, those by which constraints and reports know them. */
function withInstanceNames(design: Design, cells: RegisterCells): Design {
  const lacksName = (register: Register): boolean =>
    register.label?.name === undefined && cells.of(register) !== undefined;
  if (!design.interface.registers.some(lacksName)) return design;
  const registers = design.interface.registers.map((each) =>
    lacksName(each) ? { ...each, label: { ...(each.label ?? newLabel()), name: instanceNameOf(each) } } : each,
  );
  return { ...design, interface: { ...design.interface, registers } };
}

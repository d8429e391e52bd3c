/** How a flow runs on a netlist: flattened, or once on each module. */
import type { LocatedLogic } from '../analyses/locations/located-logic.js';
import { hasLocations, LocationTable } from '../analyses/locations/location.js';
import { withLocations } from '../analyses/locations/transfer.js';
import type { Design } from '../core/ir/design.js';
import type { Arrangement } from '../core/ir/rearrange.js';
import type { Feedback } from '../core/pass/false-paths.js';
import type { StepCall } from '../core/pass/journal.js';
import type { PassManager } from '../core/pass/manager.js';
import { InputError } from '../core/support/errors.js';
import type { LogicStyle } from '../dialects/library/constraints.js';
import { dedicatedCells, hasDedicatedCells } from '../dialects/netlist/dedicated-cells.js';
import type { Directives } from '../dialects/netlist/directives.js';
import { feedbacksOf } from '../dialects/netlist/feedbacks.js';
import { inlined, modulesUnder } from '../dialects/netlist/hierarchy.js';
import type { Module } from '../dialects/netlist/module.js';
import { isHierarchy, isLogicCell, Netlist } from '../dialects/netlist/netlist.js';
import { raise, type RaiseOptions } from '../dialects/netlist/raise.js';
import { carryStartValues } from '../dialects/netlist/start-values.js';
import { hasFamily } from '../dialects/netlist/vendor-types.js';
import { type Entry, lowerFor } from './entry.js';

export interface NetlistSetup {
  readonly manager: PassManager;
  readonly directives: Directives;
  readonly entry: Entry;
  /** What the lowering of a module is recorded as. */
  readonly lowering: StepCall;
  /** The rounds and branches around the steps. */
  readonly within: readonly string[];
}

/** The steps of the flow, for the design that the manager has open. */
export interface NetworkWork {
  run(within: readonly string[], style: LogicStyle): Promise<void>;
  /** `run` for one of several modules. If its design is given ahead of its turn, another thread may start on it. */
  prepare(within: readonly string[], style: LogicStyle, design: Design | undefined): () => Promise<void>;
  /** How many modules are worth preparing ahead. */
  readonly ahead: number;
}

/** Whether the instances of a type are flattened. */
type Enters = (type: Module) => boolean;

/** A module as a network. */
interface Lowered extends Arrangement {
  readonly flat: Module;
  readonly located: LocatedLogic | undefined;
  readonly feedbacks: Feedback[];
  readonly warnings: readonly string[];
}

interface Prepared {
  /** Undefined until its turn, unless it was lowered ahead. */
  readonly lowered?: Lowered;
  readonly run: () => Promise<void>;
}

/** What a flow made of a module. */
interface Optimised {
  readonly design: Design;
  /** The module as the flow got it. */
  readonly flat: Module;
}

export class NetlistRun {
  private readonly styles: ReadonlyMap<Module, LogicStyle>;
  /** Whether passes must add no path from a module's inputs to its outputs. */
  private keepsPaths = false;
  /** Whether cells of an FPGA, such as its carries, were left in place. */
  private keptCells = false;
  /** Only if the netlist has locations. */
  private readonly locations: LocationTable | undefined;

  constructor(
    private readonly netlist: Netlist,
    private readonly setup: NetlistSetup,
  ) {
    this.styles = setup.directives.stylesUnder(netlist.top, netlist.origin.file);
    this.locations = hasLocations(netlist) ? new LocationTable(netlist) : undefined;
  }

  /**
   * Where directives have left something alone, the result is a netlist again, so that it hides no logic in boxes. A module of
   * another logic style than the one around it stays a module.
   */
  async flattened(work: NetworkWork): Promise<Design> {
    const { styles } = this;
    const borders = [...styles].flatMap(([{ instances }, style]) =>
      instances.filter(({ type }) => (styles.get(type) ?? style) !== style),
    );
    if (borders.length > 0) return this.separately(work, new Set(borders.map(({ type }) => type)), () => false);
    const close = await this.openFlattened();
    await work.run(this.setup.within, this.styleOf(this.netlist.top));
    return close(await this.setup.manager.finish());
  }

  /** Opens the whole netlist as one network. Returns what makes the result of the design that steps leave in the manager. */
  async openFlattened(): Promise<(design: Design) => Design> {
    const close = await this.open(this.netlist.top, isHierarchy, this.setup.within, undefined);
    return (design) => {
      const result = close(design);
      if (!this.setup.directives.applied && !this.keptCells) return result.design;
      const netlist = this.netlistOf(this.moduleOf(result), result.design);
      return this.settling(netlist, 'a net or an instance that is left alone', '');
    };
  }

  /** Runs the steps on each module, with its instances as boxes. A module that `isDone` is left as it is. */
  byModule(work: NetworkWork, isDone: (module: Module) => boolean = () => false): Promise<Netlist> {
    return this.separately(work, new Set(this.styles.keys()), isDone);
  }

  /** Runs the steps on the top and on each of the `separate` modules, into which all other modules are flattened. */
  private async separately(
    work: NetworkWork,
    separate: ReadonlySet<Module>,
    isDone: (module: Module) => boolean,
  ): Promise<Netlist> {
    const { top } = this.netlist;
    const modules = modulesUnder(top);
    const results = new Map<Module, Module>();
    const typeFor = (type: Module): Module => results.get(type) ?? type;
    const untouched = this.setup.directives.untouchedUnder(top);
    const enters: Enters = (type) => isHierarchy(type) && !separate.has(type);
    const chosen = modules.filter(
      (each) => isHierarchy(each) && !untouched.has(each) && (each === top || separate.has(each)),
    );
    const waiting = new Set(chosen.filter((module) => !isDone(module)));
    const ahead = waiting.size > 1 ? work.ahead : 0;
    const prepared = new Map<Module, Prepared>();
    let last: Optimised | undefined;
    for (const module of chosen) {
      for (const next of waiting) {
        if (prepared.size > ahead) break;
        prepared.set(next, this.prepare(work, next, enters, ahead > 0));
        waiting.delete(next);
      }
      const own = prepared.get(module);
      prepared.delete(module);
      if (own === undefined) {
        results.set(
          module,
          module.withInstances(module.instances.map((each) => ({ ...each, type: typeFor(each.type) }))),
        );
        continue;
      }
      const close = await this.open(module, enters, this.placeOf(module), own.lowered);
      await own.run();
      last = close(await this.setup.manager.finish());
      results.set(module, this.moduleOf(last, { known: modules, typeFor }));
    }
    const result = this.netlistOf(typeFor(top), last?.design);
    // New false paths through modules seldom close a loop, so they are forbidden only after they have.
    if (!this.keepsPaths && result.hasLoops() && !this.netlist.hasLoops()) {
      this.keepsPaths = true;
      return this.separately(work, separate, isDone);
    }
    return this.settling(result, 'several modules', '; flatten the design');
  }

  private placeOf(module: Module): string[] {
    return [...this.setup.within, `module ${module.name}`];
  }

  private styleOf(module: Module): LogicStyle {
    return this.styles.get(module) ?? 'control';
  }

  private prepare(work: NetworkWork, module: Module, enters: Enters, isAhead: boolean): Prepared {
    let lowered: Lowered | undefined;
    try {
      if (isAhead) lowered = this.lower(module, enters, []);
    } catch {
      // It fails again in its turn, as a step of the flow.
    }
    const design = lowered?.feedbacks.length === 0 ? lowered.design : undefined;
    return { lowered, run: work.prepare(this.placeOf(module), this.styleOf(module), design) };
  }

  private lower(module: Module, enters: Enters, comments: readonly string[]): Lowered {
    const { netlist } = this;
    const { directives, entry } = this.setup;
    const warnings: string[] = [];
    const flat = this.flatten(module, enters, this.styleOf(module));
    const origin = { file: netlist.origin.file, comments };
    const arranged = lowerFor(entry, flat, origin, (text) => warnings.push(text), directives.stays, this.locations);
    const feedbacks = feedbacksOf(arranged.design, this.keepsPaths && module !== netlist.top);
    return { ...arranged, flat, feedbacks, warnings };
  }

  private async open(
    module: Module,
    enters: Enters,
    within: readonly string[],
    lowered: Lowered | undefined,
  ): Promise<(design: Design) => Optimised> {
    const { origin } = this.netlist;
    const { manager, lowering } = this.setup;
    let kept: Pick<Lowered, 'flat' | 'restore' | 'located'> | undefined;
    await manager.openLowered(lowering, within, new Netlist(module, origin), () => {
      const comments = within === this.setup.within ? origin.comments : [];
      const { design, restore, flat, located, feedbacks, warnings } = lowered ?? this.lower(module, enters, comments);
      for (const text of warnings) manager.warnings.add(text);
      kept = { flat, restore, located };
      return [design, feedbacks];
    });
    const { flat, restore, located } = kept as NonNullable<typeof kept>;
    return (design) => ({
      design: located === undefined ? restore(design) : withLocations(located, design, manager.inspecting(), restore),
      flat,
    });
  }

  private moduleOf({ design, flat }: Optimised, options: RaiseOptions = {}): Module {
    const module = raise(design, { ...options, keepDepth: this.countsBuffers });
    carryStartValues(flat, module);
    return module;
  }

  /** A flow on cells gets the cells as instances. For any other flow, each cell that is not left in place becomes its logic. */
  private flatten(module: Module, enters: Enters, style: LogicStyle): Module {
    const { directives, entry } = this.setup;
    const { file } = this.netlist.origin;
    if (entry.dialect === 'cell') return directives.flatten(module, enters, file);
    if (!hasDedicatedCells(module))
      return directives.flatten(module, (type) => enters(type) || isLogicCell(type), file, style === 'direct');
    const cells = directives.flatten(module, enters, file, style === 'direct');
    const dedicated = dedicatedCells(cells, entry.dialect === 'lut');
    this.keptCells ||= dedicated.size > 0;
    const others = cells.withInstances(cells.instances.filter((instance) => !dedicated.has(instance)));
    const flat = inlined(others, isLogicCell, file, directives.stays);
    return flat.withInstances([...flat.instances, ...dedicated]);
  }

  /** Whether a second output on a net takes a buffer, as it does in BLIF. Among the cells of an FPGA it is a wire. */
  private get countsBuffers(): boolean {
    return !hasFamily(this.netlist.top.label.attributes);
  }

  private netlistOf(top: Module, last: Design | undefined): Netlist {
    return new Netlist(top, { ...this.netlist.origin, format: 'network' }, last?.library);
  }

  /**
   * Each module keeps its Boolean function, but not how it treats unsettled values. If a loop through several still
   * settles, it does so to the one solution that the original had.
   */
  private settling(result: Netlist, where: string, advice: string): Netlist {
    try {
      if (result.hasLoops()) result.flattened();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `a combinational loop runs through ${where}, and no longer settles once they are optimised apart${advice}`,
        { file: result.origin.file },
      );
    }
    return result;
  }
}

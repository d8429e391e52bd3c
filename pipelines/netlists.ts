/** How a flow runs on a netlist: flattened, or once on each module. */
import type { Design } from '../core/ir/design.js';
import type { Feedback } from '../core/pass/false-paths.js';
import type { PassManager } from '../core/pass/manager.js';
import { InputError } from '../core/support/errors.js';
import { lowerToCells } from '../dialects/cell/from-netlist.js';
import type { LogicStyle } from '../dialects/library/constraints.js';
import type { Library } from '../dialects/library/library.js';
import type { Directives } from '../dialects/netlist/directives.js';
import { feedbacksOf } from '../dialects/netlist/feedbacks.js';
import { modulesUnder } from '../dialects/netlist/hierarchy.js';
import { lowerModule } from '../dialects/netlist/lower.js';
import type { Module } from '../dialects/netlist/module.js';
import { isHierarchy, isLogicCell, Netlist } from '../dialects/netlist/netlist.js';
import { raise } from '../dialects/netlist/raise.js';

export class NetlistRun {
  private readonly styles: ReadonlyMap<Module, LogicStyle>;
  /** Whether passes must add no path from a module's inputs to its outputs. */
  private keepsPaths = false;

  constructor(
    private readonly netlist: Netlist,
    private readonly manager: PassManager,
    private readonly directives: Directives,
    /** Given if the flow begins on cells, which are then taken as they are. */
    private readonly library: Library | undefined,
    private readonly run: (within: readonly string[], style: LogicStyle) => Promise<void>,
  ) {
    this.styles = directives.stylesUnder(netlist.top, netlist.origin.file);
  }

  /**
   * Where directives have left something alone, the result is a netlist again, so that it hides no logic in boxes. A module of
   * another logic style than the one around it stays a module.
   */
  async flattened(): Promise<Design> {
    const { styles } = this;
    const borders = [...styles].flatMap(([{ instances }, style]) =>
      instances.filter(({ type }) => (styles.get(type) ?? style) !== style),
    );
    if (borders.length > 0) return this.inParts(new Set(borders.map(({ type }) => type)), () => false);
    const result = await this.runOn(this.netlist.top, isHierarchy, []);
    return this.directives.applied
      ? this.settling(
          this.netlistOf(raise(result, { keepDepth: true }), result),
          'a net or an instance that is left alone',
          '',
        )
      : result;
  }

  /** The instances of other modules are boxes to each. Those that are `done` are left as they are. */
  byModule(isDone: (module: Module) => boolean = () => false): Promise<Netlist> {
    return this.inParts(new Set(this.styles.keys()), isDone);
  }

  /** All other modules are flattened into the top and the `parts`. */
  private async inParts(parts: ReadonlySet<Module>, isDone: (module: Module) => boolean): Promise<Netlist> {
    const { top } = this.netlist;
    const modules = modulesUnder(top);
    const results = new Map<Module, Module>();
    const typeFor = (type: Module): Module => results.get(type) ?? type;
    const untouched = this.directives.untouchedUnder(top);
    let last: Design | undefined;
    for (const module of modules) {
      if (!isHierarchy(module) || untouched.has(module) || !(module === top || parts.has(module))) continue;
      if (isDone(module)) {
        results.set(
          module,
          module.withInstances(module.instances.map((each) => ({ ...each, type: typeFor(each.type) }))),
        );
        continue;
      }
      last = await this.runOn(module, (type) => isHierarchy(type) && !parts.has(type), [`module ${module.name}`]);
      results.set(module, raise(last, { keepDepth: true, known: modules, typeFor }));
    }
    const result = this.netlistOf(typeFor(top), last);
    // New false paths through modules seldom close a loop, so they are forbidden only after they have.
    if (!this.keepsPaths && result.hasLoops() && !this.netlist.hasLoops()) {
      this.keepsPaths = true;
      return this.inParts(parts, isDone);
    }
    return this.settling(result, 'several modules', '; flatten the design');
  }

  private async runOn(module: Module, enters: (type: Module) => boolean, within: readonly string[]): Promise<Design> {
    const { manager, directives, library, netlist } = this;
    const { file } = netlist.origin;
    const comments = within.length === 0 ? netlist.origin.comments : [];
    const style = this.styles.get(module) ?? 'control';
    const lower = (): Design => {
      if (library === undefined)
        return lowerModule(
          directives.flatten(module, (type) => enters(type) || isLogicCell(type), file, style === 'direct'),
          comments,
          file,
        );
      const mapped = lowerToCells(
        directives.flatten(module, enters, file),
        library,
        { file, comments },
        directives.stays,
      );
      if (mapped !== undefined) return mapped;
      throw new InputError(`the flow begins on cells, but '${module.name}' has other logic, or a loop; map it first`, {
        file,
      });
    };
    const open = (): [Design, Feedback[]] => {
      const design = lower();
      return [design, feedbacksOf(design, this.keepsPaths && module !== netlist.top)];
    };
    manager.openLowered(new Netlist(module, netlist.origin), library === undefined ? 'aig' : 'cell', open, within);
    await this.run(within, style);
    return manager.finish();
  }

  private netlistOf(top: Module, last: Design | undefined): Netlist {
    return new Netlist(top, { ...this.netlist.origin, format: 'network' }, last?.library);
  }

  /**
   * Each part keeps its Boolean function, but not how it treats unsettled values. If a loop through several still
   * settles, it does so to the one solution that the original had.
   */
  private settling(result: Netlist, parts: string, advice: string): Netlist {
    try {
      if (result.hasLoops()) result.flattened();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `a combinational loop runs through ${parts}, and no longer settles once they are optimised apart${advice}`,
        { file: result.origin.file },
      );
    }
    return result;
  }
}

/**
 * A whole design as the subject of a flow. Module steps get it as it is. Each sequence of other steps gets it as a
 * network, or as one network for each module.
 */
import type { Technology } from '../analyses/cells/technology.js';
import { locatedLogicOf } from '../analyses/locations/located-logic.js';
import { hasLocations } from '../analyses/locations/location.js';
import { withLocations } from '../analyses/locations/transfer.js';
import type { TimingReport } from '../analyses/timing/report.js';
import type { Metric } from '../core/flow/document.js';
import { ErrandThreads } from '../core/flow/errands.js';
import { type Delegation, interpret, type Score, type Subject } from '../core/flow/interpreter.js';
import { misplaced } from '../core/flow/kinds.js';
import { loweringCall, NetworkSubject, scoreOf } from '../core/flow/network-subject.js';
import { firstPasses, type PassStep, passesOf, type Plan, type Step } from '../core/flow/plan.js';
import { searcherFor } from '../core/flow/search/search.js';
import type { Design } from '../core/ir/design.js';
import { type Arrangement, byRegisterNumbers } from '../core/ir/rearrange.js';
import { expectSamePorts } from '../core/pass/design-step.js';
import type { Figures } from '../core/pass/instrumentation.js';
import type { PassManager } from '../core/pass/manager.js';
import { givesModules } from '../core/pass/step.js';
import type { Library } from '../dialects/library/library.js';
import type { Directives } from '../dialects/netlist/directives.js';
import { figuresOf, Netlist } from '../dialects/netlist/netlist.js';
import { asNetlist } from '../formats/adapt.js';
import { withWrittenNames } from '../formats/verilog/written-names.js';
import { builtin } from '../passes/builtin.js';
import { asModuleStep, type Findings, type ModuleResult } from '../passes/module-step.js';
import { entryOf } from './entry.js';
import { NetlistRun, type NetworkWork } from './netlists.js';
import { stepsInStyle } from './styles.js';
import { timeDesign } from './timing.js';

export interface DesignSetup {
  readonly plan: Plan;
  readonly manager: PassManager;
  readonly technology: Technology | undefined;
  readonly directives: Directives;
  /** Whether steps run on each module of a netlist from the start. After a module step they always do. */
  readonly keepHierarchy: boolean;
}

/** What a module step has found out about the design. */
interface Annotation extends Pick<ModuleResult, 'findings' | 'refresh'> {
  readonly step: PassStep;
  /** Whether later steps have changed the logic. */
  readonly isStale: boolean;
}

export function hasModuleSteps(steps: readonly Step[]): boolean {
  return passesOf(steps).some(({ pass }) => givesModules(pass));
}

/** Whether the timer can tell the names of a network without making a netlist of it. */
function isTimedInPlace({ network, interface: { boxes, fixedNets } }: Design): boolean {
  return network.naming === undefined && boxes.length === 0 && fixedNets === undefined;
}

function hasAllNames({ path, violations = [] }: TimingReport): boolean {
  return path.every(({ point }) => point !== '') && violations.every(({ net }) => net !== '');
}

export class DesignSubject implements Subject {
  readonly delegation: Delegation = {
    takes: (step) => !hasModuleSteps([step]),
    run: (steps, within, following) => this.runOnNetworks(steps, within, following),
  };
  private readonly networks: NetworkSubject;
  private readonly errands: ErrandThreads;
  /** Undefined while steps run on its network, so that the memory of a large input can be freed. */
  private design: Design | undefined;
  /** One for each module step so far. */
  private annotations: readonly Annotation[] = [];
  /** Set while the manager has the design open and no step has run on it. It restores the order of the registers. */
  private untouched: Arrangement['restore'] | undefined = undefined;
  /** The result that the manager still has open. */
  private finished: Design | undefined = undefined;

  /** Module steps get `input` as what the flow was given. */
  constructor(
    private readonly setup: DesignSetup,
    design: Design,
    private readonly input = hasModuleSteps(setup.plan.steps) ? design : undefined,
  ) {
    const { manager, plan } = setup;
    this.errands = new ErrandThreads(manager, plan, builtin);
    const search = searcherFor(manager, plan, builtin);
    this.networks = new NetworkSubject(manager, plan, { search, errands: this.errands });
    this.design = design;
  }

  async run(steps: readonly Step[]): Promise<Design> {
    try {
      if (steps.length > 0) await interpret(this, steps);
      else if (!(this.design instanceof Netlist)) await this.runOnNetworks([], [], []);
    } finally {
      this.errands.close();
    }
    return this.current;
  }

  /** Without the area and the delay, for a netlist. */
  figures(): Figures {
    return this.current instanceof Netlist ? figuresOf(this.current) : this.opened().figures();
  }

  /** For a design whose logic is all cells. It has the names that the design is written with. */
  timing(): TimingReport | undefined {
    const { technology, manager } = this.setup;
    const { current: design } = this;
    if (technology === undefined) return undefined;
    const time = (timed: Design): TimingReport | undefined => timeDesign(timed, technology, manager.settings.warn);
    if (!(design instanceof Netlist)) {
      if (design.network.dialect !== technology.dialect) return undefined;
      if (isTimedInPlace(design)) {
        // The manager may have the registers in another order, which numbers the cells differently.
        const isOpen = technology.period === undefined && this.opened().design().network === design.network;
        const report = isOpen ? (manager.measure() as TimingReport) : time(design);
        if (report !== undefined && hasAllNames(report)) return report;
      }
    }
    return time(withWrittenNames(asNetlist(design)));
  }

  /** Those of the module steps, for the design as it is now. */
  findings(): Findings {
    const { current: design } = this;
    const latest = new Map(this.annotations.map((each) => [each.step.pass, each]));
    let all: Findings = {};
    for (const { step, findings, refresh, isStale } of latest.values()) {
      const valid = !isStale ? findings : design instanceof Netlist ? refresh?.(design) : undefined;
      if (findings !== undefined && valid === undefined)
        this.setup.manager.warnerFor(step)('its findings are dropped, since later steps have changed the logic');
      all = { ...all, ...valid };
    }
    return all;
  }

  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { manager, directives, technology } = this.setup;
    const definition = asModuleStep(step.pass);
    if (definition === undefined) throw misplaced(step, 'a flow on a design');
    const isReady =
      this.current instanceof Netlist ||
      (this.current === this.finished && definition.accepts.includes(this.current.network.dialect.name));
    if (!isReady) await this.runOnNetworks([], within, [step]);

    const design = this.current;
    let result: ModuleResult | undefined;
    const observed = { design: () => this.current, figures: () => result?.figures ?? this.figures() };
    this.untouched = this.finished = undefined;
    await manager.journal.record(step, within, observed, async (activity) => {
      result = await definition.transform(
        {
          design,
          input: this.input ?? design,
          library: technology?.library ?? (design.library as Library | undefined),
          seed: manager.settings.seed,
          settings: manager.settings,
          directives,
          location: step.location,
          statistics: activity.statistics,
          progress: (share) => manager.reporterFor(activity).progress(share),
          report: (stage, figures, made) => activity.endStage(stage, { figures: () => figures, design: made }),
          expectSame: (before, after) => manager.expectSame(before, after),
          onOthers: (reporter) => manager.onOthers(reporter),
          kernelOnEach: manager.kernelOnEach,
          warn: manager.warnerFor(step),
        },
        step.options,
      );
      // Plugins may be plain JavaScript, and return anything.
      if (!(result?.design instanceof Netlist) && typeof result?.design?.network?.isGate !== 'function')
        throw new TypeError('it must return { design }');
      const { findings, refresh } = result;
      this.design = asNetlist(result.design);
      this.annotations = [...this.annotations, { step, findings, refresh, isStale: false }];
      activity.stopClock();
      if (definition.checksResult === true) return;
      expectSamePorts(this.design, design);
      await manager.expectSameFromReset(design, this.design, step);
    });
  }

  inTime(): boolean {
    return this.setup.manager.inTime();
  }

  score(by: readonly Metric[]): Score {
    const timing = this.timing();
    return scoreOf({ ...this.figures(), area: timing?.area, delay: timing?.delay }, () => this.current.network, by);
  }

  isLate(): boolean {
    return this.setup.technology?.period !== undefined && (this.timing()?.slack ?? 0) < 0;
  }

  save(): () => void {
    const { design, annotations } = this;
    return () => {
      if (design !== this.design) this.untouched = undefined;
      [this.design, this.annotations] = [design, annotations];
    };
  }

  private get current(): Design {
    return this.design as Design;
  }

  /** The manager, with the design open. That must not be a netlist. */
  private opened(): PassManager {
    if (this.current !== this.finished) this.untouched ??= this.open();
    return this.setup.manager;
  }

  private open(): Arrangement['restore'] {
    const { design, restore } = byRegisterNumbers(this.current);
    this.setup.manager.open(design);
    this.finished = undefined;
    return restore;
  }

  /** If a module step comes next, the steps end with the lowerings that it needs. */
  private async runOnNetworks(
    steps: readonly Step[],
    within: readonly string[],
    following: readonly Step[],
  ): Promise<void> {
    const next = firstPasses(following);
    const lower = async (place: readonly string[]): Promise<void> => {
      if (next.length > 0 && next.every(({ pass }) => givesModules(pass))) await this.networks.lowerFor(next[0], place);
    };
    const work: NetworkWork = {
      ahead: this.errands.room,
      run: (place, style) => this.networks.run(stepsInStyle(steps, style), place).then(() => lower(place)),
      prepare: (place, style, design) => {
        const run = this.networks.prepareOn(design, stepsInStyle(steps, style), place);
        return () => run().then(() => lower(place));
      },
    };
    if (this.design instanceof Netlist) {
      const netlistRun = this.netlistRun(this.design, [...steps, ...following], within);
      this.design = await this.inModulesOrFlat(netlistRun, work, following);
    } else {
      const input = hasLocations(this.current) ? locatedLogicOf(this.current) : undefined;
      const restore = this.untouched ?? this.open();
      this.design = this.untouched = this.finished = undefined;
      await work.run(within, 'control');
      const result = restore(await this.setup.manager.finish());
      this.design = input === undefined ? result : withLocations(input, result, this.setup.manager.inspecting());
    }
    this.finished = this.design;
    this.annotations = this.annotations.map((each) => ({ ...each, isStale: true }));
  }

  private netlistRun(netlist: Netlist, steps: readonly Step[], within: readonly string[]): NetlistRun {
    const { manager, directives, plan, technology } = this.setup;
    const entry = entryOf(steps, netlist, technology?.library);
    const lowering = loweringCall(plan.registry, entry.dialect, true);
    return new NetlistRun(netlist, { manager, directives, entry, lowering, within });
  }

  private inModulesOrFlat(netlistRun: NetlistRun, work: NetworkWork, following: readonly Step[]): Promise<Design> {
    const { manager, keepHierarchy } = this.setup;
    const needy = passesOf(following)
      .map(({ pass }) => asModuleStep(pass))
      .find((step) => step?.isDone !== undefined);
    if (needy !== undefined)
      return netlistRun.byModule(work, (module) => needy.isDone?.(module, manager.settings) === true);
    return keepHierarchy || this.annotations.length > 0 ? netlistRun.byModule(work) : netlistRun.flattened(work);
  }
}

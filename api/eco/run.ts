/** Sets up a patch task, runs a flow on it, and proves the cheapest patch. */
import { availableParallelism } from 'node:os';
import { Technology } from '../../analyses/cells/technology.js';
import { hasLocations } from '../../analyses/locations/location.js';
import { pairSettings } from '../../analyses/pairing/pairer.js';
import { interpret } from '../../core/flow/interpreter.js';
import type { Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import { describeProblem, InputError } from '../../core/support/errors.js';
import type { Library } from '../../dialects/library/library.js';
import type { Module } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { quoted, quotedList, type Warn } from '../../formats/source.js';
import { builtinEngine } from '../../passes/builtin.js';
import { EcoProblem } from '../../passes/eco/problem.js';
import { Netlists } from '../../passes/eco/netlist/netlists.js';
import { nameIn, patchModule } from '../../passes/eco/netlist/region.js';
import { Untouched } from '../../passes/eco/netlist/untouched.js';
import { Spares } from '../../passes/eco/spares.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { equiv } from '../equiv.js';
import { shippedMethod } from '../miter-flow.js';
import { timeDesign } from '../timing.js';
import type { Candidate } from './candidate.js';
import { changesOf } from './changes.js';
import { GateMaker } from './gates.js';
import type { EcoResult, EcoSettings, Patch, Standing } from './interface.js';
import { namedSettings } from './lists.js';
import { locatePatch } from './locations.js';
import { unwrapped } from './relation.js';
import { PatchSubject } from './subject.js';

export class EcoRun {
  private readonly warnings: string[] = [];
  /** Engines warn of the same thing at each use. */
  private readonly warnOnce = (message: string): void => {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  };
  private readonly start = performance.now();
  private readonly problem: EcoProblem;
  private readonly subject: PatchSubject;

  constructor(
    private readonly plan: Plan,
    old: Design,
    private readonly revised: Design,
    private readonly settings: EcoSettings,
  ) {
    const { seed = 0, timeout, signal, finish, compiled, locate } = settings;
    const warn: Warn = (message, location) => void this.warnings.push(describeProblem({ message, location }));
    const library = settings.library ?? (old.library as Library | undefined);
    const constraints = constraintsOf(settings.constraints ?? {}, warn, { design: old, library });
    const dialects = [...plan.registry.dialects.values()];
    const netlists = new Netlists(
      old,
      revised,
      settings.oldSpec,
      pairSettings({ dialects, seed, signal }, settings.byPosition === true),
    );
    const limits = { deadline: timeout === undefined ? undefined : this.start + 1000 * timeout, signal, finish };
    const spares = settings.spares && new Spares(netlists.flat, settings.spares, (name) => locate?.('spares', name));
    const maker = new GateMaker(netlists.old, netlists.flat, { ...settings, library }, spares, this.warnOnce);
    if (spares !== undefined && maker.style !== 'cells')
      throw new InputError('spare cells need a netlist of cells, and its library');
    const technology =
      library !== undefined && maker.style === 'cells' ? new Technology(library, constraints) : undefined;
    const cells = technology && {
      technology,
      spares,
      time: (design: Design) => timeDesign(design, technology, this.warnOnce),
    };
    const engine = compiled === false ? undefined : builtinEngine;
    const shared = {
      seed,
      signal,
      dialects,
      engine,
      warn: this.warnOnce,
      method: shippedMethod(),
      threads: 1,
      isRelation: settings.relation,
      ...maker.prices,
      optimise: maker.optimise.bind(maker),
    };
    const untouched = new Untouched(netlists.old, constraints.dontTouch);
    this.problem = new EcoProblem(
      netlists,
      { ...shared, ...namedSettings(netlists, settings, warn) },
      untouched,
      cells,
      limits,
    );
    const { instrumentation, onStep } = settings;
    const threads = engine === undefined ? 1 : (settings.threads ?? availableParallelism());
    this.subject = new PatchSubject(
      { problem: this.problem, revised, maker, limits, threads, instrumentation, onStep },
      plan.steps,
    );
  }

  async run(): Promise<EcoResult> {
    await interpret(this.subject, this.plan.steps).finally(() => this.subject.close());
    const { steps, findings } = this.subject;
    const applied = steps.filter(({ outcome }) => outcome !== 'skipped');
    if (applied.length === 0)
      throw new InputError(
        ['no step of the flow applies', ...steps.map(({ step, note }) => `${step}: ${note}`)].map((message) => ({
          message,
        })),
      );
    const patch = await this.proved();
    const witness = findings.find((finding) => finding.witness)?.witness;
    const relation = findings.find((finding) => finding.relation)?.relation;
    return {
      verdict:
        patch !== undefined
          ? 'patched'
          : applied.every(({ outcome }) => outcome === 'impossible')
            ? 'impossible'
            : 'undecided',
      ...(patch && { patch }),
      steps,
      ...(witness && { witness: this.problem.netlists.sourceNames.map((name, i) => ({ name, value: witness[i] })) }),
      ...(relation && { relation }),
      warnings: this.warnings,
      seconds: (performance.now() - this.start) / 1000,
    };
  }

  /** The proof is of the netlist itself, so it also covers the mapping and the splice. */
  private async proved(): Promise<Patch | undefined> {
    const { byPosition, seed, timeout, threads, compiled, signal } = this.settings;
    const { dialects } = this.problem.settings;
    for (const next of [...this.subject.candidates, this.subject.reserve]) {
      const candidate = typeof next === 'function' ? await next() : next;
      if (candidate === undefined) continue;
      const { spliced, strategy } = candidate;
      this.problem.cells?.spares?.assign(
        spliced.revision,
        [...spliced.elements].filter((element) => 'type' in element),
      );
      const { old } = this.problem.netlists;
      const lines = hasLocations(old) ? locatePatch(old, spliced) : undefined;
      const design = candidate.netlist();
      const { verdict } = await equiv(design, this.revised, {
        byPosition,
        seed,
        timeout,
        threads,
        compiled,
        signal,
        dialects,
        warn: this.warnOnce,
      });
      if (verdict === 'equivalent') return { ...this.describe(candidate, design), ...(lines && { lines }) };
      if (verdict === 'different') throw new Error(`the patch of ${strategy} is wrong`);
      this.warnings.push(`the patch of ${strategy} could not be proved, and is left out`);
    }
    return undefined;
  }

  private warnOfFlattening({ spliced, proposal: { block } }: Candidate): void {
    const { module } = spliced.revision;
    const { netlists, untouched } = this.problem;
    if (module === (block?.type ?? netlists.old.top)) return;
    this.warnings.push(
      `the hierarchy of ${quoted(module.name)} is flattened in the result, with the names of its instances before those of their nets`,
    );
    if (block === undefined && untouched.blocks.length > 0)
      this.warnings.push(
        `what is not to be touched is flattened too, and the patch may lie in it: ${quotedList(untouched.blocks)}`,
      );
  }

  private describe(candidate: Candidate, design: Netlist): Patch {
    const { spliced, strategy, cost, gates, proposal } = candidate;
    const { old } = this.problem.netlists;
    const { movedTo = [] } = spliced;
    const module = patchModule(spliced.revision, spliced.elements);
    const namesOf = (nets: Module['inputs']): string[] => Array.from(nets.view(), (net) => module.nameOf(net) ?? '');
    const shown = (netlist: Netlist): Netlist => (this.settings.relation === true ? unwrapped(netlist) : netlist);
    const standingOf = (netlist: Netlist): Standing => {
      const { size, depth } = netlist.summary();
      const timing = this.problem.cells?.time(netlist);
      return { size, depth, ...(timing && { timing }) };
    };
    this.warnOfFlattening(candidate);
    return {
      design: shown(design),
      module: new Netlist(module, { ...old.origin, comments: [] }, old.library),
      strategy,
      ...(proposal.block && { block: proposal.block.name }),
      cost,
      gates,
      moved: movedTo.length,
      inputs: [...new Set([...namesOf(module.inputs), ...movedTo.map((net) => nameIn(spliced.revision, net))])],
      outputs: namesOf(module.outputs),
      changes: changesOf(spliced, candidate.repair?.resized ?? new Set()),
      before: standingOf(shown(old)),
      after: standingOf(shown(design)),
    };
  }
}

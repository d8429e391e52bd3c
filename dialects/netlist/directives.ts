/** What a user wants left alone, wholly or in its structure. To passes, all that is to stay becomes boxes. */
import { type Label, newLabel } from '../../core/ir/design.js';
import {
  type Anchors,
  type Constraints,
  LOGIC_STYLES,
  type LogicStyle,
  logicStyleNamed,
  matches,
  type Pattern,
} from '../library/constraints.js';
import { ClockCells } from './clock-cells.js';
import { Inliner, inlined, modulesUnder } from './hierarchy.js';
import { Gate, type Instance, Module, type Net } from './module.js';
import { hasSupplies, powerDomainsOf } from './power-domains.js';
import { isRegisterCell } from './registers.js';
import { SpecialNets } from './special-nets.js';

/** The type of the box that cuts a kept net. Its label has the net's name. */
export const KEPT_NET = new Module('kept net');
KEPT_NET.addInput(KEPT_NET.addNet('driver'));
KEPT_NET.outputs.push(KEPT_NET.addNet('net'));
KEPT_NET.addGate(Gate.Wire, 0, KEPT_NET.outputs.top(), [2 * KEPT_NET.inputs.top()]);

/** Whether one of the `attributes` is set. */
export function asksToStay(label: Label | undefined, attributes = /^(keep|dont_touch)$/i): boolean {
  return label?.attributes.some(({ name, value }) => attributes.test(name) && !/^(0+|false|no)$/i.test(value)) === true;
}

export class Directives {
  /** The patterns that have matched something. */
  private readonly used = new Set<Pattern>();
  /** Whether anything was left alone. */
  applied = false;
  /** The name of the module that was flattened last, from which the paths of instances start. */
  private scope = '';

  constructor(
    private readonly keep: readonly Pattern[],
    private readonly dontTouch: readonly Pattern[],
    private readonly styles: NonNullable<Constraints['styles']> = [],
    private readonly anchors: Anchors = { instances: new Set(), nets: new Set() },
    private readonly clockCells: ClockCells = new ClockCells(),
  ) {}

  get unused(): Pattern[] {
    return [...this.keep, ...this.dontTouch, ...this.styles].filter((pattern) => !this.used.has(pattern));
  }

  protects(type: Module): boolean {
    return this.note(this.matchesAny(this.dontTouch, type.name) || asksToStay(type.label));
  }

  /** For an instance of the module that was flattened last. Its label has its whole path for a name. */
  readonly stays = (instance: Instance): boolean => this.isNamed(instance) || this.note(this.carriesClock(instance));

  /** The modules that stay as they are, with all that is under them. */
  untouchedUnder(top: Module): Set<Module> {
    const modules = modulesUnder(top);
    const kept = new Set(modules.filter((module) => module !== top && this.protects(module)));
    for (const module of modules)
      for (const instance of module.instances) if (this.isNamed(instance)) kept.add(instance.type);
    return new Set([...kept].flatMap(modulesUnder));
  }

  /** A pattern wins over a module's attribute. Without either, a module has the strictest style that its uses give it. */
  stylesUnder(top: Module, file: string): Map<Module, LogicStyle> {
    const styles = new Map<Module, LogicStyle>();
    const styleOf = ({ attributes }: Label): LogicStyle | undefined => {
      const text = attributes.find(({ name }) => /^logic_style$/i.test(name))?.value;
      return text === undefined ? undefined : logicStyleNamed(text, { file });
    };
    for (const module of modulesUnder(top).toReversed()) {
      if (module.cellArea !== undefined) continue;
      const rule = this.styles.filter((each) => this.matchesAny([each], module.name)).at(-1);
      const own = rule?.style ?? styleOf(module.label) ?? styles.get(module) ?? 'control';
      styles.set(module, own);
      for (const { type, label } of module.instances) {
        if (type.cellArea !== undefined) continue;
        const style = styleOf(label) ?? own;
        if (LOGIC_STYLES.indexOf(style) >= LOGIC_STYLES.indexOf(styles.get(type) ?? 'control')) styles.set(type, style);
      }
    }
    return styles;
  }

  /**
   * As `inlined` does, but for the instances that stay, and with a box on each kept net. With `isDirect` all named nets are kept,
   * so that each statement is mapped alone.
   */
  flatten(top: Module, enters: (type: Module) => boolean, file: string, isDirect = false): Module {
    this.scope = top.name;
    const flat = this.inlinedInMainDomain(top, enters, file);
    const mayKeep =
      isDirect ||
      this.keep.length + this.anchors.nets.size > 0 ||
      modulesUnder(top).some(({ netLabels }) => [...netLabels.values()].some((label) => asksToStay(label)));
    if (!mayKeep) return flat;
    const own = flat === top ? new Inliner(top, () => false).flat : flat;
    const hasName = new Set([...own.inputs.view(), ...own.outputs.view(), ...own.latches.map(({ net }) => net)]);
    const special = new SpecialNets(own);
    const kept: Net[] = [...own.names.keys()].filter((net) => {
      const owner = own.names[net];
      const isAsked =
        (isDirect && owner !== undefined && own.driverOf(net) >= 0) ||
        this.matchesAny(this.keep, own.nameOf(net)) ||
        this.anchors.nets.has(own.nameOf(net) ?? '') ||
        asksToStay(own.netLabels.get(typeof owner === 'object' ? owner.first : net));
      return isAsked && own.isDriven(net) && !hasName.has(net) && !special.has(net);
    });
    own.moveDrivers(kept).forEach((driver, i) => {
      const label = { ...newLabel(own.nameOf(kept[i])), attributes: own.netLabels.get(kept[i])?.attributes ?? [] };
      own.addInstance({ type: KEPT_NET, label, inputs: [2 * driver], outputs: [kept[i]] });
    });
    this.note(kept.length > 0);
    return own;
  }

  private isNamed({ type, label }: Instance): boolean {
    const isAsked =
      this.matchesAny(this.dontTouch, label.name) || asksToStay(label) || this.anchors.instances.has(label.name ?? '');
    return this.note(isAsked) || this.protects(type);
  }

  /** Registers stay in any case, with the names of their nets. */
  private carriesClock(instance: Instance): boolean {
    return this.clockCells.includes(this.scope, instance.label.name) && !isRegisterCell(instance);
  }

  /** The cells of other power domains than the main one stay too. */
  private inlinedInMainDomain(top: Module, enters: (type: Module) => boolean, file: string): Module {
    if (!modulesUnder(top).some(hasSupplies)) return inlined(top, enters, file, this.stays);
    const cells = inlined(top, (type) => type.cellArea === undefined && enters(type), file, this.stays);
    const { isOutside = (): boolean => false } = powerDomainsOf(cells) ?? {};
    this.note(cells.instances.some((instance) => !instance.type.isOpaque && isOutside(instance)));
    return inlined(cells, enters, file, (instance) => this.stays(instance) || isOutside(instance));
  }

  private matchesAny(patterns: readonly Pattern[], name: string | undefined): boolean {
    const matching = name === undefined ? [] : patterns.filter(({ text }) => matches(text, name));
    for (const pattern of matching) this.used.add(pattern);
    return matching.length > 0;
  }

  private note(applies: boolean): boolean {
    this.applied ||= applies;
    return applies;
  }
}

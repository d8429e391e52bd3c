/** What a user wants left alone. To passes, all of it becomes boxes. */
import { type Label, newLabel } from '../../core/ir/design.js';
import { matches, type Pattern } from '../library/constraints.js';
import { Inliner, inlined, modulesUnder } from './hierarchy.js';
import { Gate, type Instance, Module, type Net } from './module.js';

/** The type of the box that cuts a kept net. Its label has the net's name. */
export const KEPT_NET = new Module('kept net');
KEPT_NET.addInput(KEPT_NET.addNet('driver'));
KEPT_NET.outputs.push(KEPT_NET.addNet('net'));
KEPT_NET.addGate(Gate.Wire, 0, KEPT_NET.outputs.top(), [2 * KEPT_NET.inputs.top()]);

function asksToStay(label: Label | undefined): boolean {
  return (
    label?.attributes.some(
      ({ name, value }) => /^(keep|dont_touch)$/i.test(name) && !/^(0+|false|no)$/i.test(value),
    ) === true
  );
}

export class Directives {
  /** The patterns that have matched something. */
  private readonly used = new Set<Pattern>();
  /** Whether anything was left alone. */
  applied = false;

  constructor(
    private readonly keep: readonly Pattern[],
    private readonly dontTouch: readonly Pattern[],
  ) {}

  get unused(): Pattern[] {
    return [...this.keep, ...this.dontTouch].filter((pattern) => !this.used.has(pattern));
  }

  protects(type: Module): boolean {
    return this.note(this.matchesAny(this.dontTouch, type.name) || asksToStay(type.label));
  }

  /** Its label has its whole path for a name. */
  readonly stays = ({ type, label }: Instance): boolean =>
    this.note(this.matchesAny(this.dontTouch, label.name) || asksToStay(label)) || this.protects(type);

  /** As `inlined` does, but for the instances that stay, and with a box on each kept net. */
  flatten(top: Module, enters: (type: Module) => boolean, file: string): Module {
    const flat = inlined(top, enters, file, this.stays);
    const mayKeep =
      this.keep.length > 0 || modulesUnder(top).some(({ netLabels }) => [...netLabels.values()].some(asksToStay));
    if (!mayKeep) return flat;
    const own = flat === top ? new Inliner(top, () => false).flat : flat;
    const hasName = new Set([...own.inputs.view(), ...own.outputs.view(), ...own.latches.map(({ net }) => net)]);
    const kept: Net[] = [...own.names.keys()].filter((net) => {
      const owner = own.names[net];
      const isAsked =
        this.matchesAny(this.keep, own.nameOf(net)) ||
        asksToStay(own.netLabels.get(typeof owner === 'object' ? owner.first : net));
      return isAsked && own.isDriven(net) && !hasName.has(net);
    });
    own.moveDrivers(kept).forEach((driver, i) => {
      const label = { ...newLabel(own.nameOf(kept[i])), attributes: own.netLabels.get(kept[i])?.attributes ?? [] };
      own.addInstance({ type: KEPT_NET, label, inputs: [2 * driver], outputs: [kept[i]] });
    });
    this.note(kept.length > 0);
    return own;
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

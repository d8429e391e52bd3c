/** What the commands of an SDC file share while it runs. */
import type { Pattern } from '../../dialects/library/constraints.js';
import { UNITLESS } from '../../dialects/library/library.js';
import { type Clock, type Place, type Rule, type RuleKind, TimingRules } from '../../dialects/library/timing-rules.js';
import { quoted, type Warn } from '../source.js';
import type { Handler } from '../tcl/interpreter.js';
import { type Argument, Arguments, numberIn, type NumberRange } from './arguments.js';
import { Finder } from './finder.js';
import type { DesignObjects, ObjectKind } from './objects.js';

export class Session {
  readonly timing = new TimingRules();
  readonly directives: Record<'keep' | 'dontTouch' | 'dontUse', Pattern[]> = { keep: [], dontTouch: [], dontUse: [] };
  readonly finder: Finder;
  /** The units of the file's numbers, in nanoseconds, picofarads and kiloohms. They are the library's until `set_units`. */
  readonly units: Record<'time' | 'capacitance' | 'resistance', number>;

  constructor(
    readonly design: DesignObjects,
    readonly warn: Warn,
  ) {
    const { timeUnit, loadUnit, resistanceUnit = 1 } = design.library?.electrical ?? UNITLESS;
    this.units = { time: timeUnit, capacitance: loadUnit, resistance: resistanceUnit };
    this.finder = new Finder(design, () => this.timing.clocks.map(({ name }) => name), warn);
    this.timing.top = design.top.name;
  }

  /** A command with these options; see `Arguments`. */
  command(options: string, run: (args: Arguments) => string | void): Handler {
    return (call) => run(new Arguments(call, options, this.warn));
  }

  time(argument: Argument, range?: NumberRange): number {
    return this.units.time * numberIn(argument, range);
  }

  /** Lists the command for the report. `objects` is the number of things that it applies to. */
  note(kind: RuleKind, { text, location }: Arguments, objects = 1): Rule {
    const rule = { kind, text, location, isVoid: objects === 0 };
    this.timing.rules.push(rule);
    return rule;
  }

  leaveOut({ name, location }: Arguments, reason: string): void {
    this.warn(`${quoted(name)} is left out, since ${reason}`, location);
  }

  clocksIn(argument: Argument): Clock[] {
    return this.finder.resolve(argument, ['clock']).map(({ name }) => this.clockNamed(name));
  }

  clockNamed(name: string): Clock {
    return this.timing.clocks.find((clock) => clock.name === name) as Clock;
  }

  placesIn(argument: Argument, kinds: readonly ObjectKind[] = ['port', 'pin', 'net']): Place[] {
    return this.finder.resolve(argument, kinds).flatMap((object) => this.design.placesOf(object));
  }
}

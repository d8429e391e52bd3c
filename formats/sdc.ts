/** Reads the part of SDC that docs/mapping.md lists. The file is data: none of it is run as Tcl. */
import type { Location } from '../core/support/errors.js';
import { suggestion } from '../core/support/suggest.js';
import {
  type Constraints,
  INPUT_RULES,
  type Pattern,
  type PortRule,
  type PortRuleKind,
} from '../dialects/library/constraints.js';
import { quoted, type Source, type Warn } from './source.js';
import { type Command, scanTcl, type Word } from './tcl.js';

const PORT_COMMANDS: Readonly<Record<string, PortRuleKind>> = {
  set_input_delay: 'input-delay',
  set_output_delay: 'output-delay',
  set_input_transition: 'input-transition',
  set_driving_cell: 'driving-cell',
  set_load: 'load',
};
/** For each command: the options that take a value, and those that do not. */
const OPTIONS: Readonly<Record<string, readonly [string, string]>> = {
  create_clock: ['-period -name -waveform -comment', ''],
  set_input_delay: ['-clock', '-max -min -add_delay -rise -fall'],
  set_output_delay: ['-clock', '-max -min -add_delay -rise -fall'],
  set_input_transition: ['', '-max -min -rise -fall'],
  set_driving_cell: [
    '-lib_cell -pin -library -from_pin -input_transition_rise -input_transition_fall',
    '-max -min -no_design_rule',
  ],
  set_load: ['', '-max -min -pin_load'],
  set_dont_touch: ['', ''],
  set_dont_use: ['', ''],
};
const HARMLESS = ['current_design', 'puts', 'set_units'];

class SdcReader {
  period: number | undefined = undefined;
  readonly rules: PortRule[] = [];
  readonly keep: Pattern[] = [];
  readonly dontTouch: Pattern[] = [];
  readonly dontUse: Pattern[] = [];

  constructor(
    private readonly source: Source,
    private readonly warn: Warn,
  ) {}

  read({ words, text }: Command): void {
    const { source } = this;
    const [{ text: name, offset }, ...rest] = words;
    const location = source.locate(offset);
    if (HARMLESS.includes(name)) return;
    if (!Object.hasOwn(OPTIONS, name)) {
      const near = suggestion(name, Object.keys(OPTIONS));
      this.warn(
        `the command ${quoted(name)} is not supported, and is left out${near.startsWith('did') ? `; ${near}` : ''}`,
        location,
      );
      return;
    }
    const [options, operands] = this.split(name, rest);
    const isDirective = name.startsWith('set_dont_');
    if (isDirective && /^(false|0)$/i.test(operands.at(1)?.text ?? '')) {
      this.warn(
        `${quoted(name)} cannot take anything back, so with ${quoted(operands[1].text)} it is left out`,
        location,
      );
      return;
    }
    const operand = (index: number, what: string): Word =>
      operands.at(index) ?? source.fail(offset, `${quoted(name)} needs ${what}`);
    if (name === 'create_clock')
      this.readClock(options.get('-period') ?? source.fail(offset, "a clock needs '-period'"), location);
    else if (isDirective) this.readDirective(name, operand(0, 'what it applies to'), location);
    else if (options.has('-max') || !options.has('-min'))
      this.readRule(PORT_COMMANDS[name], options, operand, text, location);
  }

  private split(name: string, words: readonly Word[]): [Map<string, Word>, Word[]] {
    const [valued, flags] = OPTIONS[name].map((list) => list.split(' ').filter(Boolean));
    const [options, operands]: [Map<string, Word>, Word[]] = [new Map(), []];
    for (let i = 0; i < words.length; i++) {
      const { text, offset, command } = words[i];
      if (command !== undefined || !/^-[a-z]/i.test(text)) operands.push(words[i]);
      else if (flags.includes(text)) options.set(text, words[i]);
      else if (valued.includes(text))
        options.set(text, words.at(++i) ?? this.source.fail(offset, `${quoted(text)} needs a value`));
      else
        this.source.fail(
          offset,
          `${quoted(name)} has no option ${quoted(text)} here; ${suggestion(text, [...valued, ...flags])}`,
        );
    }
    return [options, operands];
  }

  private number({ text, offset }: Word, least = -Infinity): number {
    const value = Number(text.trim() || NaN);
    if (Number.isFinite(value) && value >= least) return value;
    return this.source.fail(
      offset,
      `expected a number${least > 0 ? ' above 0' : least === 0 ? ' of at least 0' : ''}, found ${quoted(text)}`,
    );
  }

  private readClock(word: Word, location: Location): void {
    const period = this.number(word, Number.MIN_VALUE);
    if (this.period !== undefined)
      this.warn('there is one clock for all paths, which gets the shortest period', location);
    this.period = Math.min(period, this.period ?? period);
  }

  /** The names in a list, or in a query such as `[get_ports {a b*}]`. */
  private namesIn({ text, offset, command }: Word, queries: readonly string[]): string[] {
    const [query, ...rest] = command?.words ?? [];
    if (command !== undefined && !queries.includes(query?.text))
      this.source.fail(offset, `expected names, or one of ${queries.join(', ')}`);
    const list =
      command === undefined
        ? [text]
        : rest.filter((word) => !word.text.startsWith('-')).flatMap((word) => this.namesIn(word, queries));
    return list.flatMap((names) => names.match(/[^\s{}]+/g) ?? []).map((name) => name.replaceAll('\\', ''));
  }

  private readDirective(name: string, word: Word, location: Location): void {
    const isUse = name === 'set_dont_use';
    const names = this.namesIn(word, isUse ? ['get_lib_cells'] : ['get_cells', 'get_nets', 'get_designs']);
    const list = isUse ? this.dontUse : word.command?.words[0].text === 'get_nets' ? this.keep : this.dontTouch;
    for (const text of names)
      list.push({ text: isUse ? text.replace(/^.*\//, '') : text.replaceAll('/', '.'), location });
  }

  private readRule(
    kind: PortRuleKind,
    options: Map<string, Word>,
    operand: (index: number, what: string) => Word,
    text: string,
    location: Location,
  ): void {
    const isDriver = kind === 'driving-cell';
    const objects = operand(isDriver ? 0 : 1, 'ports');
    const all = (INPUT_RULES as readonly string[]).includes(kind) ? 'all_inputs' : 'all_outputs';
    const ports = objects.command?.words.at(0)?.text === all ? undefined : this.namesIn(objects, ['get_ports', all]);
    const numbers = isDriver
      ? ['rise', 'fall'].flatMap((edge) => options.get(`-input_transition_${edge}`) ?? [])
      : [operand(0, 'a value')];
    const values = numbers.map((word) => this.number(word, kind.endsWith('delay') ? -Infinity : 0));
    const cell =
      options.get('-lib_cell')?.text ??
      (isDriver ? this.source.fail(objects.offset, "a driving cell needs '-lib_cell'") : undefined);
    const earlier = this.rules.findLast((rule) => rule.kind === kind && rule.ports?.join() === ports?.join());
    // One figure stands for both edges, and for delays that are added to each other.
    const adds = ['-rise', '-fall', '-add_delay'].some((flag) => options.has(flag));
    if (adds && earlier !== undefined && earlier.value >= values[0]) return;
    this.rules.push({
      kind,
      ports,
      value: values.length === 0 ? 0 : Math.max(...values),
      cell,
      pin: options.get('-pin')?.text,
      text,
      location,
    });
  }
}

export function readSdc(source: Source, warn: Warn): Constraints {
  const reader = new SdcReader(source, warn);
  for (const command of scanTcl(source)) reader.read(command);
  const { period, rules, keep, dontTouch, dontUse } = reader;
  return { period, rules, keep, dontTouch, dontUse };
}

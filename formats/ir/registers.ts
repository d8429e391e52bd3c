/** `%q = register NEXT reset VALUE [TRIGGER [CLOCK]] [inverting] [complement NET] [CONTROL …]` */
import { CONTROL_KINDS, type Trigger, TRIGGERS, type WiredControl } from '../../core/ir/register.js';
import type { Latch, Module, Net, Signal } from '../../dialects/netlist/module.js';
import type { Lines } from '../lines.js';

const RESETS: Readonly<Record<string, Latch['reset']>> = { 0: 0, 1: 1, unknown: 'unknown' };

/** A control that is active low has a complemented signal. */
const CONTROL_WORDS = new Map<string, Pick<WiredControl, 'kind' | 'asynchronous'>>([
  ...CONTROL_KINDS.map((kind) => [kind === 'enable' ? kind : `sync-${kind}`, { kind }] as const),
  ...CONTROL_KINDS.slice(1).map((kind) => [`async-${kind}`, { kind, asynchronous: true }] as const),
]);

function readControls(lines: Lines, first: number, module: Module, signalAt: (word: number) => Signal): WiredControl[] {
  const controls: WiredControl[] = [];
  for (let word = first; word < lines.count;) {
    const control = CONTROL_WORDS.get(lines.word(word)) ?? lines.expected(word, [...CONTROL_WORDS.keys()].join(', '));
    if (control.asynchronous === true && controls.length > 0 && controls.at(-1)?.asynchronous !== true)
      lines.fail(word, 'the asynchronous controls come first');
    const active = signalAt(word + 1);
    const low = active > 1 && (active & 1) === 1 ? { activeLow: true, signal: active ^ 1 } : { signal: active };
    controls.push({ ...control, ...low, ...(control.kind === 'load' && { data: module.plain(signalAt(word + 2)) }) });
    word += control.kind === 'load' ? 3 : 2;
  }
  return controls;
}

export function readRegister(lines: Lines, module: Module, net: Net, signalAt: (word: number) => Signal): Latch {
  const next = module.plain(signalAt(3));
  if (lines.word(4) !== 'reset' || !Object.hasOwn(RESETS, lines.word(5)))
    lines.expected(4, "'reset' and 0, 1 or unknown");
  let word = 6;
  const isKeyword = (): boolean =>
    word >= lines.count || CONTROL_WORDS.has(lines.word(word)) || /^(inverting|complement)$/.test(lines.word(word));
  const trigger = isKeyword() ? undefined : (lines.word(word++) as Trigger);
  if (trigger !== undefined && !TRIGGERS.includes(trigger)) lines.expected(6, TRIGGERS.join(', '));
  const clock = isKeyword() ? undefined : module.plain(signalAt(word++));
  const inverting = lines.word(word) === 'inverting' && ++word > 0;
  const complementAt = lines.word(word) === 'complement' ? (word += 2) - 1 : undefined;
  const controls = readControls(lines, word, module, signalAt);
  if (controls.at(0)?.asynchronous === true && (clock === undefined || trigger === 'asynchronous'))
    lines.fail(word, 'a register with asynchronous controls needs an edge or a level, and a clock');
  const latch = { net, next, reset: RESETS[lines.word(5)], trigger, clock };
  const whole = { ...latch, ...(inverting && { inverting }), ...(controls.length > 0 && { controls }) };
  if (complementAt === undefined) return whole;

  const complement = signalAt(complementAt);
  const forcing = controls.slice(0, 2).flatMap(({ kind, asynchronous }) => (asynchronous === true ? kind : []));
  if (module.cellArea === undefined || forcing.toSorted().join() !== 'reset,set')
    lines.fail(complementAt - 1, 'only a cell whose first controls are an asynchronous set and reset has a complement');
  if (complement & 1 || complement === 2 * net || module.isDriven(complement >> 1))
    lines.expected(complementAt, 'a net that nothing else drives');
  return { ...whole, complement: complement >> 1 };
}

/** The words after `%q =`. */
export function registerWords(latch: Latch, wordOf: (signal: Signal) => string): string[] {
  const { next, reset, trigger, clock, inverting, complement, controls = [] } = latch;
  return [
    `register ${wordOf(next)} reset ${reset}`,
    trigger ?? '',
    clock === undefined ? '' : wordOf(clock),
    inverting === true ? 'inverting' : '',
    complement === undefined ? '' : `complement ${wordOf(2 * complement)}`,
    ...controls.flatMap(({ kind, asynchronous, activeLow, signal, data }) => [
      kind === 'enable' ? kind : `${asynchronous === true ? 'async' : 'sync'}-${kind}`,
      wordOf(signal ^ Number(activeLow === true)),
      data === undefined ? '' : wordOf(data),
    ]),
  ];
}

/** Gate primitives, tri-state drivers and drive strengths. */
import { type Label, newLabel } from '../../core/ir/design.js';
import { TRISTATE_BUFFER } from '../../dialects/library/yosys-cells.js';
import { Gate, type Signal } from '../../dialects/netlist/module.js';
import type { Draft, Use } from '../draft.js';
import type { Note } from '../source.js';
import { BITS_PER_INSTANCE, elementsOf } from './instance-arrays.js';
import { PRIMITIVES } from './syntax.js';
import type { Tokens } from './tokens.js';
import type { TriState } from './values.js';

const TRI_STATE_PRIMITIVES = new Set(['bufif0', 'bufif1', 'notif0', 'notif1']);
const STRENGTH = /^(supply|strong|pull|weak|highz)[01]$/;

/** The value that a driver leaves floating because its strength is `highz`: 1 for an open drain. */
export type FloatingValue = 0 | 1 | undefined;

export function isPrimitive(name: string): boolean {
  return PRIMITIVES.has(name) || TRI_STATE_PRIMITIVES.has(name);
}

/** Takes a pair of strengths such as `(strong0, highz1)`, if one is ahead. */
export function readStrengths(tokens: Tokens, note: Note): FloatingValue {
  if (tokens.peek() !== '(' || !STRENGTH.test(tokens.peek(1))) return undefined;
  const { offset } = tokens;
  const strengths = ['(', ','].map((separator) => {
    tokens.expect(separator);
    const strength = tokens.peek();
    if (!STRENGTH.test(strength)) tokens.expected('a drive strength');
    tokens.advance();
    return strength;
  });
  tokens.expect(')');
  const floating = strengths.filter((strength) => strength.startsWith('highz'));
  if (strengths[0].at(-1) === strengths[1].at(-1) || floating.length === 2)
    tokens.fail("a driver needs one strength for 0 and one for 1, and only one of them may be 'highz'", offset);
  if (strengths.some((strength) => !/^(strong|highz)/.test(strength)))
    note('a drive strength is left out, which matters only if the net has another driver', tokens.source, offset);
  return floating.length === 0 ? undefined : floating[0] === 'highz1' ? 1 : 0;
}

/** The driver, disabled also while its data is the value that floats. */
export function withStrength(draft: Draft, driver: TriState, floating: FloatingValue): TriState {
  if (floating === undefined) return driver;
  const drives = driver.data ^ floating;
  const enable = driver.enable === 1 ? drives : draft.module.compute(Gate.And, [driver.enable, drives]);
  return { data: floating ^ 1, enable };
}

/** Drives `output` through Yosys's tri-state buffer. */
export function addTriState(
  draft: Draft,
  output: Signal,
  { data, enable }: TriState,
  offset: number,
  label: Label = newLabel(),
): void {
  draft.source.spend(BITS_PER_INSTANCE, offset);
  const connections = Object.entries({ A: data, E: enable, Y: output }).map(([pin, signal]) => ({
    pin,
    signals: [signal],
    offset,
  }));
  draft.uses.push({ typeName: TRISTATE_BUFFER, label, connections, offset });
}

/** `buf` and `not` drive all their terminals but the last, and the other primitives only the first. */
export function addPrimitive(draft: Draft, name: string, use: Use, floating?: FloatingValue): void {
  const { module, source } = draft;
  const { connections, label, offset } = use;
  if (use.range !== undefined) {
    for (const element of elementsOf(draft, use, () => 1)) addPrimitive(draft, name, element, floating);
    return;
  }
  if (connections.length < 2) source.fail(offset, 'a primitive needs an output and at least one input');
  const terminals = connections.map(({ pin, signals, offset: at }): Signal => {
    if (typeof pin === 'string') source.fail(at, 'the terminals of a primitive have no names');
    const isBit = signals.length === 1 || (signals.length > 1 && signals.every((signal) => signal < 2));
    return isBit ? signals[0] : source.fail(at, `a terminal of a primitive must be one bit, not ${signals.length}`);
  });
  const primitive = PRIMITIVES.get(name);
  if (primitive === undefined) {
    if (terminals.length !== 3) source.fail(offset, `'${name}' needs an output, an input and an enable`);
    const driver = {
      data: terminals[1] ^ Number(name.startsWith('not')),
      enable: terminals[2] ^ Number(name.endsWith('0')),
    };
    addTriState(draft, terminals[0], withStrength(draft, driver, floating), connections[0].offset, label);
    return;
  }
  const [kind, inverted] = primitive;
  const outputs = kind === Gate.Buffer ? terminals.length - 1 : 1;
  const operands = terminals.slice(outputs);
  for (let i = 0; i < outputs; i++) {
    if (floating === undefined) {
      const gate = module.addGate(kind, inverted, draft.claimSignal(terminals[i], connections[i].offset), operands);
      if (i === 0 && (label.name !== undefined || label.attributes.length > 0)) module.gateLabels[gate] = label;
    } else {
      const data = (kind === Gate.Buffer ? operands[0] : module.compute(kind, operands)) ^ inverted;
      const driver = withStrength(draft, { data, enable: 1 }, floating);
      addTriState(draft, terminals[i], driver, connections[i].offset, i === 0 ? label : undefined);
    }
  }
}

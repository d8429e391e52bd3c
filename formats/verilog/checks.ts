/** Assertions, assumptions and messages, as statements and as the cells that Yosys writes for them. */
import { Gate, type Signal } from '../../dialects/netlist/module.js';
import type { Draft, Use } from '../draft.js';
import type { Note } from '../source.js';

export const MESSAGE_LEFT_OUT = "a message for simulation, such as '$display', is left out";
const CHECK_CELLS = new Set(['$check', '$assert', '$assume', '$cover', '$live', '$fair']);
const TIMING_CELLS = new Set(['$specify2', '$specify3', '$specrule']);

export interface Check {
  /** In Yosys's words: assert, assume, cover, live or fair. */
  readonly flavor: string;
  readonly name: string | undefined;
  readonly condition: Signal;
  readonly offset: number;
}

/** An assertion becomes a bad-state property and an assumption a constraint. Both apply in each cycle in which `enable` is 1. */
export function addCheck(draft: Draft, note: Note, { flavor, name, condition, offset }: Check, enable: Signal): void {
  const { module, source } = draft;
  if (flavor !== 'assert' && flavor !== 'assume') {
    note('a cover or liveness check is left out', source, offset);
    return;
  }
  const fails = enable === 1 ? condition ^ 1 : module.compute(Gate.And, [enable, condition ^ 1]);
  const [kind, signal] = flavor === 'assert' ? (['bad', fails] as const) : (['constraint', fails ^ 1] as const);
  module.properties.push({ kind, name, signals: [module.plain(signal)] });
}

export function noteInitialCheck(draft: Draft, note: Note, offset: number): void {
  note("a check in an 'initial' block is left out", draft.source, offset);
}

/** Deals with an instance of one of Yosys's cells that are no hardware. Returns whether it is one. */
export function addSimulationCell(draft: Draft, note: Note, { typeName, label, connections, offset }: Use): boolean {
  if (typeName === '$print') note(MESSAGE_LEFT_OUT, draft.source, offset);
  else if (TIMING_CELLS.has(typeName))
    note("a 'specify' block is about timing only, and is left out", draft.source, offset);
  else if (CHECK_CELLS.has(typeName)) {
    const parameter = (name: string): string => label.parameters.findLast((given) => given.name === name)?.value ?? '';
    const input = (name: string): Signal =>
      connections.find(({ pin }) => pin === name)?.signals[0] ??
      draft.source.fail(offset, `'${typeName}' needs a connection to its pin '${name}'`);
    const flavor = typeName === '$check' ? parameter('FLAVOR') : typeName.slice(1);
    // Yosys's automatic names differ from one file of a design to the next.
    const name = /^_\d+_$/.test(label.name ?? '') ? undefined : label.name;
    if (parameter('TRG_ENABLE').includes('1') && !/[1-9]/.test(parameter('TRG_WIDTH')))
      noteInitialCheck(draft, note, offset);
    else addCheck(draft, note, { flavor, name, condition: input('A'), offset }, input('EN'));
  } else return typeName === '$scopeinfo';
  return true;
}

/** Assertions, assumptions and messages, as statements and as the cells that Yosys writes for them. */
import { Gate, type Latch, type Module, type Signal } from '../../dialects/netlist/module.js';
import type { Draft, Use } from '../draft.js';
import { adoptClock } from '../json/internal-cells.js';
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

/** When a check runs: at every moment, in the first cycle, or on the rising edges of these signals. */
export type Schedule = 'always' | 'initial' | readonly Signal[];

/** A new register without a name. */
function stored(module: Module, latch: Omit<Latch, 'net'>): Signal {
  const net = module.addNet();
  module.addLatch({ ...latch, net });
  return 2 * net;
}

/** A register that is 1 in the first cycle only. */
function firstCycle(module: Module): Signal {
  return stored(module, { next: 0, reset: 1 });
}

/** Once the instances are connected. It gives the registers that mark the first cycle the clock of the others. */
export function clockFirstCycles(module: Module): void {
  if (module.latches.some(({ net, clock }) => clock === undefined && module.names[net] === undefined))
    adoptClock(module);
}

/** As in Yosys's `async2sync`, a failure on an edge shows one cycle later. */
function sampled(module: Module, fails: Signal, schedule: Schedule): Signal {
  if (schedule === 'always') return fails;
  if (schedule === 'initial') return module.compute(Gate.And, [fails, firstCycle(module)]);
  const [edge] = schedule;
  return stored(module, {
    next: module.plain(fails),
    reset: 0,
    trigger: edge & 1 ? 'falling' : 'rising',
    clock: edge & ~1,
  });
}

/** An assertion becomes a bad-state property and an assumption a constraint. They apply while `enable` is 1. */
export function addCheck(
  draft: Draft,
  note: Note,
  { flavor, name, condition, offset }: Check,
  enable: Signal,
  schedule: Schedule,
): void {
  const { module, source } = draft;
  if (flavor !== 'assert' && flavor !== 'assume') {
    note('a cover or liveness check is left out', source, offset);
  } else if (typeof schedule !== 'string' && schedule.length > 1) {
    note('a check on several edges is left out', source, offset);
  } else {
    const fails = sampled(
      module,
      enable === 1 ? condition ^ 1 : module.compute(Gate.And, [enable, condition ^ 1]),
      schedule,
    );
    const [kind, signal] = flavor === 'assert' ? (['bad', fails] as const) : (['constraint', fails ^ 1] as const);
    module.properties.push({ kind, name, signals: [module.plain(signal)] });
  }
}

/** Deals with an instance of one of Yosys's cells that are no hardware. Returns whether it is one. */
export function addSimulationCell(draft: Draft, note: Note, { typeName, label, connections, offset }: Use): boolean {
  if (typeName === '$print') note(MESSAGE_LEFT_OUT, draft.source, offset);
  else if (typeName === '$initstate')
    for (const signal of connections.flatMap(({ signals }) => signals))
      draft.module.drive(draft.claimSignal(signal, offset), firstCycle(draft.module));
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
    const triggers = connections.find(({ pin }) => pin === 'TRG')?.signals ?? [];
    const edges = triggers.map((signal, i) => signal ^ Number(parameter('TRG_POLARITY').at(-1 - i) !== '1'));
    const schedule = !parameter('TRG_ENABLE').includes('1') ? 'always' : edges.length === 0 ? 'initial' : edges;
    addCheck(draft, note, { flavor, name, condition: input('A'), offset }, input('EN'), schedule);
  } else return typeName === '$scopeinfo';
  return true;
}

/** Brings the cells of version 1 of the text IR, whose controls were logic around a bare register, into today's form. */
import type { Expression } from '../../dialects/library/expression.js';
import type { CellState, Pin } from '../../dialects/library/library.js';
import { moduleOfCell } from '../../dialects/netlist/cell-module.js';
import { Gate, type Module, type Signal } from '../../dialects/netlist/module.js';
import { placedPorts } from '../../dialects/netlist/ports.js';
import { registerTypeOf } from '../../dialects/netlist/registers.js';

/** The expressions of a larger cell could grow exponentially. */
const MAX_GATES = 24;
const KINDS: Partial<Record<Gate, 'and' | 'or' | 'xor'>> = { [Gate.And]: 'and', [Gate.Or]: 'or', [Gate.Xor]: 'xor' };
const STATE = ['the state', 'its complement'] as const;

class NotACell extends Error {}

/** Release 0.1.0 wrapped both the next state and the output as `(value | preset) & !clear`. */
function unwrapped(module: Module, wrapped: Signal): { value: Signal; clear?: Signal; preset?: Signal } {
  const operandsIf = (signal: Signal, kind: Gate): Signal[] | undefined => {
    const gate = signal & 1 ? -1 : module.driverOf(signal >> 1);
    const fits = gate >= 0 && module.kindOf(gate) === kind && module.inversionOf(gate) === 0;
    return fits && module.arityOf(gate) === 2 ? module.operandsOf(gate) : undefined;
  };
  const [set, notClear] = operandsIf(wrapped, Gate.And) ?? [wrapped];
  const [value, preset] = operandsIf(set, Gate.Or) ?? [set];
  return { value, clear: notClear === undefined ? undefined : notClear ^ 1, preset };
}

function rebuilt(module: Module): Module {
  const [latch] = module.latches;
  const { net: state, trigger, clock } = latch;
  const sourceOf = (signal: Signal): Signal => {
    const gate = module.driverOf(signal >> 1);
    const isCopy = gate >= 0 && module.kindOf(gate) <= Gate.Buffer;
    return isCopy ? module.operandOf(gate, 0) ^ module.inversionOf(gate) ^ (signal & 1) : signal;
  };
  const present = module.body === 'approximate' ? sourceOf(2 * module.outputs.items[0]) & ~1 : 2 * state;
  const { value, clear, preset } = unwrapped(module, present);
  if (value !== 2 * state || clock === undefined || trigger === undefined || trigger === 'asynchronous')
    throw new NotACell();

  let work = 0;
  function expressionOf(signal: Signal): Expression {
    if (signal < 2) return { kind: 'constant', value: signal as 0 | 1 };
    if (signal & 1) return { kind: 'not', operands: [expressionOf(signal ^ 1)] };
    if (signal === present || signal === value) return { kind: 'name', name: STATE[0] };
    const gate = module.driverOf(signal >> 1);
    if (gate < 0 && module.isDriven(signal >> 1)) return { kind: 'name', name: module.nameOf(signal >> 1) ?? '' };
    if (gate < 0 || ++work > 4 * MAX_GATES) throw new NotACell();
    if (module.kindOf(gate) <= Gate.Buffer) return expressionOf(sourceOf(signal));
    const kind = KINDS[module.kindOf(gate)];
    if (kind === undefined || module.arityOf(gate) === 0) throw new NotACell();
    const result: Expression = { kind, operands: module.operandsOf(gate).map(expressionOf) };
    return module.inversionOf(gate) === 1 ? { kind: 'not', operands: [result] } : result;
  }
  const optional = (signal: Signal | undefined): Expression | undefined =>
    signal === undefined ? signal : expressionOf(signal);

  // The forced next state is the same under the same controls, so the wrapping can come off.
  let next = latch.next;
  for (const [control, kind] of [
    [clear === undefined ? clear : clear ^ 1, Gate.And],
    [preset, Gate.Or],
  ] as const) {
    if (control === undefined) continue;
    const gate = next & 1 ? -1 : module.driverOf(next >> 1);
    const isWrapped = gate >= 0 && module.kindOf(gate) === kind && module.inversionOf(gate) === 0;
    if (!isWrapped || module.arityOf(gate) !== 2 || module.operandOf(gate, 1) !== control) throw new NotACell();
    next = module.operandOf(gate, 0);
  }
  const storage: CellState = {
    kind: trigger === 'high' || trigger === 'low' ? 'latch' : 'flip-flop',
    names: STATE,
    next: expressionOf(next),
    control: expressionOf(clock ^ Number(trigger === 'falling' || trigger === 'low')),
    clear: optional(clear),
    preset: optional(preset),
  };
  const pins = placedPorts(module).map(({ name = '', direction, range, inout, net }): Pin => {
    if (range !== undefined || inout === true) throw new NotACell();
    const logic = direction === 'output' ? expressionOf(2 * net) : undefined;
    return { name, direction, capacitance: { rise: 0, fall: 0 }, arcs: [], function: logic };
  });
  if (new Set([...STATE, ...pins.map(({ name }) => name)]).size < pins.length + 2) throw new NotACell();
  const cell = { name: module.name, area: module.cellArea ?? 0, dontUse: false, pins, powerPins: [], state: storage };
  const result = moduleOfCell(cell);
  if (registerTypeOf(result) === undefined) throw new NotACell();
  const [own] = result.latches;
  own.reset = latch.reset;
  if (result.names[own.net] === STATE[0]) result.names[own.net] = module.nameOf(state);
  Object.assign(result.label, module.label);
  return result;
}

/** The module itself if it is no such cell. */
export function withRegisterControls(module: Module): Module {
  const isCandidate = module.cellArea !== undefined && module.latches.length === 1 && module.instances.length === 0;
  if (!isCandidate || module.gateCount > MAX_GATES || module.outputs.length === 0) return module;
  if (registerTypeOf(module) !== undefined) return module;
  try {
    return rebuilt(module);
  } catch (error) {
    if (error instanceof NotACell) return module;
    throw error;
  }
}

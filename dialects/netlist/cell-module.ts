import { type Port, widthOf } from '../../core/ir/design.js';
import { type Expression, namesIn, truthTableOf } from '../library/expression.js';
import type { Cell, CellState, Pin } from '../library/library.js';
import { Gate, Module, type Signal } from './module.js';
import { informative } from './ports.js';

/** A function of up to this many names becomes one gate. */
const MAX_TABLE_INPUTS = 10;
const GATES = { and: Gate.And, or: Gate.Or, xor: Gate.Xor } as const;

function usesOnly(part: Expression | undefined, names: ReadonlySet<string>): boolean {
  if (part === undefined || part.kind === 'constant') return true;
  return part.kind === 'name' ? names.has(part.name) : part.operands.every((operand) => usesOnly(operand, names));
}

/** Whether the library says what every output does. */
export function hasLogic({ pins, state }: Cell): boolean {
  const known = new Set(state?.names);
  for (const { name, direction } of pins) if (direction === 'input') known.add(name);
  const isPlain = ({ direction, range, function: logic }: Pin): boolean =>
    range === undefined &&
    (direction === 'input' || (direction === 'output' && logic !== undefined && usesOnly(logic, known)));
  return (
    pins.some(({ direction }) => direction === 'output') &&
    pins.every(isPlain) &&
    (state === undefined ||
      [state.next, state.control, state.clear, state.preset].every((part) => usesOnly(part, known)))
  );
}

class CellBuilder {
  private readonly signals = new Map<string, Signal>();

  constructor(private readonly module: Module) {}

  build(cell: Cell): void {
    const { module } = this;
    for (const net of module.inputs.view()) this.signals.set(module.nameOf(net) ?? '', 2 * net);
    if (cell.state !== undefined) this.addState(cell.state);
    const functions = cell.pins.flatMap((pin) => (pin.direction === 'output' ? (pin.function ?? []) : []));
    functions.forEach((value, i) => {
      const isGate = cell.state === undefined;
      module.drive(module.outputs.items[i], isGate ? this.asTable(value) : this.asGates(value), isGate);
    });
  }

  private addState({ kind, names, next, control, clear, preset }: CellState): void {
    const { module, signals } = this;
    const net = module.addNet(names[0]);
    const forced = (signal: Signal): Signal => {
      const set = preset === undefined ? signal : module.compute(Gate.Or, [signal, this.asGates(preset)]);
      return clear === undefined ? set : module.compute(Gate.And, [set, this.asGates(clear) ^ 1]);
    };
    signals.set(names[0], 2 * net).set(names[1], 2 * net + 1);
    const clock = this.asGates(control);
    const trigger = (kind === 'latch' ? (['high', 'low'] as const) : (['rising', 'falling'] as const))[clock & 1];
    module.addLatch({
      net,
      next: module.plain(forced(this.asGates(next))),
      reset: 'unknown',
      trigger,
      clock: clock & ~1,
    });
    const present = forced(2 * net);
    signals.set(names[0], present).set(names[1], present ^ 1);
    if ((clear ?? preset) !== undefined) module.body = 'approximate';
  }

  private asTable(expression: Expression): Signal {
    const { module } = this;
    const names = [...namesIn(expression)];
    if (names.length > MAX_TABLE_INPUTS) return this.asGates(expression);
    const id = module.functions.intern(truthTableOf(expression, names), 0, names.length);
    return module.compute(
      Gate.Table,
      names.map((name) => this.signals.get(name) ?? 0),
      id,
    );
  }

  private asGates(expression: Expression): Signal {
    if (expression.kind === 'constant') return expression.value;
    if (expression.kind === 'name') return this.signals.get(expression.name) ?? 0;
    const operands = expression.operands.map((operand) => this.asGates(operand));
    return expression.kind === 'not' ? operands[0] ^ 1 : this.module.compute(GATES[expression.kind], operands);
  }
}

/** The module that stands for a cell in a netlist. It is a black box unless the library gives all its logic. */
export function moduleOfCell(cell: Cell): Module {
  const module = new Module(cell.name);
  module.cellArea = cell.area;
  const ports = cell.pins.map(({ name, direction, range }): Port => {
    const first = module.addNets(name, range);
    for (let net = first; net < first + widthOf(range); net++) {
      if (direction === 'output') module.outputs.push(net);
      else module.addInput(net);
    }
    return {
      name,
      direction: direction === 'output' ? direction : 'input',
      ...(direction === 'inout' && { inout: true }),
      ...(range && { range }),
    };
  });
  module.ports = informative(ports);
  if (hasLogic(cell)) new CellBuilder(module).build(cell);
  else module.body = 'none';
  return module;
}

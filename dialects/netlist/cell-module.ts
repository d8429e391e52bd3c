import { type Port, widthOf } from '../../core/ir/design.js';
import type { Control, WiredControl } from '../../core/ir/register.js';
import { type Expression, namesIn, truthTableOf } from '../library/expression.js';
import type { Cell, CellState, Pin } from '../library/library.js';
import { nextStateOf } from './cell-storage.js';
import { Gate, Module, type Net, type Signal } from './module.js';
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
      [state.next, state.control, state.clear, state.preset, state.load?.when, state.load?.value].every((part) =>
        usesOnly(part, known),
      ))
  );
}

class CellBuilder {
  private readonly signals = new Map<string, Signal>();

  constructor(private readonly module: Module) {}

  build(cell: Cell): void {
    const { module } = this;
    for (const net of module.inputs.view()) this.signals.set(module.nameOf(net) ?? '', 2 * net);
    const functions = cell.pins.flatMap((pin) => (pin.direction === 'output' ? (pin.function ?? []) : []));
    if (cell.state !== undefined) this.addState(cell.state, functions);
    functions.forEach((value, i) => {
      const [net, isGate] = [module.outputs.items[i], cell.state === undefined];
      if (!module.isDriven(net)) module.drive(net, isGate ? this.asTable(value) : this.asGates(value), isGate);
    });
  }

  /** `functions` are those of the outputs. One that is just the state is the latch's own net. */
  private addState(state: CellState, functions: readonly Expression[]): void {
    const { module, signals } = this;
    const { kind, names, control, clear, preset, clearPreset = [0, 1], load } = state;
    const netFor = (name: string): Net => {
      const output = functions.findIndex((value) => value.kind === 'name' && value.name === name);
      return output < 0 ? module.addNet(name) : module.outputs.items[output];
    };
    const isRead = (name: string): boolean => [...functions, state.next].some((value) => namesIn(value).has(name));
    const net = netFor(names[0]);
    const areAlike = clear !== undefined && preset !== undefined && clearPreset[0] === clearPreset[1];
    const complement = areAlike && isRead(names[1]) ? netFor(names[1]) : undefined;
    signals.set(names[0], 2 * net).set(names[1], complement === undefined ? 2 * net + 1 : 2 * complement);

    const forcing = [this.asynchronous('reset', clear), this.asynchronous('set', preset)];
    const found = nextStateOf(state);
    const pinOf = (name: string): Signal => signals.get(name) ?? 0;
    const controls: WiredControl[] = [
      ...(clearPreset[0] === 1 ? forcing.toReversed() : forcing).flat(),
      ...this.asynchronous('load', load?.when, load?.value),
      ...(found?.controls ?? []).map(({ pin, data, ...rest }) => ({
        ...rest,
        signal: pinOf(pin),
        ...(data !== undefined && { data: pinOf(data) }),
      })),
    ];
    const clock = control && this.asGates(control);
    const triggers = kind === 'latch' ? (['high', 'low'] as const) : (['rising', 'falling'] as const);
    module.addLatch({
      net,
      next: found === undefined ? module.plain(this.asGates(state.next)) : pinOf(found.data),
      reset: 'unknown',
      ...(clock !== undefined && { trigger: triggers[clock & 1], clock: clock & ~1 }),
      ...(controls.length > 0 && { controls }),
      ...(found?.inverting === true && { inverting: true }),
      ...(complement !== undefined && { complement }),
    });
  }

  private asynchronous(kind: Control['kind'], when: Expression | undefined, value?: Expression): WiredControl[] {
    if (when === undefined) return [];
    const active = this.asGates(when);
    const data = value && { data: this.module.plain(this.asGates(value)) };
    return [{ kind, asynchronous: true, ...((active & 1) === 1 && { activeLow: true }), signal: active & ~1, ...data }];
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

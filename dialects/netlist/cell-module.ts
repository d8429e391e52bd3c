import { newLabel, type Port, widthOf } from '../../core/ir/design.js';
import type { Control, WiredControl } from '../../core/ir/register.js';
import { type Expression, namesIn, truthTableOf } from '../library/expression.js';
import type { Cell, CellState, Pin } from '../library/library.js';
import { TRISTATE_BUFFER, yosysCell } from '../library/yosys-cells.js';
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
function isDescribed({ pins, state }: Cell): boolean {
  const known = new Set(state?.names);
  for (const { name, direction } of pins) if (direction === 'input') known.add(name);
  const isPlain = ({ direction, range, function: logic, threeState }: Pin): boolean =>
    range === undefined &&
    (direction === 'input' ||
      (direction === 'output' && logic !== undefined && usesOnly(logic, known) && usesOnly(threeState, known)));
  return (
    pins.some(({ direction }) => direction === 'output') &&
    pins.every(isPlain) &&
    (state === undefined ||
      [state.next, state.control, state.clear, state.preset, state.load?.when, state.load?.value].every((part) =>
        usesOnly(part, known),
      ))
  );
}

export function canFloat({ pins }: Cell): boolean {
  return pins.some(({ threeState }) => threeState !== undefined);
}

/** Whether every output is a Boolean function of the inputs and the state. */
export function hasLogic(cell: Cell): boolean {
  return isDescribed(cell) && !canFloat(cell);
}

let tristateBuffer: Module | undefined;

/** The one module for `$_TBUF_`. A design must not have two modules of one name. */
export function tristateBufferType(): Module {
  return (tristateBuffer ??= newModuleOf(yosysCell(TRISTATE_BUFFER) as Cell));
}

class CellBuilder {
  private readonly signals = new Map<string, Signal>();

  constructor(private readonly module: Module) {}

  build(cell: Cell): void {
    const { module } = this;
    for (const net of module.inputs.view()) this.signals.set(module.nameOf(net) ?? '', 2 * net);
    const pins = cell.pins.filter(({ direction }) => direction === 'output');
    const functions = pins.flatMap((pin) => pin.function ?? []);
    if (cell.state !== undefined) this.addState(cell.state, pins, functions);
    functions.forEach((value, i) => {
      const [net, isGate, { threeState }] = [module.outputs.items[i], cell.state === undefined, pins[i]];
      if (threeState !== undefined) this.addTriState(net, value, threeState);
      else if (!module.isDriven(net)) module.drive(net, isGate ? this.asTable(value) : this.asGates(value), isGate);
    });
  }

  private addTriState(net: Net, value: Expression, isOff: Expression): void {
    const inputs = [this.asGates(value), this.asGates(isOff) ^ 1].map((signal) => this.module.plain(signal));
    this.module.addInstance({ type: tristateBufferType(), label: newLabel(), inputs, outputs: [net] });
  }

  /** `functions` are those of the `outputs`. One that is just the state, and cannot float, is the latch's own net. */
  private addState(state: CellState, outputs: readonly Pin[], functions: readonly Expression[]): void {
    const { module, signals } = this;
    const { kind, names, control, clear, preset, clearPreset = [0, 1], load } = state;
    const netFor = (name: string): Net => {
      const output = functions.findIndex(
        (value, i) => value.kind === 'name' && value.name === name && outputs[i].threeState === undefined,
      );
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
  return cell.name === TRISTATE_BUFFER ? tristateBufferType() : newModuleOf(cell);
}

function newModuleOf(cell: Cell): Module {
  const hasBody = isDescribed(cell);
  const module = new Module(cell.name);
  module.cellArea = cell.area;
  const ports = cell.pins.map(({ name, direction, range, threeState }): Port => {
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
      ...(!hasBody && direction === 'output' && threeState && { threeState: true }),
    };
  });
  module.ports = informative(ports);
  if (hasBody) new CellBuilder(module).build(cell);
  else module.body = 'none';
  return module;
}

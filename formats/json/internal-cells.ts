/** Yosys's own cells other than gates, registers and LUTs: those for verification, those without logic, and word-level ones. */
import type { Label } from '../../core/ir/design.js';
import { Gate, type Latch, type Module, type Signal } from '../../dialects/netlist/module.js';
import { registerTypeOf } from '../../dialects/netlist/registers.js';
import type { Draft } from '../draft.js';
import { type Note, quoted } from '../source.js';
import { loweringCommand } from './lowering.js';
import type { Cell } from './parse.js';

/** What the cells that are left out are for. */
const LEFT_OUT = new Map(
  Object.entries({
    $print: 'prints in simulation',
    $specify2: 'is about timing only',
    $specify3: 'is about timing only',
    $specrule: 'is about timing only',
    $cover: 'is a cover statement',
    $live: 'is a liveness property',
    $fair: 'is a fairness constraint',
  }),
);

/** Yosys has no pass that turns these into gates. */
const NOT_LOWERED = /^\$(pow|allconst|allseq|equiv|future_ff|\w+_tag|connect|input_port|array:.*|_.*)$/;

/** Whether Yosys defines what it does. `$anyseq` does not count: a box without inputs says just the same. */
export function isInternalType(name: string): boolean {
  return /^\$(_[A-Z]|(?!paramod|abstract|anyseq$)[a-z])/.test(name);
}

/** Whether it is an internal type that the linker does not know. */
export function isWordLevelType(name: string): boolean {
  return isInternalType(name) && name[1] !== '_' && name !== '$lut';
}

/** `$check` stands for any of the five kinds of property. */
function kindOf({ typeName, label }: Cell): string {
  return typeName === '$check' ? `$${parameterOf(label, 'FLAVOR')}` : typeName;
}

function parameterOf({ parameters }: Label, name: string): string {
  return parameters.find((parameter) => parameter.name === name)?.value ?? '';
}

export function isProperty(cell: Cell): boolean {
  return isWordLevelType(cell.typeName) && ['$assert', '$assume'].includes(kindOf(cell));
}

function isTriggered({ label }: Cell): boolean {
  return parameterOf(label, 'TRG_ENABLE').includes('1');
}

function triggersOf({ connections }: Cell): readonly Signal[] {
  return connections.find(({ pin }) => pin === 'TRG')?.signals ?? [];
}

/** A new register without a name. */
function stored(module: Module, latch: Omit<Latch, 'net'>): Signal {
  const net = module.addNet();
  module.addLatch({ ...latch, net });
  return 2 * net;
}

/**
 * `$initstate` and `$anyconst` are registers that step with the design, and have no clock pin. If all flip-flops of
 * the module share one edge, they get that edge, so that the design keeps a single clock.
 */
export function adoptClock({ latches, instances }: Module): void {
  if (latches.every(({ clock }) => clock !== undefined)) return;
  const edges: Pick<Latch, 'trigger' | 'clock'>[] = latches.filter(({ clock }) => clock !== undefined);
  for (const { type, inputs } of instances) {
    const cell = registerTypeOf(type);
    if (cell?.latch.clock === undefined) continue;
    const [, clockPin] = cell.inputs;
    edges.push({ trigger: cell.latch.trigger, clock: Math.max(inputs[clockPin], 0) });
  }
  const { trigger, clock } = edges.at(0) ?? {};
  if (trigger !== 'rising' && trigger !== 'falling') return;
  if (edges.every((edge) => edge.trigger === trigger && edge.clock === clock))
    latches.forEach((latch, i) => (latches[i] = { ...latch, trigger, clock }));
}

export class InternalCells {
  constructor(
    private readonly note: Note,
    private readonly top: Draft,
    /** Whether a module under the top one has properties. */
    private readonly needsFlattening: boolean,
  ) {}

  /** Whether the cell is left out. It then gets a warning. */
  leavesOut(cell: Cell): boolean {
    const kind = kindOf(cell);
    const hasSeveralEdges = isProperty(cell) && isTriggered(cell) && triggersOf(cell).length > 1;
    const purpose = hasSeveralEdges ? 'is checked on several edges' : LEFT_OUT.get(kind);
    if (purpose !== undefined) this.note(`the cell ${kind} ${purpose}, and is left out`, this.top.source, cell.offset);
    return purpose !== undefined;
  }

  /** Adds a cell whose pins have their signals, or says how to lower it. */
  add(draft: Draft, cell: Cell): void {
    const { typeName, offset } = cell;
    const { module } = draft;
    if (isProperty(cell)) return this.addProperty(draft, cell);
    if (typeName === '$initstate' || typeName === '$anyconst' || typeName === '$anyinit') {
      const outputs = this.signalsOf(cell, typeName === '$anyinit' ? 'Q' : 'Y');
      const next = typeName === '$anyinit' ? this.signalsOf(cell, 'D', outputs.length) : outputs;
      return outputs.forEach((signal, i) => {
        const net = draft.claimSignal(signal, offset);
        module.addLatch(
          typeName === '$initstate' ? { net, next: 0, reset: 1 } : { net, next: next[i], reset: 'unknown' },
        );
      });
    }
    if (NOT_LOWERED.test(typeName)) draft.source.fail(offset, `Yosys's cell ${quoted(typeName)} is not supported`);
    return this.refuse(cell, `${quoted(typeName)} is a word-level cell, and Gatefold reads gate-level netlists`);
  }

  private refuse({ offset }: Cell, cause: string): never {
    const { source, module } = this.top;
    const command = loweringCommand(source.file, { frontend: 'json', flatten: this.needsFlattening, top: module.name });
    return source.fail(offset, `${cause}; convert the file with: ${command}`);
  }

  private addProperty(draft: Draft, cell: Cell): void {
    const { module } = draft;
    const { label } = cell;
    if (draft !== this.top)
      this.refuse(cell, `only the top module can have properties, and ${quoted(module.name)} has one`);
    const [[holds], [enabled]] = [this.signalsOf(cell, 'A', 1), this.signalsOf(cell, 'EN', 1)];
    const fails = this.sampled(module, cell, module.compute(Gate.And, [enabled, holds ^ 1]));
    const isAssertion = kindOf(cell) === '$assert';
    module.properties.push({
      kind: isAssertion ? 'bad' : 'constraint',
      name: label.name,
      signals: [isAssertion ? fails : module.plain(fails ^ 1)],
    });
  }

  /** As in Yosys's `async2sync`, a check on an edge shows one cycle later, and one in an `initial` block in the first cycle only. */
  private sampled(module: Module, cell: Cell, fails: Signal): Signal {
    if (!isTriggered(cell)) return fails;
    if (triggersOf(cell).length === 0) return module.compute(Gate.And, [fails, stored(module, { next: 0, reset: 1 })]);
    const [clock] = this.signalsOf(cell, 'TRG', 1);
    const trigger = parameterOf(cell.label, 'TRG_POLARITY').endsWith('1') ? 'rising' : 'falling';
    return stored(module, { next: fails, reset: 0, trigger, clock });
  }

  private signalsOf({ typeName, connections, offset }: Cell, name: string, width?: number): readonly Signal[] {
    const signals = connections.find(({ pin }) => pin === name)?.signals;
    if (signals !== undefined && signals.length === (width ?? signals.length) && signals.every((signal) => signal >= 0))
      return signals;
    return this.top.source.fail(offset, `the pin '${name}' of this ${typeName} cell is open or has the wrong width`);
  }
}

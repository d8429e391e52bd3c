/** The cells of an FPGA that are joined by dedicated wires, and that place and route takes only as they are. */
import { tableOf } from './functions.js';
import { modulesUnder } from './hierarchy.js';
import { type Instance, type Module, type Signal } from './module.js';
import { vendorCellOf } from './vendor-types.js';

function kindOf({ type }: Instance): string | undefined {
  return vendorCellOf(type)?.kind;
}

export function hasDedicatedCells(top: Module): boolean {
  return modulesUnder(top).some((type) => ['carry', 'wide-mux'].includes(vendorCellOf(type)?.kind ?? ''));
}

/** The signals on some input pins, followed back through wires. An open pin is 0. */
function sourcesAt(module: Module, { type, inputs }: Instance, pins: readonly string[]): Signal[] {
  return pins.map((pin) => {
    let signal = Math.max(inputs[type.inputs.view().findIndex((net) => type.nameOf(net) === pin)], 0);
    // The count ends a loop of wires.
    for (let steps = 0; steps < module.gateCount; steps++) {
      const gate = module.driverOf(signal >> 1);
      if (gate < 0 || !isWire(module, gate)) break;
      signal = (module.arityOf(gate) === 0 ? constantOf(module, gate) : module.operandOf(gate, 0)) ^ (signal & 1);
    }
    return signal;
  });
}

/** BLIF has covers for wires and for constants. */
function isWire(module: Module, gate: number): boolean {
  if (module.arityOf(gate) > 1) return false;
  return module.arityOf(gate) === 0 || (tableOf(module, gate, new Int32Array(1))[0] & 3) === 2;
}

function constantOf(module: Module, gate: number): Signal {
  return tableOf(module, gate, new Int32Array(1))[0] & 1;
}

/**
 * An iCE40 logic cell holds a carry and a LUT that share their inputs: I0, I1 and CI of the carry are I1, I2 and I3 of the LUT. At the
 * start of a chain, where CI is constant, the first two suffice. A carry without such a LUT takes a logic cell of its own, and so does
 * the end of a chain unless it leads to I3 of a LUT.
 */
function carriesWithLuts(module: Module): Instance[] {
  const carries = module.instances.filter((instance) => kindOf(instance) === 'carry');
  const shared = new Set(
    carries.map((carry) => {
      const [a, b, carryIn] = sourcesAt(module, carry, ['I0', 'I1', 'CI']);
      return String(carryIn < 2 && Math.max(a, b) > 1 ? [a, b] : [a, b, carryIn]);
    }),
  );
  const carriesOut = new Set(carries.map(({ outputs }) => 2 * outputs[0]));
  const luts = module.instances.filter((instance) => {
    if (shared.size === 0 || vendorCellOf(instance.type)?.name !== 'SB_LUT4') return false;
    const signals = sourcesAt(module, instance, ['I1', 'I2', 'I3']);
    return carriesOut.has(signals[2]) || shared.has(String(signals)) || shared.has(String(signals.slice(0, 2)));
  });
  return [...carries, ...luts];
}

/** The multiplexers that join LUTs into wider ones, and those LUTs. */
function wideLuts(module: Module): Instance[] {
  const muxes = module.instances.filter((instance) => kindOf(instance) === 'wide-mux');
  const joined = new Set(
    muxes.flatMap((mux) => {
      const cell = vendorCellOf(mux.type);
      return sourcesAt(module, mux, cell?.kind === 'wide-mux' ? (cell.dedicatedPins ?? []) : []);
    }),
  );
  const luts = module.instances.filter((instance) => kindOf(instance) === 'lut' && joined.has(2 * instance.outputs[0]));
  return [...muxes, ...luts];
}

/** The instances of a module that a flow must leave in place. Wide LUTs are among them if it `keepsLuts`, and else are plain logic. */
export function dedicatedCells(module: Module, keepsLuts: boolean): Set<Instance> {
  return new Set([...carriesWithLuts(module), ...(keepsLuts ? wideLuts(module) : [])]);
}

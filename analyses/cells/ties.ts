/** Whether the constants of a mapped design come from tie cells. */
import type { Design } from '../../core/ir/design.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import type { Module } from '../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../dialects/netlist/netlist.js';
import { SpecialNets } from '../../dialects/netlist/special-nets.js';
import { fixedSinksOf } from '../../dialects/netlist/fixed-wiring.js';
import { registerPositions } from '../../core/ir/positions.js';
import type { Technology } from './technology.js';

function signalsIn(module: Module): number[] {
  const { supplies } = new SpecialNets(module);
  const gates = Array.from({ length: module.gateCount }, (_, gate) => gate);
  return [
    ...gates.flatMap((gate) => (supplies.has(module.netOf(gate)) ? [] : module.operandsOf(gate))),
    ...module.instances.flatMap(({ inputs }) => inputs),
  ];
}

/** The constants that ports and the pins of cells get without a cell. */
function bareConstantsOf(design: Design): Set<number> {
  const isConstant = (signal: number): boolean => signal === 0 || signal === 1;
  if (design instanceof Netlist)
    return new Set(modulesUnder(design.top).filter(isHierarchy).flatMap(signalsIn).filter(isConstant));
  const { network, interface: boundary } = design;
  const ignored = new Set(fixedSinksOf(boundary).keys());
  registerPositions(boundary).forEach(({ sinks }, i) => {
    sinks.forEach((sink, pin) => (boundary.registers[i].cell?.inputs[pin] ?? -1) < 0 && ignored.add(sink));
  });
  const drivers = Array.from(network.outputs.view(), (_, i) => (ignored.has(i) ? -1 : network.driver(i)));
  return new Set(drivers.filter(isConstant));
}

/** For each constant that is written as one although the design is mapped: a sentence that says why. */
export function untiedConstants(design: Design, { table, selection }: Technology): string[] {
  return [...bareConstantsOf(design)]
    .toSorted((a, b) => a - b)
    .map((value) => {
      const ties = table.outputs.filter(({ inputs, table: words }) => inputs.length === 0 && (words[0] & 1) === value);
      const skipped = selection.skipped.find(({ cell }) => ties.some((tie) => tie.cell.name === cell));
      const reason = ties.some((tie) => selection.gates.includes(tie))
        ? 'the flow has not mapped that part of the design'
        : skipped === undefined
          ? 'the library has none'
          : `'${skipped.cell}' is skipped (${skipped.reason})`;
      return `the constant ${value} is written without a tie cell, since ${reason}`;
    });
}

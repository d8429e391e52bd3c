import type { Lit, NodeId } from '../../../core/ir/literal.js';
import { type Network, Op } from '../../../core/ir/network.js';
import { driversOf, sortGates } from '../../../core/ir/traverse.js';
import { Gate, Module, type Net, type Signal } from '../../../dialects/netlist/module.js';

/**
 * An XAIG as Verilog's primitives, whose operands cannot be complemented. A tree of ANDs is one gate, which is an OR or a
 * NOR if most operands come complemented. It takes the phase that its fanouts ask for, so few inverters remain.
 */
export function primitivesOf(network: Network): Module {
  const module = new Module('patch');
  const nets = new Map<number, Net>();
  for (const node of network.inputs.view()) {
    nets.set(2 * node, module.addNet());
    module.addInput(module.netCount - 1);
  }
  const drivers = driversOf(network);
  const ports = new Map<number, Net>();
  for (const driver of drivers) {
    module.outputs.push(module.addNet());
    if (network.isGate(driver >> 1) && !ports.has(driver)) ports.set(driver, module.outputs.top());
  }
  const isInput = (lit: number): boolean => !network.isGate(lit >> 1);
  const operandsOf = (gate: NodeId): number[] => {
    const operands: number[] = [];
    for (const pending = [network.fanin(gate, 0), network.fanin(gate, 1)]; pending.length > 0;) {
      const lit = pending.pop() as Lit;
      const isInner =
        (lit & 1) === 0 &&
        network.op(gate) === Op.And &&
        network.op(lit >> 1) === Op.And &&
        network.refs[lit >> 1] === 1;
      if (isInner) pending.push(network.fanin(lit >> 1, 0), network.fanin(lit >> 1, 1));
      else operands.push(lit);
    }
    return operands;
  };

  const phases = new Map(drivers.toReversed().map((lit) => [lit >> 1, lit & 1]));
  const planned: { lit: number; kind: Gate; inverted: number; operands: number[] }[] = [];
  for (const gate of sortGates(network).view().toReversed()) {
    const phase = phases.get(gate);
    if (phase === undefined) continue;
    const operands = operandsOf(gate);
    const settled = (lit: number): number | undefined => (isInput(lit) ? 0 : phases.get(lit >> 1));
    if (network.op(gate) === Op.Xor) {
      const plain = operands.map((lit) => (lit & ~1) + (settled(lit) ?? 0));
      planned.push({
        lit: 2 * gate + phase,
        kind: Gate.Xor,
        inverted: (phase ^ plain[0] ^ plain[1] ^ operands[0] ^ operands[1]) & 1,
        operands: plain,
      });
    } else {
      const misfits = (flip: number): number =>
        operands.filter((lit) => settled(lit) === ((lit & 1) ^ flip ^ 1)).length;
      const flip = Number(misfits(1) < misfits(0));
      planned.push({
        lit: 2 * gate + phase,
        kind: flip === 1 ? Gate.Or : Gate.And,
        inverted: phase ^ flip,
        operands: operands.map((lit) => lit ^ flip),
      });
    }
    for (const lit of planned[planned.length - 1].operands) if (!phases.has(lit >> 1)) phases.set(lit >> 1, lit & 1);
  }

  const add = (
    lit: number,
    kind: Gate,
    inverted: number,
    operands: Signal[],
    net = ports.get(lit) ?? module.addNet(),
  ): void => {
    module.addGate(kind, inverted, net, operands);
    nets.set(lit, net);
  };
  const signalOf = (lit: number): Signal => {
    if (!nets.has(lit)) add(lit, Gate.Buffer, 1, [2 * (nets.get(lit ^ 1) as Net)]);
    return 2 * (nets.get(lit) as Net);
  };
  for (const { lit, kind, inverted, operands } of planned.toReversed())
    add(lit, kind, inverted, operands.map(signalOf));
  drivers.forEach((lit, i) => {
    const port = module.outputs.items[i];
    if (module.isDriven(port)) return;
    if (lit < 2 || nets.has(lit)) module.addGate(Gate.Buffer, 0, port, [lit < 2 ? lit : signalOf(lit)]);
    else add(lit, Gate.Buffer, 1, [signalOf(lit ^ 1)], port);
  });
  return module;
}

import { Gate, type Module, type Net } from '../../dialects/netlist/module.js';
import { Revision } from '../../dialects/netlist/revision.js';
import type { Point, Side } from './side.js';

/**
 * The design with its cuts as ports: the output `NAME` has the net's value, and the input `NAME_in` feeds its fanouts. Where the
 * two nets of a cut are opposite, the second design inverts both. Both designs get all the inputs, so they still pair.
 */
export function withCuts(side: Side, names: ReadonlyMap<Point, string>): Module {
  const { module, index } = side;
  const revision = new Revision(module);
  const ports = [...names].map(([cut, name]) => {
    const signal = cut.signals[index];
    const input = revision.addNet(`${name}_in`);
    return {
      cut,
      name,
      signal,
      input,
      output: signal === undefined ? 0 : revision.addNet(name),
      read: ((signal ?? 0) & 1) === 0 ? input : revision.addNet(`${name}_not`),
    };
  });
  const reads = new Map(ports.map(({ cut, read }): [Point | undefined, Net] => [cut, read]));
  for (const gate of revision.gates)
    gate.operands = gate.operands.map(
      (signal) => 2 * (reads.get(side.cutBefore(gate.net, signal >> 1)) ?? signal >> 1) + (signal & 1),
    );
  const result = revision.finish();
  result.ports &&= [
    ...result.ports,
    ...ports.flatMap(({ name, output }) => [
      { name: `${name}_in`, direction: 'input' as const },
      ...(output === 0 ? [] : [{ name, direction: 'output' as const }]),
    ]),
  ];
  for (const { signal, input, output, read } of ports) {
    result.addInput(input);
    if (signal === undefined) continue;
    result.outputs.push(output);
    result.addGate(Gate.Buffer, signal & 1, output, [signal & ~1]);
    if (read !== input) result.addGate(Gate.Buffer, 1, read, [2 * input]);
  }
  return result;
}

/** Where in the RTL two designs part, as far as simulation shows. */
import type { Design } from '../../core/ir/design.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Proposal } from '../pairing/pairer.js';
import { Fingerprints } from './fingerprints.js';
import { type LocatedLogic, locatedLogicOf } from './located-logic.js';
import { mainLines } from './location.js';

const MAX_LINES = 8;

/** The lines of the gates behind a sink whose keys are not among `shared`, from the inputs on. Without any, that of the sink's driver. */
function linesBehind(logic: LocatedLogic, sink: number, keys: Int32Array, shared: ReadonlySet<number>): string[] {
  const { network, locations } = logic;
  const isOwn = (node: NodeId): boolean => network.isGate(node) && !shared.has(keys[node]);
  const driver = network.driver(sink) >> 1;
  const own = new Set([driver].filter(isOwn));
  for (const gate of own) for (const i of [0, 1].map((at) => network.fanin(gate, at) >> 1).filter(isOwn)) own.add(i);
  const found = [...own].toSorted((a, b) => a - b).map((gate) => locations[gate]);
  return mainLines(own.size > 0 ? found : [locations[driver], logic.ofSink(sink)]).slice(0, MAX_LINES);
}

/** For each design: the lines behind `output` whose logic the other lacks. `witness` has a value for each of the paired inputs. */
export function differingLines(
  designs: readonly Design[],
  { sides, pairing }: Proposal,
  output: { readonly a: number; readonly b: number },
  witness: readonly number[],
): { a: string[]; b: string[] } {
  const [a, b] = (['a', 'b'] as const).map((name, side) => {
    const logic = locatedLogicOf(designs[side], sides[side].module());
    const variables = new Int32Array(logic.network.inputs.length);
    pairing.inputs.forEach((pair, i) => pair[name] < 0 || (variables[pair[name]] = 2 * i));
    return { logic, keys: new Fingerprints(logic.network, variables, Int32Array.from(witness)).keys };
  });
  return {
    a: linesBehind(a.logic, output.a, a.keys, new Set(b.keys)),
    b: linesBehind(b.logic, output.b, b.keys, new Set(a.keys)),
  };
}

import { type Box, type Design, type Interface, type Label, type NamedNets, newLabel } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, notIf, TRUE } from '../../core/ir/literal.js';
import { hasSource, isLocationAttribute, locationLabels } from '../../core/ir/location.js';
import { type Dialect, Network, newNaming, Op } from '../../core/ir/network.js';
import { wordCount } from '../../core/logic/truth.js';
import { aig } from '../aig/aig.js';
import { sinksOf, sourcesOf } from './boundary.js';
import { FixedNets } from './fixed-nets.js';
import { tableOf } from './functions.js';
import { GateLogic } from './gate-logic.js';
import { Loops } from './loops.js';
import { Gate, type Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { powerDomainsOf } from './power-domains.js';
import { registersOf } from './registers.js';
import { Schedule } from './schedule.js';

function connected(pins: readonly number[]): number[] {
  return pins.flatMap((signal, pin) => (signal === UNCONNECTED ? [] : [pin]));
}

export function interfaceOf(module: Module, comments: readonly string[], file: string): Interface {
  const { name, ports, dontCares, label } = module;
  const fixed = new FixedNets(module);
  const main = powerDomainsOf(module)?.main;
  return {
    name,
    inputs: Array.from(module.inputs.view(), (net) => module.nameOf(net)),
    outputs: Array.from(module.outputs.view(), (net) => module.nameOf(net)),
    registers: registersOf(module, (supplies) => fixed.suppliesOf(supplies)),
    properties: module.properties.map((property) => ({
      kind: property.kind,
      name: property.name,
      width: property.signals.length,
    })),
    boxes: fixed.boxes.map(({ supplies, ...box }): Box => ({
      ...box,
      inputs: connected(box.inputs),
      outputs: connected(box.outputs),
      nets: connected(box.outputs).map((pin) => module.nameOf(box.outputs[pin])),
      ...(supplies && { supplies: fixed.suppliesOf(supplies) }),
    })),
    ...(main && { cellSupplies: fixed.suppliesOf(main) }),
    ...(fixed.nets.length > 0 && { fixedNets: fixed.nets }),
    comments,
    ...(ports !== undefined && { ports }),
    ...(dontCares !== undefined && { dontCares: lowerModule(dontCares, [], file).network }),
    ...(label.attributes.length > 0 && { attributes: label.attributes }),
  };
}

/** Hears of each gate outside loops: its literal, and the nodes from `first` up to `end` that were made for it. */
type GateListener = (gate: number, image: Lit, first: number, end: number) => void;

/** The inputs and gates of a module as a network without outputs, and the literal of each signal. */
function lowerLogic(
  module: Module,
  file: string,
  dialect: Dialect,
  outputs: number,
  onGate?: GateListener,
): [Editor, (signal: Signal) => Lit] {
  const sources = sourcesOf(module);
  const editor = new Editor(new Network(dialect, 1 + sources.length + outputs + module.operands.length));
  const images = new Int32Array(module.netCount);
  const imageOf = (signal: Signal): Lit => notIf(images[signal >> 1] as Lit, signal & 1);
  for (const net of sources) images[net] = editor.addInput();

  const logic = new GateLogic(module, editor);
  const table = new Int32Array(wordCount(16));
  const build = (gate: number): Lit => {
    const kind = module.kindOf(gate);
    if (!editor.network.binary && kind !== Gate.Wire) {
      const operands = module.operandsOf(gate).map(imageOf);
      const inversion = module.inversionOf(gate);
      if (kind === Gate.Buffer && (editor.network.hashed || dialect.wideAnds === true))
        return notIf(operands[0], inversion);
      if (dialect.wideAnds === true) return notIf(editor.wideGate(Op.And, operands, operands.length), inversion);
      if (dialect.arity === 0) return editor.tableGate(operands, operands.length, tableOf(module, gate, table));
      const [a, b, c = kind === Gate.Or ? TRUE : FALSE] = operands;
      return notIf(editor.majority(a, b, c), inversion);
    }
    for (let i = 0; i < module.arityOf(gate); i++) logic.stack.push(imageOf(module.operandOf(gate, i)));
    return logic.build(gate);
  };
  const { order, loops: ends } = new Schedule(module);
  const loops = ends.size > 0 ? new Loops(module, editor, images, file) : undefined;
  for (let i = 0; i < order.length;) {
    const end = loops === undefined ? undefined : ends.get(i);
    if (end === undefined) {
      const first = editor.network.size;
      const image = (images[module.netOf(order.items[i])] = build(order.items[i]));
      onGate?.(order.items[i], image, first, editor.network.size);
    } else {
      loops?.unroll(order.items.subarray(i, end));
    }
    i = end ?? i + 1;
  }
  loops?.prove(sources);
  return [editor, imageOf];
}

/** The named nets that gates drive and that are no ports. */
function innerNets(module: Module): Net[] {
  const ports = new Set(module.outputs.view());
  return [...module.names.keys()].filter(
    (net) => module.names[net] !== undefined && module.driverOf(net) >= 0 && !ports.has(net),
  );
}

function namedNetsOf(module: Module, file: string): NamedNets {
  const nets = innerNets(module);
  const [editor, imageOf] = lowerLogic(module, file, aig, nets.length);
  for (const net of nets) editor.addOutput(imageOf(2 * net));
  return { network: editor.network, names: nets.map((net) => module.nameOf(net) ?? '') };
}

/**
 * The logic of a module as an AIG, with its instances as registers and boxes. An undriven net is 0.
 *
 * With a dialect, each gate stays one gate of it and keeps its net's name and its location. The module must then have no loops, and no
 * gate of over 16 operands.
 */
export function lowerModule(
  module: Module,
  comments: readonly string[],
  file: string,
  dialect?: Dialect,
  onGate?: GateListener,
): Design {
  const sinks = sinksOf(module);
  const [editor, imageOf] = lowerLogic(module, file, dialect ?? aig, sinks.length, onGate);
  const { network } = editor;
  for (const signal of sinks) editor.addOutput(imageOf(signal));
  editor.removeDangling();
  if (dialect !== undefined && module.gateLabels.some(hasSource)) {
    const labels: Label[] = [];
    module.gateLabels.forEach((label, gate) => {
      if (!hasSource(label)) return;
      const attributes = label.attributes.filter(isLocationAttribute);
      labels[imageOf(2 * module.netOf(gate)) >> 1] ??= { ...newLabel(), attributes, inBlif: label.inBlif };
    });
    locationLabels.set(network, labels);
  }
  const named = dialect === undefined ? [] : innerNets(module);
  if (named.length > 0) {
    const naming = (network.naming = newNaming(network));
    for (const net of named.toReversed()) {
      naming.nets[imageOf(2 * net) >> 1] = module.nameOf(net) ?? '';
      naming.inverted[imageOf(2 * net) >> 1] =
        imageOf(2 * net) & Number(network.hashed || network.dialect.wideAnds === true);
    }
  }
  return { interface: interfaceOf(module, comments, file), network, namedNets: () => namedNetsOf(module, file) };
}

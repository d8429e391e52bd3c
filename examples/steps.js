// Steps of four kinds. docs/plugins.md has a command for each.
import {
  defineDesignStep,
  defineGoalStep,
  definePass,
  definePatchStep,
  Editor,
  gatesOf,
  Network,
  nodeOf,
  option,
  phaseOf,
} from 'gatefold';

/** A pass that holds passes. */
const ifLarger = definePass({
  name: 'if-larger',
  summary: 'Run steps only on a network with more than so many gates',
  accepts: ['aig'],
  holds: 'steps',
  options: { than: option.integer('The number of gates.', { default: 1000, minimum: 0 }) },
  run: (context, { than }) => (context.network.gateCount > than ? context.fork().run() : undefined),
});

/** A network's inputs are the ports and then the registers. Its outputs are the ports and then the registers' data. */
const zeroResets = defineDesignStep({
  name: 'zero-resets',
  summary: 'Store the complement in each plain register that starts at 1, so that it starts at 0',
  accepts: ['aig'],
  changesRegisters: true,
  statistics: { inverted: 'Registers that store the complement now.' },
  transform({ design: { interface: boundary, network }, statistics }) {
    const flips = boundary.registers.map(({ reset, controls, cell, polarity, inverting }) =>
      Number(reset === 1 && !(controls || cell || polarity || inverting)),
    );
    const editor = new Editor(new Network(network.dialect));
    const images = new Int32Array(network.size);
    const imageOf = (lit) => images[nodeOf(lit)] ^ phaseOf(lit);
    for (const [i, node] of network.inputs.view().entries())
      images[node] = editor.addInput() ^ (flips[i - boundary.inputs.length] ?? 0);
    for (const gate of gatesOf(network))
      images[gate] = editor.and(imageOf(network.fanin(gate, 0)), imageOf(network.fanin(gate, 1)));
    for (let i = 0; i < network.outputs.length; i++)
      editor.addOutput(imageOf(network.driver(i)) ^ (flips[i - boundary.outputs.length] ?? 0));
    statistics.inverted = flips.filter(Boolean).length;
    const registers = boundary.registers.map((register, i) => (flips[i] ? { ...register, reset: 0 } : register));
    return { interface: { ...boundary, registers }, network: editor.network };
  },
});

/** The outputs of a goal's network are the registers' next values, the properties and the constraint. */
const holdInputs = defineGoalStep({
  name: 'hold-inputs',
  summary: 'Look for failures while one input is held at 1 and the others at 0',
  options: { cycles: option.integer('How far to go.', { default: 16, minimum: 1 }) },
  solve(context, { cycles }) {
    const { network, resets } = context;
    const gates = gatesOf(network);
    const values = new Uint8Array(network.size);
    const valueOf = (lit) => values[nodeOf(lit)] ^ phaseOf(lit);
    const output = (index) => valueOf(network.driver(index));
    const width = network.inputs.length - resets.length;
    for (let held = 0; held < width && context.inTime(); held++) {
      const inputs = Array.from({ length: width }, (_, i) => Number(i === held));
      let state = resets.map((reset) => reset ?? 0);
      for (let length = 1; length <= cycles; length++) {
        [...inputs, ...state].forEach((value, i) => (values[network.inputs.view()[i]] = value));
        for (const gate of gates) values[gate] = valueOf(network.fanin(gate, 0)) & valueOf(network.fanin(gate, 1));
        context.spend(gates.length);
        for (const property of context.open.filter((each) => output(resets.length + each) === 1))
          context.refute(property, Array(length).fill(inputs));
        if (output(network.outputs.length - 1) === 0) break;
        state = resets.map((_, register) => output(register));
      }
    }
  },
});

const ecoOutputs = definePatchStep({
  name: 'eco-outputs',
  summary: 'Drive all outputs by the revised logic: the patch that every other has to beat',
  propose({ revised: { interface: boundary, network } }) {
    const { inputs, outputs } = boundary;
    if (network.inputs.length > inputs.length || network.outputs.length > outputs.length)
      return { note: 'the design is not combinational' };
    return { patch: { network, inputs, outputs } };
  },
});

export default { api: 1, steps: [ifLarger, zeroResets, holdInputs, ecoOutputs] };

// A pass that sizes cells by slack:
// gatefold run examples/alu.aag --lib examples/cells.genlib --plugin examples/resize.ts -p 'cell-map; resize' --clock-period 90
import { definePass, mappedDesignOf, type NodeId, nodeOf, option, sortGates } from 'gatefold/toolbox';

const TOLERANCE = 1e-9;

export default definePass({
  name: 'resize',
  summary: 'Give late gates the size that is fastest, and the others the smallest that is in time',
  accepts: ['cell'],
  needsLibrary: true,
  options: { rounds: option.integer('How often each gate is visited.', { default: 2, minimum: 1 }) },
  run(context, { rounds }) {
    const design = mappedDesignOf(context);
    const { network, library, timing } = design;
    const target = timing.period;
    const lateness = (node: NodeId): number => Math.max(timing.period - timing.slack(node) - target, 0);

    function resize(original: NodeId): void {
      let [gate, best] = [original, design.cellOf(original)];
      const fanins = best.inputs.map((_, pin) => nodeOf(network.fanin(gate, pin)));
      // A larger cell is faster itself, and slows its fanins. Their slack tells of both.
      const measure = () => ({ late: Math.max(0, ...fanins.map(lateness)), delay: Math.max(timing.delay, target) });
      let least = measure();
      for (const cell of library.equivalentsOf(best)) {
        if (cell === best || (least.late === 0 && cell.area >= best.area)) continue;
        if (timing.load(gate) > cell.outputs[library.outputOf(network, gate)].maxLoad) continue;
        gate = design.setCell(gate, cell);
        const now = measure();
        const pays = now.late < least.late + (cell.area < best.area ? TOLERANCE : -TOLERANCE);
        if (pays && now.delay <= least.delay + TOLERANCE) [best, least] = [cell, now];
      }
      design.setCell(gate, best);
    }

    for (let round = 0; round < rounds; round++) {
      const gates = sortGates(network).view().toReversed();
      for (let i = 0; i < gates.length && context.progress((round + i / gates.length) / rounds); i++)
        if (network.isGate(gates[i])) resize(gates[i]);
    }
  },
});

// A pass that sizes cells by slack:
// gatefold run examples/alu.aag --lib examples/cells.genlib --plugin examples/resize.ts -p 'cell-map; resize' --clock-period 75
import { definePass, mappedDesignOf, type NodeId, option, sortGates } from 'gatefold/toolbox';

/** A gate is critical if its slack is within this share of the delay from the worst. */
const CRITICAL = 0.02;
/** The share of a slew by which it delays the next cell. */
const SLEW_SHARE = 0.25;

export default definePass({
  name: 'resize',
  summary: 'Give critical gates their fastest size, and those with slack the smallest that is in time',
  accepts: ['cell'],
  needsLibrary: true,
  options: { rounds: option.integer('How often each gate is visited.', { default: 4, minimum: 1 }) },
  run(context, { rounds }) {
    const design = mappedDesignOf(context);
    const { network, library, timing } = design;
    const finish = (gate: NodeId): number => timing.arrival(gate) + SLEW_SHARE * timing.slew(gate);

    /** Takes the smallest size that finishes by `due`, or else the fastest. Only the check at the end times the whole design. */
    function resize(original: NodeId, due: number): void {
      const [present, allowed] = [design.cellOf(original), Math.max(timing.delay, timing.period)];
      let [gate, best, earliest] = [original, present, Infinity];
      for (const cell of library.equivalentsOf(present)) {
        if (cell !== present && timing.load(gate) > cell.outputs[library.outputOf(network, gate)].maxLoad) continue;
        gate = design.setCell(gate, cell);
        if (finish(gate) < earliest) [best, earliest] = [cell, finish(gate)];
        if (earliest <= due) break;
      }
      gate = design.setCell(gate, best);
      if (best !== present && timing.delay > allowed) design.setCell(gate, present);
    }

    for (let round = 0; round < rounds && context.progress(round / rounds); round++) {
      const critical = Math.min(timing.worstSlack + CRITICAL * timing.delay, 0);
      const gates = Array.from(sortGates(network).view(), (gate) => ({
        gate,
        slack: timing.slack(gate),
        due: finish(gate) + timing.slack(gate),
      }));
      for (const { gate, slack, due } of gates)
        if (network.isGate(gate) && (slack < critical || slack > 0)) resize(gate, due);
    }
  },
});

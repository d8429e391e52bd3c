// A cost for the cell mapper:
// gatefold run examples/alu.aag --lib examples/cells.genlib --plugin examples/power-cost.ts -p 'cell-map{cost=power}'
import { defineCellCost, nodeOf, switchingActivity } from 'gatefold/toolbox';

/** A net that the patterns never switch may still switch now and then, so no pin is free. */
const LEAST_ACTIVITY = 0.005;

const power = defineCellCost({
  name: 'power',
  summary: 'The capacitance that is switched in an average cycle',
  prepare(network) {
    const activity = switchingActivity(network);
    // Each pin is charged by the net that it reads. So the mapper hides busy nets inside cells, and gives them small pins.
    return ({ cell, leaves }) =>
      cell.inputs.reduce((sum, pin, i) => sum + pin.capacitance * (activity[nodeOf(leaves[i])] + LEAST_ACTIVITY), 0);
  },
});

export default { mappingCosts: [power] };

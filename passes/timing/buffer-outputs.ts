import { BUFFER, MatchLibrary } from '../../analyses/cells/match-library.js';
import { technologyOf } from '../../analyses/cells/technology.js';
import { definePass, type Pass } from '../../core/pass/definition.js';

export const bufferOutputs: Pass = definePass({
  name: 'buffer-outputs',
  summary: 'Put a buffer before each output port whose net is also read inside',
  description:
    'It is for a design whose ports may have far more load than the constraints say. No path inside then depends on that load. ' +
    'It comes last, since `correct-timing` would take the buffers out.',
  accepts: ['cell'],
  needsLibrary: true,
  statistics: { buffers: 'Ports that got a buffer.' },
  run(context) {
    const { network, boundary, statistics } = context;
    const { naming } = network;
    const { editor } = context;
    const technology = technologyOf(context);
    technology.expectComplete();
    const library = new MatchLibrary(technology.matchLibrary());
    const buffer = library.patterns[library.find(1, BUFFER)];
    const { sinks } = technology.terminals.around(boundary);
    for (let i = 0; i < boundary.outputs.length; i++) {
      const lit = network.driver(i);
      if (!sinks[i].hasOwnNet || !network.isGate(lit >> 1) || network.refs[lit >> 1] === 1) continue;
      editor.rewire(network.firstSlot(network.outputs.items[i]), library.build(editor, buffer, Int32Array.of(lit)));
      statistics.buffers++;
    }
    // An editor drops the names, but here every gate keeps its function.
    network.naming = naming;
  },
});

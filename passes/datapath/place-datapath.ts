/** Finds the slices and stages in the input of a flow, and places the cells of its result by them. waves.ts has the paper. */
import { sweeperFor } from '../../analyses/correspondence/logic.js';
import { InputError } from '../../core/support/errors.js';
import type { Components } from '../../dialects/netlist/components.js';
import { Inliner, inlined } from '../../dialects/netlist/hierarchy.js';
import { isHierarchy, Netlist } from '../../dialects/netlist/netlist.js';
import { asNetlist } from '../../formats/adapt.js';
import { FreshNames } from '../../formats/names.js';
import { defineModuleStep, type ModuleStep } from '../module-step.js';
import { carryPositions, pullFanouts } from './carry.js';
import { Fabric } from './fabric.js';
import { placementOf } from './placement.js';
import { type DatapathPosition, Waves } from './waves.js';

function positionsOf(fabric: Fabric): (DatapathPosition | undefined)[] {
  const waves = new Waves(fabric);
  waves.run();
  return waves.positions;
}

/** The placement has to name each cell as the written netlist does, so those without a name get one. */
function nameAll(components: Components): string[] {
  const { module } = components;
  const names = new FreshNames(module);
  return Array.from({ length: components.count }, (_, cell) => {
    const instance = components.instanceAt(cell);
    const net = components.outputsOf(cell)[0] >> 1;
    if (net > 0) module.names[net] ??= names.ofAny(net);
    return instance === undefined ? (module.nameOf(net) as string) : (instance.label.name ??= names.fresh(`u${cell}`));
  });
}

export const placeDatapath: ModuleStep = defineModuleStep({
  name: 'place-datapath',
  summary: 'Place the cells of regular datapaths in slices and stages',
  description:
    'It finds them in the input of the flow, and carries them to the result by nets of the same function. The result is flat, and its logic stays as it is.',
  accepts: ['aig', 'xaig', 'mig', 'lut', 'cell'],
  checksResult: true,
  places: true,
  statistics: {
    cells: 'Cells of the input.',
    regular: 'Those in a slice and a stage.',
    carried: 'Cells of the result with the function of one of those.',
    placed: 'Those, and the cells that serve one slice alone.',
  },
  transform(context) {
    const { design, input, statistics, settings } = context;
    const result = asNetlist(design);
    const fabric = new Fabric(
      new Inliner(inlined(result.top, isHierarchy, result.origin.file), () => false).flat,
      result.hasLoops(),
    );
    const isSame = design === input;
    const given = isSame ? result : asNetlist(input);
    const original = isSame ? fabric : new Fabric(inlined(given.top, isHierarchy, given.origin.file), given.hasLoops());
    const found = positionsOf(original);
    if (!isSame && (given.hasLoops() || result.hasLoops()))
      throw new InputError('slices cannot be carried through a combinational loop', context.location);
    const inTime = (): boolean => context.progress(0.5);
    const positions = isSame
      ? found
      : carryPositions(original.components, found, fabric.components, sweeperFor(settings), inTime);
    const count = (list: readonly (DatapathPosition | undefined)[]): number =>
      list.filter((position) => position !== undefined).length;
    Object.assign(statistics, { cells: found.length, regular: count(found), carried: count(positions) });
    if (!isSame) pullFanouts(fabric, positions);
    statistics.placed = count(positions);
    if (statistics.placed === 0) context.warn('no regular datapath was found');

    const placement = placementOf(fabric, positions, nameAll(fabric.components));
    const named = new Netlist(fabric.components.module, result.origin, result.library);
    return { design: named, findings: { placement } };
  },
});

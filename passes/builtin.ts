import type { EngineBuild } from '../core/engine/engine.js';
import { lazyModule } from '../core/engine/machine-code.js';
import type { Plugin } from '../core/pass/registry.js';
import { aig } from '../dialects/aig/aig.js';
import { cell } from '../dialects/cell/cell.js';
import { choice } from '../dialects/choice/choice.js';
import { cmos } from '../dialects/cmos/cmos.js';
import { ff } from '../dialects/ff/ff.js';
import { lut } from '../dialects/lut/lut.js';
import { mig } from '../dialects/mig/mig.js';
import { xaig } from '../dialects/xaig/xaig.js';
import { builtinFormats } from '../formats/builtin.js';
import { placeDatapath } from './datapath/place-datapath.js';
import { ecoStrategies } from './eco/strategies.js';
import { miterSteps } from './equivalence/steps.js';
import * as kernels from './kernels.js';
import { lower } from './lower.js';
import { cellMap } from './map/cell/cell-map.js';
import { cmosMap } from './map/cmos-map.js';
import { lutMap } from './map/lut-map/lut-map.js';
import { lutResub } from './map/lut-resub/lut-resub.js';
import { timingDriven } from './map/lut-timing/timed-passes.js';
import { mapRegisters } from './map/registers/map-registers.js';
import { sizeRegisters } from './map/registers/size-registers.js';
import { recoverNames } from './names/recover-names.js';
import { balance } from './optimize/balance/balance.js';
import { rewire } from './optimize/care/rewire.js';
import { removeRedundancy, transduce } from './optimize/care/transduce.js';
import { choices } from './optimize/choices/choices.js';
import { collapse } from './optimize/collapse.js';
import { shorten } from './optimize/depth/shorten.js';
import { rebuildArithmetic } from './timing/arithmetic/rebuild-arithmetic.js';
import { restructure } from './timing/restructure/restructure.js';
import { sopBalance } from './optimize/depth/sop-balance.js';
import { diagramPass } from './optimize/diagram/diagram.js';
import { exactWindows } from './optimize/exact-windows.js';
import { exact } from './optimize/exact.js';
import { extract } from './optimize/extract/extract.js';
import { fraig } from './optimize/fraig.js';
import { globalFlow } from './optimize/global-flow.js';
import { majorityDepth } from './optimize/majority-depth.js';
import { orchestrate } from './optimize/orchestrate.js';
import { refactor } from './optimize/refactor/refactor.js';
import { remap } from './optimize/remap.js';
import { removeBoxes } from './optimize/remove-boxes.js';
import { resub } from './optimize/resub/resub.js';
import { rewrite } from './optimize/rewrite.js';
import { sequentialSweep } from './optimize/sequential-sweep.js';
import { partition } from './partition/partition.js';
import { provingSteps } from './prove/passes.js';
import { bufferOutputs } from './timing/buffer-outputs.js';
import { correctTiming } from './timing/correction/correct-timing.js';
import { correctHierarchy } from './timing/hierarchy/correct-hierarchy.js';

export const builtin: Plugin = {
  dialects: [aig, xaig, mig, ff, choice, lut, cell, cmos],
  formats: builtinFormats,
  passes: [
    balance,
    rewrite,
    refactor,
    resub,
    orchestrate,
    transduce,
    removeRedundancy,
    globalFlow,
    rewire,
    exact,
    exactWindows,
    collapse,
    sopBalance,
    shorten,
    rebuildArithmetic,
    restructure,
    majorityDepth,
    remap,
    extract,
    diagramPass,
    fraig,
    choices,
    timingDriven(lutMap),
    lutResub,
    cellMap,
    correctTiming,
    bufferOutputs,
    cmosMap,
    recoverNames,
    lower,
  ],
  steps: [
    partition,
    mapRegisters,
    sizeRegisters,
    correctHierarchy,
    placeDatapath,
    sequentialSweep,
    removeBoxes,
    ...provingSteps,
    ...miterSteps,
    ...ecoStrategies,
  ],
};

export const builtinEngine: EngineBuild = {
  module: lazyModule(new URL('kernels.wasm', import.meta.url)),
  contents: kernels,
};

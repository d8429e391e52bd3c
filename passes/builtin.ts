import { readFileSync } from 'node:fs';
import type { EngineBuild } from '../core/engine/engine.js';
import type { Plugin } from '../core/pass/registry.js';
import { aig } from '../dialects/aig/aig.js';
import { cell } from '../dialects/cell/cell.js';
import { choice } from '../dialects/choice/choice.js';
import { lut } from '../dialects/lut/lut.js';
import * as kernels from './kernels.js';
import { lower } from './lower.js';
import { cellMap } from './map/cell-map.js';
import { lutMap } from './map/lut-map.js';
import { lutResub } from './map/lut-resub.js';
import { balance } from './optimize/balance.js';
import { choices } from './optimize/choices.js';
import { refactor } from './optimize/refactor.js';
import { resub } from './optimize/resub.js';
import { rewrite } from './optimize/rewrite.js';
import { correctTiming } from './timing/correct-timing.js';
import { fraig } from './verify/fraig.js';
import { recoverNames } from './verify/recover-names.js';

export const builtin: Plugin = {
  dialects: [aig, choice, lut, cell],
  passes: [
    balance,
    rewrite,
    refactor,
    resub,
    fraig,
    choices,
    lutMap,
    lutResub,
    cellMap,
    correctTiming,
    recoverNames,
    lower,
  ],
};

let compiled: WebAssembly.Module | undefined;

export const builtinEngine: EngineBuild = {
  module: () => (compiled ??= new WebAssembly.Module(readFileSync(new URL('kernels.wasm', import.meta.url)))),
  contents: kernels,
};

/** How a resident part and the rest of the network tell each other of their levels. See `Network.margins`. */
import { type Levels, levelsAnalysis } from '../../analysis/levels.js';
import { type RequiredLevels, requiredLevelsAnalysis } from '../../analysis/required-levels.js';
import { computeLevels, sortGates } from '../../ir/traverse.js';
import { uninitialised } from '../../support/arrays.js';
import type { NetworkState } from '../state.js';

function differ(a: Int32Array, b: Int32Array, start: number, end: number): boolean {
  if (a.length !== b.length) return true;
  for (let i = start; i < end; i++) if (a[i] !== b[i]) return true;
  return false;
}

export function setMargins(state: NetworkState, margins: Int32Array): void {
  const { network, cache } = state;
  const before = network.margins;
  const inputs = network.inputs.length;
  network.margins = margins;
  if (cache === undefined) return;
  if (cache.entryOf(levelsAnalysis) !== undefined && differ(before, margins, 0, inputs))
    cache.get<Levels>(levelsAnalysis).marginsChanged();
  if (cache.entryOf(requiredLevelsAnalysis) !== undefined && differ(before, margins, inputs, margins.length))
    cache.get<RequiredLevels>(requiredLevelsAnalysis).marginsChanged();
}

export function levelsAtOutputs(state: NetworkState): Int32Array {
  const { network, cache } = state;
  const levels = uninitialised(network.outputs.length);
  if (cache !== undefined && cache.entryOf(levelsAnalysis) !== undefined) {
    const kept = cache.get<Levels>(levelsAnalysis);
    for (let i = 0; i < levels.length; i++) levels[i] = kept.of(network.driver(i) >> 1);
  } else {
    const all = new Int32Array(network.size);
    computeLevels(network, sortGates(network), all);
    for (let i = 0; i < levels.length; i++) levels[i] = all[network.driver(i) >> 1];
  }
  return levels;
}

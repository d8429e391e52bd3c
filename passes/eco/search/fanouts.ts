import type { Circuit } from '../../../analyses/correspondence/circuit.js';

/** The fanouts of node n among `gates` are those from `starts[n]` up to `starts[n + 1]`. */
export function fanoutsOf(
  { lefts, rights, size }: Circuit,
  gates: Int32Array,
): { starts: Int32Array; fanouts: Int32Array } {
  const [starts, fanouts] = [new Int32Array(size + 1), new Int32Array(2 * gates.length)];
  for (let i = 0; i < gates.length; i++) {
    starts[lefts[gates[i]] >> 1]++;
    starts[rights[gates[i]] >> 1]++;
  }
  for (let node = 1; node <= size; node++) starts[node] += starts[node - 1];
  for (let i = 0; i < gates.length; i++) {
    fanouts[--starts[lefts[gates[i]] >> 1]] = gates[i];
    fanouts[--starts[rights[gates[i]] >> 1]] = gates[i];
  }
  return { starts, fanouts };
}

/**
 * Cube and kernel extraction on factored forms. Each form is read as covers, divisors that save literals become forms
 * of their own, and what is left is factored by the same steps. Multiplying out uncovers divisors but can lose a good
 * factoring, so it is tried both with and without.
 */
import { Rebuild } from '../../../core/ir/copy.js';
import { NO_LIT, not } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { literalsOf } from '../../../core/ir/summary.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import { aig } from '../../../dialects/aig/aig.js';
import { popAnd, popOr } from '../../../dialects/aig/gates.js';
import { formsOf, isInside, operandsOf } from '../../../dialects/ff/ff.js';
import { Divisors, type Product, sorted } from './divisors.js';

/** How many levels of operators under a sum are multiplied out, in each attempt. */
const DEPTHS = [1, 5];
const MAX_CUBES = 16;
/** Divisors between two reports of progress. */
const PROGRESS_INTERVAL = 256;

/** The cover of `lit`, with `depth` levels multiplied out. A product that would have too many cubes stays a literal. */
function coverOf(network: Network, lit: number, depth: number): Product[] {
  if (depth === 0 || !isInside(network, lit >> 1)) return [[lit]];
  const covers = operandsOf(network, lit >> 1).map((operand) => coverOf(network, operand ^ (lit & 1), depth - 1));
  if (lit & 1) return sumOf(covers);
  if (covers.reduce((count, cover) => count * cover.length, 1) > MAX_CUBES) return [[lit]];
  const common: number[] = [];
  for (const cover of covers) if (cover.length === 1) for (const member of cover[0]) common.push(member);
  let cubes: Product[] = [common];
  for (const cover of covers)
    if (cover.length !== 1) cubes = sumOf(cubes.map((cube) => cover.map((other) => cube.concat(other))));
  return cubes.map(sorted).filter((cube) => cube.every((member, i) => (member ^ 1) !== cube[i + 1]));
}

/** `flat` takes several times as long. */
function sumOf(covers: readonly (readonly Product[])[]): Product[] {
  const cubes: Product[] = [];
  for (const cover of covers) for (const cube of cover) cubes.push(cube);
  return cubes;
}

function divisorsOf(network: Network, depth: number): Divisors {
  const covers = new Map<number, Product[]>();
  const wanted = new Set(Array.from(network.outputs.view(), (_, i) => network.driver(i) >> 1));
  for (const node of wanted) {
    if (!network.isGate(node)) continue;
    const cubes = sumOf(operandsOf(network, node).map((operand) => coverOf(network, not(operand), depth)));
    for (const cube of cubes) for (const lit of cube) wanted.add(lit >> 1);
    covers.set(node, cubes);
  }
  return new Divisors(covers, network.size);
}

function networkOf(source: Network, { sums }: Divisors): Network {
  const rebuild = new Rebuild(source, aig, 2 * source.size);
  const { editor } = rebuild;
  const images = (rebuild.images = extended(rebuild.images, source.size + sums.size));
  for (const node of sums.keys()) images[node] = NO_LIT;
  const stack = new IntList();
  for (const path = [...sums.keys()]; path.length > 0;) {
    const node = path[path.length - 1];
    const cubes = images[node] === NO_LIT ? [...(sums.get(node)?.cubes ?? [])] : [];
    const height = path.length;
    for (const { lits } of cubes) for (const lit of lits) if (images[lit >> 1] === NO_LIT) path.push(lit >> 1);
    if (path.length > height) continue;
    path.pop();
    if (images[node] !== NO_LIT) continue;
    for (const { lits } of cubes) {
      for (const lit of lits) stack.push(rebuild.imageOf(lit));
      stack.push(popAnd(editor, stack, lits.length));
    }
    images[node] = not(popOr(editor, stack, cubes.length));
  }
  return formsOf(rebuild.finish());
}

export const extract: Pass = definePass({
  name: 'extract',
  summary: 'Extract the cubes and kernels that factored forms have in common',
  description: 'The result never has more literals. It may be deeper.',
  accepts: ['ff'],
  statistics: { literals: 'Factored-form literals of the result.' },
  run(context) {
    const { network } = context;
    let best = network;
    for (const [attempt, depth] of DEPTHS.entries()) {
      const share = attempt / DEPTHS.length;
      if (!context.progress(share)) break;
      const divisors = divisorsOf(network, depth);
      for (
        let count = 1;
        divisors.extractBest() && (count % PROGRESS_INTERVAL !== 0 || context.progress(share));
        count++
      );
      const result = networkOf(network, divisors);
      if (literalsOf(result) < literalsOf(best)) best = result;
    }
    context.statistics.literals = literalsOf(best);
    return best;
  },
});

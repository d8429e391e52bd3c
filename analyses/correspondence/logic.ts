/** Circuits as cones of one hashed AIG, for the solvers. Nodes that were proved equal have one literal there. */
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { Engine } from '../../core/engine/engine.js';
import { copyCones } from '../../core/ir/cones.js';
import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { cloneNetwork } from '../../core/ir/image.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { driversOf } from '../../core/ir/traverse.js';
import { Workspace } from '../../core/pass/workspace.js';
import { aig } from '../../dialects/aig/aig.js';
import type { DecideSettings } from '../equivalence/decide.js';
import { fraigKernel } from '../equivalence/sat-sweep.js';
import type { Circuit } from './circuit.js';

const WINDOW = 10_000;
const CONFLICTS = 300;

/** Input i is node i + 1. */
export function newAig(inputs: number): Editor {
  const editor = new Editor(new Network(aig));
  for (let i = 0; i < inputs; i++) editor.addInput();
  return editor;
}

/** A network of its own, with `roots` as its outputs. */
export function conesOf(source: Network, roots: ArrayLike<number>): Network {
  const editor = newAig(source.inputs.length);
  for (const root of copyCones(editor, source, roots)) editor.addOutput(root);
  editor.removeDangling();
  return editor.network;
}

/** SAT sweeping: merges the nodes that it proves equal. Once `inTime` returns false, it proves no more. */
export type Sweep = (network: Network, inTime: () => boolean) => Network;

export function sweeperFor({ engine: build, seed, warn }: Pick<DecideSettings, 'engine' | 'seed' | 'warn'>): Sweep {
  const ledger = new AnalysisLedger();
  const engine = build && new Engine(build, seed, ledger, warn);
  return (network, inTime) => {
    const workspace = new Workspace(network, engine, seed, ledger);
    workspace.runKernel(fraigKernel, [{ window: WINDOW, conflicts: CONFLICTS, effort: 0 }], 0, {
      progress: inTime,
      count() {},
    });
    return workspace.network;
  };
}

function gateImage(editor: Editor, { lefts, rights, xors }: Circuit, images: Int32Array, node: NodeId): Lit {
  const [a, b] = [imageIn(images, lefts[node]), imageIn(images, rights[node])];
  return xors[node] === 1 ? editor.xor(a, b) : editor.and(a, b);
}

/** Adds all gates of a circuit, and returns the literal of each node. */
function hashed(editor: Editor, circuit: Circuit): Int32Array {
  const images = Int32Array.from({ length: circuit.size }, (_, node) => (node <= circuit.sources ? 2 * node : 0));
  for (const node of circuit.order) images[node] = gateImage(editor, circuit, images, node);
  for (let node = circuit.oldEnd; node < circuit.newEnd; node++)
    images[node] = gateImage(editor, circuit, images, node);
  return images;
}

/**
 * The proved equivalences of a circuit. Two nodes are equal or opposite if their `classes` are literals of one node of
 * `network`.
 */
export class Equalities {
  constructor(
    readonly circuit: Circuit,
    readonly network: Network,
    readonly classes: Int32Array,
  ) {}

  of(lit: number): Lit {
    return imageIn(this.classes, lit);
  }

  /** Those of `other`, which differs from their own circuit only by buffers. */
  carried(other: Circuit): Equalities {
    const editor = newAig(other.sources);
    const images = hashed(editor, this.circuit);
    const classes = new Int32Array(editor.network.size);
    images.forEach((lit, node) => (classes[lit >> 1] = this.classes[node] ^ (lit & 1)));
    const others = hashed(editor, other);
    if (editor.network.size > classes.length) throw new RangeError('the circuits differ by more than buffers');
    return new Equalities(
      other,
      this.network,
      others.map((lit) => imageIn(classes, lit)),
    );
  }
}

export function equalitiesOf(circuit: Circuit, sweep: Sweep, inTime: () => boolean): Equalities {
  const editor = newAig(circuit.sources);
  const images = hashed(editor, circuit);
  const distinct = new Map<NodeId, number>();
  for (const lit of images) if (!distinct.has(lit >> 1)) distinct.set(lit >> 1, distinct.size);
  for (const node of distinct.keys()) editor.addOutput((2 * node) as Lit);
  editor.removeDangling();
  const swept = sweep(editor.network, inTime);
  const compact = newAig(circuit.sources);
  const drivers = copyCones(compact, swept, driversOf(swept));
  return new Equalities(
    circuit,
    compact.network,
    images.map((lit) => drivers[distinct.get(lit >> 1) as number] ^ (lit & 1)),
  );
}

/** An AIG that begins with the equalities of the circuit without a patch, and grows by what patches change. */
export class Logic {
  readonly editor: Editor;

  constructor(private readonly equalities: Equalities) {
    this.editor = new Editor(cloneNetwork(equalities.network));
  }

  /** The literal of each node, where the nodes of `fixed` have those literals whatever drives them. */
  imagesOf(circuit: Circuit, fixed?: ReadonlyMap<NodeId, number>): Int32Array {
    const { classes } = this.equalities;
    const { lefts, rights, order, oldEnd } = circuit;
    const images = new Int32Array(circuit.size);
    const changed = new Uint8Array(circuit.size).fill(1, circuit.newEnd);
    images.set(classes);
    for (const node of [...circuit.formers.keys(), ...(fixed?.keys() ?? [])]) changed[node] = 1;
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      if ((changed[node] | changed[lefts[node] >> 1] | changed[rights[node] >> 1]) === 0) continue;
      images[node] = fixed?.get(node) ?? gateImage(this.editor, circuit, images, node);
      if (node < oldEnd) changed[node] = Number(images[node] !== classes[node]);
    }
    return images;
  }
}

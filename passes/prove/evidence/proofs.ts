import { imageIn } from '../../../core/ir/copy.js';
import type { Design, Interface } from '../../../core/ir/design.js';
import { Editor } from '../../../core/ir/editor.js';
import { type Lit, not, TRUE } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { aig } from '../../../dialects/aig/aig.js';
import type { Attempt } from '../attempt.js';
import { imagesOf, MachineBuilder } from '../builder.js';
import { checkerKernel } from '../engines/checker.js';
import type { Proof } from '../finding.js';
import { Machine } from '../machine.js';

/** The image of every node of a machine and of a proof's gates, in a new network. */
function copyAll(editor: Editor, machine: Machine, { gates }: Proof): Int32Array {
  const fanins = new Int32Array(machine.fanins.length + gates.length);
  const images = new Int32Array(fanins.length >> 1);
  fanins.set(machine.fanins);
  fanins.set(gates, machine.fanins.length);
  images.set(
    editor.network.inputs.view().map((node) => 2 * node),
    1,
  );
  for (let gate = machine.firstGate; gate < images.length; gate++)
    images[gate] = editor.and(imageIn(images, fanins[2 * gate]), imageIn(images, fanins[2 * gate + 1]));
  return images;
}

/** The facts without the trivial ones and the duplicates. */
function distinctFacts(facts: Int32Array): Int32Array {
  const seen = new Set<string>();
  const kept = new IntList();
  for (let at = 0; at < facts.length; at += 2) {
    const key = `${facts[at]} ${facts[at + 1]}`;
    if (facts[at] !== facts[at + 1] && !seen.has(key)) kept.append(facts, at, 2);
    seen.add(key);
  }
  return kept.view();
}

/** Whether the facts are inductive; undefined if the attempt ends first. */
export async function checkProof(attempt: Attempt, original: Machine, proof: Proof): Promise<boolean | undefined> {
  const builder = new MachineBuilder(original.size);
  builder.leavesOf(original);
  const images = copyAll(builder.editor, original, proof);
  const facts = distinctFacts(imagesOf(images, proof.facts));
  if (facts.length === 0) return true;
  const { machine } = builder.finish(imagesOf(images, original.nexts), facts, imageIn(images, original.constraint));
  const { inputs, fanins, nexts, resets, bads, constraint } = machine;
  const bare = new Machine(inputs, fanins, nexts, resets, new Int32Array(0), constraint);
  const objection = await attempt.run({
    kernel: checkerKernel,
    machine: bare,
    settings: { facts: bads, depth: proof.depth },
  });
  return objection && objection.length === 0;
}

/**
 * A witness circuit for Certifaiger (Yu, Froleyks, Biere and Heljanko): the same inputs, registers and constraint, and as
 * each property that all facts hold. It has no names, so it is paired with the model by position. The proof's depth must be 1.
 */
export function certificateOf(machine: Machine, proof: Proof, { name, registers, properties }: Interface): Design {
  const editor = new Editor(new Network(aig, machine.size));
  for (let node = 1; node < machine.firstGate; node++) editor.addInput();
  const images = copyAll(editor, machine, proof);
  const facts = imagesOf(images, proof.facts);
  let holds = TRUE;
  for (let at = 0; at < facts.length; at += 2)
    holds = editor.and(holds, not(editor.xor(facts[at] as Lit, facts[at + 1] as Lit)));
  const constraints = properties.some(({ kind }) => kind === 'constraint') ? [imageIn(images, machine.constraint)] : [];
  for (const lit of [...imagesOf(images, machine.nexts), ...machine.bads.map(() => not(holds)), ...constraints])
    editor.addOutput(lit as Lit);
  editor.removeDangling();
  const kinds = [...Array.from(machine.bads, () => 'bad' as const), ...constraints.map(() => 'constraint' as const)];
  return {
    network: editor.network,
    interface: {
      name,
      inputs: Array.from({ length: machine.inputs }, () => undefined),
      outputs: [],
      registers: registers.map(({ reset }) => ({ name: undefined, reset })),
      properties: kinds.map((kind) => ({ kind, name: undefined, width: 1 })),
      boxes: [],
      comments: [`WITNESS ${Array.from(machine.bads, (_, i) => `b${i}`).join(' ')} ${name}`],
    },
  };
}

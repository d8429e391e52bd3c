/**
 * Register correspondence for extended AIGER, where the enable and the reset of a flip-flop are a white box before the register.
 * The equalities are proved on a copy with the logic of the boxes, one clock domain at a time. There the registers of other domains,
 * and black boxes, may put out anything.
 */
import { copyCones } from '../../core/ir/cones.js';
import { type Delays, delaysOf } from '../../core/ir/delays.js';
import type { Design, Register } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { Network } from '../../core/ir/network.js';
import { withOpenBoxes } from '../../core/ir/through-boxes.js';
import { driversOf } from '../../core/ir/traverse.js';
import { WrongResult } from '../../core/support/errors.js';
import type { Attempt } from '../prove/attempt.js';
import { Aim } from '../prove/engines/correspondence.js';
import { checkProof } from '../prove/evidence/proofs.js';
import { machineOf } from '../prove/state-machine.js';
import { inductiveEqualities } from '../prove/steps.js';
import { withoutDangling } from './remove-boxes.js';

/** The design without the registers that equal a constant or another, and without their boxes. */
export async function withMergedRegisters(
  attempt: Attempt,
  design: Design,
  options: Parameters<typeof inductiveEqualities>[3],
): Promise<Design> {
  const { interface: boundary, network } = design;
  const { registers } = boundary;
  const opened = { interface: boundary, network: withOpenBoxes(network, delaysOf(boundary) as Delays) };
  const editor = new Editor(new Network(network.dialect, network.size));
  const leaves = network.inputs.view().map(() => editor.addInput());
  for (const domain of new Set(registers.map(({ times }) => times?.domain))) {
    const isOwn = ({ times }: Register): boolean => times?.domain === domain;
    const machine = machineOf(opened, isOwn);
    const equalities = await inductiveEqualities(attempt, machine, Aim.Registers, options);
    const holds = equalities && (await checkProof(attempt, machine, equalities.proof));
    if (holds === false) throw new WrongResult('two registers that it found equal can differ');
    if (equalities === undefined || holds === undefined) break;
    const sources = registers.flatMap((register, i) => (isOwn(register) ? boundary.inputs.length + i : []));
    sources.forEach((source, own) => {
      const leader = equalities.leaders[machine.firstRegister + own];
      leaves[source] = leader < 2 ? leader : leaves[sources[(leader >> 1) - machine.firstRegister]] ^ (leader & 1);
    });
  }
  for (const driver of copyCones(editor, network, driversOf(network), leaves)) editor.addOutput(driver);
  editor.removeDangling();
  return withoutDangling({ interface: boundary, network: editor.network }, { dropsRegisters: true });
}

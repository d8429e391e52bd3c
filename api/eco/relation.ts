/**
 * A relation as the specification (Burch et al., "Modeling Hierarchical Combinational Circuits"). The old netlist becomes a block of a
 * wrapper, whose one output is the relation of its inputs and outputs. That has to be 1, and only a block may change.
 */
import { type Design, newLabel, plainInterface } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { Module, type Net } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { raise } from '../../dialects/netlist/raise.js';
import { Revision } from '../../dialects/netlist/revision.js';
import { asNetlist } from '../../formats/adapt.js';
import { quoted } from '../../formats/source.js';
import { isCombinational } from '../../passes/eco/blocks/block.js';
import type { EcoSettings } from './interface.js';

/** A module with the inputs of `top`, and one output. */
function shellOf(top: Module): Module {
  const shell = new Module(`${top.name}_relation`);
  top.inputs.view().forEach((_, i) => shell.addInput(shell.addNet(`i${i}`)));
  shell.outputs.push(shell.addNet('legal'));
  return shell;
}

/** For each input of the relation: its place among the inputs and then the outputs of `top`. */
function placesOf(top: Module, relation: Netlist, byPosition: boolean): number[] {
  const names = [...top.inputs.view(), ...top.outputs.view()].map((net) => top.nameOf(net));
  const { inputs } = relation.interface;
  if (!byPosition && !inputs.includes(undefined))
    return inputs.map((name) => {
      if (names.includes(name)) return names.indexOf(name);
      throw new InputError(`the relation reads ${quoted(name)}, which is no port of the old netlist`, relation.origin);
    });
  if (inputs.length === names.length) return [...names.keys()];
  throw new InputError(
    `to pair by position, the relation needs ${names.length} inputs: those of the old netlist, and then its outputs`,
    relation.origin,
  );
}

/** The old netlist inside the wrapper, and what the wrapper has to compute. */
export function wrapped(given: Design, specification: Design, settings: EcoSettings): [Netlist, Netlist] {
  const [old, relation] = [asNetlist(given), asNetlist(specification)];
  const { weights, hints, oldSpec, spares, constraints, byPosition = false } = settings;
  if ((weights ?? hints ?? oldSpec ?? spares ?? constraints?.dontTouch?.at(0) ?? constraints?.sdc) !== undefined)
    throw new InputError(
      'a relation takes no weights, hints, old specification, spare cells, SDC file or --dont-touch',
    );
  for (const { top, origin } of [old, relation])
    if (!isCombinational(top)) throw new InputError('with a relation, a design can have no register or box', origin);
  if (relation.top.outputs.length !== 1)
    throw new InputError(
      'a relation has one output, which is 1 where the values of the ports are allowed',
      relation.origin,
    );

  const { top } = old;
  const [shell, goal] = [shellOf(top), shellOf(top)];
  const inputs = [...shell.inputs.view()];
  const outputs = Array.from(top.outputs.view(), (_, i): Net => shell.addNet(`o${i}`));
  shell.addInstance({ type: top, label: newLabel(top.name), inputs: inputs.map((net) => 2 * net), outputs });
  const revision = new Revision(shell);
  const nets = placesOf(top, relation, byPosition).map((place) => [...inputs, ...outputs][place]);
  const { interface: boundary, network } = relation;
  revision.include(raise({ interface: plainInterface(network, boundary.name), network }), nets, [
    shell.outputs.items[0],
  ]);
  goal.drive(goal.outputs.items[0], 1);
  return [new Netlist(revision.finish(), old.origin, old.library), new Netlist(goal, relation.origin)];
}

/** The netlist inside a wrapper. */
export function unwrapped({ top, origin, library }: Netlist): Netlist {
  return new Netlist(top.instances[0].type, origin, library);
}

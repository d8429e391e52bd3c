/** The designs of an ECO, with their ports, registers and boxes paired. */
import type { Design, Interface } from '../../../core/ir/design.js';
import type { Lit } from '../../../core/ir/literal.js';
import type { Dialect, Network } from '../../../core/ir/network.js';
import { driversOf } from '../../../core/ir/traverse.js';
import { InputError } from '../../../core/support/errors.js';
import { sourcesOf } from '../../../dialects/netlist/boundary.js';
import { inlined } from '../../../dialects/netlist/hierarchy.js';
import { interfaceOf } from '../../../dialects/netlist/lower.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../../dialects/netlist/netlist.js';
import { asNetlist } from '../../../formats/adapt.js';
import { quotedList } from '../../../formats/source.js';
import { asAig } from '../../verify/miter.js';
import { pair, type Pair, type Pairing } from '../../verify/pairing.js';
import { copyCones, newAig } from '../logic.js';

/** An AIG over the sources of the old netlist. Its outputs are the compared ones, and then a net for each name. */
export interface Aligned {
  readonly network: Network;
  readonly names: readonly string[];
}

export class Netlists {
  readonly old: Netlist;
  /** Without the user's hierarchy, but with its cells. */
  readonly flat: Module;
  /** With the logic of the cells too. Its first nets are those of `flat`. */
  readonly logic: Module;
  readonly sourceNames: readonly string[];
  readonly compared: readonly Pair[];
  readonly specification: Aligned;
  readonly oldSpecification: Aligned | undefined;
  private readonly boundary: Interface;

  constructor(
    old: Design,
    revised: Design,
    oldSpec: Design | undefined,
    private readonly byPosition: boolean,
    private readonly dialects: readonly Dialect[],
  ) {
    this.old = asNetlist(old);
    const { top, origin } = this.old;
    this.flat = inlined(top, isHierarchy, origin.file);
    this.logic = inlined(this.flat, (type) => !type.isOpaque, origin.file);
    this.boundary = interfaceOf(this.logic, [], origin.file);
    const pairing = this.pairWith(revised, 'new design');
    this.sourceNames = pairing.inputs.slice(0, sourcesOf(this.logic).length).map(({ name }) => name);
    this.compared = pairing.outputs.filter(({ a, b }) => a >= 0 && b >= 0);
    this.specification = this.align(revised, pairing);
    this.oldSpecification = oldSpec && this.align(oldSpec, this.pairWith(oldSpec, 'old specification'));
  }

  /** An input that is no longer read does no harm, and neither does a clock that one design leaves implicit. */
  private pairWith(design: Design, role: string): Pairing {
    const pairing = pair([this.boundary, design.interface], this.byPosition);
    const lone = (points: readonly Pair[], side: 'a' | 'b'): string[] =>
      points.filter((point) => point[side] < 0 && point.kind !== 'clock').map(({ name }) => name);
    const { network } = design;
    const read = pairing.inputs.filter(
      ({ kind, b }) => b >= 0 && (kind !== 'port' || network.refs[network.inputs.items[b]] > 0),
    );
    const clocks = new Set(
      pairing.outputs.filter(({ kind, a }) => kind === 'clock' && a < 0).map(({ b }) => network.driver(b) >> 1),
    );
    const lacks = [
      [`the old netlist has no partner in the ${role} for`, lone(pairing.outputs, 'b')],
      [
        `the ${role} has no partner in the old netlist for`,
        [
          ...lone(
            read.filter(({ b }) => !clocks.has(network.inputs.items[b])),
            'a',
          ),
          ...lone(pairing.outputs, 'a'),
        ],
      ],
    ] as const;
    const problems = [
      ...lacks.flatMap(([text, names]) =>
        names.length === 0 ? [] : [`${text} ${quotedList(names)}; a patch adds and removes no port, register or box`],
      ),
      ...pairing.mismatches,
    ];
    const file = design instanceof Netlist ? design.origin.file : design.interface.name;
    if (problems.length > 0) throw new InputError(problems.map((message) => ({ message, location: { file } })));
    return pairing;
  }

  private align(design: Design, { inputs, outputs }: Pairing): Aligned {
    const editor = newAig(this.sourceNames.length);
    const network = asAig(design.network, this.dialects);
    const leaves = new Int32Array(network.inputs.length);
    for (const { a, b } of inputs) if (a >= 0 && b >= 0) leaves[b] = 2 * (a + 1);
    const copy = (source: Network): Lit[] => copyCones(editor, source, driversOf(source), leaves);
    const drivers = copy(network);
    const inner = (design instanceof Netlist ? design.flattened() : design).namedNets?.();
    const nets = new Map<string, number>([
      ...inputs.flatMap(({ name, b }) => (b < 0 ? [] : [[name, leaves[b]] as const])),
      ...outputs.flatMap(({ name, b }) => (b < 0 ? [] : [[name, drivers[b]] as const])),
      ...(inner === undefined ? [] : copy(inner.network).map((lit, i) => [inner.names[i], lit] as const)),
    ]);
    for (const { a } of this.compared) editor.addOutput(drivers[outputs[a].b]);
    for (const lit of nets.values()) editor.addOutput(lit as Lit);
    return { network: editor.network, names: [...nets.keys()] };
  }
}

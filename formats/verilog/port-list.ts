/** The ports that a module's header lists. */
import { type Port, widthOf } from '../../core/ir/design.js';
import type { Net } from '../../dialects/netlist/module.js';
import { informative } from '../../dialects/netlist/ports.js';
import type { Draft } from '../draft.js';
import { quoted } from '../source.js';
import type { Expressions } from './expressions.js';
import { type Declared, netsIn, type Scope } from './scope.js';
import type { Tokens } from './tokens.js';

interface Entry {
  readonly id: number;
  readonly offset: number;
  /** For `.name(nets)`, as Design Compiler writes a port whose bits have names of their own: where `nets` stands. */
  readonly position?: number;
}

interface Resolved extends Pick<Declared, 'id' | 'first' | 'range' | 'direction' | 'signed'> {
  /** The nets that an entry of the form `.name(nets)` joins to the port's. */
  readonly inner?: readonly Net[];
}

export class PortList {
  readonly entries: Entry[] = [];
  private readonly ports: Resolved[] = [];
  /** The nets that the entries so far account for. */
  private readonly listed = new Set<Net>();

  constructor(
    private readonly tokens: Tokens,
    private readonly draft: Draft,
    private readonly scope: Scope,
    private readonly expressions: Expressions,
  ) {}

  /** Once all declarations are known. */
  resolve(): void {
    const { tokens, scope, listed } = this;
    const { position } = tokens;
    const ids = new Set<number>();
    for (const entry of this.entries) {
      const port = entry.position === undefined ? this.plain(entry) : this.compound(entry, entry.position);
      if (ids.has(entry.id)) tokens.fail(`the port ${this.nameOf(entry)} is listed twice`, entry.offset);
      for (const net of port.inner ?? netsIn(port)) {
        if (listed.has(net)) tokens.fail(`two ports hold ${quoted(this.draft.module.nameOf(net))}`, entry.offset);
        listed.add(net);
      }
      ids.add(entry.id);
      this.ports.push(port);
    }
    tokens.position = position;
    for (const declared of scope.declared) {
      if (declared.direction === undefined || netsIn(declared).every((net) => listed.has(net))) continue;
      tokens.fail(
        `${this.nameOf(declared)} is declared as an ${declared.direction} but is not in the list of ports`,
        this.draft.mentionOf(declared.first),
      );
    }
  }

  /** Gives the module its ports. It waits for the instances, since an inout port is an output if anything drives it. */
  finish(): void {
    const { module } = this.draft;
    const ports = this.ports.map((port): Port => {
      const { id, range, direction, signed, inner } = port;
      const nets = netsIn(port);
      const inside = inner ?? nets;
      const isOutput = direction === 'output' || (direction === 'inout' && inside.some((net) => module.isDriven(net)));
      inside.forEach((net, bit) => {
        if (isOutput) module.outputs.push(nets[bit]);
        else module.addInput(nets[bit]);
        if (inner === undefined || module.body === 'none') return;
        if (isOutput) module.drive(nets[bit], 2 * net);
        else module.drive(net, 2 * nets[bit]);
      });
      return {
        name: this.tokens.names.texts[id],
        direction: isOutput ? 'output' : 'input',
        ...(direction === 'inout' && { inout: true }),
        ...(range && { range }),
        ...(signed && { signed }),
      };
    });
    module.ports = informative(ports);
  }

  private nameOf({ id }: { readonly id: number }): string {
    return quoted(this.tokens.names.texts[id]);
  }

  private plain(entry: Entry): Resolved {
    const declared = this.scope.netsOf(entry.id);
    if (declared?.direction !== undefined) return declared;
    return this.tokens.fail(
      `the port ${this.nameOf(entry)} is not declared as an input, output or inout`,
      entry.offset,
    );
  }

  private compound(entry: Entry, position: number): Resolved {
    const { tokens, draft, scope } = this;
    const { id, offset } = entry;
    tokens.position = position;
    const inner = this.expressions.readTarget();
    tokens.expect(')');
    const namesake = scope.netsOf(id);
    if (widthOf(namesake?.range) === inner.length && inner.every((net, bit) => net - bit === namesake?.first))
      return this.plain(entry);
    const direction = scope.declarationOf(inner[0])?.direction;
    if (direction === undefined || inner.some((net) => scope.declarationOf(net)?.direction !== direction))
      tokens.fail(`the nets of the port ${this.nameOf(entry)} must be all inputs, all outputs or all inouts`, offset);
    const range = inner.length === 1 ? undefined : { msb: inner.length - 1, lsb: 0 };
    const first = draft.mention(draft.module.addNets(tokens.names.texts[id], range), offset);
    return { id, first, range, direction, signed: false, inner };
  }
}

/** Writes a formula that is satisfiable exactly if some output can be 1, as for a miter. Input i is variable i + 1. */
import type { Design } from '../core/ir/design.js';
import { literal } from '../core/ir/literal.js';
import { Encoder } from '../core/sat/encoder.js';
import type { ClauseSink } from '../core/sat/solver.js';
import { IntList } from '../core/support/arrays.js';
import { asAig, expectCombinational, warnOfDontCares } from './adapt.js';
import { ByteWriter, SPACE } from './byte-writer.js';
import type { WriteContext } from './format.js';

class ClauseWriter implements ClauseSink {
  readonly out = new ByteWriter();
  variables = 0;
  clauses = 0;

  newVariable(): number {
    return this.variables++;
  }

  addClause(literals: IntList): void {
    const { out } = this;
    for (let i = 0; i < literals.length; i++) {
      if (literals.items[i] & 1) out.text('-');
      out.integer((literals.items[i] >> 1) + 1);
      out.byte(SPACE);
    }
    out.text('0\n');
    this.clauses++;
  }
}

export function writeDimacs(design: Design, context: WriteContext): Uint8Array {
  const flat = asAig(design, 'DIMACS', context);
  expectCombinational(flat, 'DIMACS', context);
  const { network, interface: boundary } = flat;
  warnOfDontCares(boundary, 'DIMACS', context);
  const clauses = new ClauseWriter();
  const encoder = new Encoder(network, clauses);
  const out = new ByteWriter();
  const describe = (kind: string, name: string | undefined, index: number, encoded: number): void =>
    out.text(
      `c ${kind} ${encoded & 1 ? '-' : ''}${(encoded >> 1) + 1} ${name === undefined ? index : JSON.stringify(name)}\n`,
    );
  boundary.inputs.forEach((name, i) => describe('input', name, i, encoder.encode(literal(network.inputs.items[i]))));
  const some = new IntList();
  for (let i = 0; i < boundary.outputs.length; i++) {
    some.push(encoder.encode(network.driver(i)));
    describe('output', boundary.outputs[i], i, some.top());
  }
  clauses.addClause(some);
  out.text(`p cnf ${clauses.variables} ${clauses.clauses}\n`);
  return Buffer.concat([out.finish(), clauses.out.finish()]);
}

/** The commands that read and write circuits. The extension of a file tells its format. */
import { resolve } from 'node:path';
import { InputError } from '../../core/support/errors.js';
import type { Arguments, Command } from './command.js';
import type { Session } from './session.js';

const read: Command['run'] = (session, args) => session.read(args.file());
const write: Command['run'] = (session, args) => session.write(args.file());

/** ABC takes the black boxes from the original file again. Here they have never left the design. */
function writeHierarchy(session: Session, { operands }: Arguments): Promise<void> {
  if (operands.length !== 2) throw new InputError("'write_hie' needs the original file and the file to write");
  if (session.source !== undefined && resolve(operands[0]) !== resolve(session.source))
    session.warnOnce(`'write_hie' takes the black boxes from '${session.source}', not from '${operands[0]}'`);
  return session.write(operands[1]);
}

export const CIRCUIT_COMMANDS: readonly Command[] = [
  { names: 'read read_verilog', needless: 'mcg', omitted: 'b', hasOperands: true, run: read },
  { names: 'read_blif', needless: 'nac', omitted: 'm', hasOperands: true, run: read },
  { names: 'read_aiger', needless: 'c', hasOperands: true, run: read },
  { names: 'empty', run: (session) => session.clear() },
  { names: 'write', hasOperands: true, run: write },
  { names: 'write_blif', omitted: 'S:ja', hasOperands: true, run: write },
  { names: 'write_aiger', needless: 's', omitted: 'cu', hasOperands: true, run: write },
  { names: 'write_verilog', omitted: 'K:famn', hasOperands: true, run: write },
  { names: 'write_hie', needless: 'm', hasOperands: true, run: writeHierarchy },
  // The names are those of the circuit that was read, which is the file that Yosys gives.
  { names: 'dress', needless: 'C:', hasOperands: true, run: (session) => session.add('recover-names', 'other') },
];

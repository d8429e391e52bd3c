import type { PropertyKind } from '../../core/ir/design.js';
import { MAX_NODES } from '../../core/ir/network.js';
import { counted } from '../../core/support/text.js';
import { openingOf } from '../content.js';
import type { Scanner } from './scanner.js';

/** In the order of the header, with the letter of each in the symbol table. */
export const PROPERTY_SECTIONS: readonly (readonly [PropertyKind, string])[] = [
  ['bad', 'b'],
  ['constraint', 'c'],
  ['justice', 'j'],
  ['fairness', 'f'],
];

/** Inputs take no space in a binary file, so its length alone cannot bound them. */
const MAX_UNREAD_INPUTS = 1 << 22;

export interface Header {
  readonly binary: boolean;
  readonly maxVariable: number;
  readonly inputs: number;
  readonly latches: number;
  readonly outputs: number;
  /** Gates of both kinds. */
  readonly ands: number;
  /** Only an `xaig` file has the count. */
  readonly xors: number | undefined;
  /** One count for each of `PROPERTY_SECTIONS`. */
  readonly properties: readonly number[];
}

/** Reads the first line, and refuses counts that the file is too short for before anything is allocated for them. */
export function readHeader(scanner: Scanner): Header {
  const start = (scanner.at += openingOf(scanner.bytes.subarray(scanner.at)));
  const binary = scanner.bytes.toString('latin1', start, start + 3) === 'aig';
  const hasXors = scanner.bytes.toString('latin1', start, start + 4) === 'xaig';
  scanner.at += hasXors ? 4 : 3;
  const maxVariable = scanner.number('the highest variable');
  const [inputs, latches, outputs, plainAnds] = ['inputs', 'latches', 'outputs', 'AND gates'].map((what) =>
    scanner.number(`the number of ${what}`),
  );
  const xors = hasXors ? scanner.number('the number of XOR gates') : undefined;
  const ands = plainAnds + (xors ?? 0);
  const properties = PROPERTY_SECTIONS.map(([kind]) => (scanner.hasNumber() ? scanner.number(`the ${kind} count`) : 0));
  scanner.endLine();

  const defined = inputs + latches + ands;
  const sinks = properties.reduce((sum, count) => sum + count, latches + outputs);
  const length = scanner.bytes.length - scanner.at;
  if (binary ? defined !== maxVariable : defined > maxVariable) {
    scanner.fail(
      `the header gives ${counted(maxVariable, 'variable')}, but its inputs, latches and gates come to ${defined}`,
      start,
    );
  }
  if (2 * (sinks + ands + (binary ? 0 : inputs)) > length + 1) {
    scanner.fail(
      `the header promises more than the ${counted(length, 'byte')} after it can hold; is the file cut short?`,
      start,
    );
  }
  if (inputs > length + MAX_UNREAD_INPUTS) {
    scanner.fail(`the header gives ${inputs} inputs, of which over ${MAX_UNREAD_INPUTS} would be unused`, start);
  }
  if (maxVariable + sinks >= MAX_NODES) scanner.fail(`a circuit may have at most ${MAX_NODES} nodes`, start);
  return { binary, maxVariable, inputs, latches, outputs, ands, xors, properties };
}

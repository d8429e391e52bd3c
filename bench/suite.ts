import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Circuit {
  /** Such as `epfl/div`. */
  readonly name: string;
  readonly file: string;
  readonly ands: number;
}

export interface Setting {
  readonly data: string;
  /** Only the cases whose names match are run. */
  readonly pattern: RegExp;
  /** Where results are written. */
  readonly directory: string;
}

/** Speed is measured on the circuits with at least this many ANDs. */
export const BIG = 20_000;

const MODERN = 'rtl-aig';

function circuitsIn(data: string, folder: string): Circuit[] {
  return readdirSync(join(data, folder))
    .filter((name) => name.endsWith('.aig'))
    .toSorted()
    .map((name) => {
      const file = join(data, folder, name);
      const ands = Number(readFileSync(file).toString('latin1', 0, 80).split(/\s/)[5]);
      return { name: `${folder}/${name.slice(0, -4)}`, file, ands };
    });
}

/** The EPFL and IWLS 2005 circuits under the data folder. */
export function suiteIn(data: string): Circuit[] {
  return ['epfl', 'iwls05'].flatMap((folder) => circuitsIn(data, folder));
}

/** The circuits that Yosys has made from RTL. */
export function modernSetIn(data: string): Circuit[] {
  return circuitsIn(data, MODERN);
}

export interface CircuitSet {
  readonly title: string;
  readonly has: (circuit: Circuit) => boolean;
}

const isModern = ({ name }: Circuit): boolean => name.startsWith(`${MODERN}/`);

export const SUITE: CircuitSet = { title: 'suite', has: (circuit) => !isModern(circuit) };

/** A speed has to hold on each of these by itself. */
export const TIMED_SETS: readonly CircuitSet[] = [
  { title: 'big circuits', has: (circuit) => !isModern(circuit) && circuit.ands >= BIG },
  { title: 'modern set', has: isModern },
];

export function isTimed(circuit: Circuit): boolean {
  return TIMED_SETS.some(({ has }) => has(circuit));
}

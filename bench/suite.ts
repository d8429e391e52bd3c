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

/** The EPFL and IWLS 2005 circuits under the data folder. */
export function suiteIn(data: string): Circuit[] {
  return ['epfl', 'iwls05'].flatMap((folder) =>
    readdirSync(join(data, folder))
      .filter((name) => name.endsWith('.aig'))
      .toSorted()
      .map((name) => {
        const file = join(data, folder, name);
        const ands = Number(readFileSync(file).toString('latin1', 0, 80).split(/\s/)[5]);
        return { name: `${folder}/${name.slice(0, -4)}`, file, ands };
      }),
  );
}

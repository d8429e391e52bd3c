/** The RTL designs and the Liberty libraries of the data. */
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Setting } from './suite.js';

/** `driver` is on every input, and `femtofarads` on every output. `platform` is the library's name in OpenROAD-flow-scripts. */
export const LIBRARIES = [
  {
    name: 'nangate45',
    platform: 'nangate45',
    file: 'nangate45_typ.lib.gz',
    driver: 'BUF_X1',
    femtofarads: 3.898,
    femtofaradsInUnit: 1,
    dontUse: [],
  },
  {
    name: 'sky130',
    platform: 'sky130hd',
    file: 'sky130hd_tt.lib.gz',
    driver: 'sky130_fd_sc_hd__buf_1',
    femtofarads: 5,
    femtofaradsInUnit: 1000,
    dontUse: ['*probe*', '*lpflow*'],
  },
] as const;
export type DataLibrary = (typeof LIBRARIES)[number];

export interface RtlDesign {
  readonly name: string;
  readonly top: string;
  readonly clock: string;
  readonly sources: string;
  /** Where its netlists go. */
  readonly folder: string;
}

export function designsIn({ data, pattern, directory }: Setting): RtlDesign[] {
  const rows = readFileSync(join(data, 'designs/designs.tsv'), 'utf8').trim().split('\n').slice(1);
  return rows.flatMap((row) => {
    const [name, top, clock] = row.split('\t');
    const folder = join(directory, 'netlists', name);
    if (!pattern.test(name)) return [];
    mkdirSync(folder, { recursive: true });
    return { name, top, clock, sources: resolve(data, 'designs', name), folder };
  });
}

/** ABC and OpenSTA read no gzip, so the library is unpacked once. */
export function libraryFile({ data, directory }: Pick<Setting, 'data' | 'directory'>, library: DataLibrary): string {
  const path = join(directory, `${library.name}.lib`);
  if (!existsSync(path)) writeFileSync(path, gunzipSync(readFileSync(join(data, 'liberty', library.file))));
  return path;
}

export function verilogFiles(folder: string): string[] {
  return readdirSync(folder).flatMap((file) => (file.endsWith('.v') ? join(folder, file) : []));
}

/** The Yosys commands from RTL to flat, generic gates. */
export function synthesis(sources: string, top: string): string {
  return `read_verilog -sv -I${sources} -I${sources}/include ${verilogFiles(sources).join(' ')}; synth -top ${top} -flatten -noabc`;
}

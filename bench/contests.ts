import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { REFERENCE_SCRIPTS } from './abc.js';

/** A flow of Gatefold's and what ABC sets against it. */
export interface Contest {
  readonly name: string;
  readonly steps: string;
  /** Of several, the smallest result counts. */
  readonly scripts: readonly string[];
  readonly extension: string;
  /** Whether its speed is a figure, and so needs several runs. */
  readonly isRace: boolean;
  /** The part of the suite that it is on. By default, all. */
  readonly folder?: string;
  /** It is only on circuits with fewer ANDs than this. */
  readonly maxAnds?: number;
  /** Gatefold's, in seconds. */
  readonly timeout?: number;
  readonly library?: string;
}

const LIBERTY = { nangate45: 'nangate45_typ', sky130: 'sky130hd_tt' };

/** ABC and OpenSTA read no gzip, so the Liberty files are unpacked into `directory`, where the data has them. */
export function contestsIn(data: string, directory: string): Contest[] {
  const { resyn2, compress2rs } = REFERENCE_SCRIPTS;
  const plain = (name: string, script: string, extension: string): Contest => ({
    name,
    steps: name,
    scripts: [script],
    extension,
    isRace: true,
  });
  const genlib = join(data, 'genlib/asap7.genlib');
  const asic = Object.entries(LIBERTY).map(([name, stem]): Contest => {
    const [packed, library] = [join(data, `liberty/${stem}.lib.gz`), join(directory, `${name}.lib`)];
    if (existsSync(packed) && !existsSync(library)) writeFileSync(library, gunzipSync(readFileSync(packed)));
    const script = `${resyn2}; &get -n; &dch; &nf; &put; buffer; upsize; dnsize`;
    return { ...plain('asic', script, 'v'), name: `asic-${name}`, folder: 'iwls05', isRace: false, library };
  });
  const fpgaArea = {
    ...plain('fpga-area', `${compress2rs}; dch; if -K 6 -a; mfs2`, 'blif'),
    folder: 'epfl',
    isRace: false,
  };
  return [
    plain('resyn2', resyn2, 'aig'),
    plain('compress2rs', compress2rs, 'aig'),
    { ...plain('area', `${compress2rs}; ${compress2rs}`, 'aig'), isRace: false },
    {
      ...plain('area', `alias compress2rs "${compress2rs}"; &get; &deepsyn -T 30; &put`, 'aig'),
      name: 'area-search',
      isRace: false,
      maxAnds: 10_000,
      timeout: 30,
    },
    { ...plain('delay', `${'if -g; strash; '.repeat(3)}${resyn2}`, 'aig'), isRace: false },
    plain('lut-map', REFERENCE_SCRIPTS['lut-map'], 'blif'),
    { ...plain('fpga', `${resyn2}; dch; if -K 6; mfs2`, 'blif'), folder: 'epfl' },
    fpgaArea,
    { ...fpgaArea, name: 'fpga-search', timeout: 60 },
    { ...plain('cell-map', '&get; &nf; &put', 'v'), library: genlib },
    {
      name: 'cell-area',
      steps: 'cell-map{objective=area}',
      scripts: ['&get; &nf -R 1000; &put', 'amap -m'],
      extension: 'v',
      isRace: false,
      folder: 'iwls05',
      library: genlib,
    },
    ...asic,
  ];
}

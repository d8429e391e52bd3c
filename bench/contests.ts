import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { REFERENCE_SCRIPTS, runAbc } from './abc.js';

/** A flow of Gatefold's and what ABC sets against it. */
export interface Contest {
  readonly name: string;
  readonly steps: string;
  /** Of several, the smallest result counts. */
  readonly scripts: readonly string[];
  readonly extension: string;
  /** Whether its speed is a figure, and so needs several runs. */
  readonly isRace: boolean;
  /** The folders of the data that it is on. By default, those of the suite and the modern set. */
  readonly folders?: readonly string[];
  /** It is only on circuits with fewer ANDs than this. */
  readonly maxAnds?: number;
  /** Gatefold's, in seconds. */
  readonly timeout?: number;
  readonly library?: string;
}

const LIBERTY = { nangate45: 'nangate45_typ', sky130: 'sky130hd_tt' };

/** Equal for contests that one run of ABC can serve. */
export function referenceOf({ name: _name, steps: _steps, ...reference }: Contest): string {
  return JSON.stringify(reference);
}

/** ABC derives it from the Liberty file, at a slew of 100 ps and a gain of 2.5, without the adders and the cells that no flow uses. */
function sky130Genlib(directory: string): string {
  const [liberty, genlib] = ['lib', 'genlib'].map((extension) => join(directory, `sky130.${extension}`));
  const excluded = ['*probe*', '*lpflow*', '*__fa*', '*__ha_*'].map((cells) => `-X ${cells}`).join(' ');
  if (existsSync(liberty) && !existsSync(genlib))
    runAbc(`read_lib -S 100 -G 250 ${excluded} "${liberty}"; write_genlib "${genlib}"`);
  return genlib;
}

/** ABC and OpenSTA read no gzip, so the Liberty files are unpacked into `directory`, where the data has them. */
export function contestsIn(data: string, directory: string): Contest[] {
  const { resyn2, compress2rs, compress3rs } = REFERENCE_SCRIPTS;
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
    return { ...plain('asic', script, 'v'), name: `asic-${name}`, folders: ['iwls05'], isRace: false, library };
  });
  const fpgaArea = {
    ...plain('fpga-area', `${compress2rs}; dch; if -K 6 -a; mfs2`, 'blif'),
    folders: ['epfl', 'rtl-aig'],
    isRace: false,
  };
  return [
    plain('fast', resyn2, 'aig'),
    plain('resyn2', resyn2, 'aig'),
    plain('compress2rs', compress3rs, 'aig'),
    ...['rewrite', 'refactor'].map((pass) => ({ ...plain(pass, pass, 'aig'), isRace: false })),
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
    { ...plain('fpga', `${resyn2}; dch; if -K 6; mfs2`, 'blif'), folders: ['epfl', 'rtl-aig'] },
    fpgaArea,
    { ...fpgaArea, name: 'fpga-search', timeout: 60 },
    { ...plain('cell-map', '&get; &nf; &put', 'v'), library: genlib },
    // On hyp, the delay overflows an integer in &nf, which aborts.
    {
      ...plain('cell-map', '&get; &nf; &put', 'v'),
      name: 'cell-map-sky130',
      library: sky130Genlib(directory),
      maxAnds: 200_000,
    },
    {
      name: 'cell-area',
      steps: 'cell-map{objective=area}',
      scripts: ['&get; &nf -R 1000; &put', 'amap -m'],
      extension: 'v',
      isRace: false,
      folders: ['iwls05'],
      library: genlib,
    },
    ...asic,
  ];
}

/** Commands that take the four compiled modules through public circuits. `OUT` stands for the stem of what they write. */
import { join } from 'node:path';
import { DATA, ROOT } from './files.js';

const data = (file: string) => join(DATA, file);
const run = (file: string, steps: string, extension = 'aig', ...rest: string[]) => [
  'run',
  data(file),
  '-p',
  steps,
  '-o',
  `OUT.${extension}`,
  ...rest,
];
const prove = (file: string, ...rest: string[]) => [
  'prove',
  data(`hwmcc/${file}.aig`),
  '--witness',
  'OUT.aiw',
  '--certificate',
  'OUT.aig',
  '--threads',
  '1',
  ...rest,
];
const NANGATE = ['--lib', data('liberty/nangate45_typ.lib.gz')];
const SKY130 = ['--lib', data('liberty/sky130hd_tt.lib.gz')];

export const CHECKED_RUNS = {
  'resyn2 and LUTs on 47,000 gates': run('epfl/mem_ctrl.aig', 'resyn2; lut-map', 'blif'),
  'sweeps in parts': run('epfl/hyp.aig', 'balance; rewrite', 'aig', '--threads', '2'),
  compress2rs: run('iwls05/tv80.aig', 'compress2rs'),
  compress2ff: run('iwls05/usb_funct.aig', 'compress2ff'),
  fpga: run('iwls05/ac97_ctrl.aig', 'fpga', 'blif'),
  'fpga-area': run('epfl/i2c.aig', 'fpga-area', 'blif'),
  area: run('iwls05/simple_spi.aig', 'area'),
  delay: run('iscas85/c3540.aig', 'delay'),
  asic: run('iscas85/c880.aig', 'asic', 'v', ...NANGATE),
  'asic-area': run('iwls05/usb_phy.aig', 'asic-area', 'v', ...SKY130),
  'cell-map': run('epfl/multiplier.aig', 'cell-map', 'v', '--lib', data('genlib/multioutput.genlib')),
  majorities: run('epfl/sin.aig', 'lower{to=mig}; rewrite; resub; majority-depth; refactor; remap; lower{to=aig}'),
  XORs: run('iscas85/c6288.aig', 'lower{to=xaig}; balance; rewrite; resub{new-gates=2}; refactor; lower{to=aig}'),
  'SAT sweeping': run('iwls05/spi.aig', 'fraig; remove-redundancy'),
  'exact synthesis': run('epfl/ctrl.aig', 'exact-windows; exact; collapse; diagram; lower{to=aig}'),
  registers: run('iscas89/s5378.bench', 'sequential-sweep'),
  equiv: ['equiv', data('epfl/i2c.aig'), data('epfl-text/i2c.blif')],
  eco: ['eco', join(ROOT, 'examples/eco/old.v'), join(ROOT, 'examples/eco/new.v'), '-o', 'OUT.v'],
  'a proof': prove('single/nusmvbrp'),
  'a proof by equal signals': prove('single/eijkS953'),
  'a proof with uninitialised registers': prove('aiger19/gen14'),
  'a counterexample': prove('single/prodconsp5'),
  'a counterexample by IC3': prove('single/counterp0', '-p', 'ic3'),
};

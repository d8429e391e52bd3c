/** One case of the differential test: a netlist, its way through Gatefold, and how Yosys writes and reads its files. */
import { Choices, type Profile } from './body.js';
import { LIBRARY } from './cells.js';
import { type GeneratedNetlist, generateNetlist, TOP } from './generator.js';

/** The file that Gatefold reads: the generated one, or what a command of Yosys writes of it. */
const SOURCES = [
  { extension: 'v' },
  { extension: 'v' },
  { extension: 'v' },
  { extension: 'json', command: 'write_json' },
  { extension: 'json', command: 'write_json' },
  { extension: 'v', command: 'write_verilog' },
  { extension: 'v', command: 'write_verilog -noexpr' },
  { extension: 'blif', command: 'dffunmap; simplemap; write_blif' },
];

export interface Case {
  readonly seed: number;
  readonly profile: Profile;
  readonly netlist: GeneratedNetlist;
  /** The netlist with one change, which may or may not show at its outputs. */
  readonly mutant: string;
  readonly source: { readonly extension: string; readonly command?: string; readonly isFlat: boolean };
  /** Without one, the netlist is only converted. */
  readonly flow?: string;
  readonly keepHierarchy: boolean;
  readonly target: 'v' | 'json' | 'blif' | 'gfir' | 'aig';
}

export function caseOf(seed: number): Case {
  const choices = new Choices(~seed);
  const source = { ...choices.pick(SOURCES), isFlat: choices.oneIn(3) };
  const target = choices.pick(['v', 'v', 'v', 'json', 'json', 'blif', 'gfir', 'aig'] as const);
  const profile: Profile = {
    clocking: target === 'aig' ? choices.pick(['one edge', 'synchronous']) : 'any',
    starts: source.extension === 'blif' ? 'plain' : choices.pick(['all', 'all', 'some']),
    hasStubs: choices.oneIn(3),
    hasTriStates: target !== 'aig' && choices.oneIn(5),
    hasTaps: choices.oneIn(5),
  };
  const netlist = generateNetlist(seed, profile);
  const mutant = generateNetlist(seed, profile, choices.below(netlist.sites)).text;
  const flow = choices.pick([undefined, 'resyn2', 'fpga', 'asic']);
  return { seed, profile, netlist, mutant, source, flow, keepHierarchy: choices.oneIn(2), target };
}

export function describeCase({ seed, source, flow, keepHierarchy, target }: Case): string {
  const from = source.command === undefined ? 'as generated' : `${source.isFlat ? 'flatten; ' : ''}${source.command}`;
  const work = flow === undefined ? 'convert' : flow + (keepHierarchy ? ' --keep-hierarchy' : '');
  return `case ${seed} (${from}, ${work}, to .${target})`;
}

/**
 * Yosys's commands that make `to`, the case's source, from the generated file. The design `stubs` has the library's cells.
 * `tribuf` comes first, because `proc` takes the `z` out of a multiplexer that feeds a latch.
 */
export function writing({ source }: Case, from: string, to: string): string {
  return [
    `design -load stubs; read_verilog -icells -DMODELS ${from}; hierarchy -top ${TOP}; tribuf; proc -noopt`,
    ...(source.isFlat ? ['flatten'] : []),
    `simplemap; opt_clean; ${source.command} ${to}`,
  ].join('; ');
}

/** Yosys's commands that load a file, whose content is `text`, as one flat module. The design `models` has the library's cells. */
export function reading(file: string, text: string): string {
  const readers: Readonly<Record<string, string>> = {
    v: `read_verilog -icells -DMODELS ${file}`,
    json: `read_json ${file}`,
    blif: `read_blif ${file}`,
    aig: `read_aiger -module_name ${TOP} -clk_name implicit ${file}; add -input implicit 1; delete -port w:implicit; connect -set implicit c0`,
  };
  // A BLIF file brings the models of most of its cells, and those are to be judged too.
  const defined = text
    .split(/^\.model /m)
    .slice(1)
    .filter((model) => !model.includes('.blackbox'))
    .map((model) => model.split('\n')[0]);
  const cells = LIBRARY.map(({ name }) => name).filter((name) => text.includes(name) && !defined.includes(name));
  const extension = file.slice(file.lastIndexOf('.') + 1);
  const commands = [
    ...(cells.length === 0 ? [] : [`design -copy-from models ${cells.map((name) => `=${name}`).join(' ')}`]),
    readers[extension],
  ];
  return [
    'design -reset',
    // The models replace the black boxes of other formats. Verilog needs them first, or Yosys may crash in elaborating it again.
    ...(extension === 'v' ? commands : commands.toReversed()),
    `hierarchy -check -top ${TOP}; tribuf; proc -noopt; flatten -noscopeinfo; delete t:TAP`,
    // Unlike -logic, -formal also resolves a bus that is an output. Its assertions are not needed.
    'tribuf -formal; chformal -remove; opt_clean',
  ].join('; ');
}

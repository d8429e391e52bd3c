/** Runs Gatefold beside ABC and prints the ratios. docs/benchmarks.md gives the method. */
import { existsSync, mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Argument, Command } from 'commander';
import { useAbcOf } from './abc.js';
import { contestsIn, referenceOf } from './contests.js';
import { checkConversions } from './conversions.js';
import { measureDatapaths, measureRtlDatapaths } from './datapaths.js';
import { checkNetlists } from './differential.js';
import {
  compareEcoStrategies,
  measureEco17,
  measureEco21,
  measureExplaining,
  measureMoves,
  measureSeeded,
} from './eco.js';
import { compareContestPairs, compareEquivalence } from './equivalence.js';
import { checkFlow, compareFlows } from './flows.js';
import { compareAbc9, compareFrequencies, compareMappingSpeeds, FPGA_PARTS } from './fpga/compare.js';
import { compareLiterals, compareLiteralTime } from './literals.js';
import { measureLocatedBlocks, measureLocations } from './locations.js';
import { comparePlugins } from './plugins.js';
import { compareReparameterized, compareSpeculation } from './proof-steps.js';
import { compareMulti, compareRetimed, compareSingle } from './proving.js';
import { compareFilters, compareLearnedFlow, measureRepetition } from './pruning.js';
import { compareReading } from './reading.js';
import { compareRewiring } from './rewiring.js';
import { measureReparameterization } from './reparameterizing.js';
import {
  compareEngines,
  compareLevelModes,
  compareMemory,
  measureChain,
  measureScale,
  measureStartUp,
} from './scaling.js';
import { compareHierarchies } from './hierarchies.js';
import { compareNetlists, patchNetlists } from './netlists.js';
import { measurePartitions, measurePlanted, timePartitioning } from './partitions.js';
import { compareOpenFlow, OPEN_FLOW_PARTS } from './open-flows.js';
import { measureShiftRegisters } from './shift-registers.js';
import { CELL_PARTS, compareCells } from './standard-cells.js';
import { measurePassOrder, measureSteps } from './stepwise.js';
import { compareStrategies } from './strategies.js';
import { measureStudies } from './studies.js';
import { modernSetIn, suiteIn } from './suite.js';
import { compareThreads, compareThreadsOnLeon } from './threads.js';
import { compareDesignConstraints } from './timing/design-constraints.js';
import { compareRandomTiming } from './timing/random-cases.js';
import { plotTradeOff } from './trade-off.js';
import { compareXorFlow, measureDialects } from './xors.js';
import { CURRENT_YOSYS, hasCurrentYosys } from './yosys.js';

const FLOWS = contestsIn('', '').map(({ name }) => name);
const PARTS = [
  ...FLOWS,
  'trade-off',
  'literals',
  'literal-time',
  'xor',
  'dialects',
  'strategies',
  'memory',
  'chain',
  'levels',
  'engine',
  'plugins',
  'start-up',
  'threads',
  'threads-large',
  'filters',
  'learned-flow',
  'repetition',
  'scale',
  'steps',
  'pass-order',
  'studies',
  'reading',
  'equiv',
  'eco15',
  'netlists',
  'netlist-eco',
  'differential',
  'single',
  'aiger19',
  'multi',
  'retimed',
  'reparameterize',
  'reparameterized-proofs',
  'speculation',
  'shift-register',
  'eco17',
  'eco21',
  'eco-seeded',
  'eco-moves',
  'eco-strategies',
  'explain',
  'locations-fpga',
  'locations-asic',
  'located-blocks',
  'partition',
  'planted',
  'partition-time',
  ...CELL_PARTS,
  ...OPEN_FLOW_PARTS,
  ...FPGA_PARTS,
  'abc9-speed',
  'abc9-frequency',
  'timing-random',
  'timing-designs',
  'hierarchy',
  'rewiring',
  'datapath',
  'rtl-datapath',
  'check',
  'conversions',
];

const program = new Command('npm run bench --')
  .addArgument(new Argument('[parts...]', 'what to measure; by default, all').choices(PARTS))
  .option(
    '--data <folder>',
    'holds epfl/, iwls05/, large/ and the other sets',
    process.env.GATEFOLD_DATA ?? '../shared/data',
  )
  .option('--circuits <pattern>', 'only the circuits whose names match', '')
  .option('--runs <n>', 'timed runs of each tool, of which the median counts', Number, 3)
  .option('--check-seconds <n>', 'the limit for each equivalence check', Number, 60)
  .option('--eco-seconds <n>', 'the limit for the search of each patch', Number, 600)
  .option('--seeds <n>', 'the runs of nextpnr for each netlist', Number, 5)
  .parse();
const {
  data,
  circuits: pattern,
  runs,
  checkSeconds,
  ecoSeconds,
  seeds,
} = program.opts<{
  data: string;
  circuits: string;
  runs: number;
  checkSeconds: number;
  ecoSeconds: number;
  seeds: number;
}>();
if (!existsSync(data)) program.error(`no data in '${data}'; set GATEFOLD_DATA or give --data`);
if (!hasCurrentYosys() || !useAbcOf(CURRENT_YOSYS))
  program.error('the peer is the yosys-abc of Yosys 0.69 or later; set GATEFOLD_YOSYS to that Yosys');
// Node.js would load these certificates at every start.
delete process.env.NODE_EXTRA_CA_CERTS;

const chosen = program.args.length > 0 ? program.args : PARTS;
const directory = fileURLToPath(new URL('../build/bench', import.meta.url));
const [circuits, modern] = [suiteIn(data), modernSetIn(data)].map((set) =>
  set.filter(({ name }) => new RegExp(pattern).test(name)),
);
const allCircuits = [...circuits, ...modern];
mkdirSync(directory, { recursive: true });
const contests = contestsIn(data, directory);
const setting = { data, pattern: new RegExp(pattern), directory };
const flows = contests.filter(({ name }) => chosen.includes(name));

/** The first of the chosen flows with the same reference runs them all. */
function compareFlow(name: string): Promise<string[]> | string[] {
  const reference = flows.filter((flow) => flow.name === name).map(referenceOf)[0];
  const together = flows.filter((flow) => referenceOf(flow) === reference);
  return together[0].name === name ? compareFlows(together, allCircuits, directory, runs) : [];
}

const measures: Readonly<Record<string, () => string[] | Promise<string[]>>> = {
  ...Object.fromEntries(FLOWS.map((name) => [name, () => compareFlow(name)])),
  ...Object.fromEntries(CELL_PARTS.map((name) => [name, () => compareCells(name, setting)])),
  ...Object.fromEntries(OPEN_FLOW_PARTS.map((name) => [name, () => compareOpenFlow(name, setting, checkSeconds)])),
  ...Object.fromEntries(FPGA_PARTS.map((name) => [name, () => compareAbc9(name, setting, checkSeconds)])),
  'abc9-speed': () => compareMappingSpeeds(setting, runs),
  'abc9-frequency': () => compareFrequencies(setting, seeds),
  'timing-random': () => compareRandomTiming(setting),
  'timing-designs': () => compareDesignConstraints(setting),
  'trade-off': () => plotTradeOff(allCircuits, directory),
  literals: () => compareLiterals(data, circuits, directory, checkSeconds),
  'literal-time': () => compareLiteralTime(circuits, directory, runs),
  xor: () => compareXorFlow(data, directory, checkSeconds),
  dialects: () => measureDialects(data),
  strategies: () => compareStrategies(circuits, directory, checkSeconds),
  memory: () => compareMemory(data, directory),
  chain: () => measureChain(directory, runs),
  levels: () => compareLevelModes(directory, runs),
  engine: () => compareEngines(data, directory, runs),
  plugins: () => comparePlugins(allCircuits, { ...setting, runs, checkSeconds }),
  'start-up': () => measureStartUp(directory, runs),
  threads: () => compareThreads(allCircuits, data, directory, runs),
  'threads-large': () => compareThreadsOnLeon(data, directory, runs),
  filters: () => compareFilters(data, directory, runs),
  'learned-flow': () => compareLearnedFlow(allCircuits, directory, runs),
  repetition: () => measureRepetition(circuits, directory),
  scale: () => measureScale(directory),
  steps: () => measureSteps(setting, runs),
  'pass-order': () => measurePassOrder(data, circuits),
  studies: () => measureStudies(data, directory, runs),
  reading: () => compareReading(directory, runs),
  equiv: () => compareEquivalence(circuits, directory, runs, checkSeconds),
  eco15: () => compareContestPairs(data, directory, checkSeconds),
  'locations-fpga': () => measureLocations(setting, 'fpga', runs),
  'locations-asic': () => measureLocations(setting, 'asic', runs),
  'located-blocks': () => measureLocatedBlocks(setting),
  netlists: () => compareNetlists(setting),
  'netlist-eco': () => patchNetlists(setting),
  differential: () => checkNetlists(directory, 2000),
  single: () => compareSingle(setting, 'single', 10),
  aiger19: () => compareSingle(setting, 'aiger19', 10),
  multi: () => compareMulti(setting, 60),
  retimed: () => compareRetimed(setting, 60),
  reparameterize: () => measureReparameterization(setting, runs),
  'reparameterized-proofs': () => compareReparameterized(setting, 2),
  speculation: () => compareSpeculation(setting, 3),
  'shift-register': () => measureShiftRegisters(directory, runs),
  eco17: () => measureEco17(setting, ecoSeconds),
  eco21: () => measureEco21(setting, ecoSeconds),
  'eco-seeded': () => measureSeeded(circuits, directory, ecoSeconds),
  'eco-moves': () => measureMoves(circuits, directory, ecoSeconds),
  'eco-strategies': () => compareEcoStrategies(setting, circuits, ecoSeconds),
  explain: () => measureExplaining(setting),
  partition: () => measurePartitions(circuits, directory),
  planted: () => measurePlanted(directory),
  'partition-time': () => timePartitioning(data, directory, runs),
  hierarchy: () => compareHierarchies(data, new RegExp(pattern), directory),
  rewiring: () => compareRewiring(setting, checkSeconds),
  datapath: () => measureDatapaths(data),
  'rtl-datapath': () => measureRtlDatapaths(setting),
  conversions: () => checkConversions(data, new RegExp(pattern), directory),
  async check() {
    const lines = [];
    for (const flow of flows.length > 0 ? flows : contests)
      lines.push(...(await checkFlow(flow, allCircuits, directory, checkSeconds)));
    return lines;
  },
};

const summary: string[] = [];
for (const part of PARTS.filter((name) => chosen.includes(name))) {
  const lines = await measures[part]();
  console.log(`${lines.join('\n')}\n`);
  summary.push(...lines);
}
console.log(['Summary', ...summary].join('\n  '));

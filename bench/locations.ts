/** Source locations: how many cells have one, how many have the right one, and what that costs. It reads only the written JSON. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../core/support/random.js';
import { designsIn, LIBRARIES, libraryFile, synthesis } from './designs.js';
import { type Command, gatefoldCommand, geometricMean, median, resourcesOf } from './process.js';
import type { Setting } from './suite.js';
import { currentYosys } from './yosys.js';

const FLOWS = ['fpga', 'asic'];
const GENERATED = 10;
const BLOCKS = 5;

interface Cell {
  readonly type: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly parameters: object;
  readonly port_directions: Readonly<Record<string, string>>;
  readonly connections: Readonly<Record<string, number[]>>;
}

interface Written {
  readonly cells: Readonly<Record<string, Cell>>;
  readonly ports: Readonly<Record<string, { readonly bits: number[] }>>;
}

function topOf(file: string): Written {
  return Object.values((JSON.parse(readFileSync(file, 'utf8')) as { modules: Record<string, Written> }).modules)[0];
}

function percent(part: number, whole: number): string {
  return `${((100 * part) / whole).toFixed(1)} %`;
}

function commandFor(setting: Setting, flow: string, input: string, output: string): Command {
  return gatefoldCommand(input, flow, output, flow === 'asic' ? libraryFile(setting, LIBRARIES[0]) : undefined);
}

function logicOf({ cells, ports }: Written): string {
  return JSON.stringify([ports, Object.values(cells).map((cell) => ({ ...cell, attributes: undefined }))]);
}

/** The run without locations reads the same file, in which the attribute has another name. */
export function measureLocations(setting: Setting, flow: string, runs: number): string[] {
  const rows = designsIn(setting).map(({ name, top, sources, folder }) => {
    const inputs = ['located', 'plain'].map((kind) => join(folder, `${kind}.json`));
    if (!existsSync(inputs[0])) currentYosys(`${synthesis(sources, top)}; write_json ${inputs[0]}`);
    writeFileSync(inputs[1], readFileSync(inputs[0], 'utf8').replaceAll('"src":', '"crs":'));
    const commands = inputs.map((input) => commandFor(setting, flow, input, `${input}.out.json`));
    const rounds = Array.from({ length: runs }, () => commands.map(resourcesOf));
    const [time, memory] = (['seconds', 'megabytes'] as const).map((key) =>
      median(rounds.map(([located, plain]) => located[key] / plain[key])),
    );
    const [located, plain] = inputs.map((input) => topOf(`${input}.out.json`));
    const all = Object.values(located.cells);
    const placed = all.filter(({ attributes }) => attributes.src?.startsWith(sources));
    const inferred = placed.filter(({ attributes }) => attributes.src_inferred !== undefined);
    const logic = logicOf(located) === logicOf(plain) ? 'the same' : 'CHANGED';
    const text = `${percent(placed.length, all.length)} of ${all.length} cells located, ${percent(inferred.length, all.length)} inferred`;
    return {
      time,
      memory,
      text: `${flow} on ${name}: ${text}; logic ${logic}; time ${time.toFixed(3)}, memory ${memory.toFixed(3)}`,
    };
  });
  const [time, memory] = (['time', 'memory'] as const).map((key) =>
    geometricMean(rows.map((row) => row[key])).toFixed(3),
  );
  return [
    ...rows.map(({ text }) => text),
    `${flow}, with locations over without: processor time ${time}, memory ${memory}`,
  ];
}

/**
 * Block i is on line i + 2, and has the input `own<i>`. Side by side, the blocks also share two inputs, and each has an output. In a chain, each
 * reads the one before it, and only the last has an output.
 */
function blocksVerilog(seed: number, isChain: boolean): string {
  const random = new Random(seed);
  const width = 6 + random.below(7);
  const blocks = Array.from({ length: BLOCKS }, (_, i) => {
    const [a, b] = [isChain && i > 0 ? `y${i - 1}` : `shared${random.below(2)}`, `own${i}`];
    const kinds = [
      `${a} + ${b}`,
      `${a} - ${b}`,
      `${a} * ${b}`,
      `${a} < ${b} ? ${a} : ${b}`,
      `(${a} >> ${b}[2:0]) ^ ${b}`,
      `${a} == ${b} ? ${a} : ${a} & ~${b}`,
    ];
    return `${isChain && i < BLOCKS - 1 ? 'wire' : 'output'} [${width - 1}:0] y${i}; assign y${i} = ${kinds[random.below(kinds.length)]};`;
  });
  const inputs = ['shared0', 'shared1', ...blocks.map((_, i) => `own${i}`)].join(', ');
  const outputs = blocks.flatMap((block, i) => (block.startsWith('output') ? `y${i}` : [])).join(', ');
  return [`module top(${inputs}, ${outputs}); input [${width - 1}:0] ${inputs};`, ...blocks, 'endmodule\n'].join('\n');
}

/** For each cell: a bit for each block whose port `stem<i>` it reaches, through its pins of the direction `towards`. */
function reach({ cells, ports }: Written, stem: string, towards: string): Map<Cell, number> {
  const bitsOf = (cell: Cell, isTowards: boolean): number[] =>
    Object.entries(cell.connections).flatMap(([pin, bits]) =>
      (cell.port_directions[pin] === towards) === isTowards ? bits : [],
    );
  const masks = new Map<number, number>();
  const add = (bit: number, mask: number): boolean => {
    const before = masks.get(bit) ?? 0;
    masks.set(bit, before | mask);
    return (mask & ~before) !== 0;
  };
  for (let i = 0; i < BLOCKS; i++) for (const bit of ports[stem + i]?.bits ?? []) add(bit, 1 << i);
  const reached = new Map<Cell, number>();
  for (let changed = true; changed;) {
    changed = false;
    for (const cell of Object.values(cells)) {
      const mask = bitsOf(cell, true).reduce((all, bit) => all | (masks.get(bit) ?? 0), 0);
      reached.set(cell, mask);
      for (const bit of bitsOf(cell, false)) changed = add(bit, mask) || changed;
    }
  }
  return reached;
}

/**
 * Side by side, a cell computes for the blocks whose outputs it feeds. In a chain it belongs to the last block whose own input it depends
 * on, and computes for that one and all later ones.
 */
function measureBlocks(setting: Setting, flow: string, isChain: boolean): string {
  const [source, input, output] = ['blocks.v', 'blocks.json', 'blocks.out.json'].map((file) =>
    join(setting.directory, file),
  );
  let [right, exact, total] = [0, 0, 0];
  for (let seed = 1; seed <= GENERATED; seed++) {
    writeFileSync(source, blocksVerilog(seed, isChain));
    currentYosys(`read_verilog ${source}; synth -top top -flatten -noabc; write_json ${input}`);
    resourcesOf(commandFor(setting, flow, input, output));
    for (const [{ attributes }, mask] of isChain
      ? reach(topOf(output), 'own', 'input')
      : reach(topOf(output), 'y', 'output')) {
      const block = Number(/blocks\.v:(\d+)/.exec(attributes.src ?? '')?.[1]) - 2;
      total++;
      const last = 31 - Math.clz32(mask | 1);
      if (isChain ? block >= last : block >= 0 && ((mask >> block) & 1) === 1) right++;
      if (block === last) exact++;
    }
  }
  return `${flow} on blocks ${isChain ? 'in a chain' : 'side by side'}: ${percent(right, total)} of ${total} cells have their main line in a block that they compute for${isChain ? `, and ${percent(exact, total)} in their own` : ''}`;
}

export function measureLocatedBlocks(setting: Setting): string[] {
  return FLOWS.flatMap((flow) => [false, true].map((isChain) => measureBlocks(setting, flow, isChain)));
}

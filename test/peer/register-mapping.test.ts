import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { currentYosys } from '../../bench/yosys.js';
import { readDesign, readLibrary, runFlow, writeDesign } from '../../index.js';
import { folderWith, withCurrentYosys, withProgram, withYosys } from '../support/files.js';
import { differingOutputs, simulate } from '../support/icarus.js';
import { ALWAYS_BLOCKS, GENERIC_CELLS, libraryWith } from '../support/storage-cells.js';

const LIBRARIES = [
  ['FF', 'FFN', 'FFE', 'FFSYNC', 'FFR', 'FFS', 'FFRS', 'LAT', 'LATN'],
  ['FFSR', 'LATR'],
  ['FFI', 'FFS', 'LATN'],
  ['FFQN', 'FFR', 'LAT'],
];

async function mappedIn(source, names, flow) {
  const folder = folderWith({ 'in.v': source, 'cells.lib': libraryWith(names) });
  const library = await readLibrary(join(folder, 'cells.lib'));
  const { design, warnings } = await runFlow(readDesign(join(folder, 'in.v')), { flow, library });
  expect(warnings).toEqual([]);
  writeDesign(design, join(folder, 'out.v'));
  return folder;
}

describe.runIf(withYosys() && withCurrentYosys())('in Icarus, with the models that Yosys makes of the cells', () => {
  it.each(LIBRARIES.map((names) => [names]))('registers mapped to %j behave as their always blocks', async (names) => {
    const folder = await mappedIn(ALWAYS_BLOCKS, names, 'asic');
    currentYosys('read_liberty cells.lib; write_verilog -noattr cells.v', folder);
    const shape = { inputs: 5, outputs: 8 };
    // Until each register has been loaded, an edge from x may count in one form and not in the other.
    const [reference, ours] = [['in.v'], ['out.v', 'cells.v']].map((files) =>
      simulate(folder, files, shape).slice(100),
    );
    expect(differingOutputs(reference, ours)).toEqual([]);
  });
});

describe.runIf(withProgram('sta', '-version'))('OpenSTA', () => {
  it.each(['asic', 'asic-area', 'asic-hierarchy'])('links the netlist of %s', async (flow) => {
    const folder = await mappedIn(GENERIC_CELLS, LIBRARIES[0], flow);
    const script =
      'read_liberty cells.lib\nread_verilog out.v\nlink_design top\nputs "found [llength [get_cells f*]]"\n';
    writeFileSync(join(folder, 'link.tcl'), script);
    const { stdout, stderr } = spawnSync('sta', ['-no_splash', '-exit', 'link.tcl'], { cwd: folder, encoding: 'utf8' });
    expect(stdout + stderr).not.toMatch(/error|out\.v/i);
    expect(stdout).toContain('found 14');
  });
});

/** Runs Yosys's FPGA flows with either mapper, and has Yosys, ABC and Icarus judge the results. */
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Verdict, verdictOf } from '../abc.js';
import { CURRENT_YOSYS, currentYosys } from '../yosys.js';

export const FAMILIES = ['ice40', 'ecp5', 'xilinx', 'gowin'] as const;
export type Family = (typeof FAMILIES)[number];

const BIN = dirname(spawnSync('which', [CURRENT_YOSYS], { encoding: 'utf8' }).stdout?.trim() ?? '');
export const MAPPERS = {
  abc: join(BIN, 'yosys-abc'),
  gatefold: fileURLToPath(new URL('../../dist/gatefold-abc.cjs', import.meta.url)),
} as const;
export type Mapper = keyof typeof MAPPERS;

export interface JsonModule {
  readonly attributes: Record<string, string>;
  ports: Record<string, { readonly direction: string; readonly bits: (number | string)[] }>;
  readonly cells: Record<
    string,
    { type: string; parameters?: object; connections: Record<string, (number | string)[]> }
  >;
}

export function topOf(file: string): { json: unknown; top: JsonModule } {
  const json = JSON.parse(readFileSync(file, 'utf8')) as { modules: Record<string, JsonModule> };
  const modules = Object.values(json.modules);
  return { json, top: modules.find(({ attributes }) => 'top' in attributes) ?? modules[0] };
}

/**
 * Runs `script`, which ends in a call of `abc9`, in a new folder. That gets `netlist.json`, `netlist.v` with the top module called as the
 * mapper is, and in `abc9/` what Yosys and the mapper exchanged.
 */
export function synthesize(folder: string, script: string, mapper: Mapper): void {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const settings = `scratchpad -set abc9.exe ${MAPPERS[mapper]}; scratchpad -set abc9.nocleanup 1`;
  const writing = `write_json netlist.json; rename -top ${mapper}; write_verilog -noattr netlist.v`;
  const flags = ['-q', '-l', 'log', '-p', `${settings}; ${script}; ${writing}`];
  const { status, stderr } = spawnSync(CURRENT_YOSYS, flags, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`Yosys failed in ${folder}: ${stderr}`);
  const kept = readdirSync(folder).find((name) => name.includes('yosys-abc-')) as string;
  renameSync(join(folder, kept), join(folder, 'abc9'));
  const commands = join(folder, 'abc9/abc.script');
  writeFileSync(
    commands,
    readFileSync(commands, 'utf8')
      .replaceAll(`${realpathSync(folder)}/`, '')
      .replaceAll(`${kept}/`, ''),
  );
}

/** The mapper's warnings in Yosys's log, and those of Yosys about it. */
export function warningsIn(folder: string): string[] {
  return readFileSync(join(folder, 'log'), 'utf8').match(/^(ABC: .*\b(warning|error):|Warning: ABC).*/gm) ?? [];
}

/** ABC proves the mapping in a folder of `synthesize` against its input. */
export function proveMapping(folder: string, limitSeconds: number): Verdict {
  const options = { cwd: join(folder, 'abc9'), encoding: 'utf8', timeout: 1000 * limitSeconds } as const;
  const verdictBy = (script: string): Verdict => verdictOf(spawnSync(MAPPERS.abc, ['-q', script], options).stdout);
  // `-d` saves both circuits without their white boxes, and `&cec` is the stronger on those.
  const first = verdictBy('read_box input.box; &read -s output.aig; &verify -d -T 2 input.xaig');
  return first === 'unchecked' ? verdictBy('&cec input_spec.aig input_impl.aig') : first;
}

/**
 * The area of a mapping as Yosys reads it, weighed by the LUT library. For a complement it makes an inverter, or turns the LUT
 * around, or copies it if a port or a box needs that too.
 */
export function lutAreaOf(folder: string): number {
  const own = join(folder, 'abc9');
  currentYosys('read_aiger -xaiger -module_name m output.aig; opt_clean; write_json luts.json', own);
  const rows = readFileSync(join(own, 'input.lut'), 'utf8').match(/^\d+ \S+/gm) as string[];
  const areas = [0, ...rows.map((row) => Number(row.split(' ')[1]))];
  const { ports, cells } = topOf(join(own, 'luts.json')).top;
  const all = Object.values(cells);
  const luts = new Map(
    all.flatMap(({ type, connections: { A, Y } }) => (type === '$lut' ? [[Y[0], areas[A.length]]] : [])),
  );
  const ends = new Set([
    ...Object.values(ports).flatMap(({ bits }) => bits),
    ...all.flatMap(({ connections }) => connections.i ?? []),
  ]);
  const complements = all.flatMap(({ type, connections: { A } }) => {
    if (type !== '$_NOT_' || typeof A[0] === 'string') return [];
    return luts.has(A[0]) && !ends.has(A[0]) ? 0 : (luts.get(A[0]) ?? areas[1]);
  });
  return [...luts.values(), ...complements].reduce((sum, area) => sum + area, 0);
}

/** Icarus cannot read the checks of parameters among the models of ECP5. Its RAMs and multipliers have no models. */
function modelsOf(family: Family): string {
  const files = family === 'ecp5' ? ['common_sim.vh', 'ccu2c_sim.vh'] : ['cells_sim.v'];
  const text = files.map((file) => readFileSync(join(BIN, '../share/yosys', family, file), 'utf8')).join('\n');
  // It crashes on the `always @*` of Gowin's ALU if one net is at several inputs.
  if (family === 'gowin') return text.replace(/always @\*(?= begin\s*case \(ALU_MODE)/, 'always @({I0, I1, I3})');
  return family === 'ecp5' ? text.replaceAll(/^\s*\$error\(.*/gm, '') : text;
}

/**
 * Icarus simulates the netlists of both mappers on the vendor's models, with random inputs. Each input is held for a while now
 * and then, so that a reset ends whatever its polarity. An unknown bit is not compared, and nothing is if a model is missing.
 */
export function simulateBoth(
  family: Family,
  folders: Readonly<Record<Mapper, string>>,
  clock: string,
  cycles: number,
): { compared: number; different: number } {
  const ports = Object.entries(topOf(join(folders.abc, 'netlist.json')).top.ports).filter(([name]) => name !== clock);
  const widths = { input: 0, output: 0 };
  const slices = ports.map(([name, { direction, bits }]) => {
    const side = direction === 'input' ? 'input' : 'output';
    widths[side] += bits.length;
    return { name, side, range: `[${widths[side] - 1}:${widths[side] - bits.length}]` };
  });
  const instance = (mapper: Mapper): string =>
    `wire [${widths.output - 1}:0] ${mapper}_y; ${mapper} ${mapper}_u (.${clock}(clock), ${slices
      .map(({ name, side, range }) => `.\\${name} (${side === 'input' ? 'x' : `${mapper}_y`}${range})`)
      .join(', ')});`;
  const bench = `module bench;
    reg clock = 0; reg [${widths.input - 1}:0] x = 0, next = 0, held = 0; integer cycle, i, compared = 0, different = 0;
    ${instance('abc')}
    ${instance('gatefold')}
    initial begin
      for (cycle = 0; cycle < ${cycles}; cycle = cycle + 1) begin
        for (i = 0; i < ${widths.input}; i = i + 1) begin
          if (cycle % 32 == 0) held[i] = $random % 3 != 0;
          if (cycle % 32 < 2 || !held[i]) next[i] = $random;
        end
        x = next;
        #5 clock = 1;
        #5 clock = 0;
        for (i = 0; i < ${widths.output}; i = i + 1) begin
          compared = compared + ((abc_y[i] ^ gatefold_y[i]) !== 1'bx);
          different = different + ((abc_y[i] ^ gatefold_y[i]) === 1'b1);
        end
        #1;
      end
      $display("%0d %0d", compared, different);
    end
  endmodule\n`;
  const [file, program] = ['bench.v', 'bench.vvp'].map((name) => join(folders.gatefold, name));
  writeFileSync(file, bench + modelsOf(family));
  rmSync(program, { force: true });
  const sources = [file, ...Object.values(folders).map((folder) => join(folder, 'netlist.v'))];
  const flags = ['-g2012', '-DNO_ICE40_DEFAULT_ASSIGNMENTS', '-DNO_INCLUDES', '-s', 'bench', '-o', program];
  const { stderr } = spawnSync('iverilog', [...flags, ...sources], { encoding: 'utf8' });
  if (stderr.includes('Unknown module type')) return { compared: 0, different: 0 };
  const output = existsSync(program) ? spawnSync('vvp', ['-n', program], { encoding: 'utf8' }).stdout : '';
  const [, compared, different] = /^(\d+) (\d+)$/m.exec(output) ?? [];
  if (compared === undefined) throw new Error(`Icarus failed: ${stderr.slice(0, 500)}`);
  return { compared: Number(compared), different: Number(different) };
}

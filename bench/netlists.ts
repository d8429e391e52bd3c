/** Real designs as Yosys writes them, generic and mapped, through `equiv` and `eco` with no option but the library. */
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EcoResult } from '../api/eco.js';
import type { EquivResult } from '../api/equiv.js';
import { Random } from '../core/support/random.js';
import { runAbc, type Verdict, verdictOf } from './abc.js';
import { designsIn, LIBRARIES, libraryFile, type RtlDesign, synthesis, verilogFiles } from './designs.js';
import { resultOf } from './process.js';
import type { Setting } from './suite.js';
import { currentYosys } from './yosys.js';

const EQUIV_SECONDS = 120;
const ECO_SECONDS = 60;
const CELLS_PER_TAP = 20;
/** A change that does nothing, or that adds or removes a register, is passed over for the next. */
const MOST_CHANGES = 4;

/** Nangate45's library has no tap cell, so there it is an unknown cell. */
const TAP_CELLS = { nangate45: 'TAPCELL_X1', sky130: 'sky130_fd_sc_hd__tapvpwrvgnd_1' };

/** Yosys's files are kept from one run to the next. A `hidden` netlist has no names but those of its ports. */
function synthesise(design: RtlDesign, setting: Setting): void {
  const { folder, sources, top } = design;
  if (existsSync(join(folder, 'sky130-hidden.v'))) return;
  const mappings = LIBRARIES.map((library) => {
    const file = libraryFile(setting, library);
    const mapping = `design -load generic; dfflibmap -liberty ${file}; abc -liberty ${file}; splitnets; opt_clean -purge`;
    return `${mapping}; write_verilog -noattr ${library.name}.v; rename -hide w:* c:*; opt_clean -purge; write_verilog -noattr ${library.name}-hidden.v`;
  });
  const writing = 'write_json generic.json; write_verilog generic.v; write_blif generic.blif; design -save generic';
  currentYosys([synthesis(sources, top), writing, ...mappings].join('; '), folder);
}

/** As a layout tool leaves it: every third flip-flop in another size, tap cells added, and the cells in another order. */
function placed(netlist: string, library: string, tap: string): { text: string; resized: number } {
  const cells = Array.from(library.matchAll(/\bcell *\("?(\w+)"?\)/g), ([, name]) => name);
  const stemOf = (cell: string): string => cell.replace(/\d+$/, '');
  const instances: string[] = [];
  let [flipFlops, resized] = [0, 0];
  const rest = netlist.replace(/^ {2}(\w+)( \S+ +\(\n[^;]*\);\n)/gm, (whole, type: string, tail: string) => {
    const isFlipFlop = /^S?DFF|__s?e?df/.test(type);
    // SKY130 has its flip-flop with an enable in one size only, so that one gets the form with both outputs.
    const other = [type, type.replace(/tp_/, 'bp_')]
      .flatMap((own) => cells.filter((cell) => cell !== type && stemOf(cell) === stemOf(own)))
      .at(0);
    const isDue = isFlipFlop && other !== undefined && 3 * resized <= flipFlops;
    flipFlops += Number(isFlipFlop);
    resized += Number(isDue);
    instances.push(isDue ? `  ${other}${tail}` : whole);
    return '';
  });
  const taps = Array.from({ length: Math.ceil(instances.length / CELLS_PER_TAP) }, (_, i) => `  ${tap} TAP_${i} ();\n`);
  const body = new Random(1).shuffle([...instances, ...taps]).join('');
  return { text: rest.replace(/^endmodule/m, () => `${body}endmodule`), resized };
}

export function compareNetlists(setting: Setting): string[] {
  const counts = new Map<string, number>();
  const lines = designsIn(setting).flatMap((design) => {
    const { name, folder } = design;
    synthesise(design, setting);
    const others: { file: string; library?: string; note?: string }[] = [
      { file: 'generic.v' },
      { file: 'generic.blif' },
    ];
    for (const each of LIBRARIES) {
      const library = libraryFile(setting, each);
      others.push({ file: `${each.name}.v`, library });
      for (const stem of [each.name, `${each.name}-hidden`]) {
        const { text, resized } = placed(
          readFileSync(join(folder, `${stem}.v`), 'utf8'),
          readFileSync(library, 'latin1'),
          TAP_CELLS[each.name],
        );
        writeFileSync(join(folder, `${stem}-placed.v`), text);
        others.push({ file: `${stem}-placed.v`, library, note: `, ${resized} resized` });
      }
    }
    return others.map(({ file, library, note = '' }) => {
      const flags = [...(library === undefined ? [] : ['--lib', library]), '--timeout', String(EQUIV_SECONDS)];
      const { result, seconds } = resultOf('equiv', join(folder, 'generic.json'), join(folder, file), ...flags);
      const { verdict, outputs, pairedBy } = result as EquivResult;
      const open = outputs.filter((output) => output.verdict !== 'equivalent').map((output) => output.name);
      if (verdict === 'different') process.exitCode = 1;
      counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
      const left =
        open.length === 0 ? '' : `; ${open.length} of ${outputs.length} open: ${open.slice(0, 3).join(', ')}`;
      const line = `${name} ${file}: ${verdict} in ${seconds.toFixed(1)} s, registers by ${pairedBy.registers}${note}${left}`;
      console.error(line);
      return line;
    });
  });
  return [...lines, `netlists: ${Array.from(counts, ([verdict, count]) => `${count} ${verdict}`).join(', ')}`];
}

const OPERATOR = /^((?:(?!\/[/*]).)*(?:=|if \()(?:(?!\/[/*]).)*?[\w\])] )(&&?|\|\|?|\^|-)(?= [\w(~!])/;
const OTHER_OPERATORS: Readonly<Record<string, string>> = {
  '&': '|',
  '&&': '||',
  '|': '&',
  '||': '&&',
  '^': '|',
  '-': '+',
};

/** The lines with an AND, an OR, an XOR or a subtraction in an assignment or a condition, each with that operator changed, in a seeded order. */
function changesOf(sources: string): { file: string; line: number; text: string }[] {
  const changes = verilogFiles(sources).flatMap((file) =>
    readFileSync(file, 'latin1')
      .split('\n')
      .flatMap((own, line) => {
        const text = own.replace(OPERATOR, (_, head: string, operator: string) => head + OTHER_OPERATORS[operator]);
        return text === own ? [] : { file: file.slice(sources.length + 1), line, text };
      }),
  );
  return new Random(1).shuffle(changes);
}

/** Yosys flattens both, with every register at 0 and on one clock, and ABC compares them from there. */
function judgePatch({ folder, top }: RtlDesign, library: string): Verdict {
  const toAiger = `hierarchy -top ${top}; flatten; techmap; opt_clean; setattr -unset init w:*; async2sync; techmap; dffunmap; aigmap; setundef -undriven -zero -init; opt_clean`;
  const reads = {
    patched: `read_liberty -ignore_miss_func ${library}; read_verilog patched.v`,
    changed: 'read_json changed.json',
  };
  for (const [name, read] of Object.entries(reads))
    currentYosys(`${read}; ${toAiger}; write_aiger -symbols ${name}.aig`, folder);
  return verdictOf(runAbc(`dsec -r ${join(folder, 'patched.aig')} ${join(folder, 'changed.aig')}`, EQUIV_SECONDS));
}

/** Each design's mapped netlist against the generic netlist of its changed RTL. */
export function patchNetlists(setting: Setting): string[] {
  return designsIn(setting).flatMap((design, index) => {
    const { name, top, sources, folder } = design;
    const own = LIBRARIES[index % LIBRARIES.length];
    const [library, copy] = [libraryFile(setting, own), join(folder, 'rtl')];
    const [old, changed] = [`${own.name}.v`, 'changed.json'].map((file) => join(folder, file));
    synthesise(design, setting);
    for (const { file, line, text } of changesOf(sources).slice(0, MOST_CHANGES)) {
      rmSync(copy, { recursive: true, force: true });
      cpSync(sources, copy, { recursive: true, filter: (path) => path !== join(sources, file) });
      writeFileSync(
        join(copy, file),
        readFileSync(join(sources, file), 'latin1').split('\n').with(line, text).join('\n'),
        'latin1',
      );
      currentYosys(`${synthesis(copy, top)}; write_json changed.json`, folder);
      const before = resultOf('equiv', join(folder, 'generic.json'), changed, '--timeout', '10').result as EquivResult;
      if (before.verdict === 'equivalent' || before.unmatched.length > 0) continue;
      const { result, seconds } = resultOf(
        'eco',
        old,
        changed,
        '--lib',
        library,
        '--timeout',
        String(ECO_SECONDS),
        '-o',
        join(folder, 'patched.v'),
      );
      const { verdict, patch } = result as EcoResult;
      const judged = patch && judgePatch(design, library);
      if (judged === 'different') process.exitCode = 1;
      const details = patch === undefined ? '' : ` with ${patch.gates} cells, by ABC ${judged}`;
      const report = `${name} on ${own.name}, ${file}:${line + 1}: ${verdict} in ${seconds.toFixed(1)} s${details}`;
      console.error(report);
      return report;
    }
    return `${name}: no change of one operator keeps its registers`;
  });
}

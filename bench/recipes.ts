/** A design through Yosys to standard cells, with ABC or with `gatefold-abc` as the mapper. Yosys's files are kept from one run to the next. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type DataLibrary, libraryFile, type RtlDesign, synthesis } from './designs.js';
import { CELL_SCRIPTS, type CellScript } from './flow-scripts.js';
import type { Setting } from './suite.js';
import { CURRENT_YOSYS, currentYosys } from './yosys.js';

export const GATEFOLD_ABC = [
  process.execPath,
  fileURLToPath(new URL('../dist/gatefold-abc.cjs', import.meta.url)),
] as const;

export interface Mapped {
  readonly file: string;
  /** Of the mapper's process alone. */
  readonly seconds: number;
}

export class Recipes {
  readonly liberty: string;
  /** The start of its files' names. */
  readonly stem: string;

  constructor(
    readonly design: RtlDesign,
    readonly library: DataLibrary,
    setting: Setting,
  ) {
    this.liberty = libraryFile(setting, library);
    this.stem = join(design.folder, library.name);
  }

  /** The design as flat, generic gates, in Yosys's own format. */
  generic(): string {
    const { sources, top, folder } = this.design;
    const file = join(folder, 'flat.il');
    if (!existsSync(file)) currentYosys(`${synthesis(sources, top)}; rename -wire; write_rtlil ${file}`);
    return file;
  }

  /** The netlist from which both tools start: the library's flip-flops, and generic gates. */
  start(): string {
    const [generic, file] = [this.generic(), `${this.stem}-start.v`];
    const mapping = `dfflibmap -liberty ${this.liberty}${this.exclusions()}; techmap; opt; setundef -zero; splitnets; opt_clean -purge`;
    const writing = `write_rtlil ${this.stem}-start.il; write_verilog -noattr ${file}`;
    if (!existsSync(file)) currentYosys(`${this.readCells()}; read_rtlil ${generic}; ${mapping}; ${writing}`);
    return file;
  }

  byAbc(recipe: CellScript): Mapped {
    if (existsSync(`${this.stem}-${recipe}.v`)) return this.resultNamed(recipe);
    return this.through(recipe, join(dirname(CURRENT_YOSYS), 'yosys-abc'), this.scriptOption(recipe));
  }

  /** Writes the recipe to a file, and gives the option of `abc` that runs it. */
  scriptOption(recipe: CellScript): string {
    const script = `${this.stem}-${recipe}.abc`;
    writeFileSync(script, `${CELL_SCRIPTS[recipe].replaceAll('; ', '\n')}\n`);
    return `-script ${script}`;
  }

  /** Yosys's `abc` with a program and further options. It runs in the design's folder. */
  through(name: string, program: string, options: string): Mapped {
    const { stem, library } = this;
    const [timer, constraints] = [`${stem}-${name}.sh`, `${stem}.constr`];
    this.start();
    writeFileSync(timer, `#!/bin/sh\nexec /usr/bin/time -f %e -o '${stem}-${name}.seconds' ${program} "$@"\n`, {
      mode: 0o755,
    });
    writeFileSync(constraints, `set_driving_cell ${library.driver}\nset_load ${library.femtofarads}\n`);
    const abc = `abc -exe ${timer} -liberty ${this.liberty}${this.exclusions()} -constr ${constraints} ${options}`;
    currentYosys(
      `read_rtlil ${stem}-start.il; ${abc}; splitnets; opt_clean -purge; write_verilog -noattr -simple-lhs ${stem}-${name}.v`,
      this.design.folder,
    );
    return this.resultNamed(name);
  }

  private resultNamed(name: string): Mapped {
    return { file: `${this.stem}-${name}.v`, seconds: Number(readFileSync(`${this.stem}-${name}.seconds`, 'utf8')) };
  }

  private readCells(): string {
    return `read_liberty -lib -ignore_miss_func ${this.liberty}`;
  }

  private exclusions(): string {
    return this.library.dontUse.map((pattern) => ` -dont_use ${pattern}`).join('');
  }
}

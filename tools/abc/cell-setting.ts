import { statSync } from 'node:fs';
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import type { Location } from '../../core/support/errors.js';
import { announceRead, onFile } from '../../core/support/files.js';
import { type Library, UNITLESS } from '../../dialects/library/library.js';
import { readLibrary } from '../../formats/designs.js';
import type { Warn } from '../../formats/source.js';
import { warn } from '../cli/terminal.js';
import { withoutClasses } from './patterns.js';

type Targets = Pick<ConstraintOptions, 'clockPeriod' | 'maxFanout' | 'maxTransition'>;

/** The cell library of a session, and its constraints. These are in ABC's units: picoseconds and femtofarads, where the library has units. */
export class CellSetting {
  files: readonly string[] = [];
  /** The patterns of `read_lib -X`. */
  dontUse: readonly string[] = [];
  load: number | undefined = undefined;
  /** `CELL` or `CELL/PIN`. */
  driver: { readonly text: string; readonly location: Location } | undefined = undefined;
  private targets: Targets = {};
  private loaded: Promise<Library> | undefined = undefined;

  constructor(private readonly warnOnce: Warn) {}

  /** The files are read when their cells are needed, which `write_scl` does not. */
  addLibrary(files: readonly string[], dontUse: readonly string[], merges: boolean): void {
    for (const file of files) {
      onFile('read', file, () => statSync(file));
      announceRead(file);
    }
    this.files = [...(merges ? this.files : []), ...files];
    this.dontUse = [...new Set([...(merges ? this.dontUse : []), ...dontUse])];
    this.loaded = undefined;
  }

  async library(): Promise<Library | undefined> {
    return this.files.length === 0 ? undefined : (this.loaded ??= readLibrary(this.files, { onWarning: warn }));
  }

  /** As in ABC, 0 asks for nothing. */
  require(targets: Targets): void {
    this.targets = { ...this.targets, ...Object.fromEntries(Object.entries(targets).filter(([, value]) => value)) };
  }

  get hasPeriod(): boolean {
    return this.targets.clockPeriod !== undefined;
  }

  clearTargets(): void {
    this.targets = {};
  }

  async constraints(): Promise<ConstraintOptions> {
    const library = await this.library();
    const electrical = library?.electrical ?? UNITLESS;
    const inOwnUnit = (value: number | undefined, unit: number): number | undefined =>
      value === undefined || electrical === UNITLESS ? value : value / 1000 / unit;
    const { clockPeriod, maxFanout, maxTransition } = this.targets;
    const names = [...(library?.cells.keys() ?? [])];
    return {
      clockPeriod: inOwnUnit(clockPeriod, electrical.timeUnit),
      maxTransition: inOwnUnit(maxTransition, electrical.timeUnit),
      maxFanout,
      load: inOwnUnit(this.load, electrical.loadUnit),
      drivingCell: library && this.drivingCell(library),
      dontUse: this.dontUse.flatMap((pattern) => withoutClasses(pattern, names)),
    };
  }

  /** As in ABC, a cell that the library lacks is no error. */
  private drivingCell({ cells }: Library): string | undefined {
    if (this.driver === undefined) return undefined;
    const { text, location } = this.driver;
    const [name, pin] = text.split('/');
    const output = cells.get(name)?.pins.find(({ direction }) => direction === 'output')?.name;
    if (output === undefined)
      this.warnOnce(`the library has no cell '${name}' with an output, so the inputs get no driver`, location);
    else if (pin !== undefined && pin !== output)
      this.warnOnce(`the inputs are driven by the first output of '${name}', '${output}', not by '${pin}'`, location);
    return output && name;
  }
}

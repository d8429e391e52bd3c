import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import type { Library } from '../dialects/library/library.js';
import type { Source, Warn } from './source.js';

export interface ReadContext {
  readonly library: Library | undefined;
  /** The module to read, where a file has several. */
  readonly top: string | undefined;
  /** The text of each Verilog macro that is defined before the file begins. */
  readonly defines: Readonly<Record<string, string>>;
  readonly dialects: ReadonlyMap<string, Dialect>;
  readonly warn: Warn;
}

export interface WriteContext {
  readonly file: string;
  /** In lower case, with the dot and without `.gz`. */
  readonly extension: string;
  readonly dialects: ReadonlyMap<string, Dialect>;
  readonly warn: Warn;
}

export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** What the file begins with, after any comments. The extension counts only if no format's opening matches. */
  readonly opening?: RegExp;
  /** The opening in words, for a format whose reader takes it for granted and so must not get a file without it. */
  readonly signature?: string;
  /** Gives a verified design or throws an `InputError`. */
  readonly read?: (source: Source, context: ReadContext) => Design;
  readonly write: (design: Design, context: WriteContext) => Uint8Array;
}

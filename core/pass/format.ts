/** The declaration of a file format, built in or from a plugin. */
import type { Design } from '../ir/design.js';
import type { Dialect } from '../ir/network.js';
import type { Location } from '../support/errors.js';
import type { Named } from './extensions.js';

export interface FormatContext {
  readonly file: string;
  /** In lower case, with the dot and without `.gz`. */
  readonly extension: string;
  /** Tells the user of something that is read or written other than as it stands. */
  readonly warn: (message: string, location?: Location) => void;
  /** @internal */
  readonly dialects: ReadonlyMap<string, Dialect>;
}

export interface ParseContext extends FormatContext {
  /** The cells that the design may use. */
  readonly library: Design['library'];
  /** The module to read, where a file has several. */
  readonly top: string | undefined;
  /** The text of each macro that is defined before the file begins. */
  readonly defines: Readonly<Record<string, string>>;
  /**
   * Whether the gates of a netlist without locations get the lines that define them.
   * @internal
   */
  readonly definingLines?: boolean;
}

/** `read` and `write` suit a format for plain logic. `parse` and `print` take their place in one that needs more. */
export interface FormatDefinition extends Named {
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** What a file begins with, after any comments. Without this, a file is known by its extension. */
  readonly opening?: RegExp;
  /** The dialect in which `write` gets a design. By default, `aig`. */
  readonly dialect?: string;
  /** The result is verified, and whatever is thrown counts as a fault of the file. */
  read?(content: Uint8Array, file: string): Design;
  /** Gets one network in `dialect`, with the enables and resets of registers as logic. */
  write?(design: Design): Uint8Array | string;
  /** Returns a valid design, which may be a netlist, or throws an `InputError`. */
  parse?(content: Uint8Array, context: ParseContext): Design;
  /** Gets the design as it is, with its dialect, cells and hierarchy. */
  print?(design: Design, context: FormatContext): Uint8Array | string;
}

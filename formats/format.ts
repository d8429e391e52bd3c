import type { Design } from '../core/ir/design.js';

/** Told of each thing that a file cannot hold as it is. */
export type Warn = (message: string) => void;

export interface Format {
  readonly name: string;
  readonly summary: string;
  /** Lower case, with the dot. */
  readonly extensions: readonly string[];
  readonly reader?: {
    /** Whether the content is in this format. The file's name plays no part. */
    recognises(bytes: Buffer): boolean;
    /** Gives a verified design or throws an `InputError`. */
    read(bytes: Buffer, file: string): Design;
  };
  readonly writer?: {
    /** A design in another dialect is lowered to this one first. */
    readonly dialect: string;
    write(design: Design, warn: Warn): Uint8Array;
  };
}

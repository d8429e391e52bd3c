/** What the readers and writers of the built-in formats get. */
import type { FormatContext, ParseContext } from '../core/pass/format.js';
import type { Library } from '../dialects/library/library.js';

/** `ParseContext` with the library's full type, which the core does not know. */
export interface ReadContext extends Omit<ParseContext, 'file' | 'extension'> {
  readonly library: Library | undefined;
}

export type WriteContext = FormatContext;

/** What the scanner makes of a Liberty file: a record of integers for each statement, in the file's order. */

/** The fields of a record. Those of a group's statements follow its own. */
export const KIND = 0;
/** A word's number. */
export const NAME = 1;
export const LINE = 2;
export const COLUMN = 3;
/** Where the record after this statement starts, and after all that it holds. */
export const NEXT = 4;
/** How many values there are. */
export const COUNT = 5;
/** Their words. For `Kind.Numbers`, the batch that has them and where they start in it. */
export const VALUES = 6;

export enum Kind {
  Words,
  Numbers,
  Group,
}

/** The first words have these numbers. Those of the groups that are wanted come next. */
export const NUMBER_LISTS = ['values', 'index_1', 'index_2', 'index_3'];

export const MAX_NESTING = 100;

/** Why a scan stopped early. */
export enum Stop {
  None,
  /** A statement runs past the bytes at hand. It is scanned again when more have come. */
  NeedsMore,
  OpenComment,
  OpenString,
  OpenList,
  OddQuote,
  StrayBrace,
  NoName,
  NoValue,
  TooDeep,
}

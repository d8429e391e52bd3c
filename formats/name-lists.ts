/** The small files of `eco`: a name on each line, and perhaps a word after it. '#' begins a comment. */
import type { Location } from '../core/support/errors.js';
import { Lines } from './lines.js';
import { quoted, type Source } from './source.js';

export interface NameList<T> {
  readonly entries: Readonly<Record<string, T>>;
  locate(name: string): Location | undefined;
}

/** As in Verilog, a name may begin with a backslash that is no part of it. */
function nameAt(lines: Lines, index: number): string {
  return lines.word(index).replace(/^\\/, '');
}

function readList<T>(source: Source, valueOf: (lines: Lines) => T): NameList<T> {
  const entries: [string, T][] = [];
  const offsets = new Map<string, number>();
  for (const lines = new Lines(source); lines.next();) {
    const name = nameAt(lines, 0);
    if (offsets.has(name)) lines.fail(0, `${quoted(name)} is listed twice`);
    offsets.set(name, lines.offset(0));
    entries.push([name, valueOf(lines)]);
  }
  return { entries: Object.fromEntries(entries), locate: (name) => source.locate(offsets.get(name) ?? 0) };
}

export function readWeights(source: Source): NameList<number> {
  return readList(source, (lines) => {
    lines.expectCount(2, 'a weight');
    const weight = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(lines.word(1)) ? Number(lines.word(1)) : NaN;
    return Number.isFinite(weight) ? weight : lines.expected(1, 'a weight, which is a number from 0 up');
  });
}

/** A net of the old netlist, and that of the new design unless it has the same name. */
export function readHints(source: Source): NameList<string> {
  return readList(source, (lines) => {
    lines.expectEnd(2);
    return nameAt(lines, lines.count - 1);
  });
}

export function readNames(source: Source): NameList<void> {
  return readList(source, (lines) => lines.expectEnd(1));
}

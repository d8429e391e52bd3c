/** The side of the Liberty parser that runs as WebAssembly, in an instance for each file. ../liberty-syntax.ts is its only caller. */
import type { IntList } from '../../../core/support/arrays.js';
import type { Stop } from './records.js';
import { Scanner } from './scanner.js';

const scanner = new Scanner();

/** The caller puts the bytes at the end of the first `length()` of what this returns. */
export function extend(extra: number): Uint8Array {
  scanner.cursor.extend(extra);
  return scanner.cursor.bytes;
}

export function length(): number {
  return scanner.cursor.length;
}

export function learn(): void {
  scanner.learn();
}

export function scan(final: boolean): Stop {
  scanner.scan(final);
  return scanner.cursor.stop;
}

export function offset(): number {
  return scanner.cursor.at;
}

/** Of `offset()`. It brings `line()` up to date. */
export function column(): number {
  return scanner.cursor.columnOf(scanner.cursor.at);
}

export function line(): number {
  return scanner.cursor.line;
}

export function lastName(): number {
  return scanner.name;
}

export function records(): IntList {
  return scanner.records;
}

export function closed(): IntList {
  return scanner.closed;
}

export function open(): IntList {
  return scanner.open;
}

export function freshWords(): IntList {
  return scanner.words.fresh;
}

export function itemsOf(list: IntList): Int32Array {
  return list.items;
}

export function lengthOf(list: IntList): number {
  return list.length;
}

export function numbers(): Float64Array {
  return scanner.numbers.items;
}

export function numberCount(): number {
  return scanner.numbers.length;
}

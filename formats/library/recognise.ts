import { openingOf } from '../content.js';

export function libraryFormatOf(bytes: Buffer): 'liberty' | 'genlib' | undefined {
  const start = openingOf(bytes);
  const opening = bytes.toString('latin1', start, start + 256);
  return /^library\s*\(/.test(opening) ? 'liberty' : /^(GATE|LATCH)\s+[^\s=]/.test(opening) ? 'genlib' : undefined;
}

/** Verilog is a library only where the user gives it as one. */
export function beginsAsVerilog(bytes: Buffer): boolean {
  const start = openingOf(bytes);
  return /^(`|\(\*|(macromodule|module|primitive)\b)/.test(bytes.toString('latin1', start, start + 256));
}

import { describe, expect, it } from 'vitest';
import { read, write } from '../support/formats.js';

const PORTS = '.model lock¶.inputs key¶.outputs open';
const TABLE = '.start_kiss¶.i 1¶.o 1¶.p 3¶.s 2¶.r shut¶0 shut shut 0¶1 shut free 0¶- free free 1¶.end_kiss';
const ENCODING = '.latch_order s¶.code shut 0¶.code free 1';
const LOGIC = '.latch n s 0¶.names key s n¶00 0¶.names s open¶1 1';

describe("SIS's state tables in BLIF", () => {
  it.each([
    ['before the logic', `${TABLE}¶${ENCODING}¶${LOGIC}`],
    ['straight after a cover', `${LOGIC}¶${TABLE}¶${ENCODING}`],
  ])('are left out with one warning: %s', (_, body) => {
    const { design, warnings } = read(`${PORTS}¶${body}¶.end`);
    expect(write(design, 'aag').text).toBe(write(read(`${PORTS}¶${LOGIC}¶.end`).design, 'aag').text);
    expect(warnings).toEqual([expect.stringContaining('the state table is left out')]);
  });

  it('names an encoding that has no table', () => {
    expect(read(`${PORTS}¶${LOGIC}¶.code shut 0¶.end`).warnings).toEqual([expect.stringContaining("'.code'")]);
  });

  it('refuses a machine that is only a table', () => {
    expect(() => read(`${PORTS}¶${TABLE}¶.end`)).toThrow("'lock' has a state table but no logic");
  });

  it('refuses a table without an end, so that no logic is skipped with it', () => {
    const open = TABLE.replace('¶.end_kiss', '');
    expect(() => read(`${PORTS}¶${open}¶${LOGIC}¶.end_kiss¶.end`)).toThrow("expected '.end_kiss', found '.latch'");
    expect(() => read(`${PORTS}¶${open}`)).toThrow("expected '.end_kiss', found the end of the file");
  });
});

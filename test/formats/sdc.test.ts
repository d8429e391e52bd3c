import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sourceOf } from '../../formats/content.js';
import { readSdc } from '../../formats/sdc/read.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { folderWith } from '../support/files.js';
import { read } from '../support/formats.js';

const library = await libraryFrom(TIMED);
const { top } = read(Buffer.from(MAPPED), { library }).design;

function constraintsIn(text, file = 'f') {
  const warnings = [];
  return { ...readSdc(sourceOf(Buffer.from(text), file), top, library, (message) => warnings.push(message)), warnings };
}

it('a directive with the value false does not apply', () => {
  const text = 'set_dont_touch [get_cells g1] true\nset_dont_touch [get_cells g2] false\nset_dont_use timed/HA_X1 0\n';
  const { dontTouch, dontUse, warnings } = constraintsIn(text);
  expect([dontTouch.map((pattern) => pattern.text), dontUse, warnings.length]).toEqual([['g1'], [], 2]);
});

it.each([
  ['all_inputs -no_clocks', 'a b c'],
  ['lsearch -inline -all -not -exact [all_inputs] [get_ports clk]', 'a b c'],
  ['remove_from_collection [all_inputs] [get_ports {a clk}]', 'b c'],
  ['get_ports * -filter {direction == output}', 'y z'],
  ['get_ports -regexp {[ab]}', 'a b'],
  ['get_cells -hierarchical p*', 'u1/p1 u1/p2'],
  ['get_pins -of_objects [all_registers] -filter {direction == output}', 'f1/Q f2/Q'],
  ['all_registers -data_pins -clock clk', 'f1/D f2/D'],
])('%s', (query, names) => {
  expect(() => constraintsIn(`create_clock -period 1 clk\nerror "<[get_full_name [${query}]]>"`)).toThrow(`<${names}>`);
});

it('warns of a file without constraints', () => {
  expect(constraintsIn('# nothing').warnings).toEqual(['the file gives no constraint']);
});

it('sources a file beside it', () => {
  const folder = folderWith({ 'shared.sdc': 'create_clock -period $period clk' });
  const { timing } = constraintsIn('set period 3\nsource shared.sdc', join(folder, 'top.sdc'));
  expect(timing.clocks.map(({ period }) => period)).toEqual([3]);
});

describe('the limits of a file', () => {
  it.each([
    ['exec touch FOLDER/new', 'exec'],
    ['set out [open FOLDER/new w]; puts $out text', 'open'],
    ['file mkdir FOLDER/new', 'file mkdir'],
    ['file delete FOLDER/old', 'file delete'],
    ['socket -server accept -myaddr 127.0.0.1 0', 'socket'],
    ['load FOLDER/old', 'load'],
  ])('%s is left out', (text, command) => {
    const folder = folderWith({ old: '' });
    const before = readdirSync(folder);
    const { warnings } = constraintsIn(text.replace('FOLDER', folder));
    expect(warnings).toEqual([expect.stringContaining(`the command '${command}' is not supported, and is left out`)]);
    expect(readdirSync(folder)).toEqual(before);
  });

  it.each([
    ['set a [string repeat x 1000000]; while 1 { catch { while 1 { set b $a } } }', /steps/],
    ['proc again {} { again }; again', /nest|deep/],
    ['set text x; while 1 { append text $text }', /at most \d+ characters/],
  ])('%s ends with an error', (text, message) => {
    expect(() => constraintsIn(text)).toThrow(message);
  });
});

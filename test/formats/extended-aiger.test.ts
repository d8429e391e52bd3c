import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lutLibraryOf, readBoxLibrary, readLutRows } from '../../formats/aiger/libraries.js';
import { equiv, formatDesign, InputError, parseDesign, runFlow } from '../../index.js';
import {
  behaviourOf,
  binaryAiger,
  extendedAiger,
  LIBRARIES,
  libraryOptions,
  lutFigures,
  randomBoxed,
  section,
  words,
} from '../support/boxes.js';
import { folderWith } from '../support/files.js';
import { dice } from '../support/networks.js';

const again = (design, file = 'out.aig') => parseDesign(formatDesign(design, file), file);
const boundaryOf = ({ interface: { times, registers, boxes } }) => ({
  times,
  registers,
  boxes: boxes.map(({ model }) => [model.id, model.serial]),
});
/** A full adder whose sum goes to a register, and whose carry is ANDed with that register. */
const ADDER = { arrivals: [0, 5, 7, 30], types: [1], ands: [[12, 8]], outputs: [2, 4, 6, 14, 10], registers: 1 };

describe('extended AIGER', () => {
  it('gives the ports, registers, times and boxes', () => {
    const design = parseDesign(extendedAiger(ADDER), 'in.xaig');
    expect(boundaryOf(design)).toEqual({
      times: { arrivals: [0, 5, 7], required: [0] },
      registers: [{ name: undefined, reset: 0, times: { domain: 1, arrival: 30, required: 0 } }],
      boxes: [[1, 0]],
    });
    expect(behaviourOf(design).join(' ')).toBe('00 01 01 00 01 00 00 01 00 01 01 10 01 10 10 11');
  });

  it('is written as it was read, also with LUTs and their pins', async () => {
    for (let seed = 0; seed < 20; seed++) {
      const design = parseDesign(randomBoxed(seed), 'in.xaig');
      const { design: mapped } = await runFlow(design, { steps: 'lut-map', ...libraryOptions() });
      for (const each of [design, mapped]) {
        const read = again(each, seed % 2 === 0 ? 'out.aig' : 'out.xaig');
        expect([read.network.dialect, boundaryOf(read)]).toEqual([each.network.dialect, boundaryOf(design)]);
        expect(behaviourOf(read)).toEqual(behaviourOf(design));
      }
      expect(lutFigures(again(mapped), 0).delay).toBeLessThanOrEqual(lutFigures(mapped, 0).delay);
    }
  });

  it('keeps required times', () => {
    const required = section('o', Buffer.from(Float32Array.of(90, 60).buffer));
    const { times, registers } = again(parseDesign(Buffer.concat([extendedAiger(ADDER), required]))).interface;
    expect([times!.required, registers[0].times!.required]).toEqual([[90], 60]);
  });

  it('leaves a file with other sections, and one with XOR gates, as they were', () => {
    const named = parseDesign(Buffer.concat([binaryAiger(2, [[4, 2]], [6]), section('n', Buffer.from('top\0'))]));
    const xors = parseDesign('xaig 3 2 0 1 0 1\n2\n4\n6\n6 2 4\n', 'in.xaig');
    expect([named, xors].map((each) => [each.interface.times, each.network.dialect.name])).toEqual([
      [undefined, 'aig'],
      [undefined, 'xaig'],
    ]);
  });

  it('goes to other formats with the logic of its white boxes, and a warning', async () => {
    const [design, warnings] = [parseDesign(extendedAiger(ADDER), 'in.xaig'), [] as string[]];
    const text = formatDesign(design, 'out.eblif', { onWarning: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringContaining('they are left out')]);
    expect((await equiv(design, parseDesign(text, 'out.eblif'), { byPosition: true })).verdict).toBe('equivalent');
  });

  const plain = binaryAiger(
    2,
    [
      [4, 2],
      [6, 2],
    ],
    [8],
  );
  const withLuts = (...luts) =>
    Buffer.concat([plain, section('h', words(1, 2, 1, 2, 1, 0)), section('m', words(...luts))]);
  it.each([
    [extendedAiger({ ...ADDER, outputs: [2, 4, 14, 14, 10] }), 'this box is part of a combinational loop'],
    [extendedAiger(ADDER).subarray(0, -3), "the file ends inside the section 'i'"],
    [extendedAiger({ ...ADDER, arrivals: [0, NaN, 0, 0] }), 'a time must be finite'],
    [extendedAiger({ ...ADDER, registers: 3 }), 'no room for 3 registers'],
    [Buffer.concat([plain, section('h', words(2, 2, 1, 2, 1, 0))]), 'the version must be 1, not 2'],
    [Buffer.concat([plain, section('h', words(1, 2, 1, 1, 1, 1, 1, 1, 1, 0))]), 'more inputs than the circuit has'],
    [withLuts(1, 2, 3, 2, 1, 2), 'the root of no LUT'],
    [withLuts(1, 2, 4, 1, 1), 'not a cut of its root'],
    [withLuts(1, 2, 4, 2, 1, 4), 'must come before its root'],
  ])('names the fault %# and its place', (bytes, message) => {
    expect(() => parseDesign(bytes, 'in.xaig')).toThrow(new RegExp(`^in\\.xaig.*\\d.*${message}`));
  });

  it('answers any damage with a design or a located error', async () => {
    const { design } = await runFlow(parseDesign(randomBoxed(3)), { steps: 'lut-map' });
    const [roll, whole] = [dice(5), formatDesign(design, 'out.aig')];
    let refused = 0;
    for (let round = 0; round < 1500; round++) {
      const bytes = Buffer.from(whole.subarray(0, round % 5 === 0 ? roll(whole.length) : whole.length));
      bytes[roll(bytes.length)] = [0, 1, 255, roll(256)][roll(4)];
      try {
        formatDesign(parseDesign(bytes, 'in.xaig'), 'out.aig', { onWarning() {} });
      } catch (error) {
        if (!(error instanceof InputError) || error.problems[0].location === undefined) throw error;
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(500);
  });
});

describe('libraries of LUTs and boxes', () => {
  const fileWith = (text) => join(folderWith({ file: text }), 'file');
  const readLuts = (text) => readLutRows(fileWith(text), () => {});
  const readBoxes = (text) => readBoxLibrary(fileWith(text));

  it('give a delay to each pin, the fastest first', () => {
    const { widest, areas, delays } = lutLibraryOf(readLuts('1 1 0.5\r\n2 1.5 3 2 # two\r\n\r\n3 2 4'), 1);
    expect([widest, [...areas], [...delays.subarray(3)]]).toEqual([3, [0, 1, 1.5, 2], [1.5, 0, 0, 3, 4, 0, 5, 5, 5]]);
    expect([...readBoxes(LIBRARIES['input.box']).types.get(3)!.delays]).toEqual([9, 9, -Infinity]);
  });

  it.each([
    [readLuts, '1 1 1\n3 1 1', "2:1: expected the LUT of 2 inputs, found '3'"],
    [readLuts, '1 1 1\n2 1 1\n3 1 1 2', '3:8: expected a delay'],
    [readLuts, '1 1 1\n2 1,5 1', "2:3: expected an area, found '1,5'"],
    [readLuts, '1 1 1\n2 0 1', '2:3: a LUT of several inputs needs an area'],
    [readBoxes, 'a 1 1 2 1\n3', "2:2: expected a delay of 'a'"],
    [readBoxes, 'a 1 1 1 2\n3\n', "expected a delay of 'a', or '-', found the end of the file"],
    [readBoxes, 'a 1 0 1 1\n3\nb 1 0 1 1\n3', "3:3: 'a' has the number 1 already"],
  ])('are refused with the place of the fault %#', (read, text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it.each([
    ['a 2 1 3 2\n1 1 1\n1 1 1', 'a box of type 1, which is not listed'],
    ['a 1 1 3 1\n1 1 1', "'a' has 3 inputs and 1 output, but in the circuit 3 and 2"],
  ])('must fit the circuit %#', async (text, message) => {
    await expect(runFlow(parseDesign(extendedAiger(ADDER)), { boxes: fileWith(text) })).rejects.toThrow(message);
  });
});

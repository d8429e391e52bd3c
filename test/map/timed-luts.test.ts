import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { proveThroughBoxes } from '../../api/box-proof.js';
import { equiv, formatDesign, parseDesign, readDesign, runFlow } from '../../index.js';
import { gatefoldAbc } from '../support/abc.js';
import {
  behaviourOf,
  extendedAiger,
  LIBRARIES,
  libraryOptions,
  lutFigures,
  randomBoxed,
  section,
} from '../support/boxes.js';
import { EXAMPLE, folderWith, gatefold } from '../support/files.js';
import { faninsOf, gatesOf, outputTables } from '../support/networks.js';

const WIRE = 15;
const run = (design, steps, more = {}) => runFlow(design, { steps, ...libraryOptions(), wireDelay: WIRE, ...more });
const designOf = (circuit, ...sections) => parseDesign(Buffer.concat([extendedAiger(circuit), ...sections]));
const seeds = (count) => Array.from({ length: count }, (_, seed) => parseDesign(randomBoxed(seed)));

describe('on random circuits with boxes', () => {
  it.each([
    'fpga',
    'fpga-choices; lut-map; lut-resub',
    'lut-map{k=3,objective=area}; lut-resub{keep-depth=false}; fraig; transduce; choices; lut-map{slack=20}',
    'choices(fraig | lut-map; lut-resub); lut-map',
    'lower{to=mig}; lut-map{k=2}; lut-resub',
  ])('%s keeps the behaviour, closes no loop, and reports the area and the delay', async (steps) => {
    for (const [seed, input] of seeds(15).entries()) {
      const { design, after, checked } = await run(input, steps, { check: true, verifyEach: seed % 3 === 0 });
      expect([checked, behaviourOf(design)]).toEqual([true, behaviourOf(input)]);
      expect(after).toMatchObject(lutFigures(design, WIRE));
      expect(await proveThroughBoxes(input, design, {})).toEqual({ wrongOutput: undefined, complete: true });
      if (seed % 6 > 0) continue;
      const { design: uncompiled } = await run(input, steps, { compiled: false });
      expect(formatDesign(uncompiled, 'out.aig')).toEqual(formatDesign(design, 'out.aig'));
    }
  });

  it('lut-resub adds neither area nor delay, and equiv sees through what it changes at the boxes', async () => {
    let saved = 0;
    for (const input of seeds(25)) {
      const mapped = await run(input, 'lut-map');
      const { design, after } = await run(mapped.design, 'lut-resub');
      expect(after.delay).toBeLessThanOrEqual(mapped.after.delay!);
      expect(after.area).toBeLessThanOrEqual(mapped.after.area!);
      expect((await equiv(input, design, { byPosition: true })).verdict).toBe('equivalent');
      saved += mapped.after.area! - after.area!;
    }
    expect(saved).toBeGreaterThan(0);
  });

  it('a search, whose pieces know no boxes, keeps the behaviour', async () => {
    for (const input of seeds(3))
      expect(behaviourOf((await run(input, 'fpga-area')).design)).toEqual(behaviourOf(input));
  });

  it('a pass that makes false paths closes no loop', async () => {
    // On a quarter of these circuits the decision diagram reads the output of a box for one of its inputs.
    for (const input of seeds(24))
      expect(behaviourOf((await run(input, 'diagram{warn=false}; lut-map')).design)).toEqual(behaviourOf(input));
  });
});

describe('timing-driven mapping', () => {
  /** The AND of six inputs as a chain, which the first one enters first. */
  const chained = [
    [4, 2],
    [14, 6],
    [16, 8],
    [18, 10],
    [20, 12],
  ];
  const chain = (arrivals) =>
    designOf({
      arrivals,
      types: [],
      ands: chained,
      outputs: [22],
    });

  it('gives the latest signal the fastest pin', async () => {
    const { design, after } = await run(chain([0, 0, 500, 0, 0, 0]), 'lut-map');
    const { network } = design;
    expect(after.delay).toBe(500 + 10 + WIRE);
    expect(faninsOf(network, network.driver(0) >> 1).at(-1)).toBe(network.inputs.items[2]);
  });

  it('pays for a wide LUT only where its delay is needed', async () => {
    const figures = async (steps) => {
      const { after, warnings } = await run(chain([500, 0, 0, 0, 0, 0]), steps);
      return [after.area, after.delay, ...warnings];
    };
    expect(await figures('lut-map')).toEqual([7, 545]);
    for (const steps of ['lut-map{delay=550}', 'lut-map{slack=1}']) expect(await figures(steps)).toEqual([5, 550]);
    expect(await figures('lut-map{delay=500}')).toEqual([7, 545, expect.stringContaining('500 is not met')]);
  });

  it('goes by the required time of each output', async () => {
    const circuit = {
      arrivals: [500, 0, 0, 0, 0, 0],
      types: [],
      ands: chained,
      outputs: [22, 2],
    };
    const areaUnder = async (...times) =>
      (await run(designOf(circuit, section('o', Buffer.from(Float32Array.from(times).buffer))), 'lut-map')).after.area;
    expect([await areaUnder(545, 900), await areaUnder(550, 500)]).toEqual([7, 5]);
  });

  it('restructures for a signal that a box makes late', async () => {
    // The sum of an adder with a late input enters a chain of twelve ANDs first.
    const ands = Array.from({ length: 11 }, (_, i) => [i === 0 ? 26 : 28 + 2 * i, 4 + 2 * i]);
    const design = designOf({ arrivals: [900, ...ands.map(() => 0)], types: [1], ands, outputs: [2, 4, 6, 50] });
    expect((await run(design, 'balance; lut-map')).after.delay).toBe(900 + 40 + 10 + WIRE);
  });

  it("uses the don't-cares at the inputs of a white box, but never changes a pin that its logic does not read", async () => {
    // The box is an AND of `a` and `a & b`, for which `b` will do. Its clock is `b & c`.
    const design = designOf({
      arrivals: [0, 0, 0],
      types: [3],
      ands: [
        [4, 2],
        [6, 4],
      ],
      outputs: [2, 10, 12, 8],
    });
    const { network } = (await run(design, 'lut-map; lut-resub')).design;
    expect(gatesOf(network)).toEqual([network.driver(3) >> 1]);
    expect(outputTables(network)[3]).toBe(outputTables(design.network)[3]);
  });

  it('merges equal boxes', async () => {
    const design = designOf({ arrivals: [0, 0, 0], types: [1, 1], ands: [], outputs: [2, 4, 6, 6, 2, 4, 8, 12] });
    const { interface: boundary } = (await run(design, 'fraig; remove-boxes', { boxes: undefined })).design;
    expect(boundary.boxes.map(({ model }) => model!.serial)).toEqual([0]);
  });

  it('leaves a register on the box of its flip-flop, although that only passes on a signal', async () => {
    const design = designOf({ arrivals: [0, 0, 0], types: [3], ands: [], outputs: [2, 1, 4, 6, 8], registers: 1 });
    const { network } = (await run(design, 'fpga-choices; lut-map; lut-resub')).design;
    expect(network.driver(1)).toBe(2 * network.inputs.items[3]);
  });

  it('takes a LUT library for any circuit, and says what it does not use', async () => {
    const input = readDesign(EXAMPLE);
    const { design, after, warnings } = await run(input, 'fpga{k=5}');
    expect((await equiv(input, design)).verdict).toBe('equivalent');
    expect(after.area).toBeGreaterThan(after.size);
    expect(warnings).toEqual([
      expect.stringContaining('box library is not used'),
      expect.stringContaining('but k is 5'),
    ]);
  });

  it('finds a wrong result through the boxes', async () => {
    const [a, b] = [8, 10].map((output) =>
      designOf({ arrivals: [0, 0, 0], types: [1], ands: [], outputs: [2, 4, 6, output] }),
    );
    expect((await proveThroughBoxes(a, b, {})).wrongOutput).toBe(0);
  });
});

describe('the commands', () => {
  const seed = [...Array.from({ length: 50 }).keys()].find((each) => {
    const { registers, boxes } = parseDesign(randomBoxed(each)).interface;
    return registers.length === 0 && boxes.length > 4;
  });
  const FILES = { ...LIBRARIES, 'input.xaig': randomBoxed(seed) };
  const START = 'read_lut input.lut; read_box input.box; &read input.xaig; &ps';
  const abc = (commands) => {
    const folder = folderWith(FILES);
    return {
      ...gatefoldAbc(folder, ['-c', `${START}; ${commands}`]),
      bytes: (file) => readFileSync(join(folder, file)),
    };
  };

  it.each([
    '&scorr; &sweep; &dc2; &dch -f -r; &ps; &if -W 15 -v; &write -n out.aig; &mfs; &ps -l; &write -n out.aig',
    '&if -W 15 -D 9000 -C 4 -K 4; &save; &st; &dsdb; &unmap; &synch2; &if -m -W 15 -R 5; &save; &load; &mfs; &write out.aig',
  ])('%s', (commands) => {
    const { status, stdout, warnings, bytes } = abc(`${commands}; &verify; time`);
    expect([status, warnings]).toEqual([0, []]);
    expect(stdout).toContain('Networks are equivalent');
    const design = parseDesign(bytes('out.aig'));
    expect([design.network.dialect.name, behaviourOf(design)]).toEqual([
      'lut',
      behaviourOf(parseDesign(FILES['input.xaig'])),
    ]);
  });

  it('write a file as the circuit was at that command', () => {
    const [first, both] = [abc('&if; &write a.aig'), abc('&if; &write a.aig; &mfs; &write b.aig')];
    expect(both.bytes('a.aig')).toEqual(first.bytes('a.aig'));
    expect(both.bytes('b.aig')).not.toEqual(first.bytes('a.aig'));
  });

  it('`gatefold run` prints the area and the delay', () => {
    const folder = folderWith(FILES);
    const flags = ['--luts', 'input.lut', '--boxes', 'input.box', '--wire-delay', '15'];
    const { stdout, stderr } = gatefold(folder, 'run', 'input.xaig', '-f', 'fpga', ...flags, '-o', 'out.aig');
    expect([stderr, stdout]).toEqual(['', expect.stringMatching(/LUT area \d+, delay \d+/)]);
  });
});

/** The versions of the text IR. No file of test/stored may change. GATEFOLD_FUZZ=N damages N times as many texts. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verifyNetwork } from '../../core/ir/verify.js';
import { equiv, InputError, readLibrary, runFlow, summarize } from '../../index.js';
import { ROOT } from '../support/files.js';
import { lines, read, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { physicalLibrary } from '../support/physical.js';

const stored = (name) => readFileSync(join(ROOT, 'test/stored', name));
const irOf = (design) => lines(write(design, 'gfir').text);

describe('the cells that release 0.1.0 wrote', () => {
  const { design, warnings } = read(stored('1/registers.gfir'));

  it('are registers with controls and start values', () => {
    const described = design.interface.registers.map(({ label, trigger, reset, controls = [] }) => {
      const words = controls.map(
        (each) => `${each.asynchronous ? 'async-' : ''}${each.kind}${each.activeLow ? '!' : ''}`,
      );
      return [label?.name, trigger, reset, ...words].join(' ');
    });
    expect([warnings, summarize(design).boxes]).toEqual([[], 0]);
    expect(described).toEqual([
      'plain falling 1',
      'reset rising 0 async-reset!',
      'set rising 1 async-set',
      'both rising unknown async-reset! async-set!',
      'enable rising 0 enable',
      'scan rising unknown async-reset! load',
      'latch low unknown',
      'cleared high unknown async-reset',
      'generic rising unknown async-set! enable',
    ]);
  });

  it('are the design that their source and library give', async () => {
    const library = await readLibrary(join(ROOT, 'test/stored/1/registers.lib'));
    const source = read(stored('1/registers.v'), { library }).design;
    expect((await equiv(design, source)).verdict).toBe('equivalent');
    expect(write(design, 'v').text).toBe(write(source, 'v').text);
  });
});

const VERSION_2 = String(stored('2/design.gfir'));
const MORE = lines(
  'gatefold-ir 2¶dialect aig¶module "F" cell 1¶input %d¶input %c¶input %r¶input %s¶output %q¶output %n¶' +
    '%q = register %d reset unknown rising %c complement %n async-reset %r async-set !%s¶end¶' +
    'module "box" black-box¶input %i¶inout-input %p¶tristate-output %o¶end¶' +
    'module "m"¶input %a¶input %b¶inout-output %p [1:0]¶output %y¶net %vdd¶cell-supply "VDD" %vdd¶%y = and %q !%p[1]¶' +
    '%q = register %n reset 1 high %a inverting async-load %b %w sync-set %n sync-load !%a %b enable %b¶' +
    'instance "F" %a %b %q %y -> _ %n¶supply "VDD" %vdd¶supply "VSS" 0¶' +
    'instance "box" _ %w -> %p[0]¶open-pin "i"¶instance "box" %a _ -> %p[0]¶end',
);

describe('version 2', () => {
  it('opens whole', async () => {
    const { design, warnings } = read(stored('2/design.gfir'));
    const source = read(stored('2/design.v'), { library: await physicalLibrary() }).design;
    expect([warnings, irOf(design)]).toEqual([[], VERSION_2]);
    expect((await equiv(design, source)).verdict).toBe('equivalent');
  });

  it.each([
    // The two supply pins of the NAND go with the cell.
    ['a netlist', VERSION_2, 2],
    ['a network', MORE, 0],
  ])('holds %s after a flow', async (_, text, expected) => {
    const { design } = await runFlow(read(Buffer.from(text)).design, { steps: 'balance' });
    const written = irOf(design);
    const keywords = (each) => each.match(/\b(tristate-output|open-pin .*|(?<!-)supply .*|signed-\S+|async-\w+)/g);
    const lost = keywords(text).length - keywords(written).length;
    expect([lost, irOf(read(Buffer.from(written)).design)]).toEqual([expected, written]);
  });

  it('is not written for a design that version 1 holds', () => {
    const versionOf = (body) => irOf(read(`module m (input a, e, output y); ${body} endmodule`).design).slice(0, 13);
    expect(['bufif1 (y, a, e); TAP t ();', 'bufif1 (y, a, e), (y, e, a);', 'TAP t (.VDD(a));'].map(versionOf)).toEqual([
      'gatefold-ir 1',
      'gatefold-ir 2',
      'gatefold-ir 2',
    ]);
  });

  it.each([
    ['supply "VSS" 0', 'supply "VDD" 0', "the pin 'VDD' is connected twice"],
    ['supply "VSS" 0', 'supply "VSS" !%a', 'expected a net or a constant'],
    ['cell-supply', 'supply', "'supply' must follow an instance"],
    ['open-pin "i"', 'supply "V" 0', 'only a cell has supply pins'],
    ['output %y', 'tristate-output %y', "only a black box has a 'tristate-output'"],
    ['tristate-output', 'output', "the net 'p[0]' has a driver already"],
    ['%a _ -> %p[0]', '%a _ -> %y', "the net 'y' has a driver already"],
  ])('refuses %s as %s', (from, to, message) => {
    expect(() => read(Buffer.from(MORE.replace(from, to)))).toThrow(message);
  });

  it.each([
    ['netlist', VERSION_2],
    ['network', MORE],
    ['version 1', String(stored('1/registers.gfir'))],
  ])('gives a sound design or a located message for a damaged %s', (_, sample) => {
    const roll = dice(Number(process.env.GATEFOLD_FUZZ_SEED ?? 1));
    const faults: unknown[] = [];
    let accepted = 0;
    for (let round = 1000 * Number(process.env.GATEFOLD_FUZZ ?? 1); round > 0 && faults.length === 0; round--) {
      let text = sample;
      for (let edits = 1 + roll(2); edits > 0; edits--) {
        const parts = text.split([/(?<=\n)/, /(%[\w[\]]+)/, /(?<=\s)/][roll(3)]);
        const at = roll(parts.length);
        const alike = parts.filter((part) => part.startsWith('%') === parts[at].startsWith('%'));
        parts.splice(at, Number(roll(4) > 0), roll(4) === 0 ? '' : alike[roll(alike.length)]);
        text = parts.join('');
      }
      let written: Uint8Array | undefined;
      try {
        const { design } = read(Buffer.from(text));
        verifyNetwork(design.network);
        written = write(design, 'gfir').bytes;
        verifyNetwork(read(written).design.network);
        written = undefined;
        write(design, ['v', 'eblif'][roll(2)]);
        accepted++;
      } catch (error) {
        const isLocated = error instanceof InputError && error.problems.every(({ location }) => location !== undefined);
        if (!isLocated || written !== undefined) faults.push(text, (error as Error).stack);
      }
    }
    expect(faults).toEqual([]);
    expect(accepted).toBeGreaterThan(10);
  });
});

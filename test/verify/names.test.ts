import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { runFlow } from '../../index.js';
import { read, through, write } from '../support/formats.js';
import { designs, outputTables, runs, tablesOf } from '../support/networks.js';

/** The function of each named inner net of a netlist. */
function innerTables(netlist) {
  const { network, names } = netlist.flattened().namedNets();
  const tableOf = tablesOf(network);
  return new Map(names.map((name, i) => [name, tableOf(network.driver(i))]));
}

const SOURCE =
  '.model m¶.inputs a b c d¶.outputs y z¶.names a b either¶1- 1¶-1 1¶.names a c gone¶11 1¶' +
  '.names either gone c t¶1-1 1¶-1- 1¶.names t d y¶10 1¶.names t d z¶01 1¶.end';

it('names the nets whose functions survive, inverting a gate where it must', async () => {
  const { design, passes } = await runFlow(read(SOURCE).design, { steps: 'resyn2; recover-names' });
  expect(new Set(innerTables(through(design, 'blif')).keys())).toEqual(new Set(['either', 't']));
  expect(passes.at(-1).statistics).toMatchObject({ names: 3, recovered: 2 });
  const { text } = write(design, 'gfir');
  expect(text).toContain('%either = !and');
  expect(write(through(design, 'gfir'), 'gfir').text).toEqual(text);
});

it('loses the names to a later edit', async () => {
  const { design } = await runFlow(read(SOURCE).design, { steps: 'recover-names; rewrite' });
  expect(write(design, 'blif').text).not.toContain('either');
});

it('gives a name only to a net of exactly that function', async () => {
  let recovered = 0;
  const flows = fc.constantFrom('resyn2', 'lut-map{k=3}', 'fpga{k=4}');
  await fc.assert(
    fc.asyncProperty(designs, flows, fc.constantFrom('blif', 'v'), async (design, steps, format) => {
      const source = read(
        Buffer.from(
          write(design, 'blif')
            .text.replaceAll('¶', '\n')
            .replace(/\bn(\d+)/g, 'old$1'),
        ),
      ).design;
      const result = (await runFlow(source, { steps: `${steps}; recover-names` })).design;
      expect(outputTables(result.network)).toEqual(outputTables(design.network));
      const before = innerTables(source);
      // Verilog adds a clock, and so an input.
      const written = through(result, design.interface.registers.length > 0 ? 'blif' : format);
      const kept = [...innerTables(written)].filter(([name]) => name.startsWith('old'));
      expect(kept).toEqual(kept.map(([name]) => [name, before.get(name)]));
      recovered += kept.length;
    }),
    runs(100),
  );
  expect(recovered).toBeGreaterThan(200);
});

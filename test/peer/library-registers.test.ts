import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { comparable } from '../../analyses/pairing/comparable.js';
import { lowering, prove, runYosys } from '../../bench/netlists/formal.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { parseDesign, readLibrary, summarize, writeDesign } from '../../index.js';
import { DATA, folderWith, gatefold, withCurrentYosys, withData } from '../support/files.js';

const quiet = { onWarning() {} };

/** The text of the library, and its cells with storage as a plain search finds them. */
function storageCellsOf(file) {
  const text = String(file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file));
  const cells = text
    .split(/^\s*cell\s*\(/m)
    .slice(1)
    .filter((body) => /^\s*(ff|latch|statetable)\s*\(/m.test(body))
    .map((body) => {
      const pins = body.split(/^\s*pin\s*\(/m).slice(1);
      const named = (direction) => [
        ...new Set(
          pins.filter((pin) => /\bdirection\s*:\s*"?(\w+)/.exec(pin)[1] === direction).map((pin) => /\w+/.exec(pin)[0]),
        ),
      ];
      return {
        name: /\w+/.exec(body)[0],
        inputs: named('input'),
        outputs: named('output'),
        isLatch: /^\s*latch\s*\(/m.test(body),
        canFloat: /\bthree_state\s*:/.test(body),
      };
    });
  return { text, cells };
}

function netlistOf({ name, inputs }, outputs, start) {
  const ports = [...inputs.map((pin) => `input ${pin}`), ...outputs.map((pin) => `output ${pin}`)];
  const pins = [...inputs, ...outputs].map((pin) => `.${pin}(${pin})`);
  return `module top (${ports.join(', ')}); (* init = 1'b${start} *) ${name} u (${pins.join(', ')}); endmodule`;
}

/**
 * What Gatefold takes the cell to be, without the cell: as it is read, and for a flip-flop also in the form that `equiv` compares.
 * In that form a latch reads its own output, which is a loop to ABC.
 */
function openedForms(design, { isLatch }) {
  const read = inlined(design.top, (type) => type.body !== 'none' && type.name !== '$_TBUF_', 'top.v');
  const modules = isLatch ? [read] : [read, comparable([design, design], { warn() {} })[0].module()];
  return modules.map((module) => new Netlist(module, design.origin));
}

/** A floating output counts as 0, so that both the enable and the data show. */
const FLOATING = `(* techmap_celltype = "$_TBUF_" *) module floating (input A, E, output Y); \\$_AND_ g (.A(A), .B(E), .Y(Y)); endmodule`;

/** ABC's verdict on each cell, with all outputs and with each alone, from both states, under any sequence of inputs. */
function verdictsOn(folder, cells, library, otherStart = false) {
  const lower = ({ canFloat }, file) =>
    `hierarchy -check -top top; flatten -noscopeinfo; simplemap; ${canFloat ? 'techmap -map floating.v; ' : ''}${lowering('steps', file)}`;
  const commands = ['read_liberty -ignore_miss_func cells.lib; design -stash cells'];
  const checks = [];
  for (const cell of cells)
    for (const outputs of cell.outputs.length === 1
      ? [cell.outputs]
      : [cell.outputs, ...cell.outputs.map((pin) => [pin])])
      for (const start of [0, 1]) {
        const stem = [cell.name, ...outputs, start].join('-');
        writeFileSync(join(folder, `${stem}.v`), netlistOf(cell, outputs, start));
        commands.push(
          // Yosys keeps a register for each of IQ and IQN. The second has an inverter after it, so both start alike.
          `design -reset; design -copy-from cells ${cell.name}; setattr -set init 1'b${start} t:$_D* %co:+[Q] t:* %d`,
          `read_verilog ${stem}.v; ${lower(cell, `${stem}.blif`)}`,
        );
        openedForms(
          parseDesign(netlistOf(cell, outputs, start ^ Number(otherStart)), 'top.v', { ...quiet, library }),
          cell,
        ).forEach((form, i) => {
          writeDesign(form, join(folder, `${stem}-${i}.json`), quiet);
          commands.push(`design -reset; read_json ${stem}-${i}.json; ${lower(cell, `${stem}-${i}.blif`)}`);
          checks.push([`${stem}.blif`, `${stem}-${i}.blif`]);
        });
      }
  runYosys(commands, folder);
  return prove(checks, folder).map((verdict, i) => ({ file: checks[i][1], verdict }));
}

const STATE_TABLE = 'a box, since its storage is a state table';

describe.runIf(withCurrentYosys() && withData())('the cells with storage', () => {
  it.each([
    ['Nangate45', 'nangate45_typ.lib.gz', { register: 20, 'opened: a tri-state output': 1, [STATE_TABLE]: 8 }, 202],
    ['SKY130', 'sky130hd_tt.lib.gz', { register: 63, [STATE_TABLE]: 6 }, 412],
    ['ASAP7', 'asap7/asap7sc7p5t_SEQ_RVT_TT_nldm_220123.lib', { register: 23, [STATE_TABLE]: 10 }, 80],
  ])('of %s behave as Yosys has them, or are boxes with a reason', async (_, path, expected, proofs) => {
    const file = join(DATA, 'liberty', path);
    const { text, cells } = storageCellsOf(file);
    const folder = folderWith({ 'cells.lib': text, 'floating.v': FLOATING });
    const library = await readLibrary(file, quiet);
    const { skippedCells } = JSON.parse(gatefold(folder, 'stats', file, '--json').stdout);

    const kinds = {};
    const known = cells.filter((cell) => {
      const design = parseDesign(netlistOf(cell, cell.outputs, 0), 'top.v', { ...quiet, library });
      const isKnown = design.top.instances[0].type.body !== 'none';
      const { reason } = skippedCells.find((entry) => entry.cell === cell.name);
      const kind = isKnown ? (summarize(design).registers === 1 ? 'register' : `opened: ${reason}`) : reason;
      kinds[kind] = (kinds[kind] ?? 0) + 1;
      return isKnown;
    });
    expect(kinds).toEqual(expected);

    const verdicts = verdictsOn(folder, known, library);
    expect(verdicts.filter(({ verdict }) => verdict !== 'equivalent')).toEqual([]);
    expect(verdicts).toHaveLength(proofs);
    const planted = verdictsOn(folder, known.slice(0, 2), library, true);
    expect(new Set(planted.map(({ verdict }) => verdict))).toEqual(new Set(['different']));
  });
});

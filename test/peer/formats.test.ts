import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { circuitsIn, judgeConversions, librariesFor } from '../../bench/conversions.js';
import { readDesign, readLibrary } from '../../index.js';
import { DATA, folderWith, withAbc, withData, withYosys } from '../support/files.js';
import { tablesByName } from '../support/formats.js';
import { dice } from '../support/networks.js';

const quiet = { onWarning() {} };

function randomExpression(roll, depth) {
  const pick = (words) => words.split(' ')[roll(words.split(' ').length)];
  const constant = () => pick("1 3 3'd5 2'sb10 4'sh9 32'd7");
  const part = () => randomExpression(roll, depth - 1);
  if (depth === 0) return pick("a b s t a[1] a[2:1] b[0:1] s[1+:2] 1'b1 3'd5 2'sb10 4'sh9 6'o52");
  return [
    () => `${pick('~ ! & | ^ ~& ~| ~^')}(${part()})`,
    () => `(${part()} ${pick('& | ^ ~^ && || == !=')} ${part()})`,
    () => `${part()} ${pick('& | ^ && || ==')} ${part()}`,
    () => `((${part()}) ${pick('<< >>')} ${pick('0 1 3 b t')})`,
    () => `(${part()} ? ${part()} : ${part()})`,
    () => `{${part()}, {${1 + roll(2)}{${part()}}}}`,
    () => `(${pick('+ -')}${constant()} ${pick('+ - * / %')} ${constant()})`,
  ][roll(7)]();
}

describe.runIf(withYosys())('Yosys', () => {
  it('gives random expressions the same widths, signs and values', () => {
    const roll = dice(3);
    const outputs = Array.from({ length: 300 }, (_, i) => `y${i}`);
    const ports = outputs.map((name) => `output [${1 + roll(9)}:0] ${name}`).join(', ');
    const body = outputs.map((name) => `assign ${name} = ${randomExpression(roll, 1 + roll(3))};\n`).join('');
    const folder = folderWith({
      'm.v': `module m (input [2:0] a, input [0:1] b, input signed [2:0] s, input signed t, ${ports});\n${body}endmodule\n`,
    });
    const script = 'read_verilog m.v; techmap; opt_clean; write_blif m.blif';
    expect(spawnSync('yosys', ['-q', '-p', script], { cwd: folder }).status).toBe(0);
    const own = readDesign(join(folder, 'm.v'));
    const theirs = readDesign(join(folder, 'm.blif'));
    expect(own.interface.inputs).toEqual(theirs.interface.inputs);
    expect(tablesByName(own)).toEqual(tablesByName(theirs));
  });
});

describe.runIf(withData())('the public data', () => {
  it('is read, but for the files whose cells are nowhere', async () => {
    const refusals = {};
    for (const circuit of circuitsIn(DATA).filter((name) => !/^(large|designs)/.test(name))) {
      const library = await readLibrary(librariesFor(DATA, circuit), quiet);
      try {
        readDesign(join(DATA, circuit), { ...quiet, library });
      } catch (error) {
        refusals[circuit] = /'([^']+)' is neither a module/.exec(error.message)?.[1] ?? error.message;
      }
    }
    expect(refusals).toMatchInlineSnapshot(`
      {
        "formats/blif/carry_chain.blif": "CARRY0",
        "formats/blif/gatesi.blif": "ORNOT",
        "formats/blif/mult8_ram8.blif": "mult_8",
        "formats/blif/ndff.blif": "DFFE",
        "formats/verilog/s27.v": "ff",
      }
    `);
  });

  it('has libraries that are all read, one of them without cells', async () => {
    const files = readdirSync(DATA, { recursive: true }).filter(
      (name) => /lib(\.gz)?$/.test(name) && name.includes('.'),
    );
    expect(files.length).toBeGreaterThan(20);
    const empty = [];
    for (const file of files) if ((await readLibrary([join(DATA, file)], quiet)).cells.size === 0) empty.push(file);
    expect(empty).toEqual(['formats/liberty/processdefs.lib']);
  });

  it.runIf(withAbc() && withYosys()).each([
    ['formats/aiger/halfadder.aag', 'aig blif v bench pla'],
    ['formats/bench/c17.bench', 'aig blif v bench pla'],
    ['formats/blif/multiclock.blif', 'aig blif v bench'],
    ['mcnc/pla/con1_fr.pla', 'aig blif v bench pla'],
    ['iscas89/s27.bench', 'aig blif v bench'],
    ['eco17/unit1/G.v', 'aig blif v bench pla'],
  ])('%s converts to an equivalent %s', async (circuit, formats) => {
    const { outcomes } = await judgeConversions(join(DATA, circuit), librariesFor(DATA, circuit), folderWith());
    const held = Object.entries(outcomes).filter(([, outcome]) => outcome !== 'cannot hold it');
    expect(held).toEqual(formats.split(' ').map((format) => [format, 'equivalent']));
  });
});

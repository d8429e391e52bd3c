/** The `xor` flow, and what the XAIG, the MIG and decision diagrams make of the circuits in their papers. */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { runFlow } from '../api/run.js';
import type { Design } from '../core/ir/design.js';
import { readDesign } from '../formats/designs.js';
import { abcCommand, checkByAbc, figuresByAbc, readCommand, REFERENCE_SCRIPTS, tally, type Verdict } from './abc.js';
import { majority, parity, rippleAdder } from './circuits.js';
import { gatefoldCommand, geometricMean, seconds } from './process.js';

const FLATTENED = ['t481', '9sym', 'rd84', 'cordic'];

export function compareXorFlow(data: string, directory: string, limitSeconds: number): string[] {
  const [result, original] = [join(directory, 'xor.blif'), join(directory, 'xor.aig')];
  const lutsOf = (file: string, steps: string): number => {
    seconds(gatefoldCommand(file, steps, result));
    return figuresByAbc(result).size;
  };
  const verdictOn = (file: string): Verdict => {
    seconds(abcCommand(file, 'strash', original));
    return checkByAbc(original, readCommand(result), limitSeconds);
  };
  const files = ['mcnc/blif', 'iscas85'].flatMap((folder) =>
    readdirSync(join(data, folder)).map((name) => join(data, folder, name)),
  );
  const rows = files.map((file) => {
    const [plain, own] = [lutsOf(file, 'fpga-area{k=4}'), lutsOf(file, 'xor{k=4}')];
    console.log(`${basename(file)}: ${own} LUTs, and ${plain} by the AIG route`);
    return { name: basename(file), ratio: own / plain, verdict: verdictOn(file) };
  });
  const flattened = FLATTENED.map((name) => {
    const file = join(data, `mcnc/pla/${name}.pla`);
    seconds(abcCommand(file, `strash; ${REFERENCE_SCRIPTS.compress2rs}; dch; if -K 6 -a; mfs2`, result));
    const [abc, own] = [figuresByAbc(result).size, lutsOf(file, 'xor')];
    console.log(`${name}.pla: ${own} LUTs, and ${abc} by ABC`);
    return { name, abc, own, verdict: verdictOn(file) };
  });
  const total = (tool: 'own' | 'abc'): number => flattened.reduce((sum, row) => sum + row[tool], 0);
  return [
    `xor{k=4}: ${geometricMean(rows.map(({ ratio }) => ratio)).toFixed(4)} of the AIG route's LUTs over ${rows.length} circuits`,
    `xor on ${FLATTENED.join(', ')}: ${total('own')} LUTs against ABC's ${total('abc')}`,
    `xor ${tally([...rows, ...flattened])}`,
  ];
}

export async function measureDialects(data: string): Promise<string[]> {
  const lines: string[] = [];
  for (const [name, steps] of [
    ['adder', 'lower{to=xaig}; rewrite'],
    ['sin', 'lower{to=xaig}; rewrite'],
    ['adder', 'lower{to=mig}; rewrite; majority-depth; resub'],
  ]) {
    const { after } = await runFlow(readDesign(join(data, `epfl/${name}.aig`)), { steps });
    lines.push(`${name}, ${steps}: ${after.size} gates in ${after.depth} levels`);
  }
  const designs: [string, Design][] = [
    ...[8, 16, 32, 64, 128].map((bits): [string, Design] => [`adder ${bits}`, rippleAdder(bits)]),
    ...[11, 13, 15, 17, 19].map((inputs): [string, Design] => [`majority ${inputs}`, majority(inputs)]),
    ['parity 16', parity(16)],
    ...[
      'epfl/adder.aig',
      'mcnc/pla/xor5.pla',
      'mcnc/pla/rd53.pla',
      'mcnc/pla/rd73.pla',
      'mcnc/blif/9symml.blif',
      'mcnc/blif/cordic.blif',
      'mcnc/blif/f51m.blif',
    ].map((file): [string, Design] => [file, readDesign(join(data, file), { onWarning() {} })]),
  ];
  for (const [name, design] of designs) {
    const { passes } = await runFlow(design, { steps: 'best-of(diagram | diagram{kind=shannon})' });
    const [own, plain] = passes.filter(({ pass }) => pass === 'diagram').map(({ statistics }) => statistics);
    lines.push(
      `${name}: BBDD ${own.nodes}, BDD ${plain.nodes}, ambipolar ${own.ambipolar}, CMOS ${own.cmos}, buffering ${own.buffering}`,
    );
  }
  return lines;
}

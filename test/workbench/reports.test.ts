import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launch } from 'puppeteer-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { DesignBuilder, formatDesign } from '../../index.js';
import { paretoFront } from '../../tools/study/results/report.js';
import { csvLine, latexText, markdownOf } from '../../tools/report/table.js';
import { EXAMPLE, folderWith, gatefold, ROOT, withProgram } from '../support/files.js';
import { randomDesign } from '../support/networks.js';
import { studyIn } from '../support/studies.js';

const HOSTILE = `<img src=x onerror="document.title='ran'"></td></svg><script>document.title='ran'</script>&amp;`;

describe("users' text stays text", () => {
  it('in a spreadsheet', () => {
    expect(csvLine(['=1+1', ' @a', '-x', 'a;=b', 'a,"b"\n', -1.5, true, undefined])).toBe(
      `'=1+1,' @a,'-x,"a;'=b","a,""b""\n",-1.5,true,\n`,
    );
  });

  it('in Markdown and LaTeX', () => {
    const table = { title: 't', head: ['a', 'b'], rows: [['[x](y)|<b>\n\\input{z}_%', { text: '1', value: 1 }]] };
    expect(markdownOf(table)).toContain('| \\[x\\](y)\\|\\<b\\> \\\\input{z}\\_% | 1 |');
    expect(latexText(table.rows[0][0])).toBe(
      '{[}x](y)\\textbar{}\\textless{}b\\textgreater{} \\textbackslash{}input\\{z\\}\\_\\%',
    );
  });
});

it('a study writes each kind of file', () => {
  const { explore, read } = studyIn({ seeds: 2, flows: { '=a': 'balance', b: { flow: 'fpga', params: { k: [4] } } } });
  const { stdout } = explore(...['csv', 'json', 'md', 'tex'].flatMap((kind) => ['-o', `r.${kind}`]));
  const [head, ...rows] = read('r.csv').trim().split('\n');
  expect([head, rows.length]).toEqual(['circuit,flow,seed,size,depth,seconds,checked,status,error,param:k', 4]);
  expect(rows[0]).toMatch(/^alu\.aag,'=a,0,\d+,\d+,[\d.]+,false,ok,,$/);
  const ratio = JSON.parse(read('r.json')).summary[0].ratio.toFixed(4);
  for (const text of [stdout, read('r.md')]) expect(text).toContain(ratio);
  expect(read('r.tex')).toContain(`ratio &  &  &  &  & ${Number(ratio).toFixed(3)} &`);
  expect(explore('-o', 'r.xls').status).toBe(2);
});

it('the Pareto front has the points that no other beats', () => {
  const points = [
    [3, 1],
    [1, 3],
    [2, 2],
    [2, 3],
    [3, 2],
    [2, 2],
    [1, 4],
  ].map(([x, y]) => ({ x, y }));
  expect(paretoFront(points).map(({ x, y }) => `${x}${y}`)).toEqual(['13', '22', '22', '31']);
});

describe.runIf(withProgram('chromium', '--version'))('in Chromium', () => {
  let browser;
  beforeAll(async () => {
    const executablePath = spawnSync('which', ['chromium'], { encoding: 'utf8' }).stdout.trim();
    browser = await launch({
      executablePath,
      pipe: true,
      args: ['--no-sandbox', '--host-resolver-rules=MAP * ~NOTFOUND'],
    });
  }, 60_000);
  afterAll(() => browser.close());

  /** The page loads nothing else, logs nothing, and has no element or script that a name made. */
  async function opened(file) {
    const page = await browser.newPage();
    const events = [];
    page.on('request', (request) => request.url().startsWith('data:') || events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    page.on('pageerror', (error) => events.push(error.message));
    await page.goto(pathToFileURL(file).href);
    expect(events).toEqual([pathToFileURL(file).href]);
    expect(await page.evaluate('[document.scripts.length, document.querySelectorAll("[onerror]").length]')).toEqual([
      1, 0,
    ]);
    expect(await page.evaluate('document.body.innerHTML.replace(/base64,[^"]*/, "")')).not.toMatch(
      /NaN|undefined|Infinity/,
    );
    return page;
  }
  const textsOf = (page, selector) =>
    page.$$eval(selector, (elements) => elements.map((element) => element.textContent));

  it("a run's report has its plots, tables, path and drawing", async () => {
    const builder = new DesignBuilder();
    builder.output(
      builder.xor(builder.and(builder.input(HOSTILE), builder.input('b')), builder.input('c')),
      `y${HOSTILE}`,
    );
    const folder = folderWith({ 'a.aag': formatDesign(builder.build(), 'a.aag') });
    gatefold(folder, 'run', 'a.aag', '--report', 'run.html');
    const page = await opened(join(folder, 'run.html'));
    expect(await textsOf(page, 'h2')).toEqual([
      'Over the passes',
      'Passes',
      'Analyses',
      'Critical path, of 3 gates',
      'Drawing',
    ]);
    expect(await textsOf(page, 'td')).toContain(`y${HOSTILE}`);
    expect(await page.evaluate('document.querySelectorAll("circle").length')).toBe(33);
    expect(await page.evaluate('document.images[0].naturalWidth')).toBeGreaterThan(100);
  });

  it('that of a mapped circuit has the timed path', async () => {
    const folder = folderWith();
    const { stdout } = gatefold(
      folder,
      'run',
      EXAMPLE,
      '-p',
      'cell-map',
      '--lib',
      join(ROOT, 'examples/cells.genlib'),
      '--report',
      'run.html',
      '--json',
    );
    const page = await opened(join(folder, 'run.html'));
    expect(await textsOf(page, 'section:nth-of-type(4) tbody td:nth-child(2)')).toEqual(
      JSON.parse(stdout).timing.path.map(({ cell = '' }) => cell),
    );
  });

  it("a study's report has sortable tables, error bars and fronts", async () => {
    const sizes = { 'a<b>.aig': 900, 'b.aig': 80, 'c.aig': 300 };
    const files = Object.entries(sizes).map(([name, gates]) => [
      name,
      formatDesign(randomDesign({ seed: 1, inputs: 20, registers: 0, gates, reach: 40 }), name),
    ]);
    const study = {
      name: HOSTILE,
      circuits: '*.aig',
      seeds: 3,
      flows: { a: 'balance', [HOSTILE]: 'resyn2', c: 'compress2rs' },
    };
    const { explore, folder } = studyIn(study, Object.fromEntries(files));
    explore('--report', 'study.html');
    const page = await opened(join(folder, 'study.html'));
    expect([await page.title(), await textsOf(page, 'td')]).toEqual([
      HOSTILE,
      expect.arrayContaining([HOSTILE, 'a<b>.aig']),
    ]);
    expect(
      await page.evaluate(
        '["section:nth-of-type(2) path", "section:nth-of-type(3) path"].map((s) => document.querySelectorAll(s).length)',
      ),
    ).toEqual([12, 2]);
    const table = 'section:nth-of-type(5)';
    for (const order of [
      ['b.aig', 'c.aig', 'a<b>.aig'],
      ['a<b>.aig', 'c.aig', 'b.aig'],
    ]) {
      await page.click(`${table} th:nth-child(2) button`);
      expect(await textsOf(page, `${table} tbody td:first-child`)).toEqual(order);
    }
  });
});

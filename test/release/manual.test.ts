/** Runs every block of code in the manual, in a fresh clone. A command must end with 0, unless its comment gives another exit code. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { TIMED } from '../support/cells.js';
import { DATA, ROOT } from '../support/files.js';
import { background, redis } from '../support/studies.js';
import { freshClone, scratch, shell, USER_ENV } from './support.js';

/** CI runs these itself, and this file is one of them. */
const OWN = /^(npm test|npm run (test:release|lint|typecheck)|bash \.ci\/run)\b/;
/** Compiling the engine with its names takes over a minute, and checked.test.ts does that already. */
const COMPILED_ELSEWHERE = ' && npm run generate -- profile';

const home = scratch();
const clone = join(home, 'gatefold');
const env = {
  ...USER_ENV,
  GATEFOLD_CACHE: join(home, 'cache'),
  npm_config_prefix: home,
  PATH: `${join(home, 'bin')}:${USER_ENV.PATH}`,
};
const run = (line, status = 0) => shell(clone, line, { status, env });

function runAsFile(name, text, command) {
  writeFileSync(join(clone, name), text);
  run(`${command} ${name}`);
}

/** By the last command. */
let printed;

const RUNNERS = {
  text: (text) => expect(printed).toContain(text),
  async sh(text) {
    const url = text.includes('redis://HOST') ? (await redis()).url : '';
    const script = text
      .replace(COMPILED_ELSEWHERE, '')
      .replaceAll('\\\n', '')
      .replaceAll('redis://HOST', url)
      .replaceAll('FOLDER', DATA);
    for (const line of script.split('\n').filter((each) => each !== '' && !OWN.test(each))) {
      const [, lasting] = /^(.*) & +#/.exec(line) ?? [];
      if (lasting === undefined) printed = run(line, Number(/#.*exit code (\d+)/.exec(line)?.[1] ?? 0));
      else background(clone, 'bash', '-c', `exec ${join(home, 'bin')}/${lasting}`);
    }
  },
  js: (text) => runAsFile('snippet.js', text, 'node'),
  python: (text) => runAsFile('snippet.py', text, 'PYTHONPATH=python python3'),
  jsonl(text) {
    writeFileSync(join(clone, 'requests.jsonl'), text);
    expect(run('gatefold serve < requests.jsonl')).not.toContain('"error"');
  },
  ts(text) {
    const [, name] = /name: '(.*)'/.exec(text);
    const steps = text.includes('defineLutCost') ? `lut-map{cost=${name}}` : `cell-map; ${name}`;
    runAsFile(
      'snippet.ts',
      text,
      `gatefold run examples/alu.aag --lib examples/cells.genlib -p '${steps}' --check --plugin`,
    );
  },
  lut: (text) => runAsFile('snippet.lut', text, "gatefold run examples/alu.aag -p 'lut-map{k=2}' --luts"),
  box(text) {
    writeFileSync(join(clone, 'snippet.box'), text);
    run("gatefold-abc -c 'read_box snippet.box'");
  },
  gfir: (text) => runAsFile('snippet.gfir', text, 'gatefold stats'),
  yaml(text) {
    if (!/^circuits:/m.test(text))
      return runAsFile(
        'snippet.yaml',
        text.startsWith('-') ? `steps:\n${text}` : text,
        'gatefold run examples/alu.aag -f',
      );
    runAsFile('snippet.yaml', text, 'gatefold explore -o snippet.csv');
    return expect(readFileSync(join(clone, 'snippet.csv'), 'utf8')).not.toMatch(/,(failed|wrong|refused),/);
  },
  yosys(text) {
    writeFileSync(join(clone, 'cells.lib'), TIMED);
    writeFileSync(join(clone, 'drive.constr'), 'set_driving_cell BUF_X1\nset_load 5\n');
    for (const line of text.trim().split('\n'))
      runAsFile('snippet.ys', `read_verilog examples/two-adders.v\ntechmap\n${line}\n`, 'yosys -q');
  },
};

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const blocks = pages.flatMap((page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(([, language, text], i) => ({
    page,
    number: i + 1,
    language,
    text,
  })),
);

beforeAll(() => freshClone(clone));

it.each(blocks)('block $number of $page', async ({ language, text }) => {
  expect(Object.keys(RUNNERS)).toContain(language);
  await RUNNERS[language](text);
});

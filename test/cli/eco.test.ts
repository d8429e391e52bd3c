import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { equiv, runFlow } from '../../index.js';
import { DATA, folderWith, gatefold, withAbc, withData } from '../support/files.js';
import { lines, read, tablesByName, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { changed, designOf, randomNetlist, range, verilogOf } from '../support/primitives.js';

const OLD =
  'module m (a, b, c, y); input a, b, c; output y; wire t_0; and g1 (p, a, b); xor g2 (q, a, c); or g3 (y, t_0, c); endmodule';
const NEW = 'module m (a, b, c, y); input a, b, c; output y; assign y = a & b | c; endmodule';
const FILES = { 'old.v': OLD, 'new.v': NEW, 'weights.txt': lines('a 2¶b 2 # cheap¶¶p 5¶\\q 1') };
const textIn = (folder, name) => readFileSync(join(folder, name), 'utf8');

describe('eco', () => {
  it('writes the patched netlist, and the patch as the contest has it', () => {
    const folder = folderWith(FILES);
    const { status, stdout, stderr } = gatefold(
      folder,
      'eco',
      'old.v',
      'new.v',
      '--weights',
      'weights.txt',
      '-o',
      'out.v',
      '--patch',
      'patch.v',
    );
    expect([status, stdout]).toEqual([
      0,
      lines(
        'reads: b, q¶drives: t_0¶cost 3: 1 gate, 2 inputs, 1 output, by eco-targets¶old gates: 0 removed¶size 3 -> 4, depth 1 -> 3¶patched',
      ),
    ]);
    expect(stderr).toMatch(/^eco-targets: cost 3, gates 1 \(.* s\)\n$/);
    expect(textIn(folder, 'patch.v').replace(/\s+/g, ' ')).toMatch(
      /^module patch \( b, q, t_0 \); input b; input q; output t_0; and \(t_0, (b, q|q, b)\); endmodule/,
    );
    expect(gatefold(folder, 'equiv', 'out.v', 'new.v').status).toBe(0);
  });

  it('ends with 1 and writes nothing where there is no patch', () => {
    const folder = folderWith({ ...FILES, 'new.v': NEW.replace('| c', '& ~c') });
    const { status, stdout } = gatefold(folder, 'eco', 'old.v', 'new.v', '-o', 'out.v', '--json');
    expect(status).toBe(1);
    expect(readdirSync(folder)).not.toContain('out.v');
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: 'impossible',
      witness: expect.arrayContaining([{ name: 'c', value: 1 }]),
    });
  });

  it('ends with 3 where the nets that have weights do not suffice', () => {
    const folder = folderWith({ ...FILES, 'weights.txt': 'a 1' });
    expect(gatefold(folder, 'eco', 'old.v', 'new.v', '--weights', 'weights.txt')).toMatchObject({
      status: 3,
      stdout: 'undecided\n',
    });
  });

  it.each([
    [['--weights', 'bad.txt'], 'a 1¶b -2', /bad.txt:2:3: expected a weight/],
    [['--weights', 'bad.txt'], 'a 1¶b', /bad.txt:2:2: expected a weight, found the end/],
    [['--weights', 'bad.txt'], 'a 1¶a 2', /bad.txt:2:1: 'a' is listed twice/],
    [['--weights', 'bad.txt'], 'a 1¶ __proto__ 2', /bad.txt:2:2: the old netlist has no net '__proto__'/],
    [['--hints', 'bad.txt'], 'a b c', /bad.txt:1:5: expected the end of the line/],
    [['--spares', 'bad.txt'], 'g1', /bad.txt:1:1: the old netlist has no logic cell named 'g1'/],
    [['-p', 'eco-targets; rewrite'], '', /-p:1:14: 'rewrite' is no step of 'eco'/],
    [['-p', 'eco-luts'], '', /no step of the flow applies\n.*eco-luts: the old netlist has undriven nets/],
    [['-o', 'out.txt'], '', /cannot write '.txt' files/],
  ])('refuses %j with %j', (flags, text, message) => {
    const { status, stderr } = gatefold(
      folderWith({ ...FILES, 'bad.txt': lines(text) }),
      'eco',
      'old.v',
      'new.v',
      ...flags,
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  it.each(['run', 'prove'])('has steps that %s refuses', (command) => {
    expect(gatefold(folderWith(FILES), command, 'new.v', '-f', 'eco')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("'eco-targets' is a step of 'eco' alone"),
    });
  });

  it('ends with 70 if a step fails, and saves a reproducer that fails again', () => {
    const folder = folderWith({
      ...FILES,
      'broken.mjs': `import { definePatchStep } from 'gatefold';
        const propose = ({ problem: { hasTargets, settings } }) => { throw new Error(\`targets \${hasTargets}, \${settings.weights.size} weights\`); };
        export default definePatchStep({ name: 'eco-broken', summary: '', propose });`,
    });
    const flags = '--weights weights.txt --plugin ./broken.mjs -p eco-broken -o out.v'.split(' ');
    const first = gatefold(folder, 'eco', 'old.v', 'new.v', ...flags);
    const saved = join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer')),
    );
    const again = gatefold(saved, ...textIn(saved, 'README.txt').split('\n')[0].split(' ').slice(1));
    for (const run of [first, again])
      expect(run).toMatchObject({ status: 70, stdout: '', stderr: expect.stringContaining('targets true, 4 weights') });
    expect(readdirSync(folder)).not.toContain('out.v');
  });

  it('draws the changed region, with names as text', () => {
    const name = '\\<script>x</script> ';
    const source = (gate) =>
      `module m (a, b, y); input a, b; output y; ${gate} g (${name}, a, b); and h (y, ${name}, b); not k (z, ${name}); endmodule`;
    const folder = folderWith({
      'old.v': source('xor'),
      'new.v': source('nand').replace('and h', 'or h'),
      'hints.txt': '<script>x</script>',
    });
    const { status } = gatefold(
      folder,
      'eco',
      'old.v',
      'new.v',
      '--hints',
      'hints.txt',
      '--old-spec',
      'old.v',
      '--report',
      'r.html',
      '-p',
      'eco-spec',
    );
    const page = textIn(folder, 'r.html');
    expect(status).toBe(0);
    expect(page).not.toContain('<script>x');
    expect(page).toContain('&#60;script&#62;x');
    expect(page).toMatch(/<svg .*<g class="good"><title>patch .*<g class="bad"><title>removed h and/s);
  });

  it.runIf(withAbc() && withData())('reaches the best published cost of a contest unit, as ABC confirms', () => {
    const [old, revised, weights] = ['F.v', 'G.v', 'weight.txt'].map((file) => join(DATA, 'eco17/unit13', file));
    const folder = folderWith();
    const { stdout } = gatefold(folder, 'eco', old, revised, '--weights', weights, '-o', 'out.v', '--json');
    expect([JSON.parse(stdout).patch.cost, verdictOf(runAbc(`cec "${join(folder, 'out.v')}" "${revised}"`))]).toEqual([
      2656,
      'equivalent',
    ]);
  });
});

describe('equiv --explain', () => {
  async function explained(a, b) {
    const { design } = await runFlow(designOf(b), { steps: 'rewrite{zero-gain=true}' });
    const folder = folderWith({ 'a.v': verilogOf(a), 'c.v': write(design, 'v').bytes });
    const { status, stdout } = gatefold(folder, 'equiv', 'a.v', 'c.v', '--explain', '-o', 'cuts', '--json');
    return { folder, status, ...JSON.parse(stdout).explanation };
  }

  /** With every cut closed again. */
  function joined(text) {
    const ports = new Set(text.match(/(?<=output )cut\d+/g));
    const body = text
      .replace(/^module \S+ \([^]*?\);/, '')
      .replace(/(in|out)put cut\d+(_in)?;/g, '')
      .replace(/\bcut\d+_in\b/g, (name) => (ports.has(name.slice(0, -3)) ? name.slice(0, -3) : name));
    return read(`module m (${body.match(/(?<=(in|out)put )\w+/g).join(', ')}); ${body}`).design;
  }

  it.each(range(4))('writes circuits that are the given ones once their cuts are closed (seed %i)', async (seed) => {
    const a = randomNetlist(seed, 8, 80, 8);
    const b = changed(a, 2 * seed, dice(seed));
    const { folder, cuts, before, after, differences } = await explained(a, b);
    expect([a, b].map((each) => tablesByName(designOf(each)))).toEqual(
      ['a', 'b'].map((side) => tablesByName(joined(textIn(folder, `cuts/${side}.v`)))),
    );
    const { outputs } = await equiv(...['a', 'b'].map((side) => read(textIn(folder, `cuts/${side}.v`)).design));
    const paired = differences.filter(({ nets }) => !nets.includes(null)).map(({ name }) => name);
    expect(
      outputs
        .filter(({ verdict }) => verdict !== 'equivalent')
        .map(({ name }) => name)
        .toSorted(),
    ).toEqual(paired.toSorted());
    expect(cuts).toBeGreaterThan(0);
    expect(after.largest).toBeLessThan(before.largest);
    expect(after.differing).toBe(differences.reduce((sum, { weight }) => sum + weight, 0));
  });

  it('isolates one changed gate', () => {
    const source = (gate) =>
      `module m (input a, b, c, d, e, f, output y, z); and (p, a, b, c); ${gate}; xor (r, q, f); or (s, r, d); xor (y, s, a); nand (z, s, b); endmodule`;
    const folder = folderWith({ 'a.v': source('or (q, p, e)'), 'b.v': source('assign q = p & d | e') });
    writeFileSync(join(folder, 'taken'), '');
    const { status, stdout } = gatefold(folder, 'equiv', 'a.v', 'b.v', '--explain');
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(
        /cones that differ, from the inputs on: cut2 \(q and q, weight 5\)\nweight of the differing cones: \d+ -> 5\ndifferent\n$/,
      ),
    ]);
    expect(readdirSync(join(folder, 'gatefold-cuts'))).toContain('b.v');
    expect(gatefold(folder, 'equiv', 'a.v', 'b.v', '--explain', '-o', 'taken').status).toBe(2);
  });
});

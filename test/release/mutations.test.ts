import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { equiv, readDesign, runFlow, writeDesign } from '../../index.js';
import { DATA, folderWith, withAbc, withData } from '../support/files.js';
import { dice, mutated } from '../support/networks.js';

// Most mutations of dec show on one or two patterns, and many of priority and router on almost none.
it.runIf(withAbc() && withData()).each(['dec', 'priority', 'router', 'cavlc', 'i2c'])(
  "200 one-gate mutations of %s get ABC's verdicts",
  async (name) => {
    const [file, folder, roll] = [join(DATA, `epfl/${name}.aig`), folderWith(), dice(name.length)];
    const original = readDesign(file);
    const { design } = await runFlow(original);
    const [verdicts, commands] = [[], []];
    for (let i = 0; i < 200; i++) {
      const mutant = mutated(design, roll);
      writeDesign(mutant, join(folder, `${i}.aig`));
      commands.push(`cec "${file}" "${join(folder, `${i}.aig`)}"`);
      verdicts.push((await equiv(original, mutant)).verdict);
    }
    const answers = runAbc(commands.join('; '), 300).match(/Networks are .*/g);
    expect(verdicts).toEqual(answers.map(verdictOf));
  },
);

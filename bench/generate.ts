/** `npx tsx bench/generate.ts ANDS FILE [SHAPE...]` writes a circuit of generator.ts. */
import { Argument, Command } from 'commander';
import { writeDesign } from '../formats/designs.js';
import { generate, type Shape, SHAPES } from './generator.js';

new Command('generate')
  .argument('<ands>', 'the size', Number)
  .argument('<file>', 'where to write it')
  .addArgument(new Argument('[shapes...]', 'by default, all in equal parts').choices(SHAPES))
  .option('--seed <n>', 'picks the blocks and their wiring', Number, 0)
  .action((ands: number, file: string, shapes: Shape[], { seed }: { seed: number }) =>
    writeDesign(generate(ands, shapes.length > 0 ? shapes : SHAPES, seed), file),
  )
  .parse();

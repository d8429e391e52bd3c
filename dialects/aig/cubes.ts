import type { Editor } from '../../core/ir/editor.js';
import type { Lit } from '../../core/ir/literal.js';
import { IntList } from '../../core/support/arrays.js';
import { popAnd, popOr } from './gates.js';

/** How many literals the factoring of a cover may look at, for each that it has. */
const EFFORT = 64;

class CubeFactoring {
  private readonly stack = new IntList();

  constructor(
    private readonly editor: Editor,
    private effort: number,
  ) {}

  /** Divides by the commonest literal again and again, as long as the effort lasts. */
  factor(cubes: readonly Lit[][], depth: number): Lit {
    const { editor, stack } = this;
    const first = stack.length;
    let rest = cubes;
    for (let common = this.commonest(rest, depth); common !== undefined; common = this.commonest(rest, depth)) {
      const divisor = common;
      const quotient = rest
        .filter((cube) => cube.includes(divisor))
        .map((cube) => cube.filter((lit) => lit !== divisor));
      rest = rest.filter((cube) => !cube.includes(divisor));
      stack.push(editor.and(divisor, this.factor(quotient, depth + 1)));
    }
    for (const cube of rest) {
      for (const lit of cube) stack.push(lit);
      stack.push(popAnd(editor, stack, cube.length));
    }
    return popOr(editor, stack, stack.length - first);
  }

  private commonest(cubes: readonly Lit[][], depth: number): Lit | undefined {
    if (cubes.length < 2 || this.effort < 0 || depth > EFFORT) return undefined;
    const counts = new Map<Lit, number>();
    let best: Lit | undefined;
    let most = 1;
    for (const cube of cubes) {
      this.effort -= cube.length + 1;
      for (const lit of cube) {
        const count = (counts.get(lit) ?? 0) + 1;
        counts.set(lit, count);
        if (count > most) [best, most] = [lit, count];
      }
    }
    return best;
  }
}

/** A sum of products of any width, as gates. */
export function factorCubes(editor: Editor, cubes: readonly Lit[][]): Lit {
  return new CubeFactoring(editor, EFFORT * cubes.reduce((sum, cube) => sum + cube.length, 0)).factor(cubes, 0);
}

import { runInThisContext } from 'node:vm';
import { expect, it } from 'vitest';
import { withLazyClasses } from '../tools/build/lazy-classes.js';

it('a class of the bundle is made once, on its first use, and other names stay', () => {
  const bundle = `(function (made) {
    var size = 2, Base = class { static mark = made.push('Base'); Box = 1; Base() { return size; } };
    var Box = class extends Base { static mark = made.push('Box'); }, Unused = class { static mark = made.push('Unused'); };
    return () => {
      const box = new Box(), table = { Box, Base: 3 };
      return [box instanceof Base, box.Box, box.Base(), table.Box === Box, table.Base, Box.name];
    };
  })`;
  const made = [];
  const run = runInThisContext(withLazyClasses(bundle))(made);
  expect(made).toEqual([]);
  expect([run(), run()]).toEqual([0, 1].map(() => [true, 1, 2, true, 3, 'Box']));
  expect(made).toEqual(['Base', 'Box']);
});

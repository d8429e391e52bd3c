import { expect, it } from 'vitest';
import { evaluate, SCRIPTS } from '../support/tcl.js';

it.each(SCRIPTS)('%s', (script, result) => {
  expect(evaluate(script)).toBe(result);
});

it.each(['set a {', 'set a "', 'set a [b', 'set a $b', 'expr 1 +', 'expr {"a" * 2}', 'incr a x', 'lindex "{" 0'])(
  'says where %s is wrong',
  (script) => {
    expect(() => evaluate(`\n${script}`)).toThrow(/^f:2:\d+: /);
  },
);

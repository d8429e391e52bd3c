/** The method of `equiv` as a flow. */
import { describe, expect, it } from 'vitest';
import { defineGoalStep, equiv, parseDesign, prove, readDesign, runFlow } from '../../index.js';
import { EXAMPLE } from '../support/files.js';

const verilog = (body) => parseDesign(Buffer.from(`module m(input [19:0] a, output y, z); ${body} endmodule`), 'm.v');
// One pattern in a million shows the difference at y. z is the same function in another structure.
const rare = () => [
  verilog("assign y = a == 20'h5a3c6; assign z = (a[0] & a[1]) | (a[0] & a[2]);"),
  verilog("assign y = 1'b0; assign z = a[0] & (a[1] | a[2]);"),
];
const verdictsOf = ({ outputs }) => outputs.map(({ verdict }) => verdict);

describe('a flow on the miter', () => {
  it.each([
    ['miter-simulate', ['undecided', 'undecided']],
    ['miter-sweep', ['undecided', 'equivalent']],
    ['miter-match', ['undecided', 'equivalent']],
    ['miter-solve{conflicts=100,evaluations=0}', ['different', 'equivalent']],
    ['miter-simulate; rewrite; induction', ['different', 'equivalent']],
    ['best-of(miter-simulate | miter-sweep)', ['undecided', 'equivalent']],
    ['repeat{until=no-gain}(miter-sweep; bmc{cycles=1})', ['different', 'equivalent']],
  ])('%s decides what its steps can', async (steps, verdicts) => {
    const result = await equiv(...rare(), { steps });
    expect(verdictsOf(result)).toEqual(verdicts);
    const shown = result.witness?.inputs.reduce((word, { value }, bit) => word | (value << bit), 0);
    expect(shown).toBe(verdicts[0] === 'different' ? 0x5a3c6 : undefined);
  });

  it('is the shipped flow by default, whose steps the instrumentation sees', async () => {
    const stepsOf = async (options) => {
      const seen = [];
      await equiv(...rare(), { ...options, instrumentation: [{ beforePass: ({ pass }) => seen.push(pass) }] });
      return seen;
    };
    const usual = await stepsOf({});
    expect(usual.slice(0, 3)).toEqual(['miter-round', 'miter-sweep', 'miter-simulate']);
    expect(await stepsOf({ flow: 'equiv' })).toEqual(usual);
  });

  it('skips a round after a difference only if told to', async () => {
    const pair = () => [
      verilog("assign y = a[0]; assign z = a == 20'h5a3c6;"),
      verilog("assign y = a[1]; assign z = 1'b0;"),
    ];
    const run = async (flag) =>
      verdictsOf(await equiv(...pair(), { steps: `miter-simulate; miter-round{if-different=${flag}}(miter-solve)` }));
    expect(await run(true)).toEqual(['different', 'different']);
    expect(await run(false)).toEqual(['different', 'undecided']);
  });

  it("does not take a plugin's false proof", async () => {
    const boast = defineGoalStep({ name: 'boast', summary: '', solve: (goal) => goal.prove(goal.open) });
    await expect(equiv(...rare(), { steps: 'miter-sweep; boast', plugins: [{ steps: [boast] }] })).rejects.toThrow(
      /proof|invariant/,
    );
  });

  it.each([
    [() => equiv(...rare(), { steps: 'rewrite; miter-sweep' }), "a pass needs a step of 'prove' after it"],
    [() => equiv(...rare(), { steps: 'miter-round(miter-sweep; fraig)' }), "a pass needs a step of 'prove' after it"],
    [() => equiv(...rare(), { steps: 'best-of{by=depth}(miter-sweep | miter-match)' }), 'by size alone'],
    [() => equiv(...rare(), { flow: 'equiv', sequential: true }), "of 'equiv' alone, without --sequential"],
    [() => prove(readDesign(EXAMPLE), { steps: 'miter-sweep' }), "'miter-sweep' is a step of 'equiv' alone"],
    [() => runFlow(readDesign(EXAMPLE), { flow: 'equiv' }), "'miter-round' is a step of 'equiv' alone"],
  ])('is refused where it cannot work: %#', async (run, message) => {
    await expect(run()).rejects.toThrow(message);
  });
});

import { afterEach, expect, it, vi } from 'vitest';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { raise } from '../../dialects/netlist/raise.js';
import { DeferredGates } from '../../formats/bulk/deferred-gates.js';
import { runFlow } from '../../index.js';
import { genlib, libraryFrom } from '../support/cells.js';
import { read, write } from '../support/formats.js';
import { dice } from '../support/networks.js';

const library = await libraryFrom(
  genlib('INV 1 Y=!a', 'BUF 2 Y=a', 'NAND 2 Y=!(a*b)', 'AOI 3 Y=!(a*b+c)', 'XOR 4 Y=a*!b+!a*b'),
);
afterEach(() => vi.restoreAllMocks());

/** Enough logic for compiled code, amid registers, a black box, a kept net, buses, constants, and ports that share a gate. */
function verilog(seed, control) {
  const roll = dice(seed);
  const nets = [...Array.from({ length: 16 }, (_, i) => `a[${i}]`), 'n7', 'u3', '\\a#b ', 'q', 'boxed'];
  const pick = () => ['', '~'][roll(2)] + nets[roll(nets.length)];
  const lines = Array.from({ length: 1500 }, (_, i) => {
    const line = `${i === 700 ? '(* keep *) ' : ''}wire w${i} = (${pick()} & ${pick()}) ^ ${pick()};`;
    nets.push(`w${i}`);
    return `${line} assign y[${i}] = ${roll(8) === 0 ? pick() : `w${i}`};`;
  });
  return `(* blackbox *) module box(input i, output o); endmodule
    module top(input [15:0] a, input n7, u3, \\a#b , clk, output [1499:0] y, output [2:0] deep, output one, copy);
      reg q; wire boxed;
      ${lines.join('\n')}
      box b(.i(w900), .o(boxed));
      always @(posedge clk${control}) ${control && 'if (n7) q <= 0; else'} q <= ~w1200;
      assign deep = {3{^y}}, one = 1, copy = n7;
    endmodule`;
}

it.each([
  ['lut-map{k=4}', 'blif', 'writeTables'],
  ['cell-map', 'v', 'writeInstances'],
])('writes the gates of %s straight from the network, as it would from a module', async (steps, format, method) => {
  const spy = vi.spyOn(DeferredGates.prototype, method);
  // A register with an asynchronous reset makes the writer of BLIF change the module, which then needs its gates.
  for (const [seed, control, calls] of [
    [1, '', 1],
    [2, '', 1],
    [3, ', posedge n7', format === 'v' ? 1 : 0],
  ]) {
    spy.mockClear();
    const { design } = await runFlow(lowerModule(read(verilog(seed, control)).design.top, [], 'f'), {
      steps,
      library: format === 'v' ? library : undefined,
    });
    const { name, comments } = design.interface;
    const whole = new Netlist(
      raise(design, { keepDepth: true }),
      { file: name, format: 'network', comments },
      design.library,
    );
    const [direct, usual] = [design, whole].map((each) => write(each, format));
    expect([direct.text === usual.text, direct.warnings, spy.mock.calls.length]).toEqual([true, usual.warnings, calls]);
  }
});

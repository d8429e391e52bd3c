/** Random netlists with every kind of flip-flop, written in several styles, and a judge of their behaviour that shares no code with Gatefold. */
import { libraryFrom } from './cells.js';
import { dice } from './networks.js';

function flipFlop(name, storage, inputs, outputs = { Q: 'IQ' }) {
  const results = Object.entries(outputs).map(
    ([pin, value]) => `pin (${pin}) { direction : output; function : "${value}"; }`,
  );
  return `cell (${name}) { area : 5; ff (IQ, IQN) { clocked_on : "C"; ${storage} } pin (C, D${inputs}) { direction : input; } ${results.join(' ')} }`;
}

export const FLIP_FLOPS = `library (flops) {
  cell (INV) { area : 1; pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } }
  cell (BUF) { area : 1; pin (A) { direction : input; } pin (Y) { direction : output; function : "A"; } }
  cell (NAND) { area : 2; pin (A, B) { direction : input; } pin (Y) { direction : output; function : "!(A B)"; } }
  cell (TIE) { area : 1; pin (H) { direction : output; function : "1"; } pin (L) { direction : output; function : "0"; } }
  ${flipFlop('DFF', 'next_state : "D";', '', { Q: 'IQ', QN: 'IQN' })}
  ${flipFlop('DFFI', 'next_state : "!D";', '', { QN: 'IQ' })}
  ${flipFlop('DFFE', 'next_state : "D E + IQ !E";', ', E')}
  ${flipFlop('DFFR', 'next_state : "D"; clear : "!RN";', ', RN', { Q: 'IQ', QN: 'IQN' })}
  ${flipFlop('DFFER', 'next_state : "D E + IQ !E"; clear : "!RN";', ', E, RN')}
  ${flipFlop('SDFF', 'next_state : "D !SE + SI SE";', ', SE, SI')}
}`;

export const flipFlops = await libraryFrom(FLIP_FLOPS);

const INPUTS = 3;

/** A literal is twice a signal, plus 1 for its complement. The signals are the inputs, the registers and the gates. Input 0 may reset. */
export function randomMachine(seed) {
  const roll = dice(seed);
  const [count, size] = [1 + roll(6), 4 + roll(14)];
  const gates = Array.from({ length: size }, (_, i) => [0, 1].map(() => roll(2 * (INPUTS + count + i))));
  const any = () => 2 * (INPUTS + count + size) - 1 - roll(2 * (count + size));
  const registers = Array.from({ length: count }, () => ({
    data: any(),
    enable: roll(3) === 0 ? any() : undefined,
    forced: roll(3) === 0 ? roll(2) : undefined,
    start: roll(2),
  }));
  return { gates, registers, outputs: [any(), any(), 2 * (INPUTS + roll(count))] };
}

export function withOneChange(machine, roll) {
  const at = roll(machine.gates.length);
  return { ...machine, gates: machine.gates.with(at, [machine.gates[at][0] ^ 1, machine.gates[at][1]]) };
}

function stepOf({ gates, registers, outputs }, state, input) {
  const values = Array.from({ length: INPUTS }, (_, i) => (input >> i) & 1);
  const valueOf = (lit) => values[lit >> 1] ^ (lit & 1);
  const force = ({ forced }, value) => (forced !== undefined && values[0] === 1 ? forced : value);
  values.push(...registers.map((register, i) => force(register, state[i])));
  for (const [a, b] of gates) values.push(valueOf(a) & valueOf(b));
  const next = registers.map((register, i) => {
    const holds = register.enable !== undefined && valueOf(register.enable) === 0;
    return force(register, holds ? values[INPUTS + i] : valueOf(register.data));
  });
  return { next, shown: outputs.map(valueOf).join('') };
}

/** By a search of all reachable pairs of states. */
export function behaveAlike(a, b) {
  const first = [a, b].map(({ registers }) => registers.map(({ start }) => start));
  const reached = new Map([[first.join(' '), first]]);
  for (const states of reached.values()) {
    for (let input = 0; input < 2 ** INPUTS; input++) {
      const [x, y] = [stepOf(a, states[0], input), stepOf(b, states[1], input)];
      if (x.shown !== y.shown) return false;
      reached.set([x.next, y.next].join(' '), [x.next, y.next]);
    }
  }
  return true;
}

/** Each register in a form that `roll` picks, and all statements in an order that it picks. Without `named`, only the ports have names. */
export function netlistOf({ gates, registers, outputs }, roll, { named, styles = ['always', 'yosys', 'library'] }) {
  const [wires, statements] = [[], []];
  let serial = 1000;
  const automatic = () => `_${(serial = (serial * 7919 + roll(5)) % 100_003)}${wires.length + statements.length}_`;
  const wire = (name = automatic(), start?: number) => {
    wires.push(`${start === undefined ? '' : `(* init = 1'b${start} *) `}wire ${name};`);
    return name;
  };
  const gate = (type, pins, result = wire()) => {
    statements.push(`${type} ${automatic()} (${pins.map((pin, i) => `.${'AB'[i]}(${pin}), `).join('')}.Y(${result}));`);
    return result;
  };
  const [not, nand] = [(a, result?: string) => gate('INV', [a], result), (a, b) => gate('NAND', [a, b])];
  const signals = [
    ...Array.from({ length: INPUTS }, (_, i) => `i${i}`),
    ...registers.map((_, i) => wire(named ? `state${i}` : undefined)),
  ];
  const netOf = (lit) => (lit & 1 ? not(signals[lit >> 1]) : signals[lit >> 1]);
  for (const [a, b] of gates) signals.push(not(nand(netOf(a), netOf(b))));

  registers.forEach(({ data, enable, forced, start }, i) => {
    const [style, value] = [styles[roll(styles.length)], signals[INPUTS + i]];
    // The library has only a reset, so a set turns the flip-flop round.
    const flip = Number(style === 'library' && forced === 1);
    const stored = wire(undefined, style === 'always' ? undefined : start ^ flip);
    gate(flip === 1 ? 'INV' : 'BUF', [stored], value);
    const [hasEnable, given] = [enable !== undefined && roll(2) === 0, netOf(data ^ flip)];
    const d =
      enable === undefined || hasEnable ? given : nand(nand(netOf(enable), given), nand(netOf(enable ^ 1), stored));
    const e = hasEnable ? netOf(enable) : '';
    const [isFalling, name] = [roll(4) === 0, automatic()];
    const clock = isFalling && style !== 'library' ? not('clk') : 'clk';
    const pins = (more) => `${name} (.C(${clock}), ${hasEnable ? `.E(${e}), ` : ''}${more});`;
    if (style === 'always') {
      const [events, reset] =
        forced === undefined ? ['', ''] : [' or posedge i0', `if (i0) ${name} <= 1'b${forced}; else `];
      wires.push(`reg ${name} = 1'b${start};`);
      const loading = `${hasEnable ? `if (${e}) ` : ''}${name} <= ${d};`;
      statements.push(
        `always @(${isFalling ? 'negedge' : 'posedge'} ${clock}${events}) ${reset}${loading}`,
        `assign ${stored} = ${name};`,
      );
    } else if (style === 'yosys') {
      const letters = `${isFalling ? 'N' : 'P'}${forced === undefined ? '' : `P${forced}`}${hasEnable ? 'P' : ''}`;
      statements.push(
        `\\$_DFF${hasEnable ? 'E' : ''}_${letters}_ ${pins(`${forced === undefined ? '' : '.R(i0), '}.D(${d}), .Q(${stored})`)}`,
      );
    } else if (forced !== undefined) {
      statements.push(`${hasEnable ? 'DFFER' : 'DFFR'} ${pins(`.RN(${not('i0')}), .D(${d}), .Q(${stored})`)}`);
    } else if (hasEnable) {
      statements.push(`DFFE ${pins(`.D(${d}), .Q(${stored})`)}`);
    } else {
      const [kind, inverted] = [roll(4), wire(undefined, start ^ 1)];
      if (kind < 2) not(inverted, stored);
      const forms = [
        `DFFI ${pins(`.D(${d}), .QN(${inverted})`)}`,
        `DFF ${pins(`.D(${d}), .QN(${inverted})`)}`,
        `DFF ${pins(`.D(${d}), .Q(${stored}), .QN(${inverted})`)}`,
        `SDFF ${pins(`.D(${d}), .SE(1'b0), .SI(i1), .Q(${stored})`)}`,
      ];

      statements.push(forms[kind]);
    }
  });
  outputs.forEach((lit, i) => gate('BUF', [netOf(lit)], `o${i}`));
  const shuffled = statements.map((text) => [roll(1000), text]).toSorted(([a], [b]) => a - b);
  const header = 'module top (input clk, i0, i1, i2, output o0, o1, o2);';
  return [header, ...wires, ...shuffled.map(([, text]) => text), 'endmodule'].join('\n');
}

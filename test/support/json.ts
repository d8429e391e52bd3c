/** Yosys's JSON, written briefly. */
export const input = (...bits) => ({ direction: 'input', bits });
export const output = (...bits) => ({ direction: 'output', bits });
export const inout = (...bits) => ({ direction: 'inout', bits });
export const ON = '00000000000000000000000000000001';

/** `outputs` names the pins that are outputs. Without it, the cell has no `port_directions`. */
export function cell(type: string, pins, { outputs, ...rest } = {} as Record<string, unknown>) {
  const each = (value) => Object.fromEntries(Object.keys(pins).map((pin) => [pin, value(pin)]));
  return {
    type,
    ...rest,
    ...(outputs && { port_directions: each((pin) => (outputs.includes(pin) ? 'output' : 'input')) }),
    connections: each((pin) => [pins[pin]].flat()),
  };
}

export const jsonOf = (modules) => JSON.stringify({ modules }, undefined, 1);

/** Has every kind of member that the reader knows. */
export const JSON_SAMPLE = jsonOf({
  top: {
    attributes: { top: ON, src: 'a.v:1' },
    ports: { clk: input(2), a: { ...input(3, 4), offset: -1, upto: 1, signed: 1 }, y: output(5, '1', 3), p: inout(9) },
    cells: {
      u: cell('half', { x: [3, 6], s: 7 }),
      $1: cell('$_DFF_P_', { C: 2, D: 8, Q: 6 }, { attributes: { src: 'a"b' } }),
      r: cell('ram', { A: [7, 'x'], Q: [8, 10] }, { outputs: ['Q'], parameters: { W: 2, K: '01 ' } }),
      s: cell('ram', { A: 9, Q: 11 }, { outputs: ['Q'] }),
      b: cell('box', { i: 10, o: 5 }),
      t: cell('$scopeinfo', {}),
      c: cell('$assert', { A: 6, EN: 11 }),
    },
    netnames: { q: { bits: [6, 'z'], attributes: { init: 'x1' } }, $q: { hide_name: 1, bits: [6] } },
  },
  half: { ports: { x: input(2, 3), s: output(4) }, cells: { g: cell('$_XOR_', { A: 2, B: 3, Y: 4 }) } },
  box: { attributes: { blackbox: 1 }, parameter_default_values: { N: '1' }, ports: { i: input(2), o: output(3) } },
});

// Builds alu.aag, a 16-bit accumulator written with no care for size: node examples/make-alu.js examples/alu.aag
import { DesignBuilder, FALSE, not, writeDesign } from 'gatefold';

const WIDTH = 16;
const b = new DesignBuilder('alu');
const bus = (width, make) => Array.from({ length: width }, (_, i) => make(i));
const all = (bits) => bits.reduce((x, y) => b.and(x, y));
const any = (bits) => bits.reduce((x, y) => b.or(x, y));

const op = bus(3, (i) => b.input(`op[${i}]`));
const data = bus(WIDTH, (i) => b.input(`data[${i}]`));
const registers = bus(WIDTH, (i) => b.register(`acc[${i}]`));
const acc = registers.map((register) => register.value);

function add(xs, ys, carryIn) {
  let carry = carryIn;
  return xs.map((x, i) => {
    const sum = b.xor(b.xor(x, ys[i]), carry);
    carry = any([b.and(x, ys[i]), b.and(x, carry), b.and(ys[i], carry)]);
    return sum;
  });
}

const results = [
  acc,
  data,
  add(acc, data, FALSE),
  add(acc, data.map(not), not(FALSE)),
  bus(WIDTH, (i) => b.and(acc[i], data[i])),
  bus(WIDTH, (i) => b.or(acc[i], data[i])),
  bus(WIDTH, (i) => b.xor(acc[i], data[i])),
  [FALSE, ...acc.slice(0, -1)],
];
const selects = results.map((_, code) => op.map((bit, i) => ((code >> i) & 1 ? bit : not(bit))));
const result = bus(WIDTH, (i) => any(results.map((bits, code) => all([bits[i], ...selects[code]]))));

result.forEach((bit, i) => {
  registers[i].next = bit;
  b.output(bit, `result[${i}]`);
});
b.output(not(any(result)), 'zero');
writeDesign(b.build(), process.argv[2]);

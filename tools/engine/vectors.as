// The SIMD versions of the functions in core/logic/vectors.ts, which says what each does.

const AND = -1;
const XOR = -3;
const BATCH = 64;

// The address of `count` words from `index` on.
@inline function addressOf<T>(array: T, index: i32, count: i32 = 4): usize {
  checkRange(array, index, count);
  return changetype<usize>(array) + ((<usize>index) << 2);
}

@inline function literalWords(words: Ints, stride: i32, w: i32, lit: i32): v128 {
  return v128.xor(v128.load(addressOf(words, (lit >> 1) * stride + w)), i32x4.splat(-(lit & 1)));
}

@inline function gateVector(words: Ints, stride: i32, w: i32, a: i32, b: i32, kind: i32): v128 {
  const x = literalWords(words, stride, w, a);
  const y = literalWords(words, stride, w, b);
  if (kind == AND) return v128.and(x, y);
  if (kind < 0) return kind == XOR ? v128.xor(x, y) : v128.or(x, y);
  return v128.bitselect(literalWords(words, stride, w, kind), x, v128.xor(x, y));
}

// The plain version of this one is in core/support/arrays.ts.
@global @inline function copyFew(source: Ints, from: i32, target: Ints, to: i32, count: i32): void {
  if (CHECKED && source == target && from != to && abs(from - to) < count) $fail('the runs overlap', blamedFile, blamedLine);
  if (count < 4) {
    for (let i = 0; i < count; i++) target[to + i] = source[from + i];
    return;
  }
  for (let i = 0; i < count - 4; i += 4) v128.store(addressOf(target, to + i), v128.load(addressOf(source, from + i)));
  v128.store(addressOf(target, to + count - 4), v128.load(addressOf(source, from + count - 4)));
}

@inline function literalScalar<T extends number>(words: Ints, lit: i32): T {
  checkRange(words, (lit >> 1) * <i32>(sizeof<T>() >> 2), <i32>(sizeof<T>() >> 2));
  return load<T>(changetype<usize>(words) + (<usize>(lit >> 1) << alignof<T>())) ^ <T>-(lit & 1);
}

// For tables that are shorter than a vector.
@inline function gateScalar<T extends number>(words: Ints, gate: i32, a: i32, b: i32, kind: i32): boolean {
  const x = literalScalar<T>(words, a);
  const y = literalScalar<T>(words, b);
  const before = literalScalar<T>(words, 2 * gate);
  let value = x & y;
  if (kind != AND) value = kind == XOR ? x ^ y : kind < 0 ? x | y : value | ((x | y) & literalScalar<T>(words, kind));
  store<T>(changetype<usize>(words) + (<usize>gate << alignof<T>()), value);
  return value != before;
}

// Returns the bits that changed.
@inline function exchange(address: usize, value: v128): v128 {
  const change = v128.xor(v128.load(address), value);
  v128.store(address, value);
  return change;
}

@global @inline function gateWords(words: Ints, stride: i32, gate: i32, a: i32, b: i32, kind: i32): boolean {
  if (stride == 1) return gateScalar<i32>(words, gate, a, b, kind);
  if (stride == 2) return gateScalar<i64>(words, gate, a, b, kind);
  let changed = i32x4.splat(0);
  for (let w = 0; w < stride; w += 4)
    changed = v128.or(changed, exchange(addressOf(words, stride * gate + w), gateVector(words, stride, w, a, b, kind)));
  return v128.any_true(changed);
}

@global function coverWords(words: Ints, gate: i32, operands: Ints, first: i32, cubes: Ints, start: i32, end: i32): boolean {
  let sum = i32x4.splat(0);
  for (let cube = start; cube < end; cube++) {
    let product = i32x4.splat(-1);
    for (let rest = cubes[cube]; rest != 0; rest &= rest - 1)
      product = v128.and(product, literalWords(words, 4, 0, operands[first + (ctz(rest) >> 1)] ^ (ctz(rest) & 1)));
    sum = v128.or(sum, product);
  }
  return v128.any_true(exchange(addressOf(words, 4 * gate), sum));
}

@inline function pairOf(low: i32, high: i32): v128 {
  return i32x4(low, high, low, high);
}

@global function uniformDivisors(samples: Ints, first: i32, count: i32, care0: i32, care1: i32, target0: i32, target1: i32): i32 {
  const care = pairOf(care0, care1);
  const target = pairOf(target0, target1);
  let found = 0;
  for (let i = 0; i < count; i += 2) {
    const differs = v128.and(v128.xor(v128.load(addressOf(samples, 2 * (first + i))), target), care);
    found |= i64x2.bitmask(v128.or(i64x2.eq(differs, care), i64x2.eq(differs, i64x2.splat(0)))) << i;
  }
  return found & <i32>((<i64>1 << count) - 1);
}

const VARIABLES = memory.data<u64>([
  0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
]);

@global @inline function spreadVariables(table: Ints, places: Ints, count: i32): void {
  let bits = (<u64>table[0] & 0xffffffff) | (<u64>table[1] << 32);
  for (let i = count - 1; i >= 0; i--) {
    const shift = <u64>((1 << places[i]) - (1 << i));
    const change = (bits ^ (bits >> shift)) & load<u64>(VARIABLES + 8 * i) & ~load<u64>(VARIABLES + 8 * places[i]);
    bits ^= change | (change << shift);
  }
  store<u64>(changetype<usize>(table), bits);
}

@global function weighRows(rows: Floats, target: i32, source: i32, count: i32, weights: Floats, at: i32, floor: f64): void {
  const least = f32x4.splat(<f32>floor);
  for (let column = 0; column < BATCH; column += 8) {
    let left = v128.load32_splat(addressOf(weights, at + count, 1));
    let right = left;
    for (let i = 0; i < count; i++) {
      const weight = v128.load32_splat(addressOf(weights, at + i, 1));
      const address = addressOf(rows, BATCH * (source + i) + column, 8);
      left = f32x4.add(left, f32x4.mul(weight, v128.load(address)));
      right = f32x4.add(right, f32x4.mul(weight, v128.load(address, 16)));
    }
    v128.store(addressOf(rows, BATCH * target + column), f32x4.pmax(left, least));
    v128.store(addressOf(rows, BATCH * target + column, 8), f32x4.pmax(right, least), 16);
  }
}

// The plain version of this one is in formats/library/scanner/search.ts.
@global @inline function findByte(bytes: Bytes, byte: i32, start: i32, end: i32): i32 {
  for (let at = start; at < end; at += 16) {
    checkRange(bytes, at, 16);
    const found = i8x16.bitmask(i8x16.eq(v128.load(changetype<usize>(bytes) + <usize>at), i8x16.splat(<i8>byte)));
    if (found != 0) return min(at + ctz(found), end);
  }
  return end;
}

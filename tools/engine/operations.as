// What translated code calls. The names begin with `$`, which no local name can. A function whose last parameters are a
// file and a line blames that place of the source; all but `$store` and `$shorten` occur only in the checked build.

@global function $fail(message: string, file: string, line: i32): void {
  abort(message, file, line, 0);
  unreachable();
}

// The place that the prelude's own checks blame.
let blamedFile = '';
let blamedLine = 0;

@global function $blame<T>(value: T, file: string, line: i32): T {
  blamedFile = file;
  blamedLine = line;
  return value;
}

function badIndex(index: i32, length: i32, file: string, line: i32): void {
  $fail(`the index ${index} is outside an array of length ${length}`, file, line);
}

// In the checked build, makes sure that `count` elements from `start` on lie in the array.
@inline function checkRange<A>(array: A, start: i32, count: i32): void {
  if (CHECKED) checkBounds(array.length, start, count);
}

function checkBounds(length: i32, start: i32, count: i32): void {
  if (count < 0) $fail(`the count ${count} is negative`, blamedFile, blamedLine);
  if (start < 0 || count > length - start) badIndex(start < 0 ? start : start + count - 1, length, blamedFile, blamedLine);
}

function overflow(value: i64, file: string, line: i32): void {
  $fail(`integer overflow: ${value} does not fit 32 bits`, file, line);
}

@inline function narrowed(value: i64, file: string, line: i32): i32 {
  if (value != <i64><i32>value) overflow(value, file, line);
  return <i32>value;
}

@global function $add(a: i32, b: i32, file: string, line: i32): i32 {
  return narrowed(<i64>a + <i64>b, file, line);
}

@global function $subtract(a: i32, b: i32, file: string, line: i32): i32 {
  return narrowed(<i64>a - <i64>b, file, line);
}

@global function $multiply(a: i32, b: i32, file: string, line: i32): i32 {
  return narrowed(<i64>a * <i64>b, file, line);
}

@global function $magnitude(a: i32, file: string, line: i32): i32 {
  return narrowed(abs<i64>(<i64>a), file, line);
}

// A product of which only the low bits are read. JavaScript has them right as long as a double holds the product.
@global function $exactProduct(a: i32, b: i32, file: string, line: i32): i32 {
  const product = <i64>a * <i64>b;
  if (abs<i64>(product) > <i64>1 << 52) $fail('integer overflow: JavaScript rounds this product; use Math.imul', file, line);
  return <i32>product;
}

@global function $remainder(a: i32, b: i32, file: string, line: i32): i32 {
  if (b == 0) $fail('the remainder of a division by zero is no integer', file, line);
  return a % b;
}

@global function $integer(value: f64, file: string, line: i32): i32 {
  if (value != <f64><i32>value) $fail(`integer overflow: ${value} does not fit 32 bits`, file, line);
  return <i32>value;
}

@global function $present<T>(value: T | null, file: string, line: i32): T {
  if (changetype<usize>(value) == 0) $fail('this is undefined', file, line);
  return changetype<T>(value);
}

@global function $read<A, V>(array: A, index: i32, file: string, line: i32): V {
  if (<u32>index >= <u32>array.length) badIndex(index, array.length, file, line);
  return array[index];
}

@global function $write<A, V>(array: A, index: i32, value: V, file: string, line: i32): void {
  if (<u32>index >= <u32>array.length) badIndex(index, array.length, file, line);
  array[index] = value;
}

@global function $occupied<A>(array: A, file: string, line: i32): A {
  if (array.length == 0) $fail('the array is empty', file, line);
  return array;
}

// For arrays of objects, where JavaScript's `undefined` has a compiled form.
@global function $pop<A, V>(array: A): V | null {
  return array.length == 0 ? null : array.pop();
}

@global function $shift<A, V>(array: A): V | null {
  return array.length == 0 ? null : array.shift();
}

@global function $charCodeAt(text: string, index: i32, file: string, line: i32): i32 {
  if (<u32>index >= <u32>text.length) badIndex(index, text.length, file, line);
  return text.charCodeAt(index);
}

// A plain array grows by a store at its end, as in JavaScript. It cannot have holes.
@global function $store<A, V>(array: A, index: i32, value: V, file: string, line: i32): void {
  if (<u32>index < <u32>array.length) array[index] = value;
  else if (index == array.length) array.push(value);
  else badIndex(index, array.length, file, line);
}

@global function $shorten<A>(array: A, length: i32, file: string, line: i32): void {
  if (<u32>length > <u32>array.length) $fail('setting the length can only shorten an array', file, line);
  array.length = length;
}

// JavaScript's ToInt32.
@global function $lowBits(value: f64): i32 {
  if (abs<f64>(value) < 9e18) return <i32><i64>value;
  return isFinite<f64>(value) ? <i32><i64>(value % 4294967296.0) : 0;
}

@global @inline function $zero<T>(): T {
  if (isReference<T>()) return changetype<T>(0);
  else return <T>0;
}

@global function $from<A, V>(values: V[]): A {
  const array = zeroed<A>(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

@global @inline function $isTruthy(value: f64): bool {
  return abs<f64>(value) > 0;
}

@global @inline function $hasText(text: string | null): bool {
  return changetype<usize>(text) != 0 && changetype<string>(text).length > 0;
}

@global function $text<T>(value: T): string {
  return value.toString();
}

@global function $optionalText(text: string | null): string {
  return changetype<usize>(text) == 0 ? 'undefined' : changetype<string>(text);
}

// AssemblyScript finds the empty string at 0, wherever the search starts.
@global function $indexOf(text: string, wanted: string, start: i32 = 0): i32 {
  return wanted.length == 0 ? min(max(start, 0), text.length) : text.indexOf(wanted, start);
}

@global @inline function $min<T>(a: T, b: T): T {
  return min<T>(a, b);
}

@global @inline function $max<T>(a: T, b: T): T {
  return max<T>(a, b);
}

@global @inline function $abs(a: i32): i32 {
  return abs<i32>(a);
}

@global @inline function $sign(a: i32): i32 {
  return <i32>(a > 0) - <i32>(a < 0);
}

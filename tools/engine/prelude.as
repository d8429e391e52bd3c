// What compiled code finds in place of JavaScript's typed arrays and of a few helpers. A global declared here replaces
// the TypeScript declaration of the same name.
import { OBJECT, TOTAL_OVERHEAD } from 'rt/common';

// Whether indices are checked. A build for debugging sets it.
const CHECKED = false;

@inline function byteLength(array: usize): i32 {
  return <i32>changetype<OBJECT>(array - TOTAL_OVERHEAD).rtSize;
}

function allocate(length: i32, shift: i32, id: u32): usize {
  if (<u32>length > <u32>0x3fffff00 >> shift) throw new Error('an array would outgrow the compiled engine');
  return __new(<usize>length << shift, id);
}

// The object is its elements, so an access is one load. `E` is stored, and `V` is computed
// with, as in JavaScript.
abstract class Elements<E extends number, V extends number> {
  @inline get shift(): i32 {
    return <i32>alignof<E>();
  }

  @inline get length(): i32 {
    return byteLength(changetype<usize>(this)) >> this.shift;
  }

  @inline private check(index: i32): void {
    if (CHECKED && <u32>index >= <u32>this.length) throw new Error('an index is out of bounds');
  }

  @inline @operator('[]') private read(index: i32): V {
    this.check(index);
    return <V>load<E>(changetype<usize>(this) + ((<usize>index) << alignof<E>()));
  }

  @inline @operator('[]=') private write(index: i32, value: V): void {
    this.check(index);
    store<E>(changetype<usize>(this) + ((<usize>index) << alignof<E>()), <E>value);
  }

  fill(value: V, start: i32 = 0, end: i32 = this.length): void {
    for (let i = start; i < end; i++) this.write(i, value);
  }
}

@global @final class Ints extends Elements<i32, i32> {
  static from(values: i32[]): Ints {
    const array = zeroed<Ints>(values.length);
    for (let i = 0; i < values.length; i++) array[i] = values[i];
    return array;
  }
}
@global @final class Bytes extends Elements<u8, i32> {}
@global @final class Floats extends Elements<f32, f64> {}
@global @final class Reals extends Elements<f64, f64> {}

@global function zeroed<T>(length: i32): T {
  const array = allocate(length, changetype<T>(0).shift, idof<T>());
  memory.fill(array, 0, byteLength(array));
  return changetype<T>(array);
}

@global function extended<T>(array: T, length: i32): T {
  const old = changetype<usize>(array);
  if (array.length >= length) return array;
  const longer = changetype<usize>(zeroed<T>(length));
  memory.copy(longer, old, byteLength(old));
  return changetype<T>(longer);
}

@global function uninitialised(length: i32): Ints {
  return changetype<Ints>(allocate(length, 2, idof<Ints>()));
}

@global function copyInts(source: Ints, from: i32, target: Ints, to: i32, count: i32): void {
  memory.copy(changetype<usize>(target) + 4 * to, changetype<usize>(source) + 4 * from, 4 * count);
}

@global @inline function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

@global @inline function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

@global @inline function popCount(word: i32): i32 {
  return popcnt<i32>(word);
}

@global @inline function lowestBit(word: i32): i32 {
  return ctz<i32>(word);
}

@global @inline function multiply(a: i32, b: i32): i32 {
  return a * b;
}

@global @inline function floorToInteger(value: f64): i32 {
  return <i32>floor<f64>(value);
}

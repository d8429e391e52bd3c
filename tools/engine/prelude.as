// What compiled code finds in place of JavaScript's typed arrays and of a few helpers. A global declared here replaces
// the TypeScript declaration of the same name.
import { OBJECT, TOTAL_OVERHEAD } from 'rt/common';

// Whether this is the checked build.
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

  @inline @operator('[]') private read(index: i32): V {
    checkRange(this, index, 1);
    return <V>load<E>(changetype<usize>(this) + ((<usize>index) << alignof<E>()));
  }

  @inline @operator('[]=') private write(index: i32, value: V): void {
    checkRange(this, index, 1);
    store<E>(changetype<usize>(this) + ((<usize>index) << alignof<E>()), <E>value);
  }

  fill(value: V, start: i32 = 0, end: i32 = this.length): usize {
    const stop = this.bound(end);
    for (let i = this.bound(start); i < stop; i++) this.write(i, value);
    return changetype<usize>(this);
  }

  // As in JavaScript, a negative bound counts from the end, and one outside the array moves to its edge.
  @inline private bound(index: i32): i32 {
    if (CHECKED && (index > this.length || index < -this.length)) badIndex(index, this.length, blamedFile, blamedLine);
    return index < 0 ? max(index + this.length, 0) : min(index, this.length);
  }
}

@global @final class Ints extends Elements<i32, i32> {}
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
  const array = allocate(length, 2, idof<Ints>());
  // JavaScript has zeros here. Code that counts on them then fails, or gives another result.
  if (CHECKED) memory.fill(array, 0xa5, byteLength(array));
  return changetype<Ints>(array);
}

@global function copyInts(source: Ints, from: i32, target: Ints, to: i32, count: i32): void {
  checkRange(source, from, count);
  checkRange(target, to, count);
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
  if (CHECKED && word == 0) $fail('zero has no lowest bit', blamedFile, blamedLine);
  return ctz<i32>(word);
}

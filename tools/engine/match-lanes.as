// The SIMD versions of the functions in analyses/cells/match-lanes.ts, which says what each does.

@inline function vectorAt<T>(array: T, index: i32): v128 {
  checkRange(array, index, 4);
  return v128.load(changetype<usize>(array) + ((<usize>index) << 2));
}

// The entries of both phases of a node, in the first two lanes.
@inline function phasesOf<T>(array: T, node: i32): v128 {
  checkRange(array, 2 * node, 2);
  return v128.load64_zero(changetype<usize>(array) + ((<usize>node) << 3));
}

@global @inline function weighGroup(rows: Floats, at: i32, leaves: Ints, first: i32, size: i32, arrivals: Reals, base: f64, costs: Floats, refs: Ints, freeMask: i32, perTime: f64, lanes: Floats, to: i32): void {
  const unread = f32x4.splat(-Infinity);
  let cost = vectorAt(rows, at);
  let arrival = unread;
  for (let i = first, row = at + 4; i < first + size; i++, row += 8) {
    const node = leaves[i];
    checkRange(arrivals, 2 * node, 2);
    const times = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(changetype<usize>(arrivals) + ((<usize>node) << 4)), f64x2.splat(base)));
    const own = v128.and(phasesOf(costs, node), i32x4.eq(v128.and(phasesOf(refs, node), i32x4.splat(freeMask)), i32x4.splat(0)));
    const plain = vectorAt(rows, row);
    const complemented = vectorAt(rows, row + 4);
    arrival = f32x4.pmax(arrival, f32x4.add(i32x4.shuffle(times, times, 0, 0, 0, 0), plain));
    arrival = f32x4.pmax(arrival, f32x4.add(i32x4.shuffle(times, times, 1, 1, 1, 1), complemented));
    cost = f32x4.add(cost, v128.and(i32x4.shuffle(own, own, 0, 0, 0, 0), f32x4.ne(plain, unread)));
    cost = f32x4.add(cost, v128.and(i32x4.shuffle(own, own, 1, 1, 1, 1), f32x4.ne(complemented, unread)));
  }
  checkRange(lanes, to, 8);
  const address = changetype<usize>(lanes) + ((<usize>to) << 2);
  v128.store(address, f32x4.add(cost, f32x4.mul(f32x4.splat(<f32>perTime), arrival)));
  v128.store(address, arrival, 16);
}

@global @inline function leastScore(lanes: Floats, end: i32, phase: i32, latest: f64, limit: f64): i32 {
  const due = f32x4.splat(<f32>latest);
  const never = f32x4.splat(Infinity);
  let least = f32x4.splat(<f32>limit);
  let places = i32x4.splat(-1);
  for (let at = 0; at < end; at += 8) {
    const scores = v128.bitselect(vectorAt(lanes, at), never, f32x4.le(vectorAt(lanes, at + 4), due));
    places = i32x4.max_s(places, v128.or(i32x4.splat(at), v128.not(f32x4.lt(scores, least))));
    least = f32x4.pmin(least, scores);
  }
  const otherScores = i32x4.shuffle(least, least, 1, 0, 3, 2);
  // As unsigned numbers, the lanes without a match come last.
  const own = v128.or(v128.or(places, i32x4(0, 1, 2, 3)), f32x4.gt(least, otherScores));
  const best = i32x4.min_u(own, i32x4.shuffle(own, own, 1, 0, 3, 2));
  return select(i32x4.extract_lane(best, 2), i32x4.extract_lane(best, 0), phase);
}

// The SIMD versions of the functions in core/analysis/cut-lanes.ts, which says what each does.

const ROW = 144;
const SECOND = 72;
const LOWS = 0;
const HIGHS = ROW;
const TIMES = 2 * ROW;
const COSTS = 3 * ROW;
const LEAF_TIMES = 4 * ROW;
const LEAF_COSTS = LEAF_TIMES + 64;
const SPENT = 0x7fffffff;

// For each set of lanes, the shuffle that moves them to the front.
const TO_FRONT = memory.data(256, 16);
for (let lanes = 0; lanes < 16; lanes++) {
  for (let rest = lanes, place = 0; rest != 0; rest &= rest - 1, place++)
    store<i32>(TO_FRONT + 16 * lanes + 4 * place, 0x03020100 + 0x04040404 * ctz(rest));
}

@inline function four(array: Ints, index: i32): v128 {
  return v128.load(addressOf(array, index));
}

@inline function one(array: Ints, index: i32): v128 {
  return v128.load32_splat(addressOf(array, index, 1));
}

@inline function putFour(array: Ints, index: i32, value: v128): void {
  v128.store(addressOf(array, index), value);
}

// All ones in the lanes that have `bit`.
@inline function having(masks: v128, bit: v128): v128 {
  return i32x4.eq(v128.and(masks, bit), bit);
}

@inline function leastLane(value: v128): v128 {
  const half = i32x4.min_s(value, i32x4.shuffle(value, value, 2, 3, 0, 1));
  return i32x4.min_s(half, i32x4.shuffle(half, half, 1, 0, 3, 2));
}

@inline function putCuts(lanes: Ints, lane: i32, masks: v128, times: v128, costs: v128): void {
  putFour(lanes, LOWS + lane, masks);
  putFour(lanes, TIMES + lane, times);
  putFour(lanes, COSTS + lane, costs);
}

@global @inline function loadCuts(lanes: Ints, lane: i32, masks: Ints, start: i32, count: i32, firstLeaf: i32, leaves: i32): void {
  let cut = 0;
  // Eight cuts at a time share the loads of the leaves.
  for (; cut + 4 < count; cut += 8) {
    const own = four(masks, start + cut);
    const next = four(masks, start + cut + 4);
    let time = i32x4.splat(0);
    let cost = time;
    let nextTime = time;
    let nextCost = time;
    let bit = i32x4.splat(1);
    for (let leaf = firstLeaf; leaf < firstLeaf + leaves; leaf++, bit = i32x4.add(bit, bit)) {
      const leafTime = one(lanes, LEAF_TIMES + leaf);
      const leafCost = one(lanes, LEAF_COSTS + leaf);
      const has = having(own, bit);
      const nextHas = having(next, bit);
      time = i32x4.max_s(time, v128.and(has, leafTime));
      cost = i32x4.add(cost, v128.and(has, leafCost));
      nextTime = i32x4.max_s(nextTime, v128.and(nextHas, leafTime));
      nextCost = i32x4.add(nextCost, v128.and(nextHas, leafCost));
    }
    putCuts(lanes, lane + cut, own, time, cost);
    putCuts(lanes, lane + cut + 4, next, nextTime, nextCost);
  }
  if (cut < count) {
    const own = four(masks, start + cut);
    let time = i32x4.splat(0);
    let cost = time;
    let bit = i32x4.splat(1);
    for (let leaf = firstLeaf; leaf < firstLeaf + leaves; leaf++, bit = i32x4.add(bit, bit)) {
      const has = having(own, bit);
      time = i32x4.max_s(time, v128.and(has, one(lanes, LEAF_TIMES + leaf)));
      cost = i32x4.add(cost, v128.and(has, one(lanes, LEAF_COSTS + leaf)));
    }
    putCuts(lanes, lane + cut, own, time, cost);
  }
}

@global @inline function splitCuts(lanes: Ints, count: i32, shared: i32, moved: Ints): void {
  for (let lane = SECOND; lane < SECOND + count; lane += 4) {
    const own = four(lanes, LOWS + lane);
    let low = i32x4.splat(0);
    for (let rest = shared; rest != 0; rest &= rest - 1)
      low = v128.or(low, v128.and(having(own, i32x4.splat(rest & -rest)), one(moved, ctz(rest))));
    putFour(lanes, HIGHS + lane, v128.andnot(own, i32x4.splat(shared)));
    putFour(lanes, LOWS + lane, low);
  }
}

@inline function bitCounts(words: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(words)), i16x8.splat(1));
}

// Appends the lanes in `fitting` to the `found` pairs, and returns their new number.
@inline function addPairs(pairs: Ints, row: i32, found: i32, fitting: i32, low: v128, high: v128, rank: v128, both: v128): i32 {
  const shuffle = v128.load(TO_FRONT + 16 * fitting);
  putFour(pairs, found, i8x16.swizzle(low, shuffle));
  putFour(pairs, row + found, i8x16.swizzle(high, shuffle));
  putFour(pairs, 2 * row + found, i8x16.swizzle(rank, shuffle));
  putFour(pairs, 3 * row + found, i8x16.swizzle(both, shuffle));
  return found + popcnt(fitting);
}

@global function pairCuts(lanes: Ints, first: i32, end: i32, count: i32, shared: i32, maxLeaves: i32, pairs: Ints, row: i32): i32 {
  let found = 0;
  let j = SECOND;
  for (; j < SECOND + count - 1; j += 4) {
    const lows = four(lanes, LOWS + j);
    const highs = four(lanes, HIGHS + j);
    const times = four(lanes, TIMES + j);
    const costs = four(lanes, COSTS + j);
    const tooMany = i32x4.sub(i32x4.splat(maxLeaves + 1), bitCounts(highs));
    const present = (1 << min(SECOND + count - j, 4)) - 1;
    for (let i = first; i < end; i++) {
      const own = one(lanes, LOWS + i);
      const low = v128.or(own, lows);
      const fitting = i32x4.bitmask(i32x4.gt_s(tooMany, bitCounts(low))) & present;
      const rank = i32x4.add(i32x4.max_s(one(lanes, TIMES + i), times), i32x4.add(one(lanes, COSTS + i), costs));
      found = addPairs(pairs, row, found, fitting, low, highs, rank, v128.and(own, lows));
    }
  }
  // A last cut that has a group to itself meets four of the first fanin's at a time.
  if (j < SECOND + count) {
    const lows = one(lanes, LOWS + j);
    const highs = one(lanes, HIGHS + j);
    const tooMany = i32x4.splat(maxLeaves + 1 - popcnt(lanes[HIGHS + j]));
    for (let i = first; i < end; i += 4) {
      const own = four(lanes, LOWS + i);
      const low = v128.or(own, lows);
      const fitting = i32x4.bitmask(i32x4.gt_s(tooMany, bitCounts(low))) & ((1 << min(end - i, 4)) - 1);
      const time = i32x4.max_s(four(lanes, TIMES + i), one(lanes, TIMES + j));
      const rank = i32x4.add(time, i32x4.add(four(lanes, COSTS + i), one(lanes, COSTS + j)));
      found = addPairs(pairs, row, found, fitting, low, highs, rank, v128.and(own, lows));
    }
  }
  // Leaves that both cuts have were counted twice.
  for (let rest = shared; rest != 0; rest &= rest - 1) {
    const bit = i32x4.splat(rest & -rest);
    const cost = one(lanes, LEAF_COSTS + ctz(rest));
    for (let at = 2 * row; at < 2 * row + found; at += 4)
      putFour(pairs, at, i32x4.sub(four(pairs, at), v128.and(having(four(pairs, row + at), bit), cost)));
  }
  return found;
}

@global function selectCuts(pairs: Ints, row: i32, count: i32, most: i32, leading: i32, rankMask: i32, best: Ints): i32 {
  const spent = i32x4.splat(SPENT);
  putFour(pairs, 2 * row + count, spent);
  // No cut has all leaves, so the first round strikes none out.
  let low = i32x4.splat(-1);
  let high = low;
  for (let taken = 0; taken < most; taken++) {
    for (let at = 2 * row; taken == leading && at < 2 * row + count; at += 4) {
      const ranks = four(pairs, at);
      putFour(pairs, row + at, ranks);
      putFour(pairs, at, v128.and(ranks, v128.or(i32x4.splat(rankMask), i32x4.eq(ranks, spent))));
    }
    let least = spent;
    let where = i32x4.splat(0);
    for (let at = 0; at < count; at += 4) {
      const missing = v128.or(v128.andnot(low, four(pairs, at)), v128.andnot(high, four(pairs, row + at)));
      const ranks = v128.or(four(pairs, 2 * row + at), i32x4.shr_u(i32x4.eq(missing, i32x4.splat(0)), 1));
      putFour(pairs, 2 * row + at, ranks);
      where = i32x4.max_s(where, v128.and(i32x4.gt_s(least, ranks), i32x4.splat(at)));
      least = i32x4.min_s(least, ranks);
    }
    const lowest = leastLane(least);
    if (i32x4.extract_lane(lowest, 0) == SPENT) return taken;
    const places = v128.bitselect(i32x4.add(where, i32x4(0, 1, 2, 3)), spent, i32x4.eq(least, lowest));
    const chosen = i32x4.extract_lane(leastLane(places), 0);
    low = one(pairs, chosen);
    high = one(pairs, row + chosen);
    best[taken] = pairs[chosen];
    best[SECOND + taken] = pairs[row + chosen];
    best[2 * SECOND + taken] = pairs[(3 - i32(taken < leading)) * row + chosen];
  }
  return most;
}

// Shifts the bits of `used` in `masks` into `packed` from the low end, the highest first.
@inline function shiftedIn(packed: v128, masks: v128, used: i32): v128 {
  for (let rest = used; rest != 0; ) {
    const bit = 1 << (31 - clz(rest));
    rest ^= bit;
    packed = i32x4.sub(i32x4.add(packed, packed), having(masks, i32x4.splat(bit)));
  }
  return packed;
}

@global @inline function packCuts(best: Ints, count: i32, usedLow: i32, usedHigh: i32, masks: Ints): void {
  for (let cut = 0; cut < count; cut += 4)
    putFour(masks, cut, shiftedIn(shiftedIn(i32x4.splat(0), four(best, SECOND + cut), usedHigh), four(best, cut), usedLow));
}

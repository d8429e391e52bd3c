/** Damages JSON by its values, since few damaged texts get past its syntax. GATEFOLD_FUZZ and GATEFOLD_FUZZ_SEED are as in fuzz.test.ts. */
import { expect, it } from 'vitest';
import { verifyNetwork } from '../../core/ir/verify.js';
import { InputError } from '../../index.js';
import { read, through, write } from '../support/formats.js';
import { JSON_SAMPLE } from '../support/json.js';
import { dice, outputTables } from '../support/networks.js';

const CASES = 2000 * Number(process.env.GATEFOLD_FUZZ ?? 1);
const TYPES = '$_MUX_ $_TBUF_ $_FF_ $_DLATCH_P_ $lut $check $assume $initstate $anyconst $anyinit $anyseq $add';
const WORDS = `${TYPES} 0 1 x z $1 $2 \\ \\$ __proto__ é init blackbox whitebox dynports inout A Y Q EN`.split(' ');
const ODD = [...WORDS, '', 'a b', 0, 1, -1, 2.5, 2 ** 31 - 1, 2 ** 32, null, [], {}];

/** Every member and element, as its holder and its key. */
function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

function mutant(roll) {
  const file = JSON.parse(JSON_SAMPLE);
  const pick = (list) => list[roll(list.length)];
  for (let edits = 1 + roll(3); edits > 0 && placesIn(file).length > 0; edits--) {
    const places = placesIn(file);
    const [holder, key] = pick(places);
    const [other, otherKey] = pick(places.filter(([each, own]) => typeof each[own] === typeof holder[key]));
    const [kind, value] = [roll(6), structuredClone(holder[key])];
    if (kind < 2) holder[key] = structuredClone(kind === 0 ? pick(ODD) : other[otherKey]);
    else if (Array.isArray(holder)) holder.splice(Number(key), Number(kind < 4), ...(kind < 4 ? [] : [value]));
    else if (kind < 4) delete holder[key];
    if (kind > 2 && !Array.isArray(holder))
      Object.defineProperty(holder, pick([otherKey, pick(WORDS)]), {
        value,
        enumerable: true,
        writable: true,
        configurable: true,
      });
  }
  const text = JSON.stringify(file);
  const at = roll(text.length);
  return roll(8) === 0 ? text.slice(0, at) + '"\\{}[],:/ 1'.charAt(roll(12)) + text.slice(at + 1) : text;
}

/** What does not depend on the order of registers and boxes: how often each output is 1, the start values, and some counts. */
function shapeOf({ network, interface: { inputs, outputs, registers, boxes, properties } }) {
  const ones = outputTables(network)
    .slice(0, outputs.length)
    .map((table) => BigInt(`0x${table}`).toString(2).replaceAll('0', '').length / 2 ** network.inputs.length);
  return {
    ones,
    starts: registers.map(({ reset }) => String(reset)).toSorted(),
    counts: [inputs, boxes, properties].map(({ length }) => length),
  };
}

it('damaged JSON gives a located message, or a sound design that comes back from JSON and from the text IR', () => {
  const roll = dice(Number(process.env.GATEFOLD_FUZZ_SEED ?? 1));
  const outcomes = { accepted: 0, refused: 0, faults: [] as unknown[] };
  for (let round = 0; round < CASES && outcomes.faults.length === 0; round++) {
    const text = mutant(roll);
    let design;
    try {
      ({ design } = read(text));
      verifyNetwork(design.network);
      write(design, 'v');
      for (const format of ['json', 'gfir']) expect(shapeOf(through(design, format))).toEqual(shapeOf(design));
      outcomes.accepted++;
    } catch (error) {
      const isLocated = error instanceof InputError && error.problems.every(({ location }) => location !== undefined);
      if (design === undefined && isLocated) outcomes.refused++;
      else outcomes.faults.push(text, (error as Error).stack);
    }
  }
  expect(outcomes.faults).toEqual([]);
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(CASES / 10);
});

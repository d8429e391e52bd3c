/** The properties of objects, and the expressions of `-filter` over them. */
import { matchesWhole } from '../../dialects/library/constraints.js';
import { quoted } from '../source.js';
import { MAX_NESTING } from '../tcl/syntax.js';
import { fail, formatBoolean, formatNumber, parseNumber } from '../tcl/values.js';
import { plainPattern } from './finder.js';
import type { CellObject, SdcObject, Terminal } from './objects.js';
import type { Session } from './session.js';

function ofKind(
  object: SdcObject,
  { design, timing, units, finder }: Session,
): Record<string, string | boolean | undefined> {
  const { kind, name, fullName } = object;
  const real = (value: number | undefined): string => formatNumber({ value: value ?? 0, isReal: true });
  if (kind === 'port' || kind === 'pin') {
    const { direction, place } = object as Terminal;
    const isClockPin = place.endsWith('/(clock)');
    const clocks = finder.all('clock').filter((_, i) => timing.clocks[i].sources.includes(place));
    const own = {
      lib_pin_name: name,
      is_register_clock: isClockPin,
      is_clock_pin: isClockPin,
      is_hierarchical: (object as Terminal).cell?.sort === 'module',
    };
    return {
      ...own,
      direction,
      [`${kind}_direction`]: direction,
      clocks: finder.collection(clocks),
      is_clock: isClockPin || clocks.length > 0,
    };
  }
  if (kind === 'cell') {
    const { typeName, sort } = object as CellObject;
    const area = real(design.library?.cells.get(typeName)?.area);
    const sorts = {
      is_hierarchical: sort === 'module',
      is_combinational: sort === 'gate',
      is_black_box: sort === 'box',
      is_macro: sort === 'box',
    };
    return { ...sorts, ref_name: typeName, area, is_sequential: sort === 'flip-flop' || sort === 'latch' };
  }
  if (kind === 'clock') {
    const clock = timing.clocks.find((each) => each.name === name);
    const isGenerated = clock?.generation !== undefined;
    const period = isGenerated ? undefined : real(Number(((clock?.period ?? 0) / units.time).toPrecision(12)));
    return { period, is_generated: isGenerated, is_virtual: clock?.sources.length === 0, is_propagated: false };
  }
  const cell = design.library?.cells.get(fullName.replace(/\/.*/, ''));
  if (kind === 'lib_pin') return { direction: cell?.pins.find((pin) => pin.name === name)?.direction };
  return kind === 'lib_cell' ? { base_name: name, area: real(cell?.area), dont_use: cell?.dontUse } : {};
}

export function propertyOf(object: SdcObject, name: string, session: Session): string {
  if (name === 'name' || name === 'full_name') return name === 'name' ? object.name : object.fullName;
  if (name === 'object_class') return object.kind;
  const properties = ofKind(object, session);
  const value = Object.hasOwn(properties, name) ? properties[name] : undefined;
  if (value === undefined)
    fail(`the ${object.kind.replace('_', ' ')} ${quoted(object.fullName)} has no property ${quoted(name)} here`);
  return typeof value === 'boolean' ? formatBoolean(value) : value;
}

type Test = (object: SdcObject) => boolean;

/** Tools differ in how they spell directions and truth. */
const SYNONYMS: Readonly<Record<string, string>> = { in: 'input', out: 'output', true: '1', false: '0' };

function holds(value: string, operator: string, given: string): boolean {
  const wanted = plainPattern(given.replace(/^["{](.*)["}]$/s, '$1'));
  if (operator.endsWith('~')) return matchesWhole(wanted, value) === (operator === '=~');
  const [a, b] = [value, wanted].map((text) => parseNumber(text)?.value ?? NaN);
  const isEqual = a === b || value === wanted || (Object.hasOwn(SYNONYMS, wanted) && value === SYNONYMS[wanted]);
  if (operator === '!=') return !isEqual;
  return isEqual ? operator.includes('=') : a < b ? operator[0] === '<' : a > b && operator[0] === '>';
}

/** Such as `direction == input && name !~ clk*`. */
export function filterOf(text: string, session: Session): Test {
  const tokens = text.match(/"[^"]*"|\{[^}]*\}|&&|\|\||[=!][=~]|[<>]=?|[!()]|[^\s=!<>()&|]+|\S/g) ?? [];
  let at = 0;
  const accept = (pattern: RegExp): boolean => pattern.test(tokens[at] ?? '') && ++at > 0;
  const refuse = (): never => fail(`cannot read the filter ${quoted(text)}`);
  function chain(isOr: boolean, depth: number): Test {
    const tests: Test[] = [];
    do tests.push(isOr ? chain(false, depth) : term(depth));
    while (accept(isOr ? /^(\|\||or)$/i : /^(&&|and)$/i));
    return (object) => tests[isOr ? 'some' : 'every']((test) => test(object));
  }
  function term(depth: number): Test {
    if (depth > MAX_NESTING) refuse();
    if (accept(/^!$/)) {
      const inner = term(depth + 1);
      return (object) => !inner(object);
    }
    if (accept(/^\($/)) {
      const inner = chain(true, depth + 1);
      return accept(/^\)$/) ? inner : refuse();
    }
    const name = accept(/^@?\w+$/) ? tokens[at - 1].replace('@', '') : refuse();
    const [operator, wanted] = accept(/^([=!][=~]|[<>]=?)$/) ? [tokens[at - 1], tokens[at++] ?? refuse()] : ['==', '1'];
    return (object) => holds(propertyOf(object, name, session), operator, wanted);
  }
  const whole = chain(true, 0);
  return at === tokens.length ? whole : refuse();
}

/** Tcl's commands for text. */
import { quoted } from '../source.js';
import { type Call, expectArguments, type Handlers, type Interpreter, MAX_LENGTH } from './interpreter.js';
import { optionsOf, repeated } from './lists.js';
import {
  fail,
  formatBoolean,
  formatList,
  globExpression,
  indexIn,
  integerIn,
  literalPattern,
  parseList,
  parseNumber,
  rangeOf,
  regularExpression,
} from './values.js';

const KINDS: Readonly<Record<string, (text: string) => boolean>> = {
  integer: (text) => parseNumber(text)?.isReal === false,
  double: (text) => parseNumber(text) !== undefined,
  digit: (text) => /^\d+$/.test(text),
  alpha: (text) => /^\p{L}+$/u.test(text),
  alnum: (text) => /^[\p{L}\d]+$/u.test(text),
  space: (text) => /^\s+$/.test(text),
  boolean: (text) => /^(0|1|true|false|yes|no|on|off)$/i.test(text),
  true: (text) => /^(1|true|yes|on)$/i.test(text),
  false: (text) => /^(0|false|no|off)$/i.test(text),
};

/** Replaces each match, and stops before the text can outgrow its limit. */
function replaced(text: string, pattern: RegExp, by: (groups: readonly string[]) => string): string {
  let added = 0;
  return text.replace(pattern, (...found: unknown[]) => {
    const replacement = by(
      found.slice(
        0,
        found.findIndex((each) => typeof each === 'number'),
      ) as string[],
    );
    return (added += replacement.length) > MAX_LENGTH
      ? fail(`a value may have at most ${MAX_LENGTH} characters`)
      : replacement;
  });
}

function mapped(pairs: readonly string[], text: string, flags: string): string {
  const keys = pairs.filter((key, i) => i % 2 === 0 && key !== '');
  if (keys.length === 0) return text;
  const pattern = new RegExp(keys.map((key) => `(${literalPattern(key)})`).join('|'), `g${flags}`);
  const valueOf = (key: string): string => pairs[pairs.findIndex((each, i) => i % 2 === 0 && each === key) + 1] ?? '';
  return replaced(text, pattern, ([, ...groups]) => valueOf(keys[groups.findIndex((group) => group !== undefined)]));
}

function trimmed(action: string, text: string, characters = ' \t\n\r'): string {
  let [start, end] = [0, text.length];
  while (action !== 'trimright' && start < end && characters.includes(text[start])) start++;
  while (action !== 'trimleft' && start < end && characters.includes(text[end - 1])) end--;
  return text.slice(start, end);
}

function comparison(call: Call, action: string): string {
  const options = optionsOf({ ...call, args: call.args.slice(1) }, 2, '-nocase', '-length');
  const [first, second] = call.args.slice(-2);
  const flags = options.has('-nocase') ? 'i' : '';
  if (action === 'match') return formatBoolean(globExpression(first, flags).test(second));
  if (action === 'map') return mapped(parseList(first), second, flags);
  const length = options.has('-length') ? integerIn(options.get('-length') as string) : undefined;
  const [a, b] = [first, second].map((text) => (flags === '' ? text : text.toLowerCase()).slice(0, length));
  return action === 'equal' ? formatBoolean(a === b) : String(a === b ? 0 : a < b ? -1 : 1);
}

function stringCommand(call: Call): string {
  expectArguments(call, 2, Infinity);
  const [action, text, second, third] = call.args;
  if (['match', 'map', 'equal', 'compare'].includes(action)) return comparison(call, action);
  if (/^trim(left|right)?$/.test(action)) return trimmed(action, text, second);
  if (action === 'length') return String(text.length);
  if (action === 'tolower' || action === 'toupper')
    return action === 'tolower' ? text.toLowerCase() : text.toUpperCase();
  if (action === 'reverse') return text.split('').toReversed().join('');
  if (action === 'cat') return call.args.slice(1).join('');
  expectArguments(call, action === 'range' ? 4 : 3, Infinity);
  if (action === 'index') return text[indexIn(second, text.length)] ?? '';
  if (action === 'range') return rangeOf(text.split(''), second, third).join('');
  if (action === 'first') return String(second.indexOf(text, indexIn(third ?? '0', second.length)));
  if (action === 'last') return String(second.lastIndexOf(text));
  if (action === 'repeat') return repeated(text, second);
  if (action !== 'is' || !Object.hasOwn(KINDS, text))
    fail(`'string' has no action ${quoted(action === 'is' ? `is ${text}` : action)} here`);
  return formatBoolean(call.args.at(-1) === '' ? third === undefined : KINDS[text](call.args[call.args.length - 1]));
}

function converted(kind: string, text: string, digits: number | undefined): string {
  if (kind === 's') return text.slice(0, digits);
  if (kind === 'c') return String.fromCharCode(integerIn(text));
  const radix = { d: 10, i: 10, u: 10, x: 16, X: 16, o: 8, b: 2 }[kind];
  if (radix !== undefined) return integerIn(text).toString(radix)[kind === 'X' ? 'toUpperCase' : 'toString']();
  const { value } = parseNumber(text) ?? fail(`expected a number, found ${quoted(text)}`);
  if (kind === 'f') return value.toFixed(digits ?? 6);
  if (kind === 'g') return String(Number(value.toPrecision(digits || 6)));
  return value.toExponential(digits ?? 6).replace(/e([+-])(\d)$/, 'e$10$2');
}

function format({ args: [template = '', ...values] }: Call): string {
  return replaced(
    template,
    /%([-+0]*)(\d{0,4})(?:\.(\d{1,2}))?l?([diuxXobscfeg%])/g,
    ([, flags, width, digits, kind]) => {
      if (kind === '%') return '%';
      const value = values.shift() ?? fail("'format' has too few arguments");
      const text = converted(kind, value, digits === undefined ? undefined : Number(digits));
      const [, sign, rest] = /^(-?)(.*)$/s.exec(text) as string[];
      const lead = sign || (flags.includes('+') ? '+' : '');
      if (flags.includes('-')) return (lead + rest).padEnd(Number(width));
      return flags.includes('0')
        ? lead + rest.padStart(Number(width) - lead.length, '0')
        : (lead + rest).padStart(Number(width));
    },
  );
}

/** The options of `regexp` or `regsub`, its pattern, and the arguments after that. */
function patternOf(call: Call, least: number): [Map<string, string>, RegExp, string[]] {
  let at = 0;
  while (call.args[at]?.startsWith('-') && call.args[at++] !== '--');
  expectArguments(call, at + 1 + least, Infinity);
  const options = optionsOf(call, call.args.length - at, '-all -nocase -inline --');
  const flags = (options.has('-nocase') ? 'i' : '') + (options.has('-all') ? 'g' : '');
  return [options, regularExpression(call.args[at], flags), call.args.slice(at + 1)];
}

export function stringCommands(tcl: Interpreter): Handlers {
  return {
    string: stringCommand,
    format,
    append: ({ args: [name = '', ...added] }) => tcl.set(name, (tcl.lookUp(name) ?? '') + added.join('')),
    regexp(call) {
      const [options, pattern, [text, ...names]] = patternOf(call, 1);
      const found = pattern.global ? [...text.matchAll(pattern)] : [pattern.exec(text)].filter((each) => each !== null);
      if (options.has('-inline')) return formatList(found.flatMap((groups) => groups.map((group) => group ?? '')));
      if (found.length > 0) names.forEach((name, i) => tcl.set(name, found[found.length - 1][i] ?? ''));
      return String(found.length);
    },
    regsub(call) {
      const [, pattern, [text, template, name]] = patternOf(call, 2);
      let count = 0;
      const result = replaced(text, pattern, (groups) => {
        count++;
        return replaced(template, /\\[\d&\\]|&/g, ([token]) =>
          /\\\D/.test(token) ? token[1] : (groups[token === '&' ? 0 : Number(token[1])] ?? ''),
        );
      });
      if (name === undefined) return result;
      tcl.set(name, result);
      return String(count);
    },
  };
}

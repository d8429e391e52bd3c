/** Tcl's commands for lists and dictionaries. */
import { quoted } from '../source.js';
import { eachOf } from './control.js';
import { type Call, expectArguments, type Handlers, type Interpreter, MAX_LENGTH } from './interpreter.js';
import {
  fail,
  formatBoolean,
  formatList,
  globExpression,
  indexIn,
  integerIn,
  parseList,
  parseNumber,
  rangeOf,
  regularExpression,
} from './values.js';

/** The options before the last `operands` arguments. Those in `valued` take a value, and the others have an empty one. */
export function optionsOf(call: Call, operands: number, flags: string, valued = ''): Map<string, string> {
  expectArguments(call, operands, Infinity);
  const options = new Map<string, string>();
  for (let at = 0; at < call.args.length - operands; at++) {
    const option = call.args[at];
    if (valued.split(' ').includes(option)) options.set(option, call.args[++at]);
    else if (flags.split(' ').includes(option)) options.set(option, '');
    else fail(`${quoted(call.name)} has no option ${quoted(option)} here`);
  }
  return options;
}

function elementAt(list: string, indices: readonly string[]): string {
  return indices.reduce((text, index) => {
    const elements = parseList(text);
    return elements[indexIn(index, elements.length)] ?? '';
  }, list);
}

function search(call: Call): string {
  const options = optionsOf(call, 2, '-all -inline -not -exact -glob -regexp -nocase -sorted -ascii', '-start -index');
  const [elements, pattern] = [parseList(call.args[call.args.length - 2]), call.args[call.args.length - 1]];
  const flags = options.has('-nocase') ? 'i' : '';
  const isExact = options.has('-exact') || options.has('-sorted');
  const expression = isExact
    ? undefined
    : (options.has('-regexp') ? regularExpression : globExpression)(pattern, flags);
  const fits = (text: string): boolean =>
    expression?.test(text) ?? (flags === '' ? text === pattern : text.toLowerCase() === pattern.toLowerCase());
  const [start, indices] = [
    indexIn(options.get('-start') ?? '0', elements.length),
    parseList(options.get('-index') ?? ''),
  ];
  const found = [...elements.keys()].filter(
    (i) => i >= start && fits(elementAt(elements[i], indices)) !== options.has('-not'),
  );
  const results = found.map((i) => (options.has('-inline') ? elements[i] : String(i)));
  return options.has('-all') ? formatList(results) : (results[0] ?? (options.has('-inline') ? '' : '-1'));
}

function sort(tcl: Interpreter, call: Call): string {
  const options = optionsOf(
    call,
    1,
    '-ascii -dictionary -integer -real -nocase -increasing -decreasing -unique',
    '-index -command',
  );
  const [indices, command] = [parseList(options.get('-index') ?? ''), options.get('-command')];
  const keyOf = (text: string): string | number => {
    if (options.has('-integer') || options.has('-real'))
      return parseNumber(text)?.value ?? fail(`expected a number, found ${quoted(text)}`);
    if (options.has('-dictionary')) return text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(32, '0'));
    return options.has('-nocase') ? text.toLowerCase() : text;
  };
  const compare = (first: string, second: string): number => {
    const pair = [elementAt(first, indices), elementAt(second, indices)];
    if (command !== undefined)
      return integerIn(tcl.runWord({ parts: [], where: call.command.where }, `${command} ${formatList(pair)}`));
    const [a, b] = pair.map(keyOf);
    return a === b ? 0 : a < b ? -1 : 1;
  };
  const sign = options.has('-decreasing') ? -1 : 1;
  const sorted = parseList(call.args[call.args.length - 1]).toSorted((a, b) => sign * compare(a, b));
  return formatList(
    sorted.filter(
      (each, i) => !options.has('-unique') || i + 1 === sorted.length || compare(each, sorted[i + 1]) !== 0,
    ),
  );
}

function dictionaryIn(text: string): Map<string, string> {
  const list = parseList(text);
  if (list.length % 2 === 1) fail(`the dictionary ${quoted(text)} lacks a value`);
  return new Map(list.flatMap((key, i) => (i % 2 === 0 ? [[key, list[i + 1]] as const] : [])));
}

function dictionary(tcl: Interpreter, call: Call): string | void {
  const [action, subject = '', ...keys] = call.args;
  const valueAt = (path: readonly string[]): string | undefined =>
    path.reduce((text: string | undefined, key) => (text === undefined ? text : dictionaryIn(text).get(key)), subject);
  const updated = (text: string, [key, ...rest]: readonly string[]): string => {
    if (rest.length === 0) return key;
    const entries = dictionaryIn(text);
    return formatList([...entries.set(key, updated(entries.get(key) ?? '', rest))].flat());
  };
  if (action === 'create') return formatList([...dictionaryIn(formatList(call.args.slice(1)))].flat());
  if (action === 'get') return valueAt(keys) ?? fail(`the dictionary has no key ${quoted(keys.join(' '))}`);
  if (action === 'exists') return formatBoolean(valueAt(keys) !== undefined);
  if (action === 'set' && keys.length > 1) return tcl.set(subject, updated(tcl.lookUp(subject) ?? '', keys));
  if (action === 'keys' || action === 'values') return formatList([...dictionaryIn(subject)[action]()]);
  if (action === 'size') return String(dictionaryIn(subject).size);
  if (action === 'for') return eachOf(tcl, { ...call, args: call.args.slice(1), words: call.words.slice(1) });
  return fail(`'dict' has no action ${quoted(action)} here`);
}

export function listCommands(tcl: Interpreter): Handlers {
  /** For a command whose first argument is a list, and that has at least `least` in all. */
  const onList =
    (least: number, work: (elements: string[], ...rest: string[]) => string | readonly string[]) =>
    (call: Call): string => {
      expectArguments(call, least, Infinity);
      const result = work(parseList(call.args[0]), ...call.args.slice(1));
      return typeof result === 'string' ? result : formatList(result);
    };
  return {
    list: ({ args }) => formatList(args),
    concat: ({ args }) =>
      args
        .map((text) => text.trim())
        .filter((text) => text !== '')
        .join(' '),
    llength: onList(1, (elements) => String(elements.length)),
    lindex: ({ args: [list = '', ...indices] }) => elementAt(list, indices.flatMap(parseList)),
    lrange: onList(3, (elements, first, last) => rangeOf(elements, first, last)),
    lreverse: onList(1, (elements) => elements.toReversed()),
    linsert: onList(2, (elements, at, ...added) =>
      elements.toSpliced(Math.max(indexIn(at, elements.length + 1), 0), 0, ...added),
    ),
    lreplace: onList(3, (elements, first, last, ...added) =>
      elements.toSpliced(Math.max(indexIn(first, elements.length), 0), rangeOf(elements, first, last).length, ...added),
    ),
    lassign: onList(1, (elements, ...names) => {
      names.forEach((name, i) => tcl.set(name, elements[i] ?? ''));
      return elements.slice(names.length);
    }),
    // The result, which can be long, is seldom read. Counting its characters as steps would make a loop quadratic.
    lappend({ args: [name = '', ...added], command }) {
      const [before, text] = [tcl.lookUp(name) ?? '', formatList(added)];
      const after = tcl.set(name, before === '' || text === '' ? before + text : `${before} ${text}`);
      tcl.spend(-tcl.stepsFor(after), command.where);
      return after;
    },
    lset({ args: [name = '', index = '', value = ''] }) {
      const elements = parseList(tcl.get(name));
      const at = indexIn(index, elements.length);
      if (at < 0 || at > elements.length) fail(`the index ${quoted(index)} is outside the list`);
      return tcl.set(name, formatList(elements.toSpliced(at, 1, value)));
    },
    lrepeat: ({ args: [count = '', ...elements] }) => repeated(`${formatList(elements)} `, count).trimEnd(),
    join: onList(1, (elements, separator = ' ') => {
      if (separator.length * elements.length > MAX_LENGTH) fail(`a value may have at most ${MAX_LENGTH} characters`);
      return elements.join(separator);
    }),
    split({ args: [text = '', separators = ' \t\n\r'] }) {
      if (text === '' || separators === '') return formatList(Array.from(text));
      return formatList(text.split(new RegExp(`[${separators.replace(/[\\\]^-]/g, '\\$&')}]`)));
    },
    lsearch: search,
    lsort: (call) => sort(tcl, call),
    dict: (call) => dictionary(tcl, call),
  };
}

export function repeated(text: string, count: string): string {
  const times = Math.max(integerIn(count), 0);
  return text.length * times > MAX_LENGTH
    ? fail(`a value may have at most ${MAX_LENGTH} characters`)
    : text.repeat(times);
}

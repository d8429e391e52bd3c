/** Tcl's commands for variables, control flow and procedures. */
import { InputError } from '../../core/support/errors.js';
import { quoted } from '../source.js';
import {
  type Call,
  expectArguments,
  type Frame,
  type Handler,
  type Handlers,
  type Interpreter,
  Jump,
  LimitError,
} from './interpreter.js';
import { Parser, type Word } from './syntax.js';
import {
  booleanIn,
  fail,
  formatBoolean,
  formatList,
  globExpression,
  integerIn,
  parseList,
  regularExpression,
} from './values.js';

/** The value of `work`, or of the `return` that ends it. */
export function untilReturn(work: () => string): string {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Jump)) throw error;
    return error.kind === 'return' ? error.value : fail(`'${error.kind}' is outside any loop`);
  }
}

/** Runs the body of a loop once, and gives its result to `take`. Returns whether the loop goes on. */
export function turn(tcl: Interpreter, call: Call, take?: (result: string) => void): boolean {
  try {
    const result = tcl.runArgument(call, call.args.length - 1);
    take?.(result);
    return true;
  } catch (error) {
    if (!(error instanceof Jump) || error.kind === 'return') throw error;
    return error.kind === 'continue';
  }
}

/** The arguments from `first` on as one word. A single one keeps its place in the file. */
function joined({ args, words, command }: Call, first: number): [Word, string] {
  const word = args.length === first + 1 ? words[first] : { parts: [], where: command.where };
  return [word, args.slice(first).join(' ')];
}

function conditional(tcl: Interpreter, call: Call): string {
  const { args, words } = call;
  for (let at = 0; at < args.length; at++) {
    if (at === args.length - 1 && at > 0) return tcl.runArgument(call, at);
    if (args[at] === 'else') continue;
    if (args[at] === 'elseif') at++;
    const holds = booleanIn(tcl.evaluate(words[at] ?? words[0], args[at] ?? ''));
    at += args[at + 1] === 'then' ? 2 : 1;
    if (at >= args.length) fail("'if' needs a script after its condition");
    if (holds) return tcl.runArgument(call, at);
  }
  return '';
}

export function eachOf(tcl: Interpreter, call: Call, take?: (result: string) => void): void {
  if (call.args.length < 3 || call.args.length % 2 === 0) fail(`${quoted(call.name)} needs names, a list and a script`);
  const lists = call.args.slice(0, -1).map(parseList);
  const pairs = lists.flatMap((names, i) => (i % 2 === 0 ? [{ names, values: lists[i + 1] }] : []));
  if (pairs.some(({ names }) => names.length === 0)) fail(`${quoted(call.name)} needs the name of a variable`);
  for (let round = 0; pairs.some(({ names, values }) => round * names.length < values.length); round++) {
    for (const { names, values } of pairs)
      names.forEach((name, i) => tcl.set(name, values[round * names.length + i] ?? ''));
    if (!turn(tcl, call, take)) return;
  }
}

function select(tcl: Interpreter, call: Call): string {
  const { args, command } = call;
  let at = 0;
  while (args.length - at > 2 && args[at].startsWith('-') && args[at++] !== '--');
  const options = args.slice(0, at);
  const flags = options.includes('-nocase') ? 'i' : '';
  const [subject = '', ...rest] = args.slice(at);
  const cases = rest.length === 1 ? parseList(rest[0]) : rest;
  const fits = (pattern: string): boolean => {
    if (options.includes('-glob')) return globExpression(pattern, flags).test(subject);
    if (options.includes('-regexp')) return regularExpression(pattern, flags).test(subject);
    return flags === '' ? pattern === subject : pattern.toLowerCase() === subject.toLowerCase();
  };
  const found = cases.findIndex(
    (each, i) => i % 2 === 0 && (fits(each) || (each === 'default' && i === cases.length - 2)),
  );
  const body = found < 0 ? undefined : cases.find((each, i) => i > found && i % 2 === 1 && each !== '-');
  return tcl.runWord({ parts: [], where: command.where }, body ?? '');
}

function inFrames(tcl: Interpreter, frames: Frame[], work: () => string): string {
  const outer = tcl.frames;
  tcl.frames = frames;
  try {
    return work();
  } finally {
    tcl.frames = outer;
  }
}

function procedure(tcl: Interpreter, definition: Call): Handler {
  const parameters = parseList(definition.args[1]).map(parseList);
  const takesRest = parameters.at(-1)?.[0] === 'args';
  return (call) => {
    const frame: Frame = new Map();
    expectArguments(call, 0, takesRest ? Infinity : parameters.length);
    parameters.forEach(([name, usual], i) => {
      const value = takesRest && i === parameters.length - 1 ? formatList(call.args.slice(i)) : (call.args[i] ?? usual);
      frame.set(name, { value: value ?? fail(`${quoted(call.name)} needs a value for ${quoted(name)}`) });
    });
    return inFrames(tcl, [...tcl.frames, frame], () => untilReturn(() => tcl.runArgument(definition, 2)));
  };
}

/** The frames up to the level that `upvar` or `uplevel` names, and the place of the argument after that. */
function levelOf({ frames }: Interpreter, { args }: Call): [Frame[], number] {
  const [, absolute, digits] = (args.length > 1 ? /^(#?)(\d+)$/.exec(args[0]) : null) ?? [];
  const count = absolute === '#' ? Number(digits) + 1 : frames.length - Number(digits ?? 1);
  if (count < 1 || count > frames.length) fail('there is no procedure at that level');
  return [frames.slice(0, count), Number(digits !== undefined)];
}

function attempt(tcl: Interpreter, call: Call): string {
  expectArguments(call, 1, 3);
  let [code, result] = [0, ''];
  try {
    result = tcl.runArgument(call, 0);
  } catch (error) {
    if (error instanceof Jump) [code, result] = [2 + ['return', 'break', 'continue'].indexOf(error.kind), error.value];
    else if (error instanceof InputError && !(error instanceof LimitError))
      [code, result] = [1, error.problems[0].message];
    else throw error;
  }
  if (call.args.length > 1) tcl.set(call.args[1], result);
  return String(code);
}

function arrayCommand(tcl: Interpreter, call: Call): string {
  expectArguments(call, 2, 3);
  const [action, name, operand] = call.args;
  const variable = tcl.variable(name);
  if (action === 'exists') return formatBoolean(variable.elements !== undefined);
  if (action === 'set') {
    const list = parseList(operand ?? '');
    variable.elements ??= new Map();
    for (let i = 0; i + 1 < list.length; i += 2) variable.elements.set(list[i], list[i + 1]);
    return '';
  }
  const pattern = globExpression(operand ?? '*');
  const entries = [...(variable.elements ?? [])].filter(([key]) => pattern.test(key));
  if (action === 'get' || action === 'names')
    return formatList(entries.flatMap((entry) => (action === 'get' ? entry : entry[0])));
  if (action === 'size') return String(entries.length);
  if (action !== 'unset') fail(`'array' has no action ${quoted(action)} here`);
  for (const [key] of entries) variable.elements?.delete(key);
  return '';
}

export function controlCommands(tcl: Interpreter): Handlers {
  const holds = ({ args, words }: Call, index: number): boolean => booleanIn(tcl.evaluate(words[index], args[index]));
  const link = (own: string, other: string, frame: Frame): void =>
    void tcl.frames.at(-1)?.set(own, tcl.variable(other, frame));
  const jump =
    (kind: Jump['kind']): Handler =>
    ({ args }) => {
      if (args[0] === '-code' && /^(error|1)$/.test(args[1])) fail(args[2] ?? 'error');
      // oxlint-disable-next-line typescript/only-throw-error -- See `Jump`.
      throw new Jump(kind, args.length % 2 === 1 ? args.at(-1) : '');
    };
  return {
    set(call) {
      if (call.args.length === 0 || call.args.length > 2) fail("'set' needs a name and a value");
      return call.args.length === 1 ? tcl.get(call.args[0]) : tcl.set(call.args[0], call.args[1]);
    },
    unset: ({ args }) => args.forEach((name) => tcl.set(name, undefined)),
    incr: ({ args: [name = '', step = '1'] }) =>
      tcl.set(name, String(integerIn(tcl.lookUp(name) ?? '0') + integerIn(step))),
    array: (call) => arrayCommand(tcl, call),
    global: ({ args }) => args.forEach((name) => link(name.replace(/^::/, ''), name, tcl.frames[0])),
    variable({ args }) {
      for (let i = 0; i < args.length; i += 2) {
        link(args[i], args[i], tcl.frames[0]);
        if (i + 1 < args.length) tcl.set(args[i], args[i + 1]);
      }
    },
    upvar(call) {
      const [frames, first] = levelOf(tcl, call);
      for (let i = first; i + 1 < call.args.length; i += 2)
        link(call.args[i + 1], call.args[i], frames[frames.length - 1]);
    },
    uplevel(call) {
      const [frames, first] = levelOf(tcl, call);
      return inFrames(tcl, frames, () => tcl.runWord(...joined(call, first)));
    },
    expr: (call) => tcl.evaluate(...joined(call, 0)),
    eval: (call) => tcl.runWord(...joined(call, 0)),
    subst(call) {
      expectArguments(call, 1);
      return tcl.substitute(new Parser(call.args[0], call.command.where).partsUntil(() => false));
    },
    if: (call) => conditional(tcl, call),
    switch: (call) => select(tcl, call),
    while(call) {
      expectArguments(call, 2);
      while (holds(call, 0) && turn(tcl, call));
    },
    for(call) {
      expectArguments(call, 4);
      for (tcl.runArgument(call, 0); holds(call, 1) && turn(tcl, call);) tcl.runArgument(call, 2);
    },
    foreach: (call) => eachOf(tcl, call),
    lmap(call) {
      const results: string[] = [];
      eachOf(tcl, call, (result) => results.push(result));
      return formatList(results);
    },
    break: jump('break'),
    continue: jump('continue'),
    return: jump('return'),
    proc(call) {
      expectArguments(call, 3);
      tcl.handlers.set(call.args[0].replace(/^::/, ''), procedure(tcl, call));
    },
    rename(call) {
      expectArguments(call, 2);
      const [from, to] = call.args.map((name) => name.replace(/^::/, ''));
      const handler = tcl.handlers.get(from) ?? fail(`there is no command ${quoted(from)} to rename`);
      if (tcl.handlers.has(to)) fail(`there is a command ${quoted(to)} already`);
      tcl.handlers.delete(from);
      if (to !== '') tcl.handlers.set(to, handler);
    },
    catch: (call) => attempt(tcl, call),
    error: ({ args }) => fail(args[0] ?? 'error'),
  };
}

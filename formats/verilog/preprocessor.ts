/** Verilog's compiler directives (IEEE 1364-2005, clause 19). The result is a `Source` whose messages point into the user's files. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { onFile, readFile } from '../../core/support/files.js';
import { decodeText } from '../../core/support/text.js';
import { SPACE } from '../byte-writer.js';
import { sourceOf } from '../content.js';
import { quoted, type Source } from '../source.js';
import { Expansion, failIn, type Text } from './expansion.js';
import { endOfAtom, endOfLine, type Macro, macroOf, readDefinitionText, substitute } from './macros.js';
import { BACKSLASH, BACKTICK, endOfName, QUOTE, SLASH } from './syntax.js';

/** Of macros and included files within each other. */
const MAX_DEPTH = 200;
/** Macros and repeated includes may add this many bytes, and `GROWTH` more for each byte of the files. */
const FREE_BYTES = 1 << 24;
const GROWTH = 16;
/** What a macro use and an include count for besides their text, so that empty ones are bounded too. */
const BYTES_PER_USE = 16;
const BYTES_PER_INCLUDE = 256;
const MAX_BYTES = 2 ** 31 - 1;

/** Directives that say nothing about the logic, each with the arguments that it takes. */
const HARMLESS: ReadonlyMap<string, RegExp> = new Map([
  ...`celldefine endcelldefine resetall nounconnected_drive end_keywords protect endprotect accelerate noaccelerate
    delay_mode_distributed delay_mode_path delay_mode_unit delay_mode_zero suppress_faults nosuppress_faults
    enable_portfaults disable_portfaults autoexpand_vectornets expand_vectornets noexpand_vectornets remove_gatenames
    noremove_gatenames remove_netnames noremove_netnames`
    .split(/\s+/)
    .map((name): [string, RegExp] => [name, /^/]),
  ['timescale', /^(\s*\d+\s*[munpf]?s\s*\/\s*\d+\s*[munpf]?s|.*)/],
  ['default_nettype', /^\s*(none|wire|tri|uwire)\b/],
  ['unconnected_drive', /^\s*pull0\b/],
  ['begin_keywords', /^\s*"[^"]*"/],
  ['default_decay_time', /^\s*[\w.]+/],
  ['default_trireg_strength', /^\s*\d+/],
  ['line', /^.*/],
  ['pragma', /^(?!\s*protect\b).*/],
]);
/** The arguments of a harmless directive lie within this many bytes. */
const MAX_ARGUMENTS = 4096;
const CONDITIONALS = new Set(['ifdef', 'ifndef', 'elsif', 'else', 'endif']);
const LINE_BREAK = Buffer.from('\n');

/** An `ifdef or `ifndef whose `endif is still to come. */
interface Conditional {
  readonly offset: number;
  /** Whether the present branch is read. */
  active: boolean;
  /** Whether no later branch may be read: an earlier one was, or the whole conditional is in skipped text. */
  settled: boolean;
  hasElse: boolean;
}

class Preprocessor {
  private readonly macros = new Map<string, Macro>();
  private readonly output: Expansion;
  /** Included files by their real paths. */
  private readonly files = new Map<string, Source>();
  /** The files and macro names that are being expanded, outermost first. */
  private readonly path: (Source | string)[] = [];
  private fileBytes: number;
  private addedBytes = 0;

  constructor(
    private readonly main: Source,
    defines: Readonly<Record<string, string>>,
  ) {
    this.output = new Expansion(main);
    this.fileBytes = main.bytes.length;
    // IEEE 1364.1 has every synthesis tool define SYNTHESIS.
    for (const [name, value] of Object.entries({ SYNTHESIS: '1', ...defines }))
      this.macros.set(name, { parts: [Buffer.from(value).toString('latin1')] });
  }

  run(): Source {
    this.scan({ bytes: this.main.bytes, source: this.main });
    return this.output.finish(this.fileBytes);
  }

  private scan(text: Text): void {
    const { bytes } = text;
    const open: Conditional[] = [];
    const last = bytes.lastIndexOf(BACKTICK);
    let from = 0;
    for (let at = 0; at <= last;) {
      const byte = bytes[at];
      if (byte !== BACKTICK) {
        at = byte === SLASH || byte === QUOTE || byte === BACKSLASH ? endOfAtom(text, at) : at + 1;
        continue;
      }
      const active = open.at(-1)?.active ?? true;
      if (active && at > from) this.output.append(text, from, at);
      const end = endOfName(bytes, at + 1);
      const name = bytes.toString('latin1', at + 1, end);
      if (CONDITIONALS.has(name)) at = this.branch(text, at, name, open);
      else if (active) at = this.obey(text, at, name);
      else at = name === 'define' ? readDefinitionText(text, end).end : end;
      from = at;
    }
    if (open.length > 0) failIn(text, open[open.length - 1].offset, 'this conditional has no `endif');
    this.output.append(text, from, bytes.length);
  }

  /** The macro's name that follows a directive. */
  private nameAfter(text: Text, start: number, directive: string): { name: string; end: number } {
    const { bytes } = text;
    let at = start + 1 + directive.length;
    while (bytes[at] <= SPACE || (bytes[at] === SLASH && endOfAtom(text, at) > at + 1)) at = endOfAtom(text, at);
    const end = endOfName(bytes, at);
    if (end === at) failIn(text, start, `\`${directive} needs the name of a macro`);
    return { name: bytes.toString('latin1', at, end), end };
  }

  /** Acts on a conditional directive, and returns its end. */
  private branch(text: Text, start: number, directive: string, open: Conditional[]): number {
    if (directive.startsWith('if'))
      open.push({ offset: start, active: false, settled: !(open.at(-1)?.active ?? true), hasElse: false });
    const conditional = open.at(-1) ?? failIn(text, start, `this \`${directive} has no \`ifdef or \`ifndef before it`);
    if (directive === 'endif') open.pop();
    else if (conditional.hasElse) failIn(text, start, `this \`${directive} follows an \`else`);
    conditional.hasElse = directive === 'else';
    const test = directive === 'else' || directive === 'endif' ? undefined : this.nameAfter(text, start, directive);
    const holds = test === undefined || this.macros.has(test.name) !== (directive === 'ifndef');
    conditional.active = holds && !conditional.settled;
    conditional.settled ||= holds;
    return test?.end ?? start + 1 + directive.length;
  }

  /** Acts on any other directive or on a macro use, and returns its end. */
  private obey(text: Text, start: number, directive: string): number {
    const after = start + 1 + directive.length;
    if (directive === 'include') return this.include(text, start, after);
    if (directive === 'define') {
      const { name, end: nameEnd } = this.nameAfter(text, start, directive);
      const { body, end } = readDefinitionText(text, nameEnd);
      this.macros.set(name, macroOf(body, text, start));
      return end;
    }
    if (directive === 'undef') {
      const { name, end } = this.nameAfter(text, start, directive);
      this.macros.delete(name);
      return end;
    }
    if (directive === 'undefineall') {
      this.macros.clear();
      return after;
    }
    const macro = this.macros.get(directive);
    if (macro === undefined) return skipHarmless(text, start, directive);
    const { pieces, end } = substitute(macro, text, start, after);
    const length = pieces.reduce((sum, piece) => sum + piece.length + 1, BYTES_PER_USE + (macro.defaults?.length ?? 0));
    this.enter(directive, length, text, start);
    this.scan({ bytes: Buffer.from(pieces.join(''), 'latin1'), source: text.source, usedAt: text.usedAt ?? start });
    this.path.pop();
    return end;
  }

  private include(text: Text, start: number, after: number): number {
    const { name, end } = this.fileNameAt(text, start, after);
    const beside = isAbsolute(name) ? name : join(dirname(text.source.file), name);
    const file = existsSync(beside) || !existsSync(name) ? beside : name;
    const source = this.load(file, text, start);
    this.enter(source, source.bytes.length + BYTES_PER_INCLUDE, text, start);
    this.scan({ bytes: source.bytes, source });
    this.path.pop();
    // The file's last line may be a comment without a line break.
    this.output.append({ bytes: LINE_BREAK, source: text.source, usedAt: text.usedAt ?? start }, 0, 1);
    return end;
  }

  /** A name in double quotes, or a macro whose text is one. */
  private fileNameAt(text: Text, start: number, after: number): { name: string; end: number } {
    const { bytes } = text;
    let at = after;
    while (bytes[at] <= SPACE) at++;
    let end = bytes[at] === BACKTICK ? endOfName(bytes, at + 1) : endOfAtom(text, at);
    let literal = bytes.toString('latin1', at, end);
    const macro = bytes[at] === BACKTICK ? this.macros.get(literal.slice(1)) : undefined;
    if (macro !== undefined) {
      const use = substitute(macro, text, at, end);
      this.charge(
        use.pieces.reduce((sum, piece) => sum + piece.length + 1, 0),
        text,
        start,
      );
      [literal, end] = [use.pieces.join(''), use.end];
    }
    if (!/^"[^"\n]+"$/.test(literal)) failIn(text, start, '`include needs the name of a file in double quotes');
    return { name: decodeText(Buffer.from(literal.slice(1, -1), 'latin1')), end };
  }

  private load(file: string, text: Text, start: number): Source {
    const mention = text.source.locate(text.usedAt ?? start);
    const path = onFile('read', file, () => realpathSync(file), mention);
    const known = this.files.get(path);
    if (known !== undefined) return known;
    if (!statSync(path).isFile()) failIn(text, start, `${quoted(file)} is not a plain file`);
    const source = sourceOf(readFile(file, mention), file);
    this.files.set(path, source);
    this.fileBytes += source.bytes.length;
    return source;
  }

  /** Checks the limits before a file or a macro of `length` bytes is expanded. */
  private enter(what: Source | string, length: number, text: Text, start: number): void {
    const { path } = this;
    if (path.length === MAX_DEPTH) {
      const cycle =
        typeof what === 'string'
          ? `the macro ${quoted(`\`${what}`)} uses itself`
          : `${quoted(what.file)} includes itself`;
      const limit = `macros and included files may nest at most ${MAX_DEPTH} deep`;
      failIn(text, start, path.includes(what) ? `${cycle}; ${limit}` : limit);
    }
    this.charge(length, text, start);
    path.push(what);
  }

  private charge(length: number, text: Text, start: number): void {
    this.addedBytes += length;
    const limit = Math.min(FREE_BYTES + GROWTH * this.fileBytes, MAX_BYTES - this.main.bytes.length);
    if (this.addedBytes > limit)
      failIn(
        text,
        start,
        `macros and included files expand to more than ${limit} bytes, the most for files of this size`,
      );
  }
}

/** Returns the end of a harmless directive, and refuses anything else. */
function skipHarmless(text: Text, start: number, directive: string): number {
  const after = start + 1 + directive.length;
  const pattern = HARMLESS.get(directive);
  if (directive === '') failIn(text, start, 'a backtick must begin a directive or the name of a macro');
  if (pattern === undefined && directive !== 'protected') {
    const remedy = `define it in the file, or with --define ${directive.slice(0, 120)}=TEXT`;
    failIn(text, start, `the macro ${quoted(`\`${directive}`)} is not defined; ${remedy}`);
  }
  const window = text.bytes.subarray(after, after + MAX_ARGUMENTS);
  const line = window.toString('latin1', 0, endOfLine(window, 0));
  const match = pattern?.exec(line) ?? undefined;
  if (match !== undefined) return after + match[0].length;
  if (directive === 'protected' || directive === 'pragma') failIn(text, start, 'encrypted Verilog cannot be read');
  return failIn(text, start, `${quoted(`\`${directive}${line.trimEnd()}`)} is not supported`);
}

/** `defines` gives the text of the macros that are defined before the file begins. */
export function preprocess(source: Source, defines: Readonly<Record<string, string>>): Source {
  return source.bytes.includes(BACKTICK) ? new Preprocessor(source, defines).run() : source;
}

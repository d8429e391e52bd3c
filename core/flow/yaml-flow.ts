import { dirname } from 'node:path';
import type { Document } from 'yaml';
import { InputError, type Location, messageOf } from '../support/errors.js';
import { packageNamed } from '../support/packages.js';
import { decodeText, withoutWideEncoding } from '../support/text.js';
import type { FlowDocument, FlowSource, Path } from './document.js';
import { checkShape } from './shape.js';

const MAX_BYTES = 1 << 20;
const MAX_NESTING = 200;

/** The offset of the part at `path`, or of the nearest part above it that was written. */
function offsetOf(yaml: Document, path: Path, part: 'key' | 'value'): number {
  const { isAlias, isMap, isNode, isScalar, isSeq } = packageNamed('yaml');
  let node: unknown = yaml.contents;
  let offset = yaml.contents?.range?.[0] ?? 0;
  for (const [depth, key] of path.entries()) {
    if (isAlias(node)) node = node.resolve(yaml);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const marked = (part === 'key' && depth === path.length - 1 ? pair?.key : undefined) ?? node ?? pair?.key;
    if (isNode(marked)) offset = marked.range?.[0] ?? offset;
  }
  return offset;
}

/** Also true of a value that contains itself through an alias. */
function nestsTooDeeply(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_NESTING || Object.values(value).some((inner) => nestsTooDeeply(inner, depth + 1));
}

export interface YamlFile<Content> {
  readonly document: Content;
  readonly directory: FlowSource['directory'];
  readonly locate: FlowSource['locate'];
}

/** `noun` says what kind of file it is. Its shape is not checked. */
export function parseYamlFile<Content>(bytes: Buffer, file: string, noun: string): YamlFile<Content> {
  const start: Location = { file, line: 1, column: 1 };
  if (bytes.length > MAX_BYTES) throw new InputError(`a ${noun} file may have at most ${MAX_BYTES} bytes`, start);
  const { LineCounter, parseDocument } = packageNamed('yaml');
  const lineCounter = new LineCounter();
  const locationAt = (offset: number): Location => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(line, 1), column: Math.max(col, 1) };
  };
  const text = decodeText(withoutWideEncoding(bytes)).replace(/\r(?!\n)/g, '\n');
  const yaml = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'error', merge: true });
  const fault = yaml.errors.at(0) ?? yaml.warnings.at(0);
  if (fault !== undefined) {
    const message = fault.code === 'MULTIPLE_DOCS' ? `a ${noun} file must hold one YAML document` : fault.message;
    const space = text.slice(fault.pos[0], fault.pos[1] + 1).indexOf('\u00A0');
    if (space >= 0)
      throw new InputError('a no-break space stands where YAML needs a plain one', locationAt(fault.pos[0] + space));
    throw new InputError(message, locationAt(fault.pos[0]));
  }
  let document: unknown;
  try {
    document = yaml.toJS();
  } catch (error) {
    throw new InputError(messageOf(error), start);
  }
  if (nestsTooDeeply(document)) throw new InputError(`a ${noun} may nest at most ${MAX_NESTING} levels deep`, start);
  return {
    document: document as Content,
    directory: dirname(file),
    locate: (path, part = 'value') => locationAt(offsetOf(yaml, path, part)),
  };
}

export function parseYamlFlow(bytes: Buffer, file: string): FlowSource {
  const source = parseYamlFile<FlowDocument>(bytes, file, 'flow');
  checkShape(source);
  return source;
}

import type { Format } from '../format.js';
import { readAiger } from './read.js';
import { writeAiger } from './write.js';

function aigerFormat(tag: 'aig' | 'aag', summary: string): Format {
  return {
    name: tag,
    summary,
    extensions: [`.${tag}`],
    reader: {
      recognises: (bytes) => /^[ \t\r\n]*(a[ia]g)\b/.exec(bytes.toString('latin1', 0, 256))?.[1] === tag,
      read: readAiger,
    },
    writer: { dialect: 'aig', write: (design, warn) => writeAiger(design, tag === 'aig', warn) },
  };
}

export const binaryAiger: Format = aigerFormat('aig', 'binary AIGER');
export const asciiAiger: Format = aigerFormat('aag', 'ASCII AIGER');

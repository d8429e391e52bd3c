import type { Format } from '../format.js';
import { writeBlif } from './write.js';

export const blif: Format = {
  name: 'blif',
  summary: 'BLIF',
  extensions: ['.blif'],
  writer: { dialect: 'lut', write: writeBlif },
};

/** A study file, as types and as JSON Schema. */
import type { StepDocument } from '../../core/flow/document.js';
import { either, record, type Schema } from '../../core/flow/schema.js';
import type { Scalar } from '../../core/pass/options.js';

export const STUDY_VERSION = 1;

/** A list of values is an axis of a grid. */
export type GridDocument = Readonly<Record<string, Scalar | readonly Scalar[]>>;

export interface EntryDocument {
  readonly flow?: string;
  readonly steps?: string | readonly StepDocument[];
  readonly command?: readonly Scalar[];
  readonly input?: string;
  readonly output?: string;
  readonly prints?: Readonly<Record<string, string>>;
  readonly params?: GridDocument;
  readonly ablate?: string | readonly string[];
  readonly from?: string;
  readonly baseline?: string;
}

export interface StudyDocument {
  readonly name?: string;
  readonly description?: string;
  readonly circuits: string | readonly string[];
  readonly lib?: string | readonly string[];
  readonly constraints?: Readonly<Record<string, Scalar | readonly string[]>>;
  readonly plugins?: readonly string[];
  readonly flows: Readonly<Record<string, string | EntryDocument>>;
  readonly params?: GridDocument;
  readonly seeds?: number | readonly number[];
  readonly permute?: boolean;
  readonly baseline?: string;
  readonly metrics?: string | readonly string[];
  readonly check?: boolean;
  readonly limits?: { readonly seconds?: number; readonly megabytes?: number };
}

const text = { type: 'string' };
const scalar = { type: ['boolean', 'number', 'string'] };
const positive = { type: 'number', exclusiveMinimum: 0 };
const listOf = (items: Schema): Schema => ({ type: 'array', minItems: 1, items });
const texts = either('string', {}, 'array', listOf(text));
const about = (description: string, schema: Schema): Schema => ({ description, ...schema });
const grid = about('Parameters. A list gives a column for each of its values.', {
  type: 'object',
  additionalProperties: { type: [...scalar.type, 'array'], minItems: 1, items: scalar },
});

const entry = record({
  flow: about('A shipped flow, or a file relative to this one.', text),
  steps: about('Steps, on one line or as in a flow file.', { type: ['string', 'array'] }),
  command: about(
    'A program and its arguments, in which {input}, {output}, {seed}, {lib} and parameters are filled in.',
    listOf(scalar),
  ),
  input: about("The extension of the command's input.", { type: 'string', default: 'aig' }),
  output: about("The extension of the command's output.", { type: 'string', default: 'aig' }),
  prints: about('For metrics that the command prints: a regular expression whose group is the number.', {
    type: 'object',
    additionalProperties: text,
  }),
  params: grid,
  ablate: about(
    "'steps' to leave out each step, or an option to switch, as in 'zero-gain' or 'resub.cut-size=6'.",
    texts,
  ),
  from: about('An earlier flow, from whose result this one starts.', text),
  baseline: about("What it is compared with, in place of the study's baseline.", text),
});

export const STUDY_SCHEMA: Schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Gatefold study',
  ...record(
    {
      version: about('The version of the study format.', { enum: [STUDY_VERSION, String(STUDY_VERSION)] }),
      name: { type: ['string', 'null'] },
      description: { type: ['string', 'null'] },
      circuits: about('Files or globs, relative to this file. One that begins with ! excludes.', texts),
      lib: about('Genlib or Liberty files.', texts),
      constraints: record({
        'clock-period': positive,
        'input-delay': { type: 'number' },
        'output-delay': { type: 'number' },
        'driving-cell': text,
        load: { type: 'number', minimum: 0 },
        'dont-use': listOf(text),
      }),
      plugins: about('Modules to load, relative to this file. They run as code.', { type: 'array', items: text }),
      flows: about('The columns, by name.', {
        type: 'object',
        additionalProperties: either('string', {}, 'object', entry),
      }),
      params: grid,
      seeds: about(
        'How many seeds, counted from 0, or which.',
        either(
          'integer',
          { minimum: 1, maximum: 1_000_000 },
          'array',
          listOf({ type: 'integer', minimum: 0, maximum: 2 ** 32 - 1 }),
        ),
      ),
      permute: about('Whether each seed but 0 also permutes the ports.', { type: 'boolean', default: true }),
      baseline: about('The flow that the others are compared with. By default, the first.', text),
      metrics: about('size, depth, seconds, literals, xors, area, delay, or a counter of a pass.', texts),
      check: about('Prove each result equivalent to its input.', { type: 'boolean', default: false }),
      limits: about('For each job.', record({ seconds: positive, megabytes: positive })),
    },
    ['circuits', 'flows'],
  ),
};

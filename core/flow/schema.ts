import { LEVELS_OPTION } from '../pass/definition.js';
import { type Holds, optionsOf, type StepDefinition } from '../pass/step.js';
import { FLOW_VERSION, METRICS, USUAL_METRICS } from './document.js';

export type Schema = Readonly<Record<string, unknown>>;

const ref = (name: string): Schema => ({ $ref: `#/definitions/${name}` });

export function record(properties: Record<string, Schema>, required: readonly string[] = []): Schema {
  return { type: 'object', properties, required, additionalProperties: false };
}

/** `if` rather than `oneOf`, so that an error comes from the one alternative that was meant. */
export function either(type: string, whenType: Schema, other: string, whenOther: Schema): Schema {
  // oxlint-disable-next-line unicorn/no-thenable -- a keyword of JSON Schema
  return { type: [type, other], if: { type }, then: whenType, else: { if: { type: other }, then: whenOther } };
}

const SCALAR: Schema = { type: ['boolean', 'number', 'string'] };

const HELD: Readonly<Record<Holds, Schema>> = {
  steps: ref('steps'),
  branches: { type: 'array', minItems: 1, items: ref('steps') },
};

/** The settings of a step whose declaration is not known. Either key of `HELD` may also be the name of an option. */
const ANY_STEP: Schema = {
  type: ['object', 'null'],
  properties: Object.fromEntries(
    // oxlint-disable-next-line unicorn/no-thenable -- a keyword of JSON Schema
    Object.entries(HELD).map(([key, held]) => [key, { if: { type: 'array' }, then: held, else: SCALAR }]),
  ),
  additionalProperties: SCALAR,
};

function passSchema(pass: StepDefinition): Schema {
  const { holds } = pass;
  const options = Object.entries(optionsOf(pass));
  const properties = options.map(
    ([name, { description, default: value, type, minimum, maximum, enum: choices }]): [string, Schema] => [
      name,
      { description, default: value, anyOf: [{ type, minimum, maximum, enum: choices }, ref('parameter')] },
    ],
  );
  const required = options.filter(([, declared]) => declared.default === undefined).map(([name]) => name);
  if (holds !== undefined) properties.push([holds, HELD[holds]]);
  if (holds !== undefined && pass.defaultLists === undefined) required.push(holds);
  return { description: pass.summary, ...record(Object.fromEntries(properties), required), type: ['object', 'null'] };
}

/**
 * The JSON Schema of flow files. With `passes` it is the one for editors. Without, it checks the shape alone, which is
 * how flows are loaded: option values can be checked only once parameters are substituted and plugins are known.
 */
export function flowSchema(passes: readonly StepDefinition[] = [], flows: readonly string[] = []): Schema {
  const oneOrAny = (names: readonly string[]): Schema =>
    names.length === 0 ? { type: 'string' } : { anyOf: [{ enum: names }, { type: 'string' }] };
  const by = {
    description: 'What to compare, most important first. Smaller is better.',
    default: USUAL_METRICS,
    ...either('string', { enum: METRICS }, 'array', { type: 'array', minItems: 1, items: { enum: METRICS } }),
  };
  const controls = {
    flow: {
      description: 'Run a shipped flow, or a flow file relative to this one.',
      ...either(
        'string',
        oneOrAny(flows),
        'object',
        record({ name: oneOrAny(flows), params: ref('settings') }, ['name']),
      ),
    },
    repeat: {
      description: 'Run steps again and again.',
      ...record(
        {
          until: { description: 'Stop after the first round that gains nothing.', enum: ['no-gain'] },
          max: { description: 'The most rounds.', type: ['integer', 'string'] },
          by,
          steps: ref('steps'),
        },
        ['steps'],
      ),
    },
    'best-of': {
      description: 'Run each branch from the same start, and keep the best result.',
      ...record(
        {
          until: { description: 'Stop after the first branch that misses no clock period.', enum: ['met'] },
          by,
          branches: { type: 'array', minItems: 1, items: ref('steps') },
        },
        ['branches'],
      ),
    },
    search: {
      description: 'Try moves on random pieces of the network, and keep the smallest network that is met.',
      ...record(
        {
          effort: { description: 'Each unit above 1 is ten rounds.', type: ['integer', 'string'] },
          moves: { type: 'array', minItems: 1, items: ref('steps') },
        },
        ['moves'],
      ),
    },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Gatefold flow',
    ...record(
      {
        version: { description: 'The version of the flow format.', enum: [FLOW_VERSION, String(FLOW_VERSION)] },
        name: { type: ['string', 'null'] },
        description: { type: ['string', 'null'] },
        levels: {
          description: LEVELS_OPTION.description,
          ...oneOrAny(passes.length > 0 ? (LEVELS_OPTION.enum ?? []) : []),
        },
        hierarchy: { description: 'With keep, the flow runs on each module of a netlist.', enum: ['flatten', 'keep'] },
        params: { description: 'Parameters and their defaults. Steps use them as $name.', allOf: [ref('settings')] },
        plugins: {
          description: 'Modules that add passes. They run as code.',
          type: 'array',
          items: { type: 'string' },
        },
        steps: ref('steps'),
      },
      ['steps'],
    ),
    definitions: {
      parameter: { type: 'string', pattern: '^\\$' },
      settings: { type: ['object', 'null'], additionalProperties: SCALAR },
      steps: { type: 'array', items: ref('step') },
      step: either('string', oneOrAny(passes.map((pass) => pass.name)), 'object', {
        type: 'object',
        minProperties: 1,
        maxProperties: 1,
        properties: { ...controls, ...Object.fromEntries(passes.map((pass) => [pass.name, passSchema(pass)])) },
        additionalProperties: ANY_STEP,
      }),
    },
  };
}

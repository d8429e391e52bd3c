import type { ErrorObject, ValidateFunction } from 'ajv';
import { InputError, type Problem } from '../support/errors.js';
import { suggestion } from '../support/suggest.js';
import { FLOW_VERSION, type FlowSource, type Path } from './document.js';
import { validateShape } from './shape-validator.js';

const TYPE_NAMES: Readonly<Record<string, string>> = {
  object: 'a mapping',
  array: 'a list',
  string: 'text',
  integer: 'an integer',
  number: 'a number',
  boolean: 'true or false',
};

/** A kind of file. */
export interface Shape {
  readonly validate: ValidateFunction;
  readonly noun: string;
  readonly version: number;
}

type Source = Pick<FlowSource, 'locate'> & { readonly document: unknown };

function subjectOf(path: Path, noun: string): string {
  const last = path.at(-1);
  if (last === undefined) return `a ${noun}`;
  return typeof last === 'number' ? `an entry of ${subjectOf(path.slice(0, -1), noun)}` : `'${last}'`;
}

function explain(error: ErrorObject, source: Source, noun: string): Problem {
  const path = error.instancePath
    .split('/')
    .slice(1)
    .map((part) => (/^\d+$/.test(part) ? Number(part) : part.replaceAll('~1', '/').replaceAll('~0', '~')));
  const subject = subjectOf(path, noun);
  const params = error.params as Readonly<Record<string, string | string[]>>;
  const at = (message: string): Problem => ({ message, location: source.locate(path) });
  switch (error.keyword) {
    case 'additionalProperties': {
      const key = String(params.additionalProperty);
      const hint = suggestion(key, Object.keys(error.parentSchema?.properties as object));
      return { message: `${subject} has no key '${key}'; ${hint}`, location: source.locate([...path, key], 'key') };
    }
    case 'required':
      return at(`${subject} needs the key '${String(params.missingProperty)}'`);
    case 'type':
      return at(
        `${subject} must be ${[params.type]
          .flat()
          .flatMap((type) => TYPE_NAMES[type] ?? [])
          .join(' or ')}`,
      );
    case 'enum':
      return at(
        `${subject} cannot be ${JSON.stringify(error.data)}; ${suggestion(String(error.data), params.allowedValues)}`,
      );
    case 'minItems':
      return at(`${subject} must not be empty`);
    case 'minimum':
    case 'exclusiveMinimum':
    case 'maximum':
      return at(`${subject} ${error.message}`);
    default:
      return at("a step is one name, with its options indented under it or in braces, as in 'lut-map: { k: 4 }'");
  }
}

export function checkShape(source: FlowSource): void {
  checkAgainst(source, { validate: validateShape, noun: 'flow', version: FLOW_VERSION });
}

/** Throws an `InputError` unless the document has the shape. */
export function checkAgainst(source: Source, { validate, noun, version: known }: Shape): void {
  if (validate(source.document)) return;
  const errors = (validate.errors ?? []).filter(({ keyword }) => keyword !== 'if');
  const version = errors.find(({ instancePath }) => instancePath === '/version');
  if (version !== undefined) {
    const message = `this Gatefold reads ${noun.replace(/y$/, 'ie')}s of version ${known}, not ${JSON.stringify(version.data)}`;
    throw new InputError(message, source.locate(['version']));
  }
  // One slip tends to break several rules at its place and below. The most telling one is reported.
  const decisive = errors.filter(({ keyword }) => ['maxProperties', 'additionalProperties'].includes(keyword));
  const follows = ({ keyword, instancePath }: ErrorObject): boolean =>
    decisive.some((cause) => {
      if (cause.keyword === 'maxProperties') return instancePath.startsWith(`${cause.instancePath}/`);
      return keyword === 'required' && instancePath === cause.instancePath;
    });
  const problems = errors.filter((error) => !follows(error)).map((error) => explain(error, source, noun));
  throw new InputError([...new Map(problems.map((problem) => [JSON.stringify(problem.location), problem])).values()]);
}

/** The requests of `gatefold serve`. docs/stepwise.md describes the protocol. */
import { extensionsOf, planFlow } from '../../api/planning.js';
import { openSession, type Session } from '../../api/session/session.js';
import type { Scalar } from '../../core/pass/options.js';
import { InputError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { type FileOptions, readDesign, readLibrary, writeDesign } from '../../formats/designs.js';
import {
  amount,
  checked,
  type Field,
  type Fields,
  flag,
  integerFrom,
  isRecord,
  recordOf,
  required,
  text,
  texts,
  type Values,
} from './fields.js';

const CONSTRAINTS = {
  sdc: text,
  clockPeriod: amount,
  inputDelay: amount,
  outputDelay: amount,
  drivingCell: text,
  load: amount,
  wireLoad: text,
  activity: text,
  activityScope: text,
  dontUse: texts,
  keep: texts,
  dontTouch: texts,
};

const OPEN = {
  file: required(text),
  lib: texts,
  top: text,
  defines: recordOf('strings', text),
  plugins: texts,
  seed: integerFrom(0),
  threads: integerFrom(1),
  constraints: { wanted: 'an object', fits: isRecord } satisfies Field<Record<string, unknown>>,
};

interface Served {
  readonly number: number;
  readonly session: Session;
  /** The formats and dialects of its plugins. */
  readonly options: FileOptions;
}

type Handler = (server: Requests, given: Readonly<Record<string, unknown>>, owner: string) => Promise<object> | object;

function onSession<F extends Fields>(
  fields: F,
  run: (served: Served, values: Values<F>, server: Requests) => Promise<object> | object,
): Handler {
  const all = { ...fields, session: required(integerFrom(1)) };
  return (server, given, owner) => {
    const values = checked(given, all, owner);
    return run(server.served(values.session as number), values, server);
  };
}

function base64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

const HANDLERS: Readonly<Record<string, Handler>> = {
  open: (server, given, owner) => server.open(checked(given, OPEN, owner)),
  apply: onSession(
    {
      steps: text,
      flow: text,
      params: recordOf<Scalar>('strings, numbers and booleans', text, amount, flag),
      passes: flag,
    },
    async ({ session }, { steps, flow, params, passes: withPasses }, { signal }) => {
      const { seconds, passes, warnings, ...figures } = await session.apply({ steps, flow, params }, { signal });
      return { figures, seconds, warnings, ...(withPasses === true && { passes }) };
    },
  ),
  undo: onSession({ count: integerFrom(1) }, async ({ session }, { count }) => ({
    figures: await session.undo(count),
  })),
  reset: onSession({}, async ({ session }) => ({ figures: await session.reset() })),
  fork: onSession({}, async ({ session, options }, _, server) => server.add(await session.fork(), options)),
  history: onSession({}, ({ session }) => ({ history: session.history, flow: session.flow() })),
  graph: onSession({}, async ({ session }) => {
    const { features, edges, complemented, ...names } = await session.graph();
    return { ...names, features: base64(features), edges: base64(edges), complemented: base64(complemented) };
  }),
  timing: onSession({}, async ({ session }) => ({ timing: (await session.result()).timing ?? null })),
  write: onSession({ file: required(text) }, async ({ session, options }, { file }) => {
    const { design, warnings: own } = await session.result();
    const warnings = [...own];
    writeDesign(design, file, { ...options, onWarning: (message) => void warnings.push(message) });
    return { warnings };
  }),
  close: onSession({}, (served, _, server) => server.close(served).then(() => ({}))),
};

export class Requests {
  private readonly sessions = new Map<number, Served>();
  private opened = 0;

  /** `signal` aborts the step that is running. */
  constructor(readonly signal: AbortSignal) {}

  async answer({ command, ...given }: Readonly<Record<string, unknown>>): Promise<object> {
    if (typeof command !== 'string') throw new InputError("a request needs the field 'command', a string");
    if (!Object.hasOwn(HANDLERS, command))
      throw new InputError(`unknown command '${command}'; ${suggestion(command, Object.keys(HANDLERS))}`);
    return HANDLERS[command](this, given, `'${command}'`);
  }

  served(number: number): Served {
    const served = this.sessions.get(number);
    if (served === undefined) throw new InputError(`no session ${number} is open`);
    return served;
  }

  add(session: Session, options: FileOptions): object {
    const number = ++this.opened;
    this.sessions.set(number, { number, session, options });
    return { session: number, figures: session.figures };
  }

  async open({ file, lib, top, defines, plugins, seed, threads, ...rest }: Values<typeof OPEN>): Promise<object> {
    const constraints = checked(rest.constraints ?? {}, CONSTRAINTS, "'constraints'");
    const warnings: string[] = [];
    const onWarning = (message: string): void => void warnings.push(message);
    const options = extensionsOf((await planFlow({ steps: '', plugins })).registry);
    const library = lib?.length ? await readLibrary(lib, { onWarning, defines }) : undefined;
    const design = readDesign(file, { ...options, library, top, defines, onWarning });
    const session = await openSession(design, { library, constraints, plugins, seed, threads });
    return { ...this.add(session, options), warnings: [...warnings, ...session.warnings] };
  }

  close({ number, session }: Served): Promise<void> {
    this.sessions.delete(number);
    return session.close();
  }

  async closeAll(): Promise<void> {
    for (const served of this.sessions.values()) await this.close(served);
  }
}

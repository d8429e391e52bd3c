/** Answers requests, one line of JSON each, until standard input ends. */
import { InputError, isOutOfMemory, messageOf } from '../../core/support/errors.js';
import { onFile, writeToDescriptor } from '../../core/support/files.js';
import { reserveStandardOutput, STANDARD_OUTPUT } from '../cli/terminal.js';
import { VERSION } from '../version.js';
import { isRecord } from './fields.js';
import { InputLines } from './input.js';
import { Requests } from './requests.js';

const PROTOCOL_VERSION = 1;
const WATCH_MILLISECONDS = 250;

function send(message: object): void {
  onFile('write', 'standard output', () => writeToDescriptor(STANDARD_OUTPUT, `${JSON.stringify(message)}\n`));
}

function parsed(line: string): Record<string, unknown> {
  let request: unknown;
  try {
    request = JSON.parse(line);
  } catch (error) {
    throw new InputError(`the request is not JSON: ${messageOf(error)}`);
  }
  if (!isRecord(request)) throw new InputError('a request must be an object');
  return request;
}

async function responseTo(line: string, requests: Requests): Promise<object> {
  let id: unknown;
  try {
    const { id: given, ...request } = parsed(line);
    id = given;
    return { id, result: await requests.answer(request) };
  } catch (error) {
    const kind = error instanceof InputError ? 'input' : isOutOfMemory(error) ? 'memory' : 'fault';
    return { id, error: { kind, message: messageOf(error) } };
  }
}

export async function serveRequests(): Promise<void> {
  reserveStandardOutput();
  const lines = new InputLines();
  const orphaned = new AbortController();
  const requests = new Requests(orphaned.signal);
  // A client has died if both its process and the input have ended. One that has sent all its requests may only close the input.
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid === parent) return;
    if (lines.hasEnded) orphaned.abort(new InputError('the client has ended'));
    else lines.readAhead();
  }, WATCH_MILLISECONDS).unref();
  // Ctrl-C at a terminal comes to the client too, which decides.
  process.on('SIGINT', () => {});
  try {
    send({ protocol: 'gatefold', version: PROTOCOL_VERSION, gatefold: VERSION });
    for (let line = await lines.next(); line !== undefined; line = await lines.next()) {
      orphaned.signal.throwIfAborted();
      if (line.trim() !== '') send(await responseTo(line, requests));
    }
  } finally {
    await requests.closeAll();
  }
}

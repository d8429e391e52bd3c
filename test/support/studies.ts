import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { COMMAND, EXAMPLE, folderWith, gatefold } from './files.js';

/** `note` writes its tag and seed to the file `log`. `trouble` does what its option says. */
export const PROBES = `import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { definePass, not, option } from 'gatefold';
const here = (name) => new URL(name, import.meta.url);
const held = [];
const troubles = {
  none() {},
  throw() { throw new Error('on purpose'); },
  exit: () => process.exit(9),
  spin() { for (;;); },
  grow() { for (let i = 0; i < 200; i++) held.push(new Uint8Array(1 << 22).fill(1)); for (;;); },
  flip: ({ editor, network }) => editor.setOutput(0, not(network.driver(0))),
  // The first job to come here with seed 2 says which processes it has, and never ends.
  stall({ seed }) {
    if (seed !== 2 || existsSync(here('stalled'))) return;
    writeFileSync(here('stalled'), process.pid + ' ' + process.ppid);
    for (;;);
  },
};
export default [
  definePass({ name: 'note', summary: '', accepts: ['aig'], options: { tag: option.text('', 'x') },
    run: ({ seed }, { tag }) => appendFileSync(here('log'), tag + seed + ' ') }),
  definePass({ name: 'trouble', summary: '', accepts: ['aig'], options: { kind: option.choice('', Object.keys(troubles)) },
    run: (context, { kind }) => troubles[kind](context) }),
];`;

export function studyIn(study, files = {}) {
  const document = typeof study === 'string' ? study : JSON.stringify({ circuits: 'alu.aag', ...study });
  const folder = folderWith({
    'alu.aag': readFileSync(EXAMPLE),
    'probes.js': PROBES,
    'study.yaml': document,
    ...files,
  });
  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  const explore = (...args) => gatefold(folder, 'explore', 'study.yaml', ...args);
  const results = (...args) => {
    const { stdout, stderr } = explore('--json', ...args);
    if (stdout === '') throw new Error(stderr);
    return JSON.parse(stdout);
  };
  return { folder, read, explore, results, notes: () => read('log').split(' ').filter(Boolean).toSorted() };
}

/** Without the times, which alone may differ. */
export const timeless = ({ runs }) => runs.map((run) => ({ ...run, seconds: undefined }));

/** A process that is killed when the test ends. */
export function background(cwd, program, ...args) {
  const child = spawn(program, args, { cwd });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (printed[name] += text));
  const ended = new Promise((resolve) => child.on('close', resolve));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, printed, ended };
}

export const gatefoldInBackground = (cwd, ...args) => background(cwd, process.execPath, COMMAND, ...args);

export async function until(condition) {
  for (let i = 0; i < 1200 && !condition(); i++) await sleep(50);
  if (!condition()) throw new Error(`waited in vain for ${String(condition)}`);
}

/** A zombie counts as ended. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function redis() {
  const port = await freePort();
  const server = background(folderWith(), 'redis-server', '--bind', '127.0.0.1', '--port', String(port), '--save', '');
  await until(() => server.printed.stdout.includes('Ready to accept'));
  return { url: `redis://127.0.0.1:${port}`, server };
}

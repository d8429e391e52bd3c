import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { Planner } from '../../core/flow/planner.js';
import { Registry } from '../../core/pass/registry.js';
import { builtin } from '../../passes/builtin.js';
import { withProgram } from '../support/files.js';
import {
  freePort,
  gatefoldInBackground,
  isRunning,
  PROBES,
  redis,
  studyIn,
  timeless,
  until,
} from '../support/studies.js';

async function exploreOn(url, folder) {
  const { ended, printed } = gatefoldInBackground(folder, 'explore', 'study.yaml', '--queue', url, '--json');
  return { status: await ended, ...JSON.parse(printed.stdout) };
}

/** Spares the test the wait for the lock on the stalled task to run out. Gives the milliseconds that it had left. */
async function expireStalledLock(url) {
  const client = new Redis(url);
  try {
    for (const lock of await client.keys('bull:gatefold:*:lock')) {
      const task = await client.hget(lock.replace(/:lock$/, ''), 'data');
      if (!task?.includes('stall') || JSON.parse(task).seed !== 2) continue;
      const left = await client.pttl(lock);
      await client.pexpire(lock, 1);
      return left;
    }
    return undefined;
  } finally {
    client.disconnect();
  }
}

describe.runIf(withProgram('redis-server', '--version'))('a study on a queue', () => {
  it('equals the local one, though one of two workers is killed in mid-job', async () => {
    const { url } = await redis();
    const flows = {
      a: 'note{tag=a}; rewrite',
      b: 'note{tag=a}; trouble{kind=stall}; resyn2; note{tag=b}',
      c: 'compress2rs',
    };
    const study = { plugins: ['./probes.js'], seeds: 5, check: true, flows };
    // The workers have a copy of the plugin, and neither the study nor its circuit.
    const far = studyIn('', { 'alu.aag': '' });
    const workers = [0, 1].map(() =>
      gatefoldInBackground(far.folder, 'worker', '--queue', url, '--plugin', 'probes.js', '--threads', '1'),
    );
    const running = exploreOn(url, studyIn(study).folder);
    await until(() => far.read('stalled') !== '');
    const [job, worker] = far.read('stalled').split(' ').map(Number);
    const victim = workers.find(({ child }) => child.pid === worker);
    victim.child.kill('SIGKILL');
    await victim.ended;
    expect(await expireStalledLock(url)).toSatisfy((left) => left > 0 && left <= 8000);
    const local = studyIn(study, { stalled: 'done' }).results();
    const remote = await running;

    expect(remote.status).toBe(0);
    expect(timeless(remote)).toEqual(timeless(local));
    expect(remote.runs.filter(({ checked }) => !checked)).toEqual([]);
    expect(job).not.toSatisfy(isRunning);
    expect(far.notes().filter((note) => note.startsWith('b'))).toEqual(['b0', 'b1', 'b2', 'b3', 'b4']);
    const survivor = workers.find(({ child }) => child.pid !== worker);
    survivor.child.kill('SIGTERM');
    expect(await survivor.ended).toBe(0);
  });

  it('gets from a worker only what its command line allows', async () => {
    const { url } = await redis();
    const far = studyIn('', { 'probes.js': `${PROBES}\nexport const other = 1;` });
    gatefoldInBackground(
      far.folder,
      'worker',
      '--queue',
      url,
      '--plugin',
      'probes.js',
      '--allow-command',
      'cp',
      '--threads',
      '1',
    );
    const command = (program) => ({ command: [program, '{input}', '{output}'] });
    const commands = await exploreOn(url, studyIn({ flows: { cp: command('cp'), mv: command('mv') } }).folder);
    expect([commands.status, ...commands.runs.map(({ error }) => error)]).toEqual([
      3,
      undefined,
      'the worker has no --allow-command mv',
    ]);

    const { folder, notes } = studyIn({ plugins: ['./probes.js'], flows: { a: 'note' } });
    expect((await exploreOn(url, folder)).runs[0].error).toBe(
      "the worker has no --plugin with the content of 'probes.js'",
    );
    expect([notes(), far.notes()]).toEqual([[], []]);
  });
});

it("a task's steps cannot call a flow file, which could load plugins", async () => {
  const steps = [{ repeat: { max: 1, steps: [{ flow: './other.yaml' }] } }];
  await expect(new Planner(new Registry().add(builtin), {}).planSteps(steps)).rejects.toThrow('cannot call a flow');
});

it('a Redis that cannot be reached is an error, which keeps the password to itself', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const { status, stderr } = studyIn({ flows: { a: 'resyn2' } }).explore('--queue', `redis://:secret@${address}`);
  expect(status).toBe(2);
  expect(stderr).not.toContain('secret');
  expect(stderr).toEqual(expect.stringContaining(`cannot use the Redis at ${address}`));
});

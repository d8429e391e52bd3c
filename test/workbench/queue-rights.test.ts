import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Exchange } from '../../tools/study/queue.js';
import { withProgram } from '../support/files.js';
import { counter, textOf } from '../support/machines.js';
import { gatefoldInBackground, redis, studyIn } from '../support/studies.js';

/** A Redis, its admin, and the address of a user with these rules. */
async function redisFor(...rules) {
  const { url } = await redis();
  const admin = new Redis(url);
  onTestFinished(() => admin.disconnect());
  await admin.acl('SETUSER', 'plain', 'on', '>secret', '+@all', '-@admin', '-@dangerous', ...rules);
  return { admin, url: url.replace('//', '//plain:secret@') };
}

async function finished(folder, ...args) {
  const { ended, printed } = gatefoldInBackground(folder, ...args);
  return { status: await ended, ...printed };
}

const KEYS = ['~gatefold:*', '~bull:gatefold*'];
const study = () => studyIn({ flows: { a: 'balance' } }, { 'safe.aag': textOf(counter(4, 10, 12)) }).folder;

describe.runIf(withProgram('redis-server', '--version'))('a Redis user without admin rights', () => {
  it('runs studies and proofs, and is refused nothing', async () => {
    const { admin, url } = await redisFor(...KEYS);
    const [folder, queue] = [study(), `${url}/2`];
    const worker = gatefoldInBackground(folder, 'worker', '--queue', queue, '--threads', '1', '-q');
    const explored = await finished(folder, 'explore', 'study.yaml', '--queue', queue, '--json');
    expect([explored.status, JSON.parse(explored.stdout).runs[0].status]).toEqual([0, 'ok']);
    expect(await finished(folder, 'prove', 'safe.aag', '--queue', queue)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('proved (worker'),
    });
    worker.child.kill('SIGTERM');
    expect([await worker.ended, worker.printed.stderr, await admin.acl('LOG')]).toEqual([0, '', []]);
  });

  it('counts only the live workers of its own database and queue', async () => {
    const { admin, url } = await redisFor(...KEYS);
    const exchanges = await Promise.all(
      [
        [0, 'gatefold-a'],
        [0, 'gatefold-b'],
        [1, 'gatefold-a'],
      ].map(([database, name]) => Exchange.open(`${url}/${database}`, () => {}, name)),
    );
    const counts = () => Promise.all(exchanges.map((exchange) => exchange.countWorkers()));
    let stop;
    const stopped = new Promise((resolve) => (stop = resolve));
    const serving = [0, 1].map(() => exchanges[0].serve('gatefold-a', 1, stopped, async () => {}));
    // A worker that was killed is still listed, but its sign of life has expired.
    await admin.sadd('gatefold:workers:gatefold-a', 'killed');
    await expect.poll(counts, { timeout: 20_000 }).toEqual([2, 0, 0]);
    stop();
    await Promise.all(serving);
    expect(await counts()).toEqual([0, 0, 0]);
    await Promise.all(exchanges.map((exchange) => exchange.use(async () => {})));
  });

  it.each([['explore', 'study.yaml'], ['prove', 'safe.aag'], ['worker']])(
    'is told by %s of a right that is missing',
    async (...args) => {
      const { url } = await redisFor(...KEYS, '-smembers', '-@scripting');
      expect(await finished(study(), ...args, '--queue', url)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('NOPERM'),
      });
    },
  );

  it('is told of a wrong password', async () => {
    const { url } = await redisFor(...KEYS);
    expect(await finished(study(), 'worker', '--queue', url.replace('secret', 'wrong'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('WRONGPASS'),
    });
  });
});

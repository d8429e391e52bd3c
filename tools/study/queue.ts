/**
 * The connection to Redis. BullMQ hands out the tasks, and gives that of a dead worker to another. Files and outcomes lie
 * beside the queue under keys of their own. So each outcome is safe as soon as it is known, whoever is killed after that.
 */
import type { ConnectionOptions, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import type { Outcome, Task } from './task.js';

export const QUEUE = 'gatefold';
const KEEP_SECONDS = 7 * 24 * 3600;
/** A task whose worker has been silent for so long goes to another. */
const SILENCE_MILLISECONDS = 8000;
/** A task that has seen so many workers die is given up. */
const MAX_DEATHS = 5;
/** Work that nobody has asked for in so long is dropped. */
const WANTED_SECONDS = 20;

const fileKey = (digest: string): string => `${QUEUE}:file:${digest}`;
const outcomeKey = (key: string): string => `${QUEUE}:outcome:${key}`;
const messagesKey = (key: string): string => `${QUEUE}:messages:${key}`;
const wantedKey = (key: string): string => `${QUEUE}:wanted:${key}`;

export class Exchange<T = Task> {
  private constructor(
    readonly queue: Queue<T, unknown, string, T, unknown, string>,
    private readonly redis: Redis,
    private readonly connection: ConnectionOptions,
  ) {}

  /** It fails if Redis cannot be reached now. Later it waits for Redis to come back, and calls `warn`. */
  static async open<T = Task>(url: string, warn: (message: string) => void, name = QUEUE): Promise<Exchange<T>> {
    const location = { file: '--queue' };
    if (!/^rediss?:\/\/./.test(url) || !URL.canParse(url))
      throw new InputError('expected an address such as redis://localhost:6379', location);
    const connection = { url, maxRetriesPerRequest: null };
    let queue: Exchange<T>['queue'];
    try {
      queue = new (packageNamed('bullmq').Queue)(name, { connection });
    } catch (error) {
      throw new InputError(`it needs the optional package 'bullmq': ${messageOf(error).split('\n')[0]}`, location);
    }
    const causeOf = (error: unknown): string => messageOf(error) || String((error as NodeJS.ErrnoException).code);
    const broken = new Promise<never>((_, reject) => queue.on('error', reject));
    try {
      const redis = (await Promise.race([queue.client, broken])) as unknown as Redis;
      let warned = -Infinity;
      queue.on('error', (error) => {
        if (performance.now() > warned + 60_000) warn(`waiting for Redis: ${causeOf(error)}`);
        warned = performance.now();
      });
      return new Exchange(queue, redis, connection);
    } catch (error) {
      queue.disconnect().catch(() => {});
      // The address may hold a password.
      throw new InputError(`cannot use the Redis at ${new URL(url).host}: ${causeOf(error)}`, location);
    }
  }

  /** `read` is called only if Redis does not have the file yet. */
  async putFile(digest: string, read: () => Buffer): Promise<void> {
    if ((await this.redis.expire(fileKey(digest), KEEP_SECONDS)) === 0)
      await this.redis.set(fileKey(digest), read(), 'EX', KEEP_SECONDS);
  }

  async getFile(digest: string): Promise<Buffer | undefined> {
    return (await this.redis.getBuffer(fileKey(digest))) ?? undefined;
  }

  async putOutcome(key: string, outcome: Outcome): Promise<void> {
    await this.redis.set(outcomeKey(key), JSON.stringify(outcome), 'EX', KEEP_SECONDS);
  }

  async getOutcomes(keys: readonly string[]): Promise<(Outcome | undefined)[]> {
    const texts = keys.length === 0 ? [] : await this.redis.mget(keys.map(outcomeKey));
    return texts.map((text) => (text === null ? undefined : (JSON.parse(text) as Outcome)));
  }

  async dropOutcome(key: string): Promise<void> {
    await this.redis.del(outcomeKey(key));
  }

  async putMessage(key: string, message: Buffer): Promise<void> {
    await this.redis.rpush(messagesKey(key), message);
    await this.redis.expire(messagesKey(key), KEEP_SECONDS);
  }

  /** For one reader. */
  async takeMessages(key: string): Promise<Buffer[]> {
    const messages = await this.redis.lrangeBuffer(messagesKey(key), 0, -1);
    await this.redis.ltrim(messagesKey(key), messages.length, -1);
    return messages;
  }

  /** It must be said again every few seconds. */
  async want(key: string): Promise<void> {
    await this.redis.set(wantedKey(key), '', 'EX', WANTED_SECONDS);
  }

  async unwant(key: string): Promise<void> {
    await this.redis.del(wantedKey(key), messagesKey(key));
  }

  async isWanted(key: string): Promise<boolean> {
    return (await this.redis.exists(wantedKey(key))) === 1;
  }

  /** Takes tasks until `stop` comes. Those that are under way then are left for other workers. */
  async serve(
    name: string,
    concurrency: number,
    stop: Promise<unknown>,
    perform: (task: never) => Promise<void>,
  ): Promise<void> {
    const worker = new (packageNamed('bullmq').Worker)<never>(name, ({ data }) => perform(data), {
      connection: this.connection,
      concurrency,
      lockDuration: SILENCE_MILLISECONDS,
      stalledInterval: SILENCE_MILLISECONDS / 4,
      maxStalledCount: MAX_DEATHS,
    });
    // A lost connection is reported by `open`.
    worker.on('error', () => {});
    await stop;
    await worker.close(true);
  }

  close(): Promise<void> {
    return this.queue.close();
  }
}

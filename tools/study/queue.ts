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
/** A worker without a heartbeat for this long is not counted. */
const PRESENT_MILLISECONDS = SILENCE_MILLISECONDS;
const LOCATION = { file: '--queue' };

/**
 * ioredis and BullMQ would call INFO, which is closed to users without @dangerous. Without that check a command may reach a
 * Redis that is still loading its data, and is then sent again.
 */
const WITHOUT_INFO = {
  enableReadyCheck: false,
  skipVersionCheck: true,
  reconnectOnError: ({ message }: Error): 2 | false => message.startsWith('LOADING') && 2,
} as const;

const fileKey = (digest: string): string => `${QUEUE}:file:${digest}`;
const outcomeKey = (key: string): string => `${QUEUE}:outcome:${key}`;
const messagesKey = (key: string): string => `${QUEUE}:messages:${key}`;
const wantedKey = (key: string): string => `${QUEUE}:wanted:${key}`;
const workersKey = (queue: string): string => `${QUEUE}:workers:${queue}`;
const presenceKey = (worker: string): string => `${QUEUE}:worker:${worker}`;

function isRefusal(error: unknown): boolean {
  return /\b(NOPERM|NOAUTH)\b|The user executing the script/.test(messageOf(error));
}

export class Exchange<T = Task> {
  private constructor(
    readonly queue: Queue<T, unknown, string, T, unknown, string>,
    private readonly redis: Redis,
    private readonly connection: ConnectionOptions,
  ) {}

  /** It fails if Redis cannot be reached now. Later it waits for Redis to come back, and calls `warn`. */
  static async open<T = Task>(url: string, warn: (message: string) => void, name = QUEUE): Promise<Exchange<T>> {
    if (!/^rediss?:\/\/./.test(url) || !URL.canParse(url))
      throw new InputError('expected an address such as redis://localhost:6379', LOCATION);
    const connection = { url, maxRetriesPerRequest: null, ...WITHOUT_INFO };
    let queue: Exchange<T>['queue'];
    try {
      queue = new (packageNamed('bullmq').Queue)(name, { connection });
    } catch (error) {
      throw new InputError(`it needs the optional package 'bullmq': ${messageOf(error).split('\n')[0]}`, LOCATION);
    }
    const causeOf = (error: unknown): string => messageOf(error) || String((error as NodeJS.ErrnoException).code);
    const broken = new Promise<never>((_, reject) => queue.on('error', reject));
    try {
      const redis = (await Promise.race([queue.client, broken])) as unknown as Redis;
      await Promise.race([redis.exists(workersKey(name)), broken]);
      let warned = -Infinity;
      queue.on('error', (error) => {
        if (performance.now() > warned + 60_000) warn(`waiting for Redis: ${causeOf(error)}`);
        warned = performance.now();
      });
      return new Exchange(queue, redis, connection);
    } catch (error) {
      queue.disconnect().catch(() => {});
      // The address may hold a password.
      throw new InputError(`cannot use the Redis at ${new URL(url).host}: ${causeOf(error)}`, LOCATION);
    }
  }

  /** Runs `work`, and closes the connection. A command that Redis does not allow the user is bad input. */
  async use(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      throw isRefusal(error) ? new InputError(`Redis refuses a command: ${messageOf(error)}`, LOCATION) : error;
    } finally {
      await this.queue.close();
    }
  }

  /**
   * The number of workers of this queue in this database. BullMQ's own count needs CLIENT LIST, which is for admins and
   * spans all databases.
   */
  async countWorkers(): Promise<number> {
    const key = workersKey(this.queue.name);
    const workers = await this.redis.smembers(key);
    const signs = workers.length === 0 ? [] : await this.redis.mget(workers.map(presenceKey));
    const gone = workers.filter((_, i) => signs[i] === null);
    if (gone.length > 0) await this.redis.srem(key, gone);
    return workers.length - gone.length;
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

  /** The list under a key can have only one consumer. */
  async takeMessages(key: string): Promise<Buffer[]> {
    const messages = await this.redis.lrangeBuffer(messagesKey(key), 0, -1);
    await this.redis.ltrim(messagesKey(key), messages.length, -1);
    return messages;
  }

  /** Marks the work under `key` as still wanted. The mark expires unless this is called again every few seconds. */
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
    const id = packageNamed('node:crypto').randomUUID();
    await this.announce(name, id);
    const worker = new (packageNamed('bullmq').Worker)<never>(name, ({ data }) => perform(data), {
      connection: this.connection,
      concurrency,
      lockDuration: SILENCE_MILLISECONDS,
      stalledInterval: SILENCE_MILLISECONDS / 4,
      maxStalledCount: MAX_DEATHS,
    });
    // A lost connection is reported by `open`.
    const refused = new Promise((_, reject) => worker.on('error', (error) => isRefusal(error) && reject(error)));
    const heartbeat = setInterval(() => void this.announce(name, id).catch(() => {}), PRESENT_MILLISECONDS / 4);
    try {
      await Promise.race([stop, refused]);
    } finally {
      clearInterval(heartbeat);
      // It is not awaited, since Redis may be away. The key then expires.
      this.redis.del(presenceKey(id)).catch(() => {});
      await worker.close(true);
    }
  }

  private async announce(queue: string, worker: string): Promise<void> {
    await this.redis.set(presenceKey(worker), '', 'PX', PRESENT_MILLISECONDS);
    await this.redis.sadd(workersKey(queue), worker);
    await this.redis.expire(workersKey(queue), KEEP_SECONDS);
  }
}

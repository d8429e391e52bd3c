import { availableParallelism } from 'node:os';
import { planFlow } from '../../api/planning.js';
import { counted } from '../../core/support/text.js';
import { serveProofs } from '../proof-queue/serve.js';
import { pluginResource } from '../study/identity.js';
import { Exchange } from '../study/queue.js';
import { QueueWorker } from '../study/worker.js';
import { note, warn } from './terminal.js';

export interface WorkerFlags {
  readonly queue: string;
  readonly plugin?: readonly string[];
  readonly allowCommand?: readonly string[];
  readonly threads?: number;
  readonly quiet?: boolean;
}

export async function serve({
  queue,
  plugin = [],
  allowCommand = [],
  threads = availableParallelism(),
  quiet,
}: WorkerFlags): Promise<void> {
  const plugins: Record<string, string> = {};
  // Each plugin is loaded by itself, since the plugins of different studies may use the same names.
  for (const specifier of plugin) {
    const [file] = (await planFlow({ steps: '', plugins: [specifier] })).plugins;
    plugins[(await pluginResource(file)).digest] = file;
  }
  const stop = new Promise((resolve) => ['SIGINT', 'SIGTERM'].map((signal) => process.once(signal, resolve)));
  const exchange = await Exchange.open(queue, warn);
  const say = quiet === true ? (): void => {} : note;
  say(`serving the queue with ${counted(threads, 'thread')}`);
  const worker = new QueueWorker(exchange, {
    plugins,
    commands: allowCommand,
    processes: threads,
    log: ({ circuit, seed }, { status, error }) =>
      say(`${circuit.name}, seed ${seed}: ${status}${error === undefined ? '' : `: ${error}`}`),
  });
  await exchange.use(() => Promise.all([worker.serve(stop), serveProofs(exchange, threads, stop, say)]));
}

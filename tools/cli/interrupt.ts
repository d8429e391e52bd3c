/** The first Ctrl-C aborts this in place of the process. Only for work that yields to the event loop. */
export function firstInterrupt(): AbortSignal {
  const interruption = new AbortController();
  process.once('SIGINT', () => interruption.abort());
  return interruption.signal;
}

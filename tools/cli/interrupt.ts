/** A signal that the first Ctrl-C aborts, in place of ending the process. Only for work that yields to the event loop. */
export function firstInterrupt(): AbortSignal {
  const interruption = new AbortController();
  process.once('SIGINT', () => interruption.abort());
  return interruption.signal;
}

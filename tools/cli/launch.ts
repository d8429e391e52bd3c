import { finalCode } from './exit-codes.js';

/** The streams that some code has asked for. Node.js makes them on first use, which takes 5 ms, and Gatefold needs none. */
function watchStreams(): Set<NodeJS.WriteStream> {
  const used = new Set<NodeJS.WriteStream>();
  for (const name of ['stdout', 'stderr'] as const) {
    const own = Object.getOwnPropertyDescriptor(process, name);
    const get = (): NodeJS.WriteStream => {
      const stream = (own?.get?.call(process) ?? own?.value) as NodeJS.WriteStream;
      used.add(stream);
      return stream;
    };
    Object.defineProperty(process, name, { get });
  }
  return used;
}

/** Ends the process once its streams are written. Left to itself, it would first wait for V8 to finish optimising. */
export async function launch(command: (args: string[]) => Promise<number>): Promise<never> {
  const streams = watchStreams();
  const code = finalCode(await command(process.argv.slice(2)));
  for (const stream of streams)
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  return process.exit(code);
}

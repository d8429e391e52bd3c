/** The first place from `start` that holds `byte`, or `end` if there is none before it. 15 more bytes must follow `end`. */
export function findByte(bytes: Uint8Array, byte: number, start: number, end: number): number {
  for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
  return end;
}

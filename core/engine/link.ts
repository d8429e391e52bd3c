/** How the members of a team reach each other from inside a kernel, which cannot yield to the event loop. */
import type { MessagePort } from 'node:worker_threads';
import { OutOfMemoryError } from '../support/errors.js';
import { packageNamed } from '../support/packages.js';

/** The places in `signals`. */
const EVENTS = 0;
const BROKEN = 1;
const JOINED = 2;
const OUTGROWN = 3;

/** One member's end. It can be posted to a thread, with its ports transferred. */
export interface Link {
  readonly member: number;
  /** To each member, and none to itself. */
  readonly ports: readonly (MessagePort | undefined)[];
  /** In shared memory. */
  readonly signals: Int32Array;
  /** The shared buffers of the last two packets. The older is free, since the other members have answered the newer. */
  readonly buffers: Int32Array[];
}

export function linksFor(size: number): Link[] {
  const { MessageChannel } = packageNamed('node:worker_threads');
  const signals = new Int32Array(new SharedArrayBuffer(16));
  const ports = Array.from({ length: size }, () => Array.from<MessagePort | undefined>({ length: size }));
  for (let a = 0; a < size; a++)
    for (let b = 0; b < a; b++) ({ port1: ports[a][b], port2: ports[b][a] } = new MessageChannel());
  return ports.map((own, member) => ({ member, ports: own, signals, buffers: [] }));
}

function signal({ signals }: Link, place: number): void {
  Atomics.add(signals, place, 1);
  if (place !== EVENTS) Atomics.add(signals, EVENTS, 1);
  Atomics.notify(signals, EVENTS);
}

export function join(link: Link): void {
  signal(link, JOINED);
}

export function haveAllJoined({ signals, ports }: Link): boolean {
  return Atomics.load(signals, JOINED) === ports.length - 1;
}

/** Makes every member that waits, or comes to wait, throw. */
export function breakUp(link: Link): void {
  signal(link, BROKEN);
}

/** Like `breakUp`, with an `OutOfMemoryError`, after which member 0 does all the work again as JavaScript. */
export function outgrow(link: Link): void {
  signal(link, OUTGROWN);
}

/** The length of a buffer that the next packets are likely to fit too. */
export function roomFor(packet: Int32Array): number {
  return packet.length + (packet.length >> 1);
}

export function send(link: Link, packet: Int32Array): void {
  const free = link.buffers.length < 2 ? undefined : link.buffers.shift();
  const buffer =
    free !== undefined && free.length >= packet.length
      ? free
      : new Int32Array(new SharedArrayBuffer(4 * roomFor(packet)));
  const shared = buffer.subarray(0, packet.length);
  link.buffers.push(buffer);
  shared.set(packet);
  for (const port of link.ports) port?.postMessage(shared, []);
  signal(link, EVENTS);
}

export function receive({ ports, signals }: Link, from: number): Int32Array {
  const { receiveMessageOnPort } = packageNamed('node:worker_threads');
  for (;;) {
    const events = Atomics.load(signals, EVENTS);
    const received = receiveMessageOnPort(ports[from] as MessagePort);
    if (received !== undefined) return received.message as Int32Array;
    if (Atomics.load(signals, OUTGROWN) > 0) throw new OutOfMemoryError('another thread has outgrown its engine');
    if (Atomics.load(signals, BROKEN) > 0) throw new Error('another thread has given up');
    Atomics.wait(signals, EVENTS, events);
  }
}

/** Packages that most runs do not need are loaded on first use, so that they cost no time at the start. */
import { createRequire } from 'node:module';
import type * as ChildProcess from 'node:child_process';
import type * as Stream from 'node:stream';
import type * as WorkerThreads from 'node:worker_threads';
import type * as Zlib from 'node:zlib';
import type * as Piscina from 'piscina';
import type * as Yaml from 'yaml';

interface Packages {
  'node:child_process': typeof ChildProcess;
  'node:stream': typeof Stream;
  'node:worker_threads': typeof WorkerThreads;
  'node:zlib': typeof Zlib;
  piscina: typeof Piscina;
  yaml: typeof Yaml;
}

export function packageNamed<Name extends keyof Packages>(name: Name): Packages[Name] {
  return createRequire(import.meta.url)(name) as Packages[Name];
}

export function resolvePackage(specifier: string): string {
  return createRequire(import.meta.url).resolve(specifier);
}

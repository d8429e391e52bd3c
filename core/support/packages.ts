/** Packages that most runs do not need are loaded on first use, so that they cost no time at the start. */
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as ChildProcess from 'node:child_process';
import type * as Crypto from 'node:crypto';
import type * as Readline from 'node:readline';
import type * as Stream from 'node:stream';
import type * as WorkerThreads from 'node:worker_threads';
import type * as Zlib from 'node:zlib';
import type * as Viz from '@viz-js/viz';
import type * as Bullmq from 'bullmq';
import type * as Esbuild from 'esbuild';
import type * as Tinyglobby from 'tinyglobby';
import type * as Yaml from 'yaml';

interface Packages {
  'node:child_process': typeof ChildProcess;
  'node:crypto': typeof Crypto;
  'node:readline': typeof Readline;
  'node:stream': typeof Stream;
  'node:worker_threads': typeof WorkerThreads;
  'node:zlib': typeof Zlib;
  '@viz-js/viz': typeof Viz;
  bullmq: typeof Bullmq;
  esbuild: typeof Esbuild;
  tinyglobby: typeof Tinyglobby;
  yaml: typeof Yaml;
}

export function packageNamed<Name extends keyof Packages>(name: Name): Packages[Name] {
  return createRequire(import.meta.url)(name) as Packages[Name];
}

export function resolvePackage(specifier: string): string {
  return createRequire(import.meta.url).resolve(specifier);
}

/** The folder of the build. The bundle goes by the name of its loader there, and so is spared the milliseconds of resolving `#worker`. */
export function distFolder(): string {
  const here = fileURLToPath(import.meta.url);
  return dirname(basename(here) === 'loader.cjs' ? here : resolvePackage('#worker'));
}

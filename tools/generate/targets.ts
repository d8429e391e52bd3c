import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { flowSchema } from '../../core/flow/schema.js';
import { stepsOf } from '../../core/pass/registry.js';
import { builtin } from '../../passes/builtin.js';
import { STUDY_SCHEMA } from '../study/schema.js';
import { apiReference } from './api-reference.js';
import { passReference } from './pass-reference.js';
import { rewriteLibrarySource } from './rewrite-library.js';

export interface Target {
  /** Relative to the project's root. */
  readonly file: string;
  content(): string | Promise<Uint8Array>;
  /** Tells whether the file is up to date, where that is quicker than generating it. */
  isCurrent?(present: Uint8Array): Promise<boolean>;
}

const PROVER = ['passes/prove/engines/guest.ts', 'passes/prove/engines/kernels.ts'];

async function engine(named: boolean, checked = false, entries?: string[]): Promise<Uint8Array> {
  return (await import('../engine/compile.js')).compileEngine(named, checked, entries);
}

/** The compiled modules, with their entries where those are not the engine's. */
export const MODULES: Readonly<Record<string, { readonly file: string; readonly entries?: string[] }>> = {
  engine: { file: 'passes/kernels.wasm' },
  prover: { file: 'passes/prove/engines/prover.wasm', entries: PROVER },
  scanner: { file: 'formats/library/scanner.wasm', entries: ['formats/library/scanner/guest.ts'] },
  bulk: { file: 'formats/bulk/bulk.wasm', entries: ['formats/bulk/guest.ts'] },
};

function shippedEngine({ file, entries }: (typeof MODULES)[string]): Target {
  return {
    file,
    content: () => engine(false, false, entries),
    isCurrent: async (present) => (await import('../engine/sources.js')).isCompiledFrom(present, entries),
  };
}

function library(dialect: Parameters<typeof rewriteLibrarySource>[0]): Target {
  return {
    file: `toolbox/rewriting/libraries/${dialect}.generated.ts`,
    content: () => rewriteLibrarySource(dialect),
  };
}

/** The committed files that follow from the source. */
export const TARGETS: Readonly<Record<string, Target>> = {
  'aig-library': library('aig'),
  'xaig-library': library('xaig'),
  'mig-library': library('mig'),
  engine: shippedEngine(MODULES.engine),
  prover: shippedEngine(MODULES.prover),
  scanner: shippedEngine(MODULES.scanner),
  bulk: shippedEngine(MODULES.bulk),
  schema: {
    file: 'flow.schema.json',
    content: () => `${JSON.stringify(flowSchema(stepsOf(builtin), Object.keys(SHIPPED_FLOWS)), undefined, 2)}\n`,
  },
  'study-schema': { file: 'study.schema.json', content: () => `${JSON.stringify(STUDY_SCHEMA, undefined, 2)}\n` },
  exports: { file: 'docs/exports.md', content: apiReference },
  reference: { file: 'docs/passes.md', content: passReference },
  /** The built engine with the names of its functions, for a profiler. The next build puts the plain one back. */
  profile: { file: 'dist/kernels.wasm', content: () => engine(true) },
  /** Like `profile`, and checked for overflow, bad indices and assertions. */
  checked: { file: 'dist/kernels.wasm', content: () => engine(true, true) },
  'prover-profile': { file: 'dist/prover.wasm', content: () => engine(true, false, PROVER) },
  'prover-checked': { file: 'dist/prover.wasm', content: () => engine(true, true, PROVER) },
};

/** What the name `libraries` stands for. */
export const LIBRARIES: readonly string[] = ['aig-library', 'xaig-library', 'mig-library'];

/** The libraries take minutes and seldom change. */
export const USUAL_TARGETS: readonly string[] = [
  'engine',
  'prover',
  'scanner',
  'bulk',
  'schema',
  'study-schema',
  'reference',
  'exports',
];

/** The content that a target's file should have; undefined if `present` is that already. */
export async function updateFor(target: Target, present: Buffer | undefined): Promise<Uint8Array | undefined> {
  if (present !== undefined && (await target.isCurrent?.(present)) === true) return undefined;
  const content = Buffer.from(await target.content());
  return present?.equals(content) === true ? undefined : content;
}

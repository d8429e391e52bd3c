/** The side of the engine that runs as WebAssembly. It holds one network at a time. `Engine` is its only caller. */
import { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { outputDigests } from '../analysis/simulator.js';
import { gateCountOf, imageLength, readImage, writeImage } from '../ir/image.js';
import type { Dialect } from '../ir/network.js';
import { readPart, writePart } from '../ir/part.js';
import { KernelContext, type Reporter } from '../pass/kernel.js';
import { Partition } from '../pass/parts/partition.js';
import { NetworkState, stateOf } from '../pass/state.js';
import { Team } from '../pass/team.js';
import { type IntList, uninitialised } from '../support/arrays.js';
import type { Real } from '../support/bits.js';
import { isSound } from './soundness.js';

declare function reportProgress(share: Real): boolean;
declare function reportCount(name: string, amount: number): void;
declare function reportAnalysis(name: string, hits: number, repairs: number, recomputations: number): void;
declare function sendPacket(packet: Int32Array, length: number): void;
declare function receivePacket(from: number, buffer: Int32Array): Int32Array;

class HostTeam extends Team {
  override send(packet: IntList): void {
    sendPacket(packet.items, packet.length);
  }

  override receive(from: number, buffer: Int32Array): Int32Array {
    return receivePacket(from, buffer);
  }
}

class HostReporter implements Reporter {
  progress(share: Real): boolean {
    return reportProgress(share);
  }

  count(name: string, amount: number): void {
    reportCount(name, amount);
  }
}

const ledger = new AnalysisLedger();
let loaded: NetworkState | undefined = undefined;
let partition: Partition | undefined = undefined;

function state(): NetworkState {
  return loaded as NetworkState;
}

export function loadImage(rules: Dialect, image: Int32Array, seed: number): void {
  loaded = new NetworkState(readImage(rules, image, 64 + (gateCountOf(image) >> 5)), seed, ledger);
}

export function saveImage(): Int32Array {
  const image = uninitialised(imageLength(state().network));
  writeImage(state().network, image);
  return image;
}

export function loadPart(rules: Dialect, part: Int32Array, seed: number): void {
  loaded = stateOf(readPart(rules, part), seed, ledger);
}

export function savePart(): Int32Array {
  return writePart(state().network);
}

/** Returns the number of parts. */
export function split(partGates: number): number {
  const made = new Partition(state(), partGates);
  partition = made;
  return made.count;
}

export function cutPart(): Int32Array {
  return (partition as Partition).cut();
}

export function joinPart(part: Int32Array): void {
  (partition as Partition).join(part);
}

export function endSplit(adopt: boolean): void {
  if (adopt) loaded = (partition as Partition).finish();
  partition = undefined;
}

export function release(): void {
  partition = undefined;
  loaded = undefined;
}

export function hasAnalyses(): boolean {
  return state().cache !== undefined;
}

export function dropAnalyses(): void {
  state().cache = undefined;
  ledger.lasting.length = 0;
}

export function beginKernel(levelMode: LevelMode, members: number, member: number): KernelContext {
  const context = new KernelContext(state(), levelMode, new HostReporter());
  context.team = new HostTeam();
  context.team.size = members;
  context.team.member = member;
  return context;
}

export function endKernel(context: KernelContext): void {
  loaded = state().after(context.result);
}

export function dialect(): Dialect {
  return state().network.dialect;
}

export function nodeCount(): number {
  return state().network.size;
}

export function gateCount(): number {
  return state().network.gateCount;
}

export function inputCount(): number {
  return state().network.inputs.length;
}

export function outputCount(): number {
  return state().network.outputs.length;
}

export function depth(): number {
  return state().depth();
}

export function holdsSoundNetwork(): boolean {
  return isSound(state().network);
}

export function digests(seed: number, blocks: number): Int32Array {
  return outputDigests(state().network, seed, blocks);
}

/** Reports what the analyses have counted since the last call. */
export function flushLedger(): void {
  for (let i = 0; i < ledger.rows.length; i++) {
    const row = ledger.rows[i];
    reportAnalysis(ledger.names[i], row.hits, row.repairs, row.recomputations);
    row.hits = row.repairs = row.recomputations = 0;
  }
}

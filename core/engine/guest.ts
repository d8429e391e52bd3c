/** The side of the engine that runs as WebAssembly. It holds one network at a time, and any number of parts. `Engine` is its only caller. */
import { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { signaturesAnalysis } from '../analysis/signatures.js';
import { outputDigests } from '../analysis/simulator.js';
import { arrayOf, gateCountOf, imageLength, imageOf, readImage, writeImage } from '../ir/image.js';
import type { Dialect } from '../ir/network.js';
import { readPart, writePart } from '../ir/part.js';
import { KernelContext, type Reporter } from '../pass/kernel.js';
import { levelsAtOutputs, setMargins } from '../pass/parts/margins.js';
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

/** Signatures would be a quarter of a resident part's memory. They are quick to compute, and no result depends on them. */
const PARTS_WITH_SIGNATURES = 6;

const ledger = new AnalysisLedger();
let loaded: NetworkState | undefined = undefined;
let partition: Partition | undefined = undefined;

let shelf: (NetworkState | undefined)[] = [];
/** The part that the other functions work on, or -1 for the loaded network. */
let chosen = -1;

function state(): NetworkState {
  return (chosen < 0 ? loaded : shelf[chosen]) as NetworkState;
}

function setState(next: NetworkState | undefined): void {
  if (chosen < 0) loaded = next;
  else shelf[chosen] = next;
}

export function loadImage(rules: Dialect, image: Int32Array, seed: number): void {
  loaded = new NetworkState(readImage(rules, image, 64 + (gateCountOf(image) >> 5)), seed, ledger);
}

export function saveImage(): Int32Array {
  const image = uninitialised(imageLength(state().network));
  writeImage(state().network, image);
  return image;
}

export function networkArray(place: number): Int32Array {
  return arrayOf(state().network, place);
}

export function choosePart(index: number): void {
  chosen = index;
  while (shelf.length <= index) shelf.push(undefined);
}

export function loadPart(rules: Dialect, part: Int32Array, seed: number): void {
  setState(stateOf(readPart(rules, part), seed, ledger));
}

export function setPartMargins(margins: Int32Array): void {
  setMargins(state(), margins);
}

export function partLevels(): Int32Array {
  return levelsAtOutputs(state());
}

export function savePart(): Int32Array {
  return writePart(state().network);
}

export function dropPart(): void {
  setState(undefined);
}

export function clearShelf(): void {
  shelf = [];
}

/** Returns the number of parts. */
export function split(partGates: number): number {
  const made = new Partition(state(), partGates);
  partition = made;
  return made.count;
}

function parts(): Partition {
  return partition as Partition;
}

export function cutPart(): Int32Array {
  return parts().cut();
}

export function updateInputs(index: number): boolean {
  return parts().updateInputs(index);
}

export function setOutputLevels(index: number, levels: Int32Array): void {
  parts().setOutputLevels(index, levels);
}

export function updateDepth(): number {
  return parts().updateDepth();
}

export function marginsOf(index: number): Int32Array {
  return parts().marginsOf(index);
}

export function beginJoin(rules: Dialect): void {
  parts().beginJoin(rules);
}

export function joinPart(part: Int32Array): void {
  parts().join(part);
}

/** Returns the image of the joined parts. */
export function saveJoined(): Int32Array {
  return imageOf(parts().endJoin().network);
}

export function endSplit(adopt: boolean): void {
  if (adopt) loaded = parts().endJoin();
  partition = undefined;
}

export function release(): void {
  partition = undefined;
  loaded = undefined;
  shelf = [];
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
  setState(state().after(context.result));
  const { cache } = state();
  if (chosen >= PARTS_WITH_SIGNATURES && cache !== undefined) cache.drop(signaturesAnalysis);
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
    if ((row.hits | row.repairs | row.recomputations) === 0) continue;
    reportAnalysis(ledger.names[i], row.hits, row.repairs, row.recomputations);
    row.hits = row.repairs = row.recomputations = 0;
  }
}

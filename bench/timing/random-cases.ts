/** Seeded random libraries, netlists and SDC files, with OpenSTA as the judge of every endpoint. docs/constraints.md lists what is left out. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { OpenStaFailure } from '../opensta.js';
import type { Setting } from '../suite.js';
import { compareSlacks, deviationOf, type SlackPair, type TimedFiles, TOLERANCE } from './agreement.js';
import { Dice } from './dice.js';
import { RandomLibrary } from './random-library.js';
import { RandomNetlist } from './random-netlist.js';
import { RandomSdc } from './random-sdc.js';

/** A smaller share of a period is put down to OpenSTA's 32-bit numbers. */
const ROUNDING = 1e-4;

/** The pins of instances that the library gives no setup or hold check. */
const UNCHECKED_PIN = /\/(?!D|E|RN)/;

export interface RandomCase extends TimedFiles {
  readonly isResistive: boolean;
}

export function writeRandomCase(seed: number, folder: string): RandomCase {
  const dice = new Dice(seed);
  const [library, netlist] = [new RandomLibrary(dice), new RandomNetlist(dice)];
  const sdc = new RandomSdc(dice, library, netlist);
  const write = (name: string, { text }: { readonly text: string }): string => {
    writeFileSync(join(folder, name), text);
    return resolve(folder, name);
  };
  mkdirSync(folder, { recursive: true });
  return {
    liberty: write('cells.lib', library),
    netlist: write('top.v', netlist),
    top: 'top',
    sdc: write('top.sdc', sdc),
    isResistive: library.isResistive,
    preamble: `set sta_crpr_enabled ${Number(netlist.clockPins.length + netlist.dividers.length === 0)}`,
    isJudged: (check, point) =>
      !((sdc.hasDelays || sdc.hasPinClock) && UNCHECKED_PIN.test(point)) &&
      !(check === 'hold' && netlist.risingGates.includes(point)),
  };
}

function describe({ check, point, own, peer }: SlackPair): string {
  return `${check} slack of ${point}: ${own?.toFixed(4) ?? 'none'} periods against ${peer?.toFixed(4) ?? 'none'}`;
}

/** In seconds. OpenSTA needs a small part of that for a case that it finishes. */
const PATIENCE = 1;

/** Undefined if OpenSTA crashes, or never finishes, as on some loops through latches. */
export async function judgeRandomCase(files: RandomCase): Promise<readonly SlackPair[] | undefined> {
  try {
    return (await compareSlacks(files, PATIENCE)).pairs;
  } catch (error) {
    if (error instanceof OpenStaFailure) return undefined;
    throw error;
  }
}

/**
 * Takes seeds from 1 on until OpenSTA has judged `count` cases. A case agrees if both timers have the same endpoints, for setup and for
 * hold, and all slacks are within the tolerance.
 */
export async function compareRandomTiming({ directory }: Pick<Setting, 'directory'>, count = 2000): Promise<string[]> {
  const cases: { isResistive: boolean; worst: number; slacks: number }[] = [];
  let seed = 0;
  while (cases.length < count && seed < 2 * count) {
    const files = writeRandomCase(++seed, join(directory, 'random-timing'));
    const pairs = await judgeRandomCase(files);
    if (pairs === undefined) continue;
    const [worst] = pairs.toSorted((a, b) => deviationOf(b) - deviationOf(a));
    if (worst !== undefined && deviationOf(worst) > TOLERANCE) console.log(`seed ${seed}: ${describe(worst)}`);
    cases.push({
      isResistive: files.isResistive,
      worst: worst === undefined ? 0 : deviationOf(worst),
      slacks: pairs.length,
    });
  }
  const summary = (title: string, some: typeof cases): string => {
    const within = (bound: number): string =>
      `${some.filter(({ worst }) => worst <= bound).length} within ${100 * bound} %`;
    const [worst, slacks] = [
      Math.max(...some.map((each) => each.worst)),
      some.reduce((sum, each) => sum + each.slacks, 0),
    ];
    return `${title}: of ${some.length} cases with ${slacks} slacks, ${within(TOLERANCE)} of the shortest period and ${within(ROUNDING)}; worst ${(100 * worst).toFixed(2)} %`;
  };
  return [
    summary('random timing', cases),
    summary(
      'with resistive wires',
      cases.filter(({ isResistive }) => isResistive),
    ),
    `OpenSTA failed on ${seed - cases.length} more`,
  ];
}

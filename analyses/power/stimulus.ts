/** From a VCD or SAIF file to the vectors under which switching is counted, after Stok et al., "BooleDozer". */
import { SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import { InputError } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { Random } from '../../core/support/random.js';
import { suggestion } from '../../core/support/suggest.js';
import type { Stimulus } from '../../dialects/library/stimulus.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { type Module, UNCONNECTED } from '../../dialects/netlist/module.js';
import { isHierarchy, isLogicCell, type Netlist } from '../../dialects/netlist/netlist.js';
import { SwitchingActivityFile } from '../../formats/activity/read-saif.js';
import { ValueChangeDump } from '../../formats/activity/read-vcd.js';
import { type Behaviour, MAX_STEPS, plainPath, type Recording, setStep } from '../../formats/activity/recording.js';
import { openingLine, openingOf, sourceOf } from '../../formats/content.js';
import { quoted } from '../../formats/source.js';
import { nameOf, type Terminal } from '../timing/terminals.js';

/** Of the steps that are made up for one cycle of a SAIF file. A clock takes two. */
const MAX_PHASES = 8;
/** So many inputs are enough to rule most scopes out. */
const PROBES = 32;

function recordingIn(file: string): Recording {
  const source = sourceOf(readFile(file), file);
  const start = openingOf(source.bytes);
  const opening = openingLine(source.bytes, start);
  if (opening.startsWith('$')) return new ValueChangeDump(source);
  return opening.startsWith('(')
    ? new SwitchingActivityFile(source)
    : source.fail(start, 'expected a VCD or SAIF file');
}

/** The names that a simulator may have for the outputs of registers and boxes: those of their nets, and of their pins. */
function innerSignalsOf(flat: Module): string[] {
  const outputs = flat.instances.flatMap(({ type, label, outputs: nets }) =>
    isLogicCell(type) && type.latches.length === 0
      ? []
      : nets.flatMap((net, pin) =>
          net === UNCONNECTED ? [] : [flat.nameOf(net), `${label.name}.${type.nameOf(type.outputs.items[pin])}`],
        ),
  );
  return [...flat.latches.map(({ net }) => flat.nameOf(net)), ...outputs].flatMap((name) => name ?? []).map(plainPath);
}

/** The first scope with the most inputs, and of those with the most other signals. */
function likeliestScope(recording: Recording, inputs: readonly string[], inner: readonly string[]): string | undefined {
  let scopes = [...new Set(recording.scopes)];
  for (const names of [inputs.slice(0, PROBES), inputs, inner]) {
    const counts = scopes.map((scope) => names.filter((name) => recording.has(`${scope}.${name}`)).length);
    const most = counts.reduce((a, b) => Math.max(a, b), 0);
    if (most === 0 && names === inputs) return undefined;
    scopes = scopes.filter((_, i) => counts[i] === most);
  }
  return scopes.at(0);
}

/** The words that hold so many steps, in whole blocks of the simulator. */
function wordsFor(steps: number): number {
  return SIMULATION_WORDS * Math.ceil(steps / (16 * SIMULATION_WORDS));
}

/**
 * Random steps of one signal, with as many transitions in a cycle as `rate` says. A cycle has `phases` steps, and a signal
 * uses the later ones only if it needs them. So data changes at once, and a clock in between too.
 */
function madeUp(random: Random, steps: number, phases: number, rate: number, high: number): Int32Array {
  const words = new Int32Array(wordsFor(steps));
  const cycles = steps / phases;
  const order = Int32Array.from({ length: cycles }, (_, i) => i);
  for (let phase = 0; phase < phases; phase++) {
    const changes = Math.round(cycles * Math.min(Math.max(rate - phase, 0), 1));
    const ones = changes + Math.round(cycles * high - changes / 2);
    random.shuffle(order).forEach((cycle, i) => {
      const before = i < changes ? i & 1 : Number(i < ones);
      setStep(words, cycle * phases + phase, before, i < changes ? 1 - before : before);
    });
  }
  return words;
}

function fromBehaviours(names: readonly string[], behaviours: readonly Behaviour[], recorded: number): Stimulus {
  const fastest = behaviours.reduce((most, { transitions }) => Math.max(most, transitions / recorded), 1);
  const phases = Math.min(Math.ceil(fastest), MAX_PHASES);
  const cycles = Math.floor(MAX_STEPS / phases);
  const random = new Random(1);
  const words = behaviours.map(({ transitions, high }) =>
    madeUp(random, cycles * phases, phases, transitions / recorded, high),
  );
  return { steps: cycles * phases, cycles, words: new Map(names.map((name, i) => [name, words[i]])) };
}

/** `period` is the shortest clock period in nanoseconds, if one is given. */
export function readStimulus(
  file: string,
  givenScope: string | undefined,
  { top, origin }: Netlist,
  period: number | undefined,
): Stimulus {
  const fail = (message: string): never => {
    throw new InputError(message, { file });
  };
  const recording = recordingIn(file);
  const flat = inlined(top, isHierarchy, origin.file);
  const inputs = Array.from(flat.inputs.view(), (net) => plainPath(flat.nameOf(net) ?? ''));
  const inner = innerSignalsOf(flat);
  const scope =
    (givenScope === undefined ? likeliestScope(recording, inputs, inner) : plainPath(givenScope)) ??
    fail(`no scope has an input of ${quoted(top.name)}`);
  if (!recording.scopes.includes(scope))
    fail(`there is no scope ${quoted(scope)}; ${suggestion(scope, recording.scopes)}`);
  const names = [...new Set([...inputs, ...inner])].filter((name) => recording.has(`${scope}.${name}`));
  const { duration, behaviours, samples } = recording.play(names.map((name) => `${scope}.${name}`));
  const ports = new Set(inputs);
  const busiest = behaviours.reduce(
    (most, { transitions }, i) => Math.max(most, ports.has(names[i]) ? transitions : 0),
    0,
  );
  if (busiest === 0) fail(`no input of ${quoted(top.name)} changes in the scope ${quoted(scope)}`);
  const hasRegisters = flat.latches.length > 0 || flat.instances.some(({ type }) => type.latches.length > 0);
  const cycles = hasRegisters ? busiest / 2 : period === undefined ? (samples?.steps ?? busiest) : duration / period;
  if (samples === undefined) return fromBehaviours(names, behaviours, cycles);
  const { kept, steps, words } = samples;
  return {
    steps: kept,
    cycles: (cycles * kept) / steps,
    words: new Map(names.map((name, i) => [name, words[i].slice(0, wordsFor(kept))])),
  };
}

function recordedAt({ words }: Stimulus, source: Terminal): Int32Array | undefined {
  const named = (name: string | undefined): Int32Array | undefined =>
    name === undefined ? undefined : words.get(plainPath(name));
  return named(source.net) ?? named(nameOf(source, 'outputs')) ?? named(source.complementOf)?.map((word) => ~word);
}

/** The words of all the sources of a view, one after another. One that was not recorded is 0 or 1 alike, anew in each cycle. */
export function vectorsAt(stimulus: Stimulus, sources: readonly Terminal[]): Int32Array {
  const { steps, cycles } = stimulus;
  const [length, random] = [wordsFor(steps), new Random(2)];
  const all = new Int32Array(length * sources.length);
  sources.forEach((source, i) =>
    all.set(recordedAt(stimulus, source) ?? madeUp(random, steps, 1, cycles / steps / 2, 0.5), length * i),
  );
  return all;
}

export function unrecordedAmong(stimulus: Stimulus, sources: readonly Terminal[]): string[] {
  return sources
    .filter((source) => source.sort !== 'none' && recordedAt(stimulus, source) === undefined)
    .map((source) => source.net ?? nameOf(source, 'outputs'));
}

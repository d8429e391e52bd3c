import { type PropertyResult, provePlan, type ProveResult, type ProveSettings } from '../../api/prove.js';
import { planProof } from '../../api/solving.js';
import type { Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import type { Scalar } from '../../core/pass/options.js';
import { InputError, messageOf } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { parseDesign } from '../../formats/designs.js';
import { formatVcd } from '../../formats/vcd.js';
import { formatWitness } from '../../formats/witness.js';
import type { StepRecord } from '../../passes/prove/attempt.js';
import { traceOf, wavesOf } from '../../passes/prove/evidence/waves.js';
import type { Problem } from '../../passes/prove/problem.js';
import { queueDelegate } from '../proof-queue/submit.js';
import { EXIT_DONE, EXIT_FAULT, EXIT_NO, EXIT_UNDECIDED, isFault } from './exit-codes.js';
import {
  type DesignFile,
  Files,
  type InputFlags,
  isVcd,
  type OutputFile,
  readOptions,
  WITNESS_FORMATS,
} from './files.js';
import { DASH } from './guard.js';
import { firstInterrupt } from './interrupt.js';
import { saveReproducer } from './reproducer.js';
import { note, print, printJson, warn } from './terminal.js';

export interface ProveFlags
  extends
    InputFlags,
    Pick<ProveSettings, 'seed' | 'threads' | 'timeout' | 'compiled' | 'shard' | 'shortest' | 'verifyEach'> {
  readonly flow?: string;
  readonly passes?: string;
  readonly set?: Readonly<Record<string, Scalar>>;
  readonly witness?: string;
  readonly certificate?: string;
  readonly queue?: string;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const EXIT_CODES = { proved: EXIT_DONE, violated: EXIT_NO, undecided: EXIT_UNDECIDED } as const;

function printVerdict({ name, verdict, by, seconds, witness }: PropertyResult): void {
  const when = witness === undefined ? '' : ` in cycle ${witness.inputs.length - 1}`;
  print(`${name}: ${verdict}${when}${seconds === undefined ? '' : ` (${by}, ${seconds.toFixed(2)} s)`}`);
}

export function noteStep({ step, within, machine, open, effort, seconds }: StepRecord): void {
  const { inputs, registers, size, firstGate } = machine;
  const left = [counted(inputs, 'input'), counted(registers, 'register'), counted(size - firstGate, 'gate')];
  const spent = `${effort === undefined ? '' : `effort ${effort.toFixed(1)}, `}${seconds.toFixed(3)} s`;
  note(`${[...within, step].join(' > ')}: ${left.join(', ')}, ${open} open; ${spent}`);
}

/** A dump shows one run, that of the first property. */
function saveWitnesses({ properties }: ProveResult, problem: Problem, file: OutputFile): void {
  const witnesses = properties.flatMap(({ index, witness }) =>
    witness === undefined ? [] : [{ ...witness, property: index }],
  );
  if (witnesses.length === 0) return;
  const dump = (): string => {
    const [{ inputs, registers, outputs }] = wavesOf(problem, traceOf(problem, witnesses[0]));
    return formatVcd([
      { name: problem.designs[0].design.interface.name, waves: [...inputs, ...registers, ...outputs] },
    ]);
  };
  file.write(isVcd(file.name) ? dump() : witnesses.map(formatWitness).join(''));
}

interface Outputs {
  readonly witness: OutputFile | undefined;
  readonly certificate: DesignFile | undefined;
}

function claimOutputs(files: Files, { witness, certificate }: ProveFlags): Outputs {
  if (certificate !== undefined && !/\.a[ai]g(\.gz)?$/i.test(files.nameOf(certificate))) {
    const advice = certificate === DASH ? '; give --format aig or --format aag' : '';
    throw new InputError(`a certificate is written as .aig or .aag${advice}`, { file: certificate });
  }
  return {
    witness: witness === undefined ? undefined : files.output(witness, WITNESS_FORMATS),
    certificate: certificate === undefined ? undefined : files.designOutput(certificate, {}),
  };
}

async function decide(plan: Plan, design: Design, flags: ProveFlags, outputs: Outputs): Promise<number> {
  const { witness, certificate: certificateFile } = outputs;
  const { queue, json = false } = flags;
  const talks = !json && flags.quiet !== true;
  const [{ certificate, ...result }, problem] = await provePlan(plan, design, {
    ...flags,
    certificate: certificateFile !== undefined,
    finish: firstInterrupt(),
    onVerdict: talks ? printVerdict : undefined,
    onStep: flags.stats === true ? noteStep : undefined,
    delegate: queue === undefined ? undefined : queueDelegate(queue, warn),
  });

  result.warnings.forEach(warn);
  if (witness !== undefined) saveWitnesses(result, problem, witness);
  if (certificateFile !== undefined && certificate !== undefined) certificateFile.write(certificate);
  else if (certificateFile !== undefined) warn('no certificate was written, since not every property is proved');
  const having = (wanted: string): PropertyResult[] => result.properties.filter(({ verdict }) => verdict === wanted);
  if (json) printJson(result);
  if (talks) {
    having('undecided').forEach(printVerdict);
    if (result.properties.length !== 1)
      print(
        Object.keys(EXIT_CODES)
          .map((verdict) => `${having(verdict).length} ${verdict}`)
          .join(', '),
      );
    print(result.verdict);
  }
  return EXIT_CODES[result.verdict];
}

export async function proveInput(file: string, flags: ProveFlags): Promise<number> {
  const files = new Files(flags, [file], [flags.witness, flags.certificate]);
  const plan = await planProof({ flow: flags.flow, steps: flags.passes, params: flags.set, plugins: flags.plugin });
  const outputs = claimOutputs(files, flags);
  const options = await readOptions(flags, plan.registry);
  const { name: input, content } = files.readCircuit(file, options);
  try {
    return await decide(plan, parseDesign(content, input, options), flags, outputs);
  } catch (error) {
    if (!isFault(error)) throw error;
    const { seed = 0, lib } = flags;
    const directory = saveReproducer(
      files,
      { command: 'prove', input, content, options, plan, seed, lib, constraints: {} },
      error,
    );
    note(`error: ${messageOf(error)}\nThis is a fault in Gatefold or a plugin. A reproducer is in ${directory}`);
    return EXIT_FAULT;
  }
}

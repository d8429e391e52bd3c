/** A change of one block of a hierarchy alone (Burch et al., "Modeling Hierarchical Combinational Circuits", section 3). */
import { pairSettings } from '../../../analyses/pairing/pairer.js';
import type { Budget } from '../../../core/sat/budget.js';
import { InputError } from '../../../core/support/errors.js';
import { suggestion } from '../../../core/support/suggest.js';
import { totalUnder } from '../../../dialects/netlist/hierarchy.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { Netlist } from '../../../dialects/netlist/netlist.js';
import { MAX_EXACT } from '../../../dialects/netlist/ternary.js';
import { quoted } from '../../../formats/source.js';
import { respecify } from '../blocks/acyclic.js';
import { type Block, blocksOf, isCombinational, MAX_BLOCKS } from '../blocks/block.js';
import { replaceOnLoop } from '../blocks/cyclic.js';
import { Environment } from '../blocks/environment.js';
import type { Finding, EcoProblem } from '../problem.js';
import { taskOnNets } from '../netlist/netlist-task.js';
import { Netlists } from '../netlist/netlists.js';
import { Search } from '../search/search.js';
import { rewire } from './rewire.js';

/** The relation is listed for a block with at most so many pins. */
const MAX_LISTED_PINS = 12;

async function replace({ netlists, settings }: EcoProblem, environment: Environment, budget: Budget): Promise<Finding> {
  const { block } = environment;
  const { type } = block;
  const alone = new Netlist(type, netlists.old.origin);
  const impossible = { impossible: `no replacement for ${quoted(block.name)} gives the new function` };
  if (environment.hasLoops || alone.hasLoops()) {
    const isPlain =
      new Set([...type.inputs.view(), ...type.outputs.view()]).size === type.inputs.length + type.outputs.length;
    if (type.inputs.length > MAX_EXACT || !isPlain)
      return { note: `on a loop, a block may have at most ${MAX_EXACT} inputs, and each port needs a net of its own` };
    const spliced = await replaceOnLoop(environment, budget);
    return spliced === 'impossible' ? impossible : { proposal: spliced && { spliced, block } };
  }
  const specification = await budget.share(0.7, () => respecify(environment, alone, settings, budget));
  if (typeof specification !== 'object') return specification === undefined ? {} : impossible;
  const inner = new Netlists(alone, specification, undefined, pairSettings(settings, true));
  const within = taskOnNets(inner, { ...settings, hints: [] }, () => !budget.interrupts());
  const search = new Search(within.task, budget);
  await rewire(search);
  return { proposal: search.best && { within, circuit: search.best, block } };
}

function smallestFirst(blocks: readonly Block[]): Block[] {
  const sizeOf = (type: Module): number =>
    totalUnder(
      type,
      ({ gateCount }) => gateCount,
      () => true,
    );
  const sizes = new Map(Array.from(new Set(blocks.map(({ type }) => type)), (type) => [type, sizeOf(type)]));
  return blocks.toSorted((a, b) => (sizes.get(a.type) as number) - (sizes.get(b.type) as number));
}

function blockNamed({ netlists, untouched }: EcoProblem, blocks: readonly Block[], instance: string): Block {
  const { origin } = netlists.old;
  const block = blocks.find(({ name }) => name === instance);
  if (block === undefined) {
    const names = blocks.map(({ name }) => name);
    const hint = names.length === 0 ? '' : `; ${suggestion(instance, names)}`;
    throw new InputError(`no instance of a module is named ${quoted(instance)}${hint}`, origin);
  }
  if (!isCombinational(block.type))
    throw new InputError(`${quoted(instance)} holds a register or a box, so it cannot be replaced`, origin);
  if (untouched.meets(instance))
    throw new InputError(`replacing ${quoted(instance)} would change what is not to be touched`, origin);
  return block;
}

/** Without a name it tries all blocks, the smallest first. */
export async function replaceBlock(problem: EcoProblem, budget: Budget, instance: string): Promise<Finding> {
  const all = blocksOf(problem.netlists.old.top);
  const blocks =
    instance === ''
      ? smallestFirst(all.filter(({ name, type }) => isCombinational(type) && !problem.untouched.meets(name)))
      : [blockNamed(problem, all, instance)];
  if (blocks.length === 0) return { skipped: 'the old netlist has no combinational block that may change' };
  const areAll = instance !== '' || all.length <= MAX_BLOCKS;
  let refuted = 0;
  for (const block of blocks) {
    if (!(await budget.lasts())) break;
    const environment = new Environment(problem.netlists, block);
    const finding = await budget.share(blocks.length === 1 ? 0.9 : 0.5, () => replace(problem, environment, budget));
    if (finding.impossible !== undefined) refuted++;
    if (finding.proposal === undefined && (blocks.length > 1 || !areAll)) continue;
    const isSmall = block.type.inputs.length + block.type.outputs.length <= MAX_LISTED_PINS;
    return { ...finding, relation: isSmall ? environment.relation(budget) : undefined };
  }
  if (!areAll) return { note: `it looks at only the outermost ${MAX_BLOCKS} blocks` };
  return refuted === blocks.length
    ? { impossible: `no replacement for any one of the ${refuted} combinational blocks gives the new function` }
    : {};
}

/** Reads the text IR. docs/text-ir.md describes it. */
import type { Design } from '../../core/ir/design.js';
import type { Dialect } from '../../core/ir/network.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { MAX_VARIABLES } from '../../core/logic/truth.js';
import { VerifyError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { counted } from '../../core/support/text.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { undrivenNets } from '../../dialects/netlist/boundary.js';
import { isMajority } from '../../dialects/netlist/functions.js';
import { Gate, type Module, UNCONNECTED } from '../../dialects/netlist/module.js';
import { informative } from '../../dialects/netlist/ports.js';
import { NETLIST, Netlist } from '../../dialects/netlist/netlist.js';
import { Schedule } from '../../dialects/netlist/schedule.js';
import { markFloatingInputs } from '../../dialects/netlist/special-nets.js';
import { takeStartValues } from '../../dialects/netlist/start-values.js';
import { Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Lines } from '../lines.js';
import { SharedNets } from '../shared-nets.js';
import { quoted, type Source } from '../source.js';
import { lastString, Statements, stringAt } from './statements.js';
import { IR_VERSION } from './syntax.js';
import { withRegisterControls } from './version-1.js';

function expectDriven(draft: Draft): void {
  for (const net of undrivenNets(draft.module))
    draft.source.fail(draft.mentionOf(net), 'this net is used but never defined');
}

/** Ports pair by position here and by name in BLIF, so both must agree. An output that is an input has no name of its own. */
function hasPortsOf(dontCares: Module, module: Module): boolean {
  const inputs = new Set(module.inputs.view());
  return (['inputs', 'outputs'] as const).every(
    (side) =>
      dontCares[side].length === module[side].length &&
      module[side]
        .view()
        .every(
          (net, i) =>
            (side === 'outputs' && inputs.has(net)) ||
            dontCares.nameOf(dontCares[side].items[i]) === module.nameOf(net),
        ),
  );
}

/** Reads up to and including `end`. */
function readBody(lines: Lines, draft: Draft, nested: boolean): Statements {
  const { module } = draft;
  const statements = new Statements(lines, draft);
  for (lines.next(); lines.word(0) !== 'end'; lines.next()) {
    if (lines.word(0) !== 'dont-cares' || nested) {
      statements.read();
      continue;
    }
    lines.expectEnd(1);
    if (module.dontCares !== undefined) lines.fail(0, "a module has at most one 'dont-cares'");
    statements.endLabel();
    const offset = lines.offset(0);
    const part = readBody(lines, new Draft(module.name, lines.source, offset), true);
    const { latches, properties } = (module.dontCares = part.draft.module);
    expectDriven(part.draft);
    if (!hasPortsOf(part.draft.module, module) || latches.length + properties.length + part.instances.length > 0) {
      lines.source.fail(
        offset,
        "don't-cares have only gates, and the ports of their module, which are declared before them",
      );
    }
  }
  lines.expectEnd(1);
  const { dontCares } = module;
  if (dontCares !== undefined && !hasPortsOf(dontCares, module)) {
    lines.fail(0, "ports are declared before the don't-cares");
  }
  module.ports = informative(statements.ports);
  return statements;
}

function readModule(lines: Lines): Statements {
  const draft = new Draft(stringAt(lines, 1), lines.source, lines.offset(1));
  const { module } = draft;
  for (let word = 2; word < lines.count; word++) {
    const trait = lines.word(word);
    if (trait === 'black-box' || trait === 'approximate') module.body = trait === 'black-box' ? 'none' : trait;
    else if (trait === 'cell' && Number.isFinite(Number(lines.word(word + 1) || NaN)))
      module.cellArea = Number(lines.word(++word));
    else lines.expected(word, "'black-box', 'approximate', or 'cell' and an area");
  }
  const statements = readBody(lines, draft, false);
  if (module.body === 'none' && module.gateCount + module.latches.length + statements.instances.length > 0)
    lines.fail(0, 'a black box has only ports');
  return statements;
}

/** A module comes after those that it instantiates, which rules out recursion. */
function connect({ draft, instances }: Statements, earlier: ReadonlyMap<string, Module>): void {
  const { module, source } = draft;
  const shared = new SharedNets(draft);
  for (const { typeName, label, inputs, outputs, supplies, offset } of instances) {
    const type = earlier.get(typeName) ?? source.fail(offset, `no module above is named ${quoted(typeName)}`);
    if (inputs.length !== type.inputs.length || outputs.length !== type.outputs.length) {
      source.fail(
        offset,
        `${quoted(typeName)} has ${counted(type.inputs.length, 'input')} and ${counted(type.outputs.length, 'output')}`,
      );
    }
    if (supplies.length > 0 && type.cellArea === undefined) source.fail(offset, 'only a cell has supply pins');
    const nets = outputs.map((signal, pin) =>
      signal === UNCONNECTED ? signal : shared.claim(signal, type, pin, offset),
    );
    const pins = inputs.map((signal) => module.plain(signal));
    module.addInstance({ type, label, inputs: pins, outputs: nets, ...(supplies.length > 0 && { supplies }) });
  }
  shared.finish();
  takeStartValues(module, (net) => source.fail(draft.mentionOf(net), 'this net is given two different start values'));
}

/** The rule that a gate breaks, among those that building it would hide. */
function ruleOfGate(module: Module, gate: number, dialect: Dialect): string | undefined {
  const kind = module.kindOf(gate);
  const isPair = (other: Gate): boolean => (kind === Gate.And || kind === other) && module.arityOf(gate) === 2;
  if (dialect.wideAnds === true) return kind <= Gate.And ? undefined : 'every gate must be an AND';
  if (dialect.arity === 0)
    return module.arityOf(gate) > MAX_VARIABLES ? `a gate may have at most ${MAX_VARIABLES} operands` : undefined;
  if (kind <= Gate.Buffer) return undefined;
  if (dialect.arity === 3)
    return isPair(Gate.Or) || isMajority(module, gate)
      ? undefined
      : 'every gate must be a majority, or a two-input AND or OR';
  if (dialect.xors === true) return isPair(Gate.Xor) ? undefined : 'every gate must be a two-input AND or XOR';
  return isPair(Gate.And) ? undefined : 'every gate must be a two-input AND';
}

/** The top module as a network whose gates are exactly those of the text. */
function networkOf({ draft, offsets }: Statements, dialect: Dialect, comments: readonly string[]): Design {
  const { module, source } = draft;
  const fail = (gate: number, rule: string): never =>
    source.fail(offsets[gate] ?? draft.offset, `${rule} (${dialect.name} dialect)`);
  for (let gate = 0; gate < module.gateCount; gate++) {
    const rule = ruleOfGate(module, gate, dialect);
    if (rule !== undefined) fail(gate, rule);
  }
  const { order, loops } = new Schedule(module);
  for (const start of loops.keys()) fail(order.items[start], 'a gate must not depend on itself');
  expectDriven(draft);
  const design = lowerModule(module, comments, source.file, dialect);
  try {
    verifyNetwork(design.network);
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error;
    // Gates that are not hashed become nodes one for one, after the inputs.
    const gates = order
      .view()
      .filter((gate) => module.kindOf(gate) > (dialect.wideAnds === true ? Gate.Buffer : Gate.Wire));
    const gate = design.network.hashed ? undefined : gates[error.node - design.network.inputs.length - 1];
    source.fail(offsets[gate ?? -1] ?? draft.offset, error.rule);
  }
  return design;
}

function readVersion(lines: Lines): number {
  lines.next();
  if (lines.word(0) !== 'gatefold-ir') lines.expected(0, "'gatefold-ir' and a version");
  const version = /^[1-9]\d*$/.test(lines.word(1)) ? Number(lines.word(1)) : Infinity;
  if (version > IR_VERSION)
    lines.fail(1, `this Gatefold reads the text IR up to version ${IR_VERSION}, not ${quoted(lines.word(1))}`);
  lines.expectEnd(2);
  return version;
}

/** The `netlist` dialect is undefined. */
function readDialect(lines: Lines, dialects: ReadContext['dialects']): Dialect | undefined {
  if (!lines.next() || lines.word(0) !== 'dialect') lines.expected(0, "'dialect' and a name");
  lines.expectCount(2, 'the name of a dialect');
  const name = lines.word(1);
  if (!dialects.has(name) && name !== NETLIST.name)
    lines.fail(1, `unknown dialect ${quoted(name)}; ${suggestion(name, [...dialects.keys(), NETLIST.name])}`);
  return dialects.get(name);
}

export function readIr(source: Source, { dialects, top: wanted }: ReadContext): Design {
  const lines = new Lines(source, '', () => true);
  const version = readVersion(lines);
  const dialect = readDialect(lines, dialects);
  const types = new Map<string, Module>();
  const comments: string[] = [];
  const modules = new Map<string, Statements>();
  let last: Statements | undefined;
  while (lines.next()) {
    if (lines.word(0) === 'comment') {
      comments.push(lastString(lines));
      continue;
    }
    if (lines.word(0) !== 'module') lines.expected(0, "'module' or 'comment'");
    if (last !== undefined && last.draft.module.properties.length > 0)
      lines.fail(0, 'only the last module may have properties');
    last = readModule(lines);
    connect(last, types);
    const { module, offset } = last.draft;
    if (modules.has(module.name)) source.fail(offset, `the module ${quoted(module.name)} is defined twice`);
    modules.set(module.name, last);
    types.set(module.name, version === 1 ? withRegisterControls(module) : module);
  }
  if (last === undefined) return lines.expected(0, "'module'");
  const top =
    wanted === undefined || modules.size === 1
      ? last
      : (modules.get(wanted) ??
        source.fail(last.draft.offset, `no module is named ${quoted(wanted)}; ${suggestion(wanted, modules.keys())}`));
  const { module, offset } = top.draft;
  if (module.body !== 'exact' || module.cellArea !== undefined)
    source.fail(offset, `the top module ${quoted(module.name)} cannot be a black box or a cell`);
  markFloatingInputs([...types.values()]);
  if (dialect !== undefined && top === last) return networkOf(top, dialect, comments);
  const netlist = new Netlist(module, { file: source.file, format: 'ir', comments });
  if (netlist.hasLoops()) netlist.flattened();
  return netlist;
}

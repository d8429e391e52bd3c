/** Random registers of every form, with their start values. */
import type { Body } from './body.js';
import { type CellType, REGISTERS, type Role, YOSYS_REGISTERS } from './cells.js';

export function initAttribute(value: string | undefined): string {
  return value === undefined ? '' : `(* init = ${value} *) `;
}

/** The body of an `always` block, below its asynchronous controls. */
function clockedStatement(body: Body, name: string, width: number): string {
  const { choices } = body;
  let statement = `${name} <= ${body.bits(width)};`;
  for (let count = choices.below(3); count > 0; count--) {
    const test = `if (${choices.mutableFlag() ? '!' : ''}${body.condition()})`;
    const value = choices.oneIn(2) ? body.bits(width) : choices.below(2 ** width);
    statement = choices.oneIn(2) ? `${test} begin ${statement} end` : `${test} ${name} <= ${value}; else ${statement}`;
  }
  return statement;
}

/** Drives the `reg` called `name` by an `always` block. Returns whether it has no asynchronous control. */
export function addAlways(body: Body, name: string, width: number): boolean {
  const { choices, profile } = body;
  const isLatch = profile.clocking === 'any' && choices.oneIn(4);
  const count = profile.clocking === 'synchronous' ? 0 : choices.pick([0, 0, 1, 1, 2, 2, 3]);
  const edges: Role[] = profile.clocking === 'any' ? ['rise', 'fall'] : ['rise'];
  const roles = [
    choices.pick<Role>(isLatch ? ['gate+', 'gate-'] : edges),
    ...Array.from({ length: count }, () => choices.pick<Role>(['async+', 'async-'])),
  ];
  const signals = body.signalsFor(roles);
  const isLow = roles.map((role) => role === 'fall' || role.endsWith('-'));
  const tests = signals.map((signal, i) => `if (${isLow[i] ? '!' : ''}${signal})`);
  const forced = (): string => {
    if (choices.oneIn(5)) return `{${body.signalsFor(Array<Role>(width).fill('stable')).join(', ')}}`;
    return `${width}'b${Array.from({ length: width }, () => Number(choices.mutableFlag())).join('')}`;
  };
  const assign = isLatch ? choices.pick(['=', '<=']) : '<=';
  const branches = tests.slice(1).map((test) => `${test} ${name} ${assign} ${forced()}; else `);
  const forcing = (count < 2 ? branches : choices.mutable(branches, branches.toReversed())).join('');
  choices.features.add(`${isLatch ? 'latch' : 'flip-flop'} with ${count} asynchronous controls`);
  if (isLatch) body.statements.push(`always @* ${forcing}${tests[0]} ${name} ${assign} ${body.bits(width)};`);
  else {
    isLow[0] = choices.mutable(isLow[0], !isLow[0]);
    const events = choices.shuffle(signals.map((signal, i) => `${isLow[i] ? 'negedge' : 'posedge'} ${signal}`));
    const head = `always @(${events.join(choices.pick([', ', ' or ']))}) ${forcing}`;
    body.deferred.push(() => body.statements.push(head + clockedStatement(body, name, width)));
  }
  return count === 0;
}

/** Puts a start value on a further name of `net`. */
function startThroughAlias(body: Body, net: string, width: number, value: string): void {
  const alias = body.wire(width, initAttribute(value));
  body.statements.push(`assign ${alias.name} = ${net};`);
  body.buses.push(alias);
}

export function addReg(body: Body): void {
  const { choices } = body;
  const width = choices.pick([1, 1, 2, 3]);
  const bus = body.bus('q', width);
  const start = body.startValue(width, addAlways(body, bus.name, width));
  const form = start === undefined ? 'none' : choices.pick(['declaration', 'initial', 'attribute', 'alias']);
  choices.features.add(`start value: ${form}`);
  const attribute = form === 'attribute' ? initAttribute(start) : '';
  body.declarations.push(`${attribute}reg ${bus.type}${bus.name}${form === 'declaration' ? ` = ${start}` : ''};`);
  body.buses.push(bus);
  if (start === undefined || form === 'declaration') return;
  if (form === 'initial') body.statements.push(`initial ${bus.name} = ${start};`);
  else body.startInSimulation(bus.name, start);
  if (form === 'alias') startThroughAlias(body, bus.name, width, start);
}

function fits({ profile }: Body, { inputs, state }: CellType): boolean {
  const roles = Object.values(inputs);
  if (profile.starts === 'all' && state === undefined) return false;
  if (profile.clocking === 'synchronous' && roles.some((role) => role.startsWith('async'))) return false;
  return profile.clocking === 'any' || roles.includes('rise');
}

/** One or two cells of the library or of Yosys, which drive one bus. */
export function addRegisterCells(body: Body): void {
  const { choices } = body;
  const families = choices.oneIn(2) ? [REGISTERS] : YOSYS_REGISTERS;
  const fitting = families.map((cells) => cells.filter((cell) => fits(body, cell))).filter(({ length }) => length > 0);
  const cell = choices.pick(choices.pick(fitting));
  const roles = Object.values(cell.inputs);
  const width = choices.pick([1, 1, 2]);
  const start = cell.state === undefined ? undefined : body.startValue(width, false);
  const byAlias = start !== undefined && choices.oneIn(3);
  const bus = body.wire(width, byAlias ? '' : initAttribute(start));
  const outputs = [bus];
  const connected = start === undefined ? choices.below(cell.outputs.length) : 0;
  bus.bits.forEach((bit, i) => {
    const name = body.name('u');
    const nets = cell.outputs.map((_, pin) => {
      if (pin === connected) return bit;
      return choices.oneIn(3) ? '' : outputs[outputs.push(body.wire()) - 1].name;
    });
    const add = (): void => body.instantiateCell(cell, name, [...body.signalsFor(roles), ...nets]);
    if (roles.includes('rise') || roles.includes('fall')) body.deferred.push(add);
    else add();
    if (start !== undefined) body.startInSimulation(`${name}.${cell.state}`, `1'b${start.at(i - width)}`);
  });
  body.buses.push(...outputs);
  if (start !== undefined) choices.features.add(`start value of a cell: ${byAlias ? 'alias' : 'attribute'}`);
  if (byAlias) startThroughAlias(body, bus.name, width, start);
}

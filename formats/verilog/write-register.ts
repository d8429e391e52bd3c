/** A register as an `always` block, in the form that synthesis tools recognise. */
import { activeLiteral } from '../../core/ir/register.js';
import type { Latch, Signal } from '../../dialects/netlist/module.js';

/** `latch` has no synchronous controls. `state` is its reg, and `clock` the text of its clock. */
export function alwaysBlock(latch: Latch, state: string, clock: string, textOf: (signal: Signal) => string): string {
  const { next, trigger = 'rising' } = latch;
  const controls = (latch.controls ?? []).filter((control) => activeLiteral(control) !== 0);
  const arms = controls.map(({ kind, signal, activeLow, data }) => {
    const value = textOf(data ?? Number(kind === 'set'));
    return `if (${activeLow === true ? '!' : ''}${textOf(signal)}) ${state} <= ${value}; else `;
  });
  const loading = `${state} <= ${textOf(next)};`;
  if (trigger === 'high' || trigger === 'low')
    return `always @* ${arms.join('')}if (${trigger === 'low' ? '!' : ''}${clock}) ${loading}`;
  const events = [
    `${trigger === 'falling' ? 'negedge' : 'posedge'} ${clock}`,
    ...controls.map(({ signal, activeLow }) => `${activeLow === true ? 'negedge' : 'posedge'} ${textOf(signal)}`),
  ];
  return `always @(${events.join(' or ')}) ${arms.join('')}${loading}`;
}

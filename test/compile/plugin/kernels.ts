import { type KernelContext, Network, type Real } from 'gatefold/toolbox';
import { Mode, type Sum } from './settings.js';

/** It has the name of a function that the engine's prelude provides. */
function greater(a: Real, b: Real): Real {
  return a + b;
}

export function sumKernel(context: KernelContext, sum: Sum, offset: number): void {
  const value = sum.mode === Mode.Add ? greater(sum.whole, sum.real) : sum.whole * sum.real;
  sum.outputs.reals[0] = sum.negates ? -value : value;
  sum.outputs.ints[0] += context.network.gateCount + context.seed + offset;
}

/** Changes no function. It leaves `bytes` of garbage for each gate, after it has counted and written. */
export function wasteKernel(context: KernelContext, bytes: number, calls: Int32Array): void {
  calls[0]++;
  context.reporter.count('calls', 1);
  for (let i = 0; i < context.network.gateCount; i++) new Uint8Array(bytes).fill(1, 0, 1);
}

export function throwKernel(context: KernelContext): void {
  if (context.network.gateCount > 0) throw new Error('as it was asked to');
}

export function miscountKernel(context: KernelContext): void {
  context.network.refs[1]++;
}

export function emptyKernel(context: KernelContext): void {
  context.result = new Network(context.network.dialect);
}

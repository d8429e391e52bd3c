import { IntList, type KernelContext, type NodeId, type RoundResults, sortGates, TeamShare } from 'gatefold/toolbox';

class Depths implements RoundResults {
  constructor(readonly values: Int32Array) {}

  pack(gate: NodeId, packet: IntList, _isLast: boolean): void {
    packet.push(this.values[gate]);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number, _isLast: boolean): number {
    this.values[gate] = packet[start];
    return start + 1;
  }
}

/** Adds up the levels of all gates, and counts those that other members have computed. */
export function levelsKernel(context: KernelContext): void {
  const { network, reporter } = context;
  const share = new TeamShare(network, sortGates(network), context.team);
  const depths = new Depths(new Int32Array(network.size));
  const { values } = depths;
  const { work } = share;
  for (let i = 0; i < work.length; i++) {
    const gate = work.items[i];
    values[gate] = 1 + Math.max(values[network.fanin(gate, 0) >> 1], values[network.fanin(gate, 1) >> 1]);
  }
  share.exchange(depths, true);
  if (share.isDone) return;
  reporter.count('received', network.gateCount - work.length);
  for (const level of values) reporter.count('levels', level);
}

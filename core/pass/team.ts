/**
 * Threads for a mapper. Most of its rounds compute each gate's choice from those in its cone alone. So each member of a
 * team runs the same kernel on a copy of the network, but takes only its own gates and their cones, and after a round the
 * members exchange their results. Every value is the one that a single thread would get.
 */
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { sortCones } from '../ir/traverse.js';
import { IntList } from '../support/arrays.js';
import type { Real } from '../support/bits.js';

/** The threads that run a kernel together, each on a copy of the network. A new team has a single member. */
export class Team {
  /** The number of members. It varies with the machine, so no result may depend on it. */
  size = 1;
  /** Which of them this thread is. Only the result of member 0 counts. */
  member = 0;
  private received: Int32Array = new Int32Array(0);

  /** Every member calls this with as many values. Each then has, in their place, the sums over all members. */
  sum(values: IntList): void {
    if (this.size === 1) return;
    this.send(values);
    for (let from = 0; from < this.size; from++) {
      if (from === this.member) continue;
      const theirs = (this.received = this.receive(from, this.received));
      for (let i = 0; i < values.length; i++) values.items[i] += theirs[i];
    }
  }

  /**
   * To all other members. Before the next one, it must receive a packet from each.
   * @internal
   */
  send(_packet: IntList): void {}

  /**
   * Waits for the next packet of another member. Returns it in `buffer`, or in a longer array.
   * @internal
   */
  receive(_from: number, buffer: Int32Array): Int32Array {
    return buffer;
  }
}

/** What a round leaves at a gate. After the last shared round it includes all that member 0 needs to go on alone. */
export interface RoundResults {
  /** Appends the gate's entry to a packet. */
  pack(gate: NodeId, packet: IntList, isLast: boolean): void;
  /** Adopts the entry at `start`, which another member packed, and returns its end. The gate's fanins are up to date. */
  unpack(gate: NodeId, packet: Int32Array, start: number, isLast: boolean): number;
}

/** Where one member's cones take in more of the network than this, sharing does not pay. */
const MOST_WORK: Real = 0.8;
/** The gates of one packet. Small buffers are used again, and fresh memory costs more than the copying. */
const SLICE = 1 << 13;

/** One member's part of rounds in which the result at a gate follows from those in its cone alone. */
export class TeamShare {
  /** The gates that this member computes in the next round, fanins first. For reading only. */
  work: IntList;
  /** Whether this member has nothing more to do, and should return. It is never set for member 0. */
  isDone = false;
  private readonly owners: Uint8Array;
  private isShared = false;
  private readonly packet = new IntList();
  private readonly packets: Int32Array[] = [];

  /** `gates` lists all gates, fanins first. Where their cones overlap too much, member 0 gets them all. */
  constructor(
    private readonly network: Network,
    private readonly gates: IntList,
    private readonly team: Team,
  ) {
    this.work = gates;
    this.owners = new Uint8Array(team.size > 1 ? network.size : 0);
    if (team.size > 1) this.divide();
  }

  /** Ends a round: afterwards each member has the results at all gates. After the last one, member 0 goes on alone with all of them. */
  exchange(results: RoundResults, isLast: boolean): void {
    if (!this.isShared) return;
    for (let start = 0; start < this.gates.length; start += SLICE)
      this.exchangeSlice(results, isLast, start, Math.min(start + SLICE, this.gates.length));
    if (isLast) this.goOnAlone();
  }

  private exchangeSlice(results: RoundResults, isLast: boolean, start: number, end: number): void {
    const { team, owners, packet, packets } = this;
    const gates = this.gates.items;
    const { member, size } = team;
    packet.clear();
    for (let i = start; i < end && !(isLast && member === 0); i++)
      if (owners[gates[i]] === member) results.pack(gates[i], packet, isLast);
    team.send(packet);
    for (let from = 0; from < size; from++) if (from !== member) packets[from] = team.receive(from, packets[from]);
    const starts = new Int32Array(size);
    for (let i = start; i < end && !(isLast && member > 0); i++) {
      const owner = owners[gates[i]];
      if (owner !== member) starts[owner] = results.unpack(gates[i], packets[owner], starts[owner], isLast);
    }
  }

  private goOnAlone(): void {
    this.work = this.gates;
    this.isShared = false;
    this.isDone = this.team.member > 0;
  }

  /** Runs of the depth-first order, so that the cones of a member's gates are mostly its own. */
  private divide(): void {
    const { team } = this;
    const order = sortCones(this.network);
    this.deal(order, 0);
    const most = this.conesOf(team.size - 1).length;
    this.isShared = most <= MOST_WORK * order.length;
    if (!this.isShared) {
      this.goOnAlone();
      return;
    }
    // The cones of member 0 reach no other member's gates, so it can own more.
    this.deal(order, Math.max(Math.floor(most - order.length / team.size), 0));
    this.work = this.conesOf(team.member);
    for (let from = 0; from < team.size; from++) this.packets.push(new Int32Array(0));
  }

  /** Member 0 gets `extra` more than the others. */
  private deal(order: IntList, extra: number): void {
    for (let i = extra; i < order.length; i++)
      this.owners[order.items[i]] = Math.floor(((i - extra) / (order.length - extra)) * this.team.size);
    for (let i = 0; i < extra; i++) this.owners[order.items[i]] = 0;
  }

  private conesOf(member: number): IntList {
    const { network, gates, owners } = this;
    const needed = new Uint8Array(network.size);
    const cones = new IntList(gates.length);
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      if (owners[gate] !== member && needed[gate] === 0) continue;
      needed[gate] = 1;
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++)
        needed[network.fanins[slot] >> 1] = 1;
    }
    for (let i = 0; i < gates.length; i++) if (needed[gates.items[i]] === 1) cones.push(gates.items[i]);
    return cones;
  }
}

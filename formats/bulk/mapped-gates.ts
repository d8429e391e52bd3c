/** What `raise` would make of the gates of a network of LUTs or cells, without an object or a call from JavaScript for each. */
import type { Network } from '../../core/ir/network.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import { wordCount } from '../../core/logic/truth.js';
import { IntList } from '../../core/support/arrays.js';
import { DATA, Gate, GATE_FIELDS, NET } from '../../dialects/netlist/module.js';
import type { NetSpeller } from './net-speller.js';
import { TableWriter } from './write-tables.js';

export class MappedGates {
  /** All gates, in the order in which they are written. */
  readonly gates: IntList;
  /** The net of each node, once `number` has been called. */
  nets: Int32Array = new Int32Array(0);

  constructor(readonly network: Network) {
    this.gates = sortGates(network);
  }

  /** Whether all gates are tables that a `TableWriter` writes: they read nets without complements, and are not the constant 0. */
  arePlainTables(): boolean {
    const { network, gates } = this;
    const { functions, fanins, starts } = network;
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const id = network.functionOf(gate);
      if (id < 0 || starts[gate] === starts[gate + 1]) return false;
      for (let slot = starts[gate]; slot < starts[gate + 1]; slot++)
        if (fanins[slot] === 0 || (fanins[slot] & 1) === 1) return false;
      let ones = 0;
      for (let w = 0; w < wordCount(network.arity(gate)); w++) ones |= functions.words.items[functions.startOf(id) + w];
      if (ones === 0) return false;
    }
    return true;
  }

  /** The functions that gates have, in the order of their first use. */
  usedFunctions(): Int32Array {
    const { network, gates } = this;
    const isUsed = new Uint8Array(network.functions.size);
    const used = new IntList();
    for (let i = 0; i < gates.length; i++) {
      const id = network.functionOf(gates.items[i]);
      if (isUsed[id] === 0) used.push(id);
      isUsed[id] = 1;
    }
    const result = new Int32Array(used.length);
    for (let i = 0; i < used.length; i++) result[i] = used.items[i];
    return result;
  }

  /** Gives the nets from `first` on to the gates that have none in `nets`, and returns how many that takes. */
  number(nets: Int32Array, first: number): number {
    const { gates } = this;
    let next = first;
    for (let i = 0; i < gates.length; i++) if (nets[gates.items[i]] === 0) nets[gates.items[i]] = next++;
    this.nets = nets;
    return next - first;
  }

  /** For each node: 1 if its level is the depth of the network. */
  deepest(): Uint8Array {
    const { network } = this;
    const levels = new Int32Array(network.size);
    const depth = computeLevels(network, this.gates, levels);
    const flags = new Uint8Array(network.size);
    for (let node = 0; node < network.size; node++) flags[node] = Number(levels[node] === depth);
    return flags;
  }

  tableWriter(speller: NetSpeller): TableWriter {
    const { network, gates, nets } = this;
    const records = new Int32Array(GATE_FIELDS * gates.length);
    const starts = new Int32Array(gates.length + 1);
    const operands = new IntList(network.firstSlot(network.size));
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      records[GATE_FIELDS * i] = 2 * Gate.Table;
      records[GATE_FIELDS * i + NET] = nets[gate];
      records[GATE_FIELDS * i + DATA] = network.functionOf(gate);
      for (let slot = network.starts[gate]; slot < network.starts[gate + 1]; slot++)
        operands.push(2 * nets[network.fanins[slot] >> 1]);
      starts[i + 1] = operands.length;
    }
    return new TableWriter(records, starts, operands.items, network.functions, speller);
  }
}

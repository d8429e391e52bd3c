import type { Network } from '../../ir/network.js';
import { PartWriter } from '../../ir/part.js';
import { GateSorter, levelFromFanins } from '../../ir/traverse.js';
import { IntList, uninitialised } from '../../support/arrays.js';

/** The nodes of the whole that are the ports of one part. */
export class Ports {
  readonly inputs = new IntList();
  /** Twice the node, plus 1 if a later part reads it. */
  readonly outputs = new IntList();
  /** See `Network.margins`. */
  margins = new Int32Array(0);
}

/**
 * Cuts a network into runs of its depth-first order. That order keeps cones together, and no part has a fanin in a later
 * one. Other threads wait for their first part, so the order and the levels are found part by part.
 */
export class Cutter {
  private readonly sorter: GateSorter;
  /** How many outputs have their cones sorted. */
  private sortedOutputs = 0;
  private cutGates = 0;
  /** For each node: twice the number of its fanouts that are gates and not cut yet, plus 1 if it drives an output. */
  private readonly laterFanouts: Int32Array;
  /** The literal of each node in the part at hand, and else 0. */
  private readonly locals: Int32Array;
  private readonly writer: PartWriter;

  /** `levels` gets the level of each gate that is cut. */
  constructor(
    private readonly source: Network,
    private readonly levels: Int32Array,
  ) {
    this.sorter = new GateSorter(source);
    this.laterFanouts = uninitialised(source.size);
    this.locals = new Int32Array(source.size);
    this.writer = new PartWriter(source, this.locals);
    for (let node = 0; node < source.size; node++) this.laterFanouts[node] = 2 * source.refs[node];
    for (let i = 0; i < source.outputs.length; i++) {
      const driver = source.driver(i) >> 1;
      this.laterFanouts[driver] = (this.laterFanouts[driver] - 2) | 1;
    }
  }

  /** The part that ends before gate number `end` of the order, in the form of ir/part.ts. */
  cut(end: number, ports: Ports): Int32Array {
    const { source, sorter, laterFanouts, locals, levels, writer } = this;
    const { inputs, outputs } = ports;
    const { fanins } = source;
    while (sorter.sorted.length < end && this.sortedOutputs < source.outputs.length)
      sorter.place(source.driver(this.sortedOutputs++) >> 1);
    const order = sorter.sorted.items;
    const start = this.cutGates;
    // Dangling gates are in no output's cone, and leave the last parts short.
    const gates = Math.min(end, sorter.sorted.length) - start;
    this.cutGates += gates;
    for (let i = 0; i < gates; i++) {
      const gate = order[start + i];
      for (let slot = source.firstSlot(gate), last = source.endSlot(gate); slot < last; slot++) {
        const fanin = fanins[slot] >> 1;
        laterFanouts[fanin] -= 2;
        if (locals[fanin] !== 0 || fanin === 0) continue;
        inputs.push(fanin);
        locals[fanin] = 2 * (gates + inputs.length);
      }
      levels[gate] = levelFromFanins(source, levels, gate);
      writer.addGate(gate);
    }
    for (let i = 0; i < gates; i++) {
      const gate = order[start + i];
      if (laterFanouts[gate] !== 0) {
        outputs.push(2 * gate + Number(laterFanouts[gate] > 1));
        writer.addOutput(2 * gate);
      }
      locals[gate] = 0;
    }
    for (let i = 0; i < inputs.length; i++) locals[inputs.items[i]] = 0;
    return writer.finish(inputs.length);
  }
}

/** Writes a LUT network as one flat BLIF model with on-set covers. */
import type { Design } from '../../core/ir/design.js';
import { nodeOf, type NodeId, TRUE } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import { Covers } from '../../core/logic/covers.js';
import { ByteWriter, NEWLINE, SPACE } from '../byte-writer.js';
import type { Warn } from '../format.js';
import { legalName, NetNames } from './net-names.js';

const LINE_WIDTH = 100;
/** Indexed by the two bits that a cube has for a variable. */
const CUBE_SYMBOLS = Buffer.from('-10');
const RESET_CODES = { 0: 0, 1: 1, unknown: 3 } as const;

class Writer {
  private readonly out: ByteWriter;
  private readonly network: Network;
  private readonly names: NetNames;
  private readonly covers: Covers;
  /** For each node: 1 + i if it is input i, -1 - i if it bears the name of output i, else 0. */
  private readonly ports: Int32Array;

  constructor(
    private readonly design: Design,
    warn: Warn,
  ) {
    const network = (this.network = design.network);
    this.out = new ByteWriter(128 * network.size);
    this.names = new NetNames(design, warn);
    this.covers = new Covers(network.functions);
    this.ports = new Int32Array(network.size);
    for (let i = 0; i < network.inputs.length; i++) this.ports[network.inputs.items[i]] = 1 + i;
    for (let i = 0; i < network.outputs.length; i++) {
      const driver = nodeOf(network.driver(i));
      if (driver !== 0) this.ports[driver] ||= -1 - i;
    }
  }

  write(): Uint8Array {
    const { out, network, names } = this;
    const { name, inputs, outputs, registers, comments } = this.design.interface;
    const firstProperty = outputs.length + registers.length;
    for (const line of comments.flatMap((comment) => comment.split(/[\r\n]+/))) {
      // Some readers let a backslash continue even a comment.
      out.text(`# ${line.replace(/\\\s*$/, '\\.')}\n`);
    }
    out.text(`.model ${legalName(name) || 'top'}\n`);
    this.list('.inputs', names.inputs.slice(0, inputs.length));
    this.list('.outputs', names.outputs.slice(0, outputs.length).concat(names.outputs.slice(firstProperty)));
    registers.forEach(({ reset }, i) => {
      const next = network.driver(outputs.length + i);
      out.text('.latch');
      if (nodeOf(next) === 0) out.text(` ${names.outputs[outputs.length + i]}`);
      else this.net(nodeOf(next));
      out.text(` ${names.inputs[inputs.length + i]} ${RESET_CODES[reset]}\n`);
    });
    const gates = sortGates(network);
    const levels = new Int32Array(network.size);
    const depth = computeLevels(network, gates, levels);
    for (let i = 0; i < gates.length; i++) this.table(gates.items[i], undefined);
    for (let i = 0; i < network.outputs.length; i++) {
      const critical = depth > 0 && levels[nodeOf(network.driver(i))] === depth;
      this.connect(i, i >= outputs.length && i < firstProperty, critical);
    }
    out.text('.end\n');
    return out.finish();
  }

  private list(keyword: string, names: readonly string[]): void {
    const { out } = this;
    if (names.length === 0) return;
    let lineStart = out.length;
    out.text(keyword);
    for (let i = 0; i < names.length; i++) {
      if (i > 0 && out.length - lineStart + names[i].length > LINE_WIDTH) {
        out.text(' \\\n');
        lineStart = out.length;
      }
      out.byte(SPACE);
      out.text(names[i]);
    }
    out.byte(NEWLINE);
  }

  /** Writes a space and the name of a node's net. */
  private net(node: NodeId): void {
    const { out, names } = this;
    const port = this.ports[node];
    out.byte(SPACE);
    out.text(port > 0 ? names.inputs[port - 1] : port < 0 ? names.outputs[-1 - port] : names.innerPrefix);
    if (port === 0) out.integer(node);
  }

  private table(gate: NodeId, name: string | undefined): void {
    const { out, network, covers } = this;
    const arity = network.arity(gate);
    const id = network.functionOf(gate);
    const start = covers.start(id);
    const end = covers.end(id);
    out.text('.names');
    // Readers take a table without rows for 0 only if it has no inputs.
    for (let i = 0; i < arity && start < end; i++) this.net(nodeOf(network.fanin(gate, i)));
    if (name === undefined) this.net(gate);
    else out.text(` ${name}`);
    out.byte(NEWLINE);
    for (let at = start; at < end; at++) {
      const cube = covers.cubes.items[at];
      for (let i = 0; i < arity; i++) out.byte(CUBE_SYMBOLS[(cube >> (2 * i)) & 3]);
      out.text(' 1\n');
    }
  }

  /**
   * Drives an output whose net does not bear its name already. A latch can read any net. Readers count a buffer as a
   * level, so at the end of a longest path the LUT is repeated instead.
   */
  private connect(output: number, toLatch: boolean, critical: boolean): void {
    const { out, names } = this;
    const driver = this.network.driver(output);
    if (nodeOf(driver) === 0) {
      out.text(`.names ${names.outputs[output]}\n${driver === TRUE ? '1\n' : ''}`);
    } else if (!toLatch && this.ports[nodeOf(driver)] !== -1 - output && names.passedThrough[output] === 0) {
      if (critical) this.table(nodeOf(driver), names.outputs[output]);
      else this.buffer(nodeOf(driver), names.outputs[output]);
    }
  }

  private buffer(node: NodeId, name: string): void {
    this.out.text('.names');
    this.net(node);
    this.out.text(` ${name}\n1 1\n`);
  }
}

export function writeBlif(design: Design, warn: Warn): Uint8Array {
  design.interface.properties.forEach(({ kind, name }, i) => {
    warn(`BLIF has no properties; the ${kind} property ${name === undefined ? i : `'${name}'`} becomes a plain output`);
  });
  return new Writer(design, warn).write();
}

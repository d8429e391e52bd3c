import { IntList } from '../../core/support/arrays.js';
import { Gate, type Module } from './module.js';

const PLACED = 0x3fffffff;

/** The gates of a module, each after those that it reads, except within a loop. Instances cut all paths. */
export class Schedule {
  readonly order: IntList;
  /** For each loop (a strongly connected component): where it begins in `order`, and where it ends. */
  readonly loops = new Map<number, number>();

  /** Tarjan's algorithm with explicit stacks. Within a loop the gates are in depth-first post-order. */
  constructor(private readonly module: Module) {
    const { gateCount } = module;
    const order = (this.order = new IntList(gateCount));
    const numbers = new Int32Array(gateCount);
    const lowest = new Int32Array(gateCount);
    const cursors = new Int32Array(gateCount);
    const readsItself = new Uint8Array(gateCount);
    const path = new IntList();
    const finished = new IntList();
    let count = 0;
    for (let root = 0; root < gateCount; root++) {
      if (numbers[root] === 0) path.push(root);
      while (path.length > 0) {
        const gate = path.top();
        if (numbers[gate] === 0) lowest[gate] = numbers[gate] = ++count;
        if (cursors[gate] < module.arityOf(gate)) {
          const source = module.driverOf(module.operandOf(gate, cursors[gate]) >> 1);
          if (source >= 0 && numbers[source] === 0) {
            path.push(source);
            continue;
          }
          if (source >= 0) lowest[gate] = Math.min(lowest[gate], lowest[source]);
          if (source === gate) readsItself[gate] = 1;
          cursors[gate]++;
          continue;
        }
        finished.push(path.pop());
        if (lowest[gate] < numbers[gate]) continue;
        let first = finished.length - 1;
        while (first > 0 && numbers[finished.items[first - 1]] > numbers[gate]) first--;
        const size = finished.length - first;
        if (size > 1 || readsItself[gate] === 1) this.loops.set(order.length, order.length + size);
        for (let i = first; i < finished.length; i++) {
          order.push(finished.items[i]);
          lowest[finished.items[i]] = PLACED;
        }
        finished.length = first;
      }
    }
  }

  /** For each net, the number of gates on the longest path to it. A loop is followed once around. */
  levels(): Int32Array {
    const { module, order } = this;
    const levels = new Int32Array(module.netCount);
    for (let i = 0; i < order.length; i++) {
      const gate = order.items[i];
      const arity = module.arityOf(gate);
      let level = 0;
      for (let operand = 0; operand < arity; operand++)
        level = Math.max(level, levels[module.operandOf(gate, operand) >> 1]);
      levels[module.netOf(gate)] = level + (module.kindOf(gate) === Gate.Wire || arity === 0 ? 0 : 1);
    }
    return levels;
  }
}

import type { Design, DesignSummary, Interface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import { inlined, totalUnder } from './hierarchy.js';
import { lowerModule } from './lower.js';
import { Gate, type Module } from './module.js';
import { boxesOf } from './registers.js';
import { Schedule } from './schedule.js';

export const NETLIST = {
  name: 'netlist',
  summary: 'What was read: named nets, hierarchy, gates of any width, covers, cells and black boxes',
} as const;

/** Where a netlist came from. */
export interface Origin {
  readonly file: string;
  /** The name of its format; `network` if it was raised from one. */
  readonly format: string;
  readonly comments: readonly string[];
}

function flattens(type: Module): boolean {
  return !type.isOpaque;
}

/** Whether it is a module of the user's, with a body. */
export function isHierarchy(type: Module): boolean {
  return type.cellArea === undefined && !type.isOpaque;
}

export function isLogicCell(type: Module): boolean {
  return type.cellArea !== undefined && !type.isOpaque;
}

/** A cell counts as one gate, whatever is in it. */
function ownSize(module: Module): number {
  if (module.cellArea !== undefined) return 1;
  let size = 0;
  for (let gate = 0; gate < module.gateCount; gate++) if (module.kindOf(gate) !== Gate.Wire) size++;
  return size;
}

/**
 * A design in the `netlist` dialect. Its names, hierarchy and loops do not fit a `Network`, so it keeps modules, and its
 * `network` and `interface` are those of its flattening, made when they are first asked for.
 */
export class Netlist implements Design {
  private flatModule: Module | undefined = undefined;
  private flatSchedule: Schedule | undefined = undefined;
  private lowered: Design | undefined = undefined;

  constructor(
    readonly top: Module,
    readonly origin: Origin,
    readonly library?: Design['library'],
  ) {}

  get interface(): Interface {
    return this.flattened().interface;
  }

  get network(): Network {
    return this.flattened().network;
  }

  /** As an AIG. Black boxes stay boxes, and registers keep their cells. */
  flattened(): Design {
    return (this.lowered ??= lowerModule(this.flat(), this.origin.comments, this.origin.file));
  }

  /** Whether gates form a loop, as opposed to one that exists only between blocks. */
  hasLoops(): boolean {
    return this.schedule().loops.size > 0;
  }

  summary(): DesignSummary {
    const flat = this.flat();
    const boxes = boxesOf(flat).length;
    const area = totalUnder(
      this.top,
      (module) => module.cellArea ?? 0,
      () => true,
    );
    return {
      name: flat.name,
      dialect: NETLIST.name,
      inputs: flat.inputs.length,
      outputs: flat.outputs.length,
      registers: flat.latches.length + flat.instances.length - boxes,
      properties: flat.properties.length,
      boxes,
      size: totalUnder(this.top, ownSize, flattens),
      depth: this.schedule()
        .levels()
        .reduce((deepest, level) => Math.max(deepest, level), 0),
      ...(area > 0 && { area: Number(area.toPrecision(12)) }),
    };
  }

  private flat(): Module {
    return (this.flatModule ??= inlined(this.top, flattens, this.origin.file));
  }

  private schedule(): Schedule {
    return (this.flatSchedule ??= new Schedule(this.flat()));
  }
}

export function figuresOf(netlist: Netlist): Figures {
  const { dialect, size, depth } = netlist.summary();
  return { dialect, size, depth };
}

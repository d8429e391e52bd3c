/** The logic of a patch in the kind of gates that the old netlist has. */
import { OUTGROWN } from '../../core/engine/engine.js';
import { convertGates } from '../../core/ir/copy.js';
import { type Design, plainInterface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { InputError } from '../../core/support/errors.js';
import { aig } from '../../dialects/aig/aig.js';
import { maxLutWidthOf } from '../../dialects/library/vendor-cells.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { Gate, type Module } from '../../dialects/netlist/module.js';
import type { Netlist } from '../../dialects/netlist/netlist.js';
import { raise } from '../../dialects/netlist/raise.js';
import { familyOf, vendorCellOf } from '../../dialects/netlist/vendor-types.js';
import { primitivesOf } from '../../passes/eco/netlist/primitives.js';
import { lutsOf } from '../../passes/eco/strategies/luts.js';
import type { SearchSettings } from '../../passes/eco/task.js';
import { runFlow, type RunSettings } from '../run.js';
import type { Spares } from '../../passes/eco/spares.js';

const SYNTHESIS =
  'compress2rs; lower{to=xaig}; rewrite{keep-depth=false}; resub{keep-depth=false, cut-size=10, new-gates=2}; rewrite{keep-depth=false, zero-gain=true}';

function designOf(network: Network): Design {
  return { interface: plainInterface(network, 'patch'), network };
}

export type GateStyle = 'cells' | 'luts' | 'primitives' | 'xaig' | 'aig';
type Warn = (message: string) => void;

async function runOn(network: Network, options: RunSettings & { readonly steps: string }, warn: Warn): Promise<Design> {
  const { design, warnings } = await runFlow(designOf(network), { ...options, threads: 1 });
  if (warnings.includes(OUTGROWN)) warn(OUTGROWN);
  return design;
}

/** See `SearchSettings.optimise`. */
export async function optimised(
  network: Network,
  style: GateStyle,
  settings: RunSettings,
  warn: Warn,
): Promise<Network> {
  return (await runOn(network, { ...settings, steps: style === 'aig' ? 'compress2rs' : SYNTHESIS }, warn)).network;
}

/** The most inputs that a new LUT may have: as many as the FPGA's, or else as the widest that is there. */
function patchLutWidth(flat: Module): number {
  const family = familyOf(flat);
  if (family !== undefined && family !== 'yosys') return maxLutWidthOf(family);
  const cells = new Map(flat.instances.map(({ inputs, outputs }) => [outputs[0], inputs.length]));
  return lutsOf(flat).reduce((widest, net) => Math.max(widest, cells.get(net) ?? flat.arityOf(flat.driverOf(net))), 0);
}

export class GateMaker {
  readonly style: GateStyle;
  private readonly width: number;

  constructor(
    private readonly old: Netlist,
    flat: Module,
    private readonly settings: RunSettings,
    private readonly spares: Spares | undefined,
    private readonly warn: Warn,
  ) {
    this.width = patchLutWidth(flat);
    const isOfLibrary = (type: Module): boolean =>
      !type.isOpaque && vendorCellOf(type) === undefined && settings.library?.cells.has(type.name) === true;
    if (flat.instances.some(({ type }) => isOfLibrary(type))) this.style = 'cells';
    else if (this.width > 1) this.style = 'luts';
    else if (old.origin.format !== 'network') this.style = 'primitives';
    else
      this.style = Array.from({ length: flat.gateCount }, (_, gate) => flat.kindOf(gate)).includes(Gate.Xor)
        ? 'xaig'
        : 'aig';
  }

  /** Among primitives a buffer or an inverter costs nothing, and only breaks ties. */
  get prices(): Pick<SearchSettings, 'xorGates' | 'bufferGates' | 'isInversionFree'> {
    return {
      xorGates: this.style === 'aig' ? 3 : 1,
      bufferGates: this.style === 'cells' || this.style === 'luts' ? 1 : 1 / 64,
      isInversionFree: this.style === 'aig' || this.style === 'xaig',
    };
  }

  optimise(network: Network): Promise<Network> {
    const { seed, compiled, signal } = this.settings;
    return optimised(network, this.style, { seed, compiled, signal }, this.warn);
  }

  /** A module with the inputs and outputs of the XAIG. Undefined if the spare cells do not suffice. */
  async gatesOf(network: Network): Promise<Module | undefined> {
    const { style, width } = this;
    if (network.outputs.length === 0 || style === 'primitives') return primitivesOf(network);
    if (style === 'cells') return this.cellsOf(network);
    if (style === 'luts') return raise(await this.run(network, `lut-map{k=${width}, objective=area}`));
    return raise(designOf(style === 'xaig' ? network : convertGates(network, aig)));
  }

  /** With spares, a cell of which there are too few is left out of the next try. */
  private async cellsOf(network: Network): Promise<Module | undefined> {
    const { spares, settings } = this;
    const all = [...(settings.library?.cells.keys() ?? [])];
    const dontUse =
      spares === undefined
        ? [...(settings.constraints?.dontUse ?? [])]
        : all.filter((name) => !spares.byCell.has(name));
    for (;;) {
      let mapped: Design;
      try {
        mapped = await this.run(network, 'cell-map{objective=area}', dontUse);
      } catch (error) {
        if (spares !== undefined && error instanceof InputError) return undefined;
        throw error;
      }
      const module = raise(mapped, { known: modulesUnder(this.old.top) });
      const short = spares?.shortOf(module.instances);
      if (short === undefined) return module;
      if (dontUse.includes(short)) return undefined;
      dontUse.push(short);
    }
  }

  private run(network: Network, steps: string, dontUse?: readonly string[]): Promise<Design> {
    const { library, seed, compiled, signal } = this.settings;
    const options = { steps, seed, compiled, signal, ...(dontUse && { library, constraints: { dontUse } }) };
    return runOn(network, options, this.warn);
  }
}

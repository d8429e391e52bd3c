/** Netlists of LUTs with a good partition hidden in them, and a count of pins that needs only the text of a BLIF file. */
import { Random } from '../core/support/random.js';

export interface Plant {
  readonly clusters: number;
  readonly luts: number;
  /** The share of LUT inputs that come from another cluster. */
  readonly crossing: number;
  /** How far back a LUT reads within its cluster. */
  readonly reach: number;
  readonly seed: number;
}

/** The LUTs are in random order, and their names say nothing. `pins` are those of each cluster. */
export function plantedNetlist({ clusters, luts, crossing, reach, seed }: Plant): { blif: string; pins: number[] } {
  const random = new Random(seed);
  const inputs = 8;
  const width = inputs + luts;
  const names = Array.from({ length: clusters * width }, (_, net) => net).map((net) => ({ net, key: random.share() }));
  const order = names.toSorted((a, b) => a.key - b.key).map(({ net }) => net);
  const labels = new Map(order.map((net, place) => [net, `w${place}x`]));
  const fanins = order.map((): number[] => []);
  const users = order.map((_, net) => new Set([Math.floor(net / width)]));
  const isRead = new Uint8Array(order.length);
  for (let net = 0; net < order.length; net++) {
    const [cluster, place] = [Math.floor(net / width), net % width];
    const chosen = new Set<number>();
    const oldest = Math.max(place - Math.min(reach, 32), 0) + cluster * width;
    if (place >= inputs && isRead[oldest] === 0) chosen.add(oldest);
    while (place >= inputs && chosen.size < 4) {
      const from = random.share() < crossing ? random.below(clusters) : cluster;
      chosen.add(from * width + place - 1 - random.below(Math.min(reach, place)));
    }
    fanins[net] = [...chosen];
    for (const fanin of chosen) {
      isRead[fanin] = 1;
      users[fanin].add(cluster);
    }
  }
  const isInput = (net: number): boolean => net % width < inputs;
  const isPort = (net: number): boolean => isInput(net) === (isRead[net] === 1);
  const pins = Array.from({ length: clusters }, () => 0);
  for (const net of order) if (isPort(net) || users[net].size > 1) for (const cluster of users[net]) pins[cluster]++;
  const list = (nets: readonly number[]): string => nets.map((net) => labels.get(net)).join(' ');
  const gates = order.filter((net) => !isInput(net));
  const lines = [
    `.model planted\n.inputs ${list(order.filter(isInput))}\n.outputs ${list(gates.filter(isPort))}`,
    ...gates.map(
      (net) =>
        `.names ${list([...fanins[net], net])}\n${['11-- 1\n0-10 1\n0-01 1', '10-- 1\n01-- 1\n--11 1'][net & 1]}`,
    ),
    '.end\n',
  ];
  return { blif: lines.join('\n'), pins };
}

/** Of each model but the first. A constant is no LUT, and registers without a clock signal need a pin for theirs. */
export function devicesIn(blif: string): { luts: number; pins: number }[] {
  return blif
    .replaceAll('\\\n', ' ')
    .split(/^\.model /m)
    .slice(2)
    .map((model) => ({
      luts: model.match(/^\.names \S+ +\S/gm)?.length ?? 0,
      pins: (model.match(/^\.(in|out)puts .*/gm) ?? []).reduce(
        (sum, line) => sum + line.trim().split(/ +/).length - 1,
        Number(/^\.latch \S+ +\S+( +\d)? *$/m.test(model)),
      ),
    }));
}

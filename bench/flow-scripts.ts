/** The commands that the open flows give ABC. */

const SIZING = 'upsize -c; dnsize -c';

/** The two recipes of OpenROAD-flow-scripts. LibreLane has them too, with a limit on the fanout. */
function openRoad(buffer: string): Record<'area' | 'speed', string> {
  const round = '&st; &syn2; &if -g -K 6; &synch2; &nf; ';
  return {
    area: `strash; dch; map -B 0.9; topo; stime -c; ${buffer}; ${SIZING}`,
    speed: `&get -n; &st; &dch; &nf; ${round.repeat(5)}&put; ${buffer}; topo; stime -c; ${SIZING}`,
  };
}

/** In picoseconds. Only `retime` and the optional sizing get it. */
const PERIOD = 10_000;

type Strategy = `area-${0 | 1 | 2 | 3}` | `delay-${0 | 1 | 2 | 3 | 4}`;

/** LibreLane's strategies with its default settings. With `tuning`, its options for `mfs3`, buffering and sizing are on. */
export function libreLane(tuning = false): Record<Strategy, string> {
  const resyn2 = 'balance; drw -l; drf -l; balance; drw -l; drw -l -z; balance; drf -l -z; drw -l -z; balance';
  const choices = (...between: string[]): string =>
    `fraig_store; ${between.map((steps) => `${steps}; fraig_store; `).join('')}fraig_restore`;
  const [few, many] = [choices(resyn2, resyn2), choices('balance', resyn2, resyn2, resyn2)];
  const [forArea, forDelay] = ['amap -m -Q 0.1 -F 20 -A 20 -C 5000', 'map -p -B 0.2 -A 0.9 -M 0'];
  const [mfs3, sizing] = tuning
    ? ['mfs3 -aemvz -I 4 -O 2; ', `buffer -N 10 -S 750; upsize -D ${PERIOD}; dnsize -D ${PERIOD}; `]
    : ['', ''];
  const reports = 'stime -p; print_stats -m';
  const strategy = (first: string, retiming: number, ...mapping: string[]): string =>
    `fx; mfs; strash; drf -l; ${first}; retime -D ${PERIOD} -M ${retiming}; scleanup; ${mapping.join('; ')}; ` +
    `${mfs3}retime -D ${PERIOD}; &get -n; &st; &dch; &nf; &put; ${sizing}${reports}`;
  const { area, speed } = openRoad('buffer -c -N 10');
  return {
    'area-0': strategy(resyn2, 5, many, forArea),
    'area-1': strategy(resyn2, 5, many, forArea, many, forArea),
    'area-2': strategy(many, 5, many, forArea, many, forArea),
    'area-3': `${area}; ${reports}`,
    'delay-0': strategy(resyn2, 6, forDelay),
    'delay-1': strategy(resyn2, 6, many, forDelay, many, 'map'),
    'delay-2': strategy(resyn2, 6, few, forDelay, few, 'map'),
    'delay-3': strategy(resyn2, 5, many, forArea, many, forDelay),
    'delay-4': `${speed}; ${reports}`,
  };
}

/** `area` and `speed` are of OpenROAD-flow-scripts, and those with a number of LibreLane. */
export const CELL_SCRIPTS = { ...openRoad('buffer -c'), ...libreLane() };
export type CellScript = keyof typeof CELL_SCRIPTS;

/** The scripts that `gatefold-abc` runs as the same flow under the same constraints. A test holds it to that. */
export const SAME_FLOWS: readonly (readonly CellScript[])[] = [
  ['area', 'speed', 'delay-0', 'delay-1', 'delay-2', 'delay-3'],
  ['area-0', 'area-1', 'area-2'],
  ['area-3', 'delay-4'],
];

/** VTR's script, and the older one that it still offers. */
export function vtrScripts(input: string, output: string, k: number): Record<'usual' | 'old', string> {
  const write = `write_hie ${input} ${output}`;
  return {
    usual:
      `echo ""; read ${input}; time; print_stats; print_latch; time; print_lut; time; ` +
      `strash; ifraig -v; scorr -v; dc2 -v; dch -f; if -K ${k} -v; mfs2 -v; print_stats; time; ${write}; time;`,
    old: `read ${input}; time; resyn; resyn2; if -K ${k}; time; scleanup; ${write}; print_stats`,
  };
}

/** Value change dumps (IEEE 1364), with one unit of time for each cycle. */

export interface Wave {
  readonly name: string;
  /** 0, 1 or x for each cycle. */
  readonly values: string;
}

export interface Scope {
  readonly name: string;
  readonly waves: readonly Wave[];
}

/** Letters only, so that no code looks like a keyword or a time. */
function codeOf(index: number): string {
  return index.toString(26).replace(/./g, (digit) => String.fromCodePoint(0x61 + Number.parseInt(digit, 26)));
}

/** One word that is no keyword. */
function wordOf(name: string): string {
  const word = name.replace(/[\s\p{Cc}]/gu, '_').replaceAll('$end', '$_end');
  return /^[A-Za-z_]/.test(word) ? word : `\\${word || '_'}`;
}

export function formatVcd(scopes: readonly Scope[]): string {
  const lines = ['$timescale 1ns $end'];
  let count = 0;
  for (const { name, waves } of scopes) {
    lines.push(`$scope module ${wordOf(name)} $end`);
    for (const wave of waves) lines.push(`$var wire 1 ${codeOf(count++)} ${wordOf(wave.name)} $end`);
    lines.push('$upscope $end');
  }
  lines.push('$enddefinitions $end');
  const all = scopes.flatMap(({ waves }) => waves);
  const cycles = all.at(0)?.values.length ?? 0;
  for (let cycle = 0; cycle < cycles; cycle++) {
    lines.push(`#${cycle}`);
    all.forEach(({ values }, i) => values[cycle] === values[cycle - 1] || lines.push(values[cycle] + codeOf(i)));
  }
  return `${lines.join('\n')}\n#${cycles}\n`;
}

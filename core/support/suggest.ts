/** Edits that turn `a` into `b`; swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The tail of a message about an unknown name: the nearest known one, or else all of them. */
export function suggestion(name: string, known: Iterable<string>): string {
  const names = [...known];
  let nearest: string | undefined;
  let limit = Math.max(1, Math.min(4, Math.floor(name.length / 3)));
  for (const candidate of names) {
    if (Math.abs(candidate.length - name.length) > limit) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance > limit) continue;
    nearest = candidate;
    limit = distance - 1;
  }
  if (nearest !== undefined) return `did you mean '${nearest}'?`;
  return names.length === 0 ? 'there are none' : `expected one of: ${names.join(', ')}`;
}

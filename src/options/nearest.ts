/** The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)]
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1])
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, changed, swapped ? rows[i - 2][j - 2] + 1 : Infinity)
    }
    rows.push(row)
  }
  return rows[a.length][b.length]
}

const LONGEST_TYPO = 40

/** The name that `typo` most likely meant, if any is close. */
export function nearest(typo: string, names: ReadonlyArray<string>): string | undefined {
  const typed = typo.slice(0, LONGEST_TYPO).toLowerCase()
  const close = names
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= Math.max(1, name.length / 3) || typed.includes(name.toLowerCase()))
  return close.sort((a, b) => a.edits - b.edits).at(0)?.name
}

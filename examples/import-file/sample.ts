import { writeFile } from 'node:fs/promises'

function sampleLine(id: number): string {
  const line = JSON.stringify({ id: id % 50_000 === 7 ? 'seven' : id, name: `customer ${id}`.padEnd(250, '.') })
  return `${id % 50_000 === 0 ? line.slice(0, 20) : line}\n`
}

/** Of every 50,000 lines, one is cut short and one has an id that is no number. */
export function writeSample(path: string, lines: number): Promise<void> {
  function* chunks() {
    for (let done = 0; done < lines; done += 1000)
      yield Array.from({ length: Math.min(1000, lines - done) }, (_, index) => sampleLine(done + index + 1)).join('')
  }
  return writeFile(path, chunks())
}

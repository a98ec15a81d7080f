import { Readable } from 'node:stream'

/** A byte stream of JSON lines, made only as fast as it is read. Every 250th line is damaged. */
export class Log extends Readable {
  produced = 0

  constructor(private readonly length: number) {
    super({ highWaterMark: 1024 })
  }

  override _read(): void {
    if (this.produced === this.length) return void this.push(null)
    const id = ++this.produced
    const line = JSON.stringify({ id, status: id % 400 === 7 ? 500 : 200 })
    this.push(`${id % 250 === 0 ? line.slice(0, 9) : line}\n`)
  }
}

import { pipeline, Transform, type Readable } from 'node:stream'

/**
 * The lines of a byte stream, as a stream. Closing it destroys the source at once. A `readline` interface would leave
 * the source open, and an async generator could close it only when its next chunk had come.
 */
export function linesOf(source: Readable): AsyncIterable<string> {
  let rest = ''
  const splitter = new Transform({
    objectMode: true,
    transform(chunk: string, _encoding, done) {
      const lines = (rest + chunk).split(/\r?\n/)
      rest = lines.pop() ?? ''
      for (const line of lines) this.push(line)
      done()
    },
    flush: (done) => done(null, rest === '' ? undefined : rest),
    highWaterMark: 1
  })
  // An error of the source reaches the reader through the splitter.
  return pipeline(source.setEncoding('utf8'), splitter, () => undefined)
}

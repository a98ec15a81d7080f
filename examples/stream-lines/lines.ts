import { isUtf8 } from 'node:buffer'
import { pipeline, Transform, type Readable } from 'node:stream'
import * as E from 'fp-ts/Either'

const LF = 0x0a

export interface Line {
  /** As an editor shows it: from 1, with blank lines counted. */
  readonly number: number
  readonly text: E.Either<Error, string>
}

/**
 * The lines of a byte stream that are not blank, as a stream. Only LF ends a line: `readline` on Node 24 also splits at
 * U+2028, which JSON allows inside a string.
 *
 * Closing it destroys the source at once. A `readline` interface would leave the source open, and an async generator
 * could close it only when its next chunk had come.
 */
export function linesOf(source: Readable): AsyncIterable<Line> {
  let number = 0
  // Kept as bytes until the line is whole, since a chunk can end inside a character.
  let pieces: Buffer[] = []

  function endLine(): void {
    const bytes = Buffer.concat(pieces)
    pieces = []
    number++
    // `trim` also removes a CR and a byte order mark.
    const text = bytes.toString().trim()
    if (text !== '') splitter.push({ number, text: isUtf8(bytes) ? E.right(text) : E.left(new Error('not UTF-8')) })
  }

  const splitter = new Transform({
    readableObjectMode: true,
    readableHighWaterMark: 1,
    writableHighWaterMark: 1,
    transform(chunk: Buffer, _encoding, done) {
      let start = 0
      for (let end = chunk.indexOf(LF); end !== -1; end = chunk.indexOf(LF, start)) {
        pieces.push(chunk.subarray(start, end))
        endLine()
        start = end + 1
      }
      pieces.push(chunk.subarray(start))
      done()
    },
    flush(done) {
      endLine()
      done()
    }
  })
  // An error of the source reaches the reader through the splitter.
  return pipeline(source, splitter, () => undefined)
}

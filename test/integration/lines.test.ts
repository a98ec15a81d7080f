// The examples' reader of JSON lines.
import { Readable } from 'node:stream'
import * as E from 'fp-ts/Either'
import { linesOf } from '../../examples/stream-lines/lines'

const RECORDS = ['{"name":"Zoë 😀"}', '{"name":"one\u2028two\u2029three\u0085"}', '{"id":\r3}']
const [A, B, C] = RECORDS

async function read(chunks: Iterable<Buffer>) {
  const lines = []
  for await (const { number, text } of linesOf(Readable.from(chunks)))
    lines.push([number, E.isRight(text) ? text.right : text.left.message])
  return lines
}

describe.each([
  ['LF', `${A}\n${B}\n${C}\n`, [1, 2, 3]],
  ['CRLF', `${A}\r\n${B}\r\n${C}\r\n`, [1, 2, 3]],
  ['a byte order mark', `\uFEFF${A}\n${B}\n${C}\n`, [1, 2, 3]],
  ['no last newline', `${A}\n${B}\n${C}`, [1, 2, 3]],
  ['blank lines', `\uFEFF\n${A}\n\r\n \t\n${B}\n${C}\n\n `, [2, 5, 6]]
])('a file with %s', (_, text, numbers) => {
  const bytes = Buffer.from(text)
  const expected = RECORDS.map((record, index) => [numbers[index], record])

  test('gives each record whole, with the number of its line', async () => {
    expect(await read([bytes])).toEqual(expected)
  })

  test('gives the same one byte at a time', async () => {
    expect(await read([...bytes].map((byte) => Buffer.of(byte)))).toEqual(expected)
  })
})

test('a line that is not UTF-8 fails alone', async () => {
  expect(await read([Buffer.from('1\n"Zoë"\n3\n', 'latin1')])).toEqual([
    [1, '1'],
    [2, 'not UTF-8'],
    [3, '3']
  ])
})

test('an error of the source reaches the reader', async () => {
  function* failing() {
    yield Buffer.from('1\n')
    throw new Error('the disk failed')
  }
  await expect(read(failing())).rejects.toThrow('the disk failed')
})

import * as S from 'fp-ts-scheduler'

const cause = new Error('boom')

describe.each([
  ['Timeout', new S.Timeout(5), { ms: 5 }, 'Timed out after 5 ms', false],
  ['QueueTimeout', new S.QueueTimeout(5), { ms: 5 }, 'Did not start within 5 ms', false],
  ['QueueFull', new S.QueueFull(3, 2), { waiting: 3, running: 2 }, 'The queue is full: 3 waiting, 2 running', false],
  ['QueueClosed', new S.QueueClosed(), {}, 'The queue is closed', false],
  ['Cancelled', new S.Cancelled('why'), { reason: 'why' }, 'why', true],
  ['Defect', new S.Defect(cause), { cause }, 'Unexpected failure: boom', true],
  ['InvalidOptions', new S.InvalidOptions(['a', 'b']), { problems: ['a', 'b'] }, 'a; b', true],
  [
    'NotEnough',
    new S.NotEnough(['e'], 2, 1),
    { errors: ['e'] },
    'Cannot reach 2 accepted: 1 so far, and 1 failed',
    false
  ],
  ['MissingResult', new S.MissingResult('x'), { id: 'x' }, 'The batch has no result for the id "x"', false]
] as const)('%s', (name, error, fields, message, isFault) => {
  test('is an Error whose tag and name are its class name', () => {
    expect(error).toBeInstanceOf(Error)
    expect(error).toBeInstanceOf(S[name])
    expect(error).toMatchObject({ _tag: name, name, message, ...fields })
    expect(S.isFault(error)).toBe(isFault)
    expect(S.isQueueError(error)).toBe(name !== 'NotEnough' && name !== 'MissingResult')
  })
})

test.each([
  [undefined, 'undefined'],
  [Symbol('s'), 'Symbol(s)'],
  [10n, '10n'],
  [Object.create(null), 'an object'],
  [Object.defineProperty({}, 'message', { get: () => JSON.parse('') }), 'an unreadable value']
])('a Defect can describe anything that is thrown (%#)', (thrown, text) =>
  expect(new S.Defect(thrown).message).toBe(`Unexpected failure: ${text}`)
)

test('an error that only looks like a Fault is none', () => expect(S.isFault({ _tag: 'Defect' })).toBe(false))

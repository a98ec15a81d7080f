// What a process asks for, with the replies written by hand. The script has its tests in test/integration.
import * as S from 'fp-ts-scheduler'
import { Ledger, type Exchange, type Terms } from '../../src/redis/ledger'
import { NOT_REFUSED } from '../../src/redis/protocol'
import { range } from '../support'

function ledgerWith(discipline?: S.Discipline) {
  const ledger = new Ledger({ name: 'api', rate: { limit: 9, per: 1 }, discipline }, 'p', () => undefined)
  const answers: string[] = []
  const acquire = (label: string, terms: Partial<Terms> = {}) =>
    ledger.acquire({ cost: 1, slots: 1, priority: 0, group: undefined, label, ...terms }, (result) =>
      answers.push(result._tag === 'Right' ? label : `${label}!${result.left._tag}`)
    )
  const reply = (exchange: Exchange, granted: number[], delays = exchange.accounts.map(() => NOT_REFUSED)) =>
    ledger.receive(exchange, [777, granted, delays, delays.map(() => 0), [0, 0]])
  return { ledger, answers, acquire, reply }
}

const labelsOf = ({ asked }: Exchange) => asked.map(({ label }) => label).join(' ')

test('tasks that are alike share an ask, and one behind a refusal causes no request', () => {
  const { ledger, answers, acquire, reply } = ledgerWith()
  for (const label of 'abc') acquire(label)
  acquire('d', { cost: 2 })
  const exchange = ledger.prepare()
  expect(exchange.request.asks.map(({ cost, count }) => `${count} of ${cost}`)).toEqual(['3 of 1', '1 of 2'])
  reply(exchange, [2, 0], [5000])
  acquire('e')
  expect([answers, ledger.hasNews]).toEqual([['a', 'b'], false])
  acquire('f', { priority: 1 })
  expect([ledger.hasNews, labelsOf(ledger.prepare())]).toEqual([true, 'f c d e'])
})

test('a refused group is left out until it is woken, even if that comes before the refusal', () => {
  const { ledger, acquire, reply } = ledgerWith()
  for (const group of 'xyx') acquire(group, { group })
  const first = ledger.prepare()
  ledger.wake('limiter:{api}:group:y')
  reply(first, [0, 0, 0], [NOT_REFUSED, 5000, 5000])
  expect([ledger.hasNews, labelsOf(ledger.prepare())]).toEqual([true, 'y'])
})

test('a final cost joins its start if that is unsent, and otherwise names the time of it', () => {
  const { ledger, acquire, reply } = ledgerWith()
  const [quick, slow] = [acquire('quick', { cost: 4 }), acquire('slow', { cost: 4 })]
  reply(ledger.prepare(), [2])
  ledger.called(quick)
  ledger.called(slow)
  ledger.release(quick, 1)
  const second = ledger.prepare()
  ledger.release(slow, 6)
  reply(second, [])
  expect([second, ledger.prepare()].map(({ request }) => request.updates[0])).toMatchObject([
    { held: [1, 0, 0, 4, 1], spent: [0, 5, 2, 1, 1], corrections: [] },
    { held: [0, 0, 0, 0, 0], spent: [0, 0, 0, 6, 1], corrections: [[777, 2]] }
  ])
})

test('many groups go in several requests, and are forgotten once Redis knows that they are idle', () => {
  const { ledger, acquire, reply } = ledgerWith()
  for (const group of range(1000)) ledger.release(acquire('a', { group }))
  const sizes: number[] = []
  while (ledger.hasNews) {
    const exchange = ledger.prepare()
    sizes.push(exchange.accounts.length - 1)
    reply(exchange, [])
  }
  ledger.wake('limiter:{api}:group#5')
  expect([sizes, ledger.hasNews]).toEqual([[255, 255, 255, 235], false])
})

test.each([
  [{ concurrency: 2 }, 'a a a b b b'],
  [{ rate: { limit: 3, per: 1000 } }, 'a a b b'],
  [{ rate: { limit: 3, per: 1000, counts: 'jobs' } }, 'a a a a b b b b']
] as const)('a backlog beyond %j leaves room in a request for other groups', (perGroup, expected) => {
  const ledger = new Ledger({ name: 'api', perGroup }, 'me', () => undefined)
  for (const group of 'ab')
    range(300).forEach(() => ledger.acquire({ cost: 2, slots: 1, priority: 0, group, label: group }, () => undefined))
  expect(labelsOf(ledger.prepare())).toBe(expected)
})

describe('a refresh of many groups that wait', () => {
  function withBlockedGroups() {
    const made = ledgerWith()
    const { ledger, acquire, reply } = made
    const refuseAll = (exchange: Exchange) =>
      reply(
        exchange,
        exchange.request.asks.map(() => 0),
        exchange.accounts.map(({ group }) => (group === undefined ? NOT_REFUSED : 5000))
      )
    for (const group of range(600)) for (const task of range(3)) acquire(`blocked ${task}`, { group })
    while (ledger.hasNews) refuseAll(ledger.prepare())
    return { ...made, refuseAll }
  }

  test('delays neither the renewal of a lease nor a task that can start', () => {
    const { ledger, acquire, reply } = withBlockedGroups()
    acquire('running', { group: 'busy' })
    reply(ledger.prepare(), [1])
    ledger.refresh()
    acquire('new', { group: 'free' })
    const { accounts, asked } = ledger.prepare()
    expect(accounts.map(({ group }) => group)).toContain('busy')
    expect(asked[0].label).toBe('new')
  })

  test('asks once for the first task of each', () => {
    const { ledger, refuseAll } = withBlockedGroups()
    ledger.refresh()
    const asked: unknown[] = []
    while (ledger.hasNews) {
      const exchange = ledger.prepare()
      asked.push(...exchange.asked.map(({ group, label }) => [group, label]))
      refuseAll(exchange)
    }
    expect(asked).toEqual(range(600).map((group) => [group, 'blocked 0']))
  })

  test('lets the rest of a group follow, if its first task is granted', () => {
    const { ledger, acquire, reply } = ledgerWith()
    for (const label of 'abc') acquire(label, { group: 'g' })
    reply(ledger.prepare(), [0], [NOT_REFUSED, 5000])
    ledger.refresh()
    reply(ledger.prepare(), [1])
    expect([ledger.hasNews, labelsOf(ledger.prepare())]).toEqual([true, 'b c'])
  })
})

describe('a broken discipline fails the tasks concerned, and later ones work', () => {
  test.each([undefined, 'g'])('when add throws, in the group %s', (group) => {
    const { ledger, answers, acquire } = ledgerWith(S.roundRobin(({ label }) => (label === 'b' ? NaN : label)))
    for (const label of 'abc') acquire(label, { group })
    expect([answers, labelsOf(ledger.prepare())]).toEqual([['b!Defect'], 'a c'])
  })

  test.each<[string, Partial<S.Discipline>]>([
    ['first gives nothing', { first: () => undefined }],
    ['remove throws', { remove: () => JSON.parse('{') }],
    ['remove does nothing', { remove: (line) => line }]
  ])('when %s', (_, fault) => {
    const discipline = { ...S.byPriority, ...fault }
    const { ledger, answers, acquire } = ledgerWith(discipline)
    for (const label of 'ab') acquire(label)
    expect([labelsOf(ledger.prepare()), answers]).toEqual(['', ['a!Defect', 'b!Defect']])
    Object.assign(discipline, S.byPriority)
    acquire('c')
    expect(labelsOf(ledger.prepare())).toBe('c')
  })
})

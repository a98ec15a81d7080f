import * as E from 'fp-ts/Either'
import { onVirtualTime, range, wait } from '../support'
import { blockUnder, runBlock } from '../support/docs'

const code = blockUnder('README.md', 'A fuller pipeline')
const orders = range(120).map((id) => ({ id, customer: `customer ${id % 20}` }))

/** Runs the block against a `send` that takes no signal, and whose first try at every third order outlasts the timeout. */
async function seenBySend(block: string) {
  const seen = { calls: 0, peak: 0, overlapping: 0, outOfOrder: 0, receipts: 0, failures: 0 }
  const inFlight = new Set<{ customer: string }>()
  const stored = new Map<string, number>()
  const tried = new Set<number>()
  const send =
    ({ id, customer }: (typeof orders)[number]) =>
    async () => {
      const call = { customer }
      const isSlow = id % 3 === 0 && !tried.has(id)
      tried.add(id)
      seen.calls++
      if ([...inFlight].some((other) => other.customer === customer)) seen.overlapping++
      seen.peak = Math.max(seen.peak, inFlight.add(call).size)
      await wait(isSlow ? (id % 30 === 0 ? 120_000 : 5000) : 50)
      if (id < (stored.get(customer) ?? 0)) seen.outOfOrder++
      stored.set(customer, id)
      inFlight.delete(call)
      return E.right(`receipt ${id}`)
    }
  await onVirtualTime(async () => {
    const { sync } = await runBlock(block, { orders, send })
    const { left, right } = (await sync()).right
    Object.assign(seen, { receipts: right.length, failures: left.length })
    while (inFlight.size > 0) await wait(1000)
  })
  return seen
}

test("the pipeline keeps its concurrency and each customer's order, though send outlasts its timeout", async () => {
  expect(await seenBySend(code)).toEqual({
    calls: 160,
    peak: 8,
    overlapping: 0,
    outOfOrder: 0,
    receipts: 120,
    failures: 0
  })
})

test('without awaitLeftovers it keeps neither', async () => {
  const { peak, outOfOrder } = await seenBySend(code.replace('awaitLeftovers: true', ''))
  expect(peak).toBeGreaterThan(8)
  expect(outOfOrder).toBeGreaterThan(0)
})

test("without the job's key, a customer's orders overtake a call that has timed out", async () => {
  const { peak, outOfOrder } = await seenBySend(code.replace('api.runWith({ key: order.customer })', 'api.run'))
  expect(peak).toBe(8)
  expect(outOfOrder).toBeGreaterThan(0)
})

import * as t from 'io-ts'

/** Ids rise in the order in which a customer's orders must be stored. */
export const Order = t.type({ id: t.number, customer: t.string, cents: t.number }, 'Order')
export type Order = t.TypeOf<typeof Order>

export const Receipt = t.type({ orderId: t.number, reference: t.string }, 'Receipt')
export type Receipt = t.TypeOf<typeof Receipt>

/** A number from 0 to 1 that looks random, and is the same on every run. */
export const scatter = (n: number): number => Math.abs(Math.sin(n * 12.9898) * 43758.5453) % 1

/** Every hundredth order has a negative amount, which no retry can mend. */
export const makeOrders = (count: number, customers: number): ReadonlyArray<Order> =>
  Array.from({ length: count }, (_, index) => ({
    id: index + 1,
    customer: `customer ${1 + Math.floor(scatter(index + 0.5) * customers)}`,
    cents: index % 100 === 41 ? -500 : 500 + 25 * index
  }))

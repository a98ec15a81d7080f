// The ways in which jobs are fed to a contender. Each checks the results, so that nobody wins by skipping work.
import assert from 'node:assert/strict'

export const CONCURRENCY = 16

const sumBelow = (count) => (count * (count - 1)) / 2

/** Job `i` must give `right(i)`. */
export const right = (value) => ({ _tag: 'Right', right: value })

// `traverse` unwraps its values, and the others cannot.
const valueOf = (result) => result.right ?? result

export function checkInOrder(results, count) {
  assert.equal(results.length, count)
  for (let i = 0; i < count; i++) if (valueOf(results[i]) !== i) assert.fail(`job ${i} gave a wrong result`)
}

/** So many producers, each awaiting one job before it submits the next. */
export const producers = (howMany) => async (submit, count) => {
  let next = 0
  let sum = 0
  async function produce() {
    while (next < count) {
      const result = await submit(next++)
      sum += valueOf(result)
    }
  }
  await Promise.all(Array.from({ length: howMany }, produce))
  assert.equal(sum, sumBelow(count))
}

export const inScope = (drive) => (scoped, count) => scoped((submit) => drive(submit, count))

export function submitAll(submit, count) {
  const results = []
  for (let i = 0; i < count; i++) results.push(submit(i))
  return results
}

export async function burst(submit, count) {
  checkInOrder(await Promise.all(submitAll(submit, count)), count)
}

export async function wholeArray(map, count) {
  checkInOrder(await map(Array.from({ length: count }, (_, i) => i)), count)
}

/** For fp-ts's own `traverse`, whose time is quadratic in the length of an array. */
export const arraysOf = (length) => async (map, count) => {
  for (let done = 0; done < count; done += length) await wholeArray(map, length)
}

export async function forkThenCancel({ fork, cancel, outcomes, isCancelled }, count) {
  const forked = submitAll(fork, count)
  await cancel(forked)
  assert.equal((await outcomes(forked)).filter(isCancelled).length, count)
}

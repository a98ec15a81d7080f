// How each library does each kind of work, with default options and as its own docs advise. A contender loads its
// library, and gives a function that sets up a fresh queue around `work`.
import { CONCURRENCY as concurrency, right } from './drivers.mjs'
import { library as ours } from './library.mjs'

export const OURS = 'fp-ts-scheduler'
export const FLOOR = 'no library'
const OUR_TRAVERSE = 'our traverse'

/** Shown for scale, and never counted as the best peer. */
export const YARDSTICKS = [FLOOR, OUR_TRAVERSE]

const MINUTE = 60_000

export const LEVELS = 1000
export const KEYS = 1000
const PER_TENANT = 2
// 7919 is prime, so the levels come in a scattered order.
export const priorityOf = (i) => (i * 7919) % LEVELS

const main = async (name) => (await import(name)).default
const noLibrary = async () => (work) => work

export const queues = {
  async [OURS]() {
    const S = await ours()
    return (work, concurrency) => {
      const queue = S.unsafeMakeQueue({ concurrency })
      return (i) => queue.run(() => work(i))()
    }
  },
  async 'fastq.promise'() {
    const fastq = await main('fastq')
    return (work, concurrency) => fastq.promise(work, concurrency).push
  },
  async 'async.queue'() {
    const async = await main('async')
    return (work, concurrency) => async.queue(work, concurrency).pushAsync
  },
  async 'p-limit'() {
    const pLimit = await main('p-limit')
    return (work, concurrency) => {
      const limit = pLimit(concurrency)
      return (i) => limit(work, i)
    }
  },
  async 'p-queue'() {
    const PQueue = await main('p-queue')
    return (work, concurrency) => {
      const queue = new PQueue({ concurrency })
      return (i) => queue.add(() => work(i))
    }
  },
  [FLOOR]: noLibrary
}

export const priorityQueues = {
  async [OURS]() {
    const S = await ours()
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency })
      return (i) => queue.runWith({ priority: priorityOf(i) })(() => work(i))()
    }
  },
  async 'async.priorityQueue'() {
    const async = await main('async')
    return (work) => {
      const queue = async.priorityQueue(work, concurrency)
      return (i) => queue.pushAsync(i, LEVELS - priorityOf(i))
    }
  },
  async 'p-queue'() {
    const PQueue = await main('p-queue')
    return (work) => {
      const queue = new PQueue({ concurrency })
      return (i) => queue.add(() => work(i), { priority: priorityOf(i) })
    }
  },
  [FLOOR]: noLibrary
}

export const timeoutQueues = {
  async [OURS]() {
    const S = await ours()
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency, timeout: MINUTE })
      return (i) => queue.run(() => work(i))()
    }
  },
  async 'p-queue'() {
    const PQueue = await main('p-queue')
    return (work) => {
      const queue = new PQueue({ concurrency, timeout: MINUTE })
      return (i) => queue.add(() => work(i))
    }
  },
  async 'p-limit + p-timeout'() {
    const [pLimit, pTimeout] = [await main('p-limit'), await main('p-timeout')]
    return (work) => {
      const limit = pLimit(concurrency)
      return (i) => limit(() => pTimeout(work(i), { milliseconds: MINUTE }))
    }
  },
  [FLOOR]: noLibrary
}

// Whatever a library lets one build ahead of the calls is built once.
export const guards = {
  async [OURS]() {
    const S = await ours()
    const [timeout, retry] = [S.withTimeout(MINUTE), S.retry({ attempts: 3 })]
    return (work) => (i) => retry(timeout(() => work(i)))()
  },
  async Effect() {
    const { Effect } = await import('effect')
    const [timeout, retry] = [Effect.timeout(MINUTE), Effect.retry({ times: 2 })]
    return (work) => (i) => Effect.runPromise(retry(timeout(Effect.promise(() => work(i)))))
  },
  async cockatiel() {
    const { handleAll, retry, timeout, TimeoutStrategy, wrap } = await import('cockatiel')
    const policy = wrap(retry(handleAll, { maxAttempts: 2 }), timeout(MINUTE, TimeoutStrategy.Aggressive))
    return (work) => (i) => policy.execute(() => work(i))
  },
  async 'p-retry + p-timeout'() {
    const [pRetry, pTimeout] = [await main('p-retry'), await main('p-timeout')]
    return (work) => (i) => pRetry(() => pTimeout(work(i), { milliseconds: MINUTE }), { retries: 2 })
  },
  [FLOOR]: noLibrary
}

// The README's pipeline, less its rate, which would only make everyone wait.
export const pipelines = {
  async [OURS]() {
    const S = await ours()
    const [timeout, retry] = [S.withTimeout(MINUTE), S.retry({ attempts: 4 })]
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency })
      return (i) => retry(queue.runWith({ key: i % KEYS })(timeout(() => work(i))))()
    }
  },
  async Effect() {
    const { Effect, Semaphore } = await import('effect')
    const [timeout, retry] = [Effect.timeout(MINUTE), Effect.retry({ times: 3 })]
    return (work) => {
      const shared = Semaphore.makeUnsafe(concurrency)
      const lockOf = oneForEachKey(() => Semaphore.makeUnsafe(1))
      return (i) =>
        Effect.runPromise(retry(lockOf(i).withPermit(shared.withPermit(timeout(Effect.promise(() => work(i)))))))
    }
  },
  async 'p-limit + p-timeout + p-retry'() {
    const [limits, pTimeout, pRetry] = [await limitsUnderOne(1), await main('p-timeout'), await main('p-retry')]
    return (work) => {
      const run = limits((i) => pTimeout(work(i), { milliseconds: MINUTE }))
      return (i) => pRetry(() => run(i), { retries: 3 })
    }
  },
  [FLOOR]: noLibrary
}

// Each gives a function that runs a whole sample under one timeout, as a server's request handler would.
export const scopedQueues = {
  async [OURS]() {
    const [S, make] = [await ours(), await queues[OURS]()]
    return (work) => async (drive) => {
      const result = await S.withTimeout(MINUTE)(async () => right(await drive(make(work, concurrency))))()
      if (result._tag === 'Left') throw result.left
    }
  },
  async Effect() {
    const { Effect, Semaphore } = await import('effect')
    return (work) => (drive) => {
      const [semaphore, signal] = [Semaphore.makeUnsafe(concurrency), AbortSignal.timeout(MINUTE)]
      return drive((i) => Effect.runPromise(semaphore.withPermit(Effect.promise(() => work(i))), { signal }))
    }
  },
  async 'p-queue'() {
    const PQueue = await main('p-queue')
    return (work) => (drive) => {
      const [queue, signal] = [new PQueue({ concurrency }), AbortSignal.timeout(MINUTE)]
      return drive((i) => queue.add(() => work(i), { signal }))
    }
  },
  [FLOOR]: async () => (work) => (drive) => drive(work)
}

export const mappers = {
  async [OURS]() {
    const S = await ours()
    return (work) => async (items) => (await S.traverse((i) => () => work(i), { concurrency })(items)()).right
  },
  async 'async.mapLimit'() {
    const async = await main('async')
    return (work) => (items) => async.mapLimit(items, concurrency, work)
  },
  async 'p-map'() {
    const pMap = await main('p-map')
    return (work) => (items) => pMap(items, work, { concurrency })
  },
  async 'Effect.forEach'() {
    const { Effect } = await import('effect')
    return (work) => (items) =>
      Effect.runPromise(Effect.forEach(items, (i) => Effect.promise(() => work(i)), { concurrency }))
  },
  [FLOOR]: async () => (work) => async (items) => {
    const results = new Array(items.length)
    let next = 0
    async function loop() {
      for (let i = next++; i < items.length; i = next++) results[i] = await work(items[i])
    }
    await Promise.all(Array.from({ length: concurrency }, loop))
    return results
  }
}

function oneForEachKey(make) {
  const made = new Map()
  return (i) => {
    const key = i % KEYS
    if (!made.has(key)) made.set(key, make())
    return made.get(key)
  }
}

async function limitsUnderOne(forEachKey) {
  const pLimit = await main('p-limit')
  return (work) => {
    const shared = pLimit(concurrency)
    const limitOf = oneForEachKey(() => pLimit(forEachKey))
    return (i) => limitOf(i)(shared, work, i)
  }
}

export const keyedQueues = {
  async [OURS]() {
    const S = await ours()
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency })
      return (i) => queue.runWith({ key: i % KEYS })(() => work(i))()
    }
  },
  'a Map of p-limit(1)': () => limitsUnderOne(1),
  [FLOOR]: noLibrary
}

export const groupQueues = {
  async [OURS]() {
    const S = await ours()
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency, perGroup: { concurrency: PER_TENANT } })
      return (i) => queue.runWith({ group: i % KEYS })(() => work(i))()
    }
  },
  'a Map of p-limit': () => limitsUnderOne(PER_TENANT),
  async 'a Map of p-queue'() {
    const PQueue = await main('p-queue')
    return (work) => {
      const shared = new PQueue({ concurrency })
      const queueOf = oneForEachKey(() => new PQueue({ concurrency: PER_TENANT }))
      return (i) => queueOf(i).add(() => shared.add(() => work(i)))
    }
  },
  [FLOOR]: noLibrary
}

const fpTs = (name) => import(`fp-ts/lib/${name}.js`)

export const applicatives = {
  async [OURS]() {
    const [S, RA] = [await ours(), await fpTs('ReadonlyArray')]
    const traverse = RA.traverse(S.getApplicative({ concurrency }))
    return (work) => async (items) => (await traverse((i) => () => work(i))(items)()).right
  },
  async 'ApplicativePar + p-limit'() {
    const [TE, RA, pLimit] = [await fpTs('TaskEither'), await fpTs('ReadonlyArray'), await main('p-limit')]
    const traverse = RA.traverse(TE.ApplicativePar)
    return (work) => async (items) => {
      const limit = pLimit(concurrency)
      return (await traverse((i) => () => limit(work, i))(items)()).right
    }
  },
  [OUR_TRAVERSE]: mappers[OURS]
}

const fibers = (interrupt) => async () => {
  const effect = await import('effect')
  const { Effect, Exit, Fiber, Semaphore } = effect
  return (work) => {
    const semaphore = Semaphore.makeUnsafe(concurrency)
    return {
      fork: (i) => Effect.runFork(semaphore.withPermit(Effect.promise(() => work(i)))),
      cancel: (forked) => Effect.runPromise(interrupt(effect, forked)),
      outcomes: (forked) => Effect.runPromise(Fiber.awaitAll(forked)),
      isCancelled: Exit.hasInterrupts
    }
  }
}

export const forkers = {
  async [OURS]() {
    const S = await ours()
    return (work) => {
      const queue = S.unsafeMakeQueue({ concurrency })
      return {
        fork: (i) => queue.fork(() => work(i))(),
        cancel: (forked) => forked.forEach((job) => job.cancel()),
        outcomes: (forked) => Promise.all(forked.map((job) => job.result())),
        isCancelled: (outcome) => outcome.left?._tag === 'Cancelled'
      }
    }
  },
  Effect: fibers(({ Effect, Fiber }, forked) => Effect.forEach(forked, Fiber.interrupt, { discard: true })),
  'Effect, interruptAll': fibers(({ Fiber }, forked) => Fiber.interruptAll(forked))
}

// The built package in headless Chromium: the example page, then the library on a host with no AsyncLocalStorage.
import { buildSync } from 'esbuild'
import { join } from 'node:path'
import type { JSHandle, Page } from 'playwright-core'
import { eventually, startExample, type ExampleServer } from './browser/example'
import { onEachPage } from './browser/pages'
import { startServer, type TestServer } from './browser/server'
import type * as Toolkit from './browser/toolkit'

const root = join(__dirname, '../..')

let page: Page

onEachPage((visit) => (page = visit.page))

describe('the example page', () => {
  let server: ExampleServer

  beforeAll(async () => void (server = await startExample()))
  afterAll(() => server.close())

  // The page's clock stands still between steps, so a slow machine sees the same states as a quick one.
  beforeEach(async () => {
    await page.clock.install({ time: 0 })
    await page.goto(server.url)
    await page.getByRole('heading', { name: 'A queue at work' }).waitFor()
    await page.clock.pauseAt(3_600_000)
  })

  const click = (name: string) => page.getByRole('button', { name, exact: true }).click()
  const slide = (name: string, value: number) => page.getByRole('slider', { name }).fill(String(value))
  const tiles = (state: string) => async () => (await page.locator(`.job.${state} b`).allTextContents()).map(Number)
  const batches = (state: string) => () => page.locator(`.batch.${state} span`).allTextContents()
  const count = (name: string) => () => page.getByLabel(name).textContent()

  test('bundles from the built package with no warning', () => {
    const entryPoints = [join(root, 'examples/browser/main.tsx')]
    const { warnings } = buildSync({ entryPoints, bundle: true, jsx: 'automatic', write: false, logLevel: 'silent' })
    expect(warnings.map(({ text }) => text)).toEqual([])
  })

  test('resolves jobs in batches, each once under StrictMode, and retries a lost one', async () => {
    await click('Add 20 jobs')
    await eventually(tiles('running'), [1, 2, 3, 4, 5, 6, 7, 8])
    await page.clock.runFor(4000)
    await eventually(batches('resolved'), [
      '17, 18, 19, 20',
      '13, 14, 15, 16',
      '9, 10, 11, 12',
      '5, 6, 7, 8',
      '1, 2, 3, 4'
    ])
    await eventually(tiles('failed'), [13])
    await eventually(count('Results stored'), '20')
    await click('lost: retry')
    await page.clock.runFor(1500)
    await eventually(async () => (await tiles('resolved')()).length, 20)
    await eventually(count('Batches resolved'), '6')
  })

  test('follows the concurrency, the rate and the batch size as they change', async () => {
    await slide('Batch size', 1)
    await click('Add 20 jobs')
    await eventually(tiles('running'), [1, 2])
    await slide('Concurrency', 3)
    await eventually(tiles('running'), [1, 2, 3])
    await slide('Concurrency', 10)
    await eventually(tiles('running'), [1, 2, 3, 4])
    await slide('Batches a second', 6)
    await eventually(tiles('running'), [1, 2, 3, 4, 5, 6])
    await page.clock.runFor(900)
    await eventually(count('Batches waiting'), '14')
    await page.clock.runFor(150)
    await eventually(count('Batches running'), '10')
  })

  test('pauses and resumes, and a job cancelled meanwhile is never sent', async () => {
    await click('Pause')
    await click('Add 20 jobs')
    await page.clock.runFor(2000)
    await eventually(count('Batches waiting'), '5')
    await click('Cancel job 2')
    await click('Resume')
    await eventually(batches('running'), ['5, 6, 7, 8', '1, 3, 4'])
  })

  test('aborts a running batch when its only job is cancelled', async () => {
    await click('Add one')
    await page.clock.runFor(300)
    await eventually(tiles('running'), [1])
    await click('Cancel job 1')
    await page.clock.runFor(2000)
    await eventually(batches('aborted'), ['1'])
  })

  test('clears jobs and results', async () => {
    await click('Add 20 jobs')
    await page.clock.runFor(1300)
    await eventually(count('Results stored'), '8')
    await click('Clear')
    await page.clock.runFor(100)
    await eventually(() => page.locator('output').allTextContents(), ['0', '0', '2', '3', '0'])
  })
})

describe('the library', () => {
  let server: TestServer
  let toolkit: JSHandle<typeof Toolkit>

  beforeAll(async () => void (server = await startServer()))
  afterAll(() => server.close())
  beforeEach(async () => {
    await page.goto(server.url)
    toolkit = await page.evaluateHandle(`import('/toolkit.js')`)
  })

  test('the combinators give their answers within their limits', async () => {
    const seen = await toolkit.evaluate(async ({ S, TE, pipe, plain }) => {
      let running = 0
      let peak = 0
      const double = (n: number) => async () => {
        peak = Math.max(peak, ++running)
        await S.sleep(5)()
        running--
        return TE.right(n * 2)()
      }
      const streamed = []
      for await (const result of S.stream(double, { concurrency: 2 })([1, 2, 3])) streamed.push(plain(result))
      const never = pipe(S.sleep(Infinity), TE.as(0))
      return {
        streamed,
        traverse: plain(await S.traverse(double, { concurrency: 3 })([1, 2, 3, 4, 5])()),
        partition: plain(await S.partition((n: number) => (n > 1 ? TE.left('big') : double(n)))([1, 2])()),
        race: plain(await S.race()([never, double(4)])()),
        some: plain(await S.some({ count: 2 })([never, double(1), double(2)])()),
        retry: plain(await S.retrying({ delay: 1 })((n) => (n < 3 ? TE.left('again') : TE.right(n)))()),
        timeout: plain(await S.withTimeout(5)(never)()),
        defect: plain(await S.all()([() => Promise.reject(new Error('boom'))])()),
        peak
      }
    })
    expect(seen).toEqual({
      streamed: [2, 4, 6],
      traverse: [2, 4, 6, 8, 10],
      partition: { left: [{ index: 1, item: 2, error: 'big' }], right: [2] },
      race: 8,
      some: [2, 4],
      retry: 3,
      timeout: 'Timeout',
      defect: 'Defect',
      peak: 3
    })
  })

  test('a queue keeps its priorities, its capacity and its rate on the real clock', async () => {
    const { order, results, starts } = await toolkit.evaluate(async ({ S, TE, plain }) => {
      const queue = S.unsafeMakeQueue({ paused: true, capacity: 4, rate: { limit: 2, per: 100 } })
      const starts: number[] = []
      const order: number[] = []
      queue.subscribe((event) => void (event._tag === 'Started' && starts.push(event.at)))()
      const job = (priority: number) => queue.runWith({ priority })(TE.fromIO(() => order.push(priority)))()
      const results = Promise.all([1, 4, 2, 3, 5].map(job))
      queue.resume()
      return { results: (await results).map(plain), order, starts }
    })
    expect({ order, results }).toEqual({ order: [4, 3, 2, 1], results: [4, 1, 3, 2, 'QueueFull'] })
    // Less a rounding error of the subtraction.
    expect(starts[2] - starts[0]).toBeGreaterThan(99.999)
  })

  test("a cancellation reaches through the library's own functions, and stops a retry that waits in a queue", async () => {
    const seen = await toolkit.evaluate(async ({ S, TE, pipe, plain, pause }) => {
      const queue = S.unsafeMakeQueue()
      const controller = new AbortController()
      let tries = 0
      const onRetry = ({ attempt }: { attempt: number }) => {
        if (attempt < 3) return
        queue.pause()
        void queue
          .once('Enqueued')()
          .then(() => controller.abort())
      }
      const failing = () => TE.left(++tries)()
      const result = await pipe(
        failing,
        queue.run,
        S.retry({ attempts: 9, delay: 1, onRetry }),
        S.withSignal(controller.signal)
      )()
      const { waiting } = queue.stats()
      queue.resume()
      await pause(50)
      return { result: plain(result), tries, waiting }
    })
    expect(seen).toEqual({ result: 'Cancelled', tries: 2, waiting: 0 })
  })

  test('an fp-ts operator loses the scope, and `scoped` carries it across', async () => {
    const seen = await toolkit.evaluate(async ({ S, TE, pipe, plain, pause }) => {
      const saved: string[] = []
      const save = (name: string) => S.fromPromise(async () => saved.push(name), String)
      const load = TE.fromTask(() => pause(30))
      const bare = pipe(
        load,
        TE.flatMap(() => save('bare'))
      )
      const bound = (name: string) =>
        S.scoped((bind) =>
          pipe(
            load,
            TE.flatMap(() => bind(save(name)))
          )
        )
      const results = [await S.withTimeout(1)(bare)(), await S.withTimeout(1)(bound('late'))()]
      await S.withTimeout('1m')(bound('in time'))()
      return { results: results.map(plain), saved }
    })
    expect(seen).toEqual({ results: ['Timeout', 'Timeout'], saved: ['bare', 'in time'] })
  })

  test('bracket releases after a cancellation', async () => {
    const released = await toolkit.evaluate(
      ({ S, TE, plain }) =>
        new Promise((resolve) => {
          const use = () => S.sleep(Infinity)
          void S.withTimeout(5)(
            S.bracket(TE.right('lock'), use, (lock, outcome) => TE.right(resolve([lock, plain(outcome)])))
          )()
        })
    )
    expect(released).toEqual(['lock', 'Cancelled'])
  })

  test('a fetch is really aborted: by job.cancel, a lost race, a signal through `scoped`, and a timeout', async () => {
    const results = await toolkit.evaluate(async ({ S, TE, pipe, plain }) => {
      const get = (path: string) => S.fromPromise((signal) => fetch(path, { signal }).then(({ ok }) => ok), String)

      const job = S.unsafeMakeQueue().fork(get('/hang/job'))()
      await fetch('/arrived/job')
      job.cancel()

      const raced = await S.race()([get('/hang/race'), get('/arrived/race')])()

      const controller = new AbortController()
      void fetch('/arrived/scoped').then(() => controller.abort())
      const chain = S.scoped((bind) =>
        pipe(
          bind(S.sleep(1)),
          TE.flatMap(() => bind(get('/hang/scoped')))
        )
      )
      const aborted = await S.withSignal(controller.signal)(chain)()

      const timedOut = await S.withTimeout('3s')(get('/hang/timeout'))()
      return [await job.result(), raced, aborted, timedOut].map(plain)
    })
    expect(results).toEqual(['Cancelled', true, 'Cancelled', 'Timeout'])
    await eventually(() => [...server.dropped].sort(), ['job', 'race', 'scoped', 'timeout'])
  })

  // Each loop ends only by a timer's doing, or else at a bound that it should never come near.
  test.each(['forEach', 'retry', 'queue'] as const)(
    'instant tasks in %s leave turns for timers and frames',
    async (loop) => {
      const seen = await toolkit.evaluate(async ({ S, TE }, loop) => {
        const deadline = performance.now() + 20_000
        let [ticks, frames] = [0, 0]
        setInterval(() => ticks++, 1)
        requestAnimationFrame(() => frames++)
        const goOn = () => (ticks < 10 || frames === 0) && performance.now() < deadline
        function* source() {
          while (goOn()) yield 0
        }
        const queue = S.unsafeMakeQueue({ concurrency: 1 })
        if (loop === 'forEach') await S.forEach(TE.right, { concurrency: 4 })(source())()
        else if (loop === 'retry') await S.retry({ attempts: Infinity, when: goOn })(TE.left('again'))()
        else while (goOn()) await queue.run(TE.right(0))()
        return { timers: ticks >= 10, frames }
      }, loop)
      expect(seen).toEqual({ timers: true, frames: 1 })
    }
  )
})

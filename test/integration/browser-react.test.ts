// The hooks in headless Chromium, where React slices its work in real time as it never does under `act`.
import type { JSHandle } from 'playwright-core'
import { onEachPage, type Visit } from './browser/pages'
import type * as Scenes from './browser/scenes'
import { startServer, type TestServer } from './browser/server'

const major = process.env.REACT_MAJOR ?? '19'

let visit: Visit
let server: TestServer
let scenes: JSHandle<typeof Scenes>

onEachPage((opened) => (visit = opened))
beforeAll(async () => void (server = await startServer('scenes.tsx')))
afterAll(() => server.close())
beforeEach(async () => {
  await visit.page.goto(server.url)
  scenes = await visit.page.evaluateHandle(`import('/toolkit.js')`)
})

test('the page has the React that was asked for', async () => {
  expect(await scenes.evaluate(({ version }) => version.split('.')[0])).toBe(major)
})

describe.each<Scenes.Hook>(['useQueueStats', 'useQueueStore of one id', 'useQueueStore of all', 'useRequest'])(
  '%s',
  (hook) => {
    test.each(['outside', 'inside', 'both'] as const)('a transition renders once, with readers: %s', async (where) => {
      const seen = await scenes.evaluate(({ transition }, [hook, where]) => transition(hook, where), [
        hook,
        where
      ] as const)
      expect(seen).toEqual({ renders: 110, movesOn: true, disagreements: 0 })
    })

    test('readers agree in every commit', async () => {
      const seen = await scenes.evaluate(({ twoReaders }, hook) => twoReaders(hook), hook)
      expect(seen).toEqual({ movesOn: true, disagreements: 0 })
    })
  }
)

test('after clear, mounted rows load again', async () => {
  expect(await scenes.evaluate(({ clearing }) => clearing())).toEqual(['1/3', '2/4'])
})

// React 18 has no <Activity>.
const withActivity = major === '18' ? test.skip : test
withActivity("a layout effect's request is answered when an Activity is shown again in a transition", async () => {
  expect(await scenes.evaluate(({ shownAgain }) => shownAgain())).toEqual(['1/1', '1/2'])
})

test.each([
  ['pause', 'paused'],
  ['close', 'closed']
] as const)('a page hydrates after %s', async (change, shown) => {
  expect(await scenes.evaluate(({ hydrating }, change) => hydrating(change), change)).toEqual({ errors: [], shown })
})

test('a reader of the whole store is told, once, that maxResults drops results', async () => {
  expect(await scenes.evaluate(({ longList }) => longList())).toBe('1000 loaded')
  expect(visit.complaints.splice(0)).toEqual([expect.stringContaining('maxResults')])
})

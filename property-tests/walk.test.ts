import { EFFORT } from './runs'
import { walk, type Bounds, type Scenario } from './step/walk'

const BOUNDS: Bounds =
  EFFORT > 1 ? { time: 3, cancel: 2, pause: 1, reconfigure: 2 } : { time: 2, cancel: 1, pause: 1, reconfigure: 1 }

const [a, b] = [{ key: 'key-a' }, { key: 'key-b' }]
const JOBS = [a, b, { ...a, priority: 1 }, { ...b, priority: 1 }]

const SCENARIOS: Record<string, Scenario> = {
  'one slot, then two': { setup: { concurrency: 1 }, jobs: JOBS, changes: [{ concurrency: 2 }, { concurrency: 3 }] },
  'a rate with costs, then a lower one': {
    setup: { rate: [{ limit: 2, per: 2 }] },
    jobs: [a, { ...b, cost: 2 }, a, { ...b, priority: 1 }],
    changes: [{ rate: [{ limit: 1, per: 2 }] }, { rate: [] }]
  },
  'spacing under lifo, observed': {
    setup: { spacing: 1, lifo: true },
    observed: true,
    jobs: JOBS,
    changes: [{ spacing: 2 }, { spacing: 0 }]
  },
  'no room to wait, with offers, then room for one': {
    setup: { concurrency: 1, capacity: 0 },
    jobs: [a, { ...a, offered: true }, b, { ...b, offered: true }],
    changes: [{ capacity: 1 }, { concurrency: 2 }]
  },
  'timeouts, with grace and then without': {
    setup: { concurrency: 1, timeout: 1, queueTimeout: 2, grace: 1 },
    jobs: JOBS,
    changes: [{ grace: 0 }, { timeout: 2 }]
  }
}

const counts: string[] = []

afterAll(() => void process.stdout.write(`States walked, within ${JSON.stringify(BOUNDS)}:\n${counts.join('\n')}\n`))

test.each(Object.entries(SCENARIOS))(
  'step agrees with the model in every interleaving: %s',
  (name, scenario) => {
    const states = walk(scenario, BOUNDS)
    counts.push(`${states.toLocaleString('en').padStart(11)}  ${name}`)
    // A fingerprint that took all states for one would pass every law.
    expect(states).toBeGreaterThan(500)
  },
  60_000 * Math.max(EFFORT, 1)
)
